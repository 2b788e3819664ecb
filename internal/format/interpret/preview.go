package interpret

import (
	"bytes"
	"math"
	"slices"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/repro"
)

// preview holds the numbers in a file's head that belong to its first correlator, column by
// column. Cells that are not numbers are NaN.
type preview [][]float64

func (t table) preview(tags []int) preview {
	first := t.Head[0]
	s := make(preview, max(len(first.Kinds), len(t.Headings)))
	for column := range s {
		s[column] = make([]float64, 0, min(len(t.Head), 1+raw.MaxCells/len(s)))
	}
	for _, r := range t.Head {
		if t.CheckWidth(r) != nil || slices.ContainsFunc(tags, func(c int) bool { return !bytes.Equal(r.Cell(c), first.Cell(c)) }) {
			continue
		}
		for column := range s {
			value, ok := numeral.Parse(r.Cell(column), t.Mark)
			if !ok {
				value, _, ok = numeral.WithError(r.Cell(column))
			}
			if !ok {
				value = math.NaN()
			}
			s[column] = append(s[column], value)
		}
	}
	return s
}

// mostly says whether over half of the values pass a test, so that a damaged row cannot change
// how the file is read.
func mostly(values []float64, test func(float64) bool) bool {
	count := 0
	for _, value := range values {
		if test(value) {
			count++
		}
	}
	return 2*count > len(values)
}

func (s preview) numeric(column int) bool {
	return mostly(s[column], func(v float64) bool { return !math.IsNaN(v) })
}

func (s preview) whole(column int) bool {
	return s.numeric(column) && !slices.ContainsFunc(s[column], func(v float64) bool { return !numeral.IsWhole(v) && !math.IsNaN(v) })
}

func (s preview) constant(column int) bool {
	return !slices.ContainsFunc(s[column], func(v float64) bool { return v != s[column][0] && !math.IsNaN(v) })
}

func (s preview) rising(column int) bool {
	for i := 1; i < len(s[column]); i++ {
		if s[column][i] <= s[column][i-1] {
			return false
		}
	}
	return true
}

// couldBeErrors says whether a column is never negative, unlike the noise in an imaginary part.
func (s preview) couldBeErrors(column int) bool {
	return mostly(s[column], func(v float64) bool { return v > 0 }) && !slices.ContainsFunc(s[column], func(v float64) bool { return v < 0 })
}

// evenSteps says whether a column starts as a grid of times does.
func (s preview) evenSteps(column int) bool {
	const checked = 5
	values := s[column]
	if len(values) < checked {
		return false
	}
	step := values[1] - values[0]
	for i := 2; i < checked; i++ {
		if !(math.Abs(values[i]-values[i-1]-step) < 1e-3*step) {
			return false
		}
	}
	return values[0] <= step*1.001
}

// symmetric says whether the columns from one onward start a symmetric matrix.
func (s preview) symmetric(from int) bool {
	size := min(len(s)-from, len(s[0]))
	for i := range size {
		for j := range i {
			if !gather.NearlySymmetric(s[from+j][i], s[from+i][j], s[from+i][i], s[from+j][j]) {
				return false
			}
		}
	}
	return size >= 2 && len(s[0]) <= len(s)-from
}

// direction is the way in which time runs through a block of numbers.
type direction int

const (
	unclear direction = iota
	across
	down
	perhapsDown
)

// direction uses that a correlator changes by orders of magnitude with time, and only by its
// noise from one configuration to the next.
func (s preview) direction() direction {
	if len(s) < 2 || len(s[0]) < 2 {
		return unclear
	}
	g := evidence.Grid{Values: slices.Concat(s...), Shape: []int{len(s[0]), len(s)}, Strides: []int{1, len(s[0])}}
	switch downward, sideways := g.Trend(0), g.Trend(1); {
	case sideways.Outweighs(downward) && sideways.Changes() && downward.Spread() < 1:
		return across
	case downward.IsTimeBeside(sideways):
		return down
	case downward.MayBeTimeBeside(sideways) && !sideways.Decays():
		return perhapsDown
	}
	return unclear
}

// counts says whether a column holds times or indices. Being whole is not enough, for so are
// large measurements such as 1.23457e+06; labels also move in regular steps.
func (s preview) counts(column int) bool {
	if !s.whole(column) || s.constant(column) {
		return false
	}
	const beyondChance = 8
	values, steps := s[column], map[float64]int{}
	for i := 1; i < len(values); i++ {
		steps[values[i]-values[i-1]]++
	}
	for step, count := range steps {
		if 2*count >= len(values) && (s.small(column) || (step != 0 && count > 2)) {
			return true
		}
	}
	return slices.IsSorted(values) && (s.small(column) || len(values) >= beyondChance)
}

// restless says whether a column mostly rises from one row to the next.
func (s preview) restless(column int) bool {
	rises := 0
	for i := 1; i < len(s[column]); i++ {
		if s[column][i] > s[column][i-1] {
			rises++
		}
	}
	return 4*rises >= 3*(len(s[column])-1)
}

func (s preview) distinct(column int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(s[column]))))
}

// decays says whether a column starts by falling further and more steadily than noise does.
func (s preview) decays(column int) bool {
	const checked = 7
	values := s[column]
	for i := 1; i < checked; i++ {
		if i == len(values) || !(math.Abs(values[i]) < math.Abs(values[i-1])) {
			return false
		}
	}
	return math.Abs(values[checked-1]) < math.Abs(values[0])/2
}

// small says whether a column holds whole numbers too small to be rounded measurements.
func (s preview) small(column int) bool {
	return s.whole(column) && mostly(s[column], func(v float64) bool { return math.Abs(v) < 1000 })
}

func (s preview) pick(columns []int) preview {
	picked := make(preview, len(columns))
	for i, column := range columns {
		picked[i] = s[column]
	}
	return picked
}

func (s preview) labelLike(column int) bool {
	return s.small(column) || s.counts(column) || (s.whole(column) && s.constant(column))
}

// changes counts the rows that differ from the one above.
func (s preview) changes(column int) int { return len(slices.Compact(slices.Clone(s[column]))) - 1 }

// cycles knows an index that has too few values to show regular steps, such as 0 1 0 1.
func (s preview) cycles(column int) bool {
	const returns = 4
	return s.small(column) && !s.constant(column) && returns*s.distinct(column) <= len(s[column]) && slices.Min(s[column]) >= 0 && slices.Min(s[column]) <= 1
}

// allAlike is true of several columns that keep their signs and are of one order of magnitude, as
// correlators are, and errors and imaginary parts are not.
func (s preview) allAlike(columns []int) bool {
	const alike = 0.2
	first := repro.SumAbs(s[columns[0]])
	return len(columns) > 1 && !slices.ContainsFunc(columns, func(column int) bool {
		size := repro.SumAbs(s[column])
		return !(size > alike*first && slices.Min(s[column])*slices.Max(s[column]) > 0)
	})
}
