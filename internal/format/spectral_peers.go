package format

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/repro"
)

// This file reads the text that other programs for continuation take, which is no rectangle.

// looseLine is a line of numbers, and the word that may end it.
type looseLine struct {
	number int
	values []float64
	word   string
}

// looseText is a file's lines, without blank ones and comments.
type looseText struct {
	raw.Place
	lines []looseLine
}

// parseLoose returns no lines unless the first has at most five cells, and all are numbers but for
// one word at its end.
func parseLoose(at raw.Place, content []byte) looseText {
	t, number := looseText{Place: at}, 0
	for text := range bytes.Lines(content) {
		number++
		cells := bytes.Fields(text)
		if len(cells) == 0 || cells[0][0] == '#' {
			continue
		}
		line := looseLine{number: number}
		for i, cell := range cells {
			value, ok := numeral.Parse(cell, '.')
			switch {
			case len(cells) > 5:
				return looseText{}
			case ok && !math.IsNaN(value):
				line.values = append(line.values, value)
			case len(t.lines) == 0 && i > 0 && i == len(cells)-1:
				line.word = string(cell)
			default:
				return looseText{}
			}
		}
		t.lines = append(t.lines, line)
	}
	return t
}

// run counts the lines of so many numbers that follow one another from a line on.
func (t looseText) run(from, width int) int {
	count := 0
	for from+count < len(t.lines) && len(t.lines[from+count].values) == width {
		count++
	}
	return count
}

func (t looseText) column(from, count, index int) []float64 {
	column := make([]float64, count)
	for i := range column {
		column[i] = t.lines[from+i].values[index]
	}
	return column
}

// function returns nil and no error if the text is none of the programs'.
func (t looseText) function(name string) (*Function, error) {
	if len(t.lines) < 4 {
		return nil, nil //nolint:nilnil // Other readers follow.
	}
	head := t.lines[0]
	counts := func(value float64, rows int) bool { return value == float64(rows) }
	switch threes, fours := t.run(1, 3), t.run(1, 4); {
	case threes > 2 && numeral.IsWhole(head.values[0]) && head.values[0] > t.lines[1].values[0] && ascends(t.column(1, threes, 0)) &&
		(head.word != "" || counts(head.values[0], threes)):
		return t.alf(name, threes)
	case fours > 2 && len(head.values) == 4 && counts(head.values[1], fours) && head.values[0] > t.lines[1].values[0]:
		return t.sac(name, fours)
	}
	return nil, nil //nolint:nilnil // Other readers follow.
}

// alf reads ALF's g_dat: `times bins β orbitals channel`, the rows `τ value error`, and perhaps the
// covariance with one entry to a line.
func (t looseText) alf(name string, count int) (*Function, error) {
	head, rest := t.lines[0], len(t.lines)-1-count
	if head.values[0] != float64(count) || (rest != 0 && (rest != count*count || t.run(1+count, 1) != rest)) {
		return nil, t.Errorf("starts as ALF's g_dat of %g times does, but has %d rows of `τ value error` and then %d lines; a covariance has one for each entry",
			head.values[0], count, rest)
	}
	f := &Function{Name: name, Data: spectral.Data{Points: t.column(1, count, 0), Values: t.column(1, count, 1), Errors: t.column(1, count, 2)}}
	if rest > 0 {
		f.Data.Covariance = t.column(1+count, rest, 0)
	}
	channel := strings.ToUpper(head.word)
	if len(head.values) > 2 && channel != "T0" {
		f.Beta = head.values[2]
	}
	if channel == "P" || channel == "P_PH" {
		f.Statistic = Fermion
	}
	return f, nil
}

// sac reads the t.in of stochastic analytic continuation: `β times resamples norm`, the rows
// `τ value error √eigenvalue`, and each eigenvector of the covariance below its number. The values
// were divided by the norm, which is the spectrum's zeroth moment.
func (t looseText) sac(name string, count int) (*Function, error) {
	if rest := len(t.lines) - 1 - count; rest != count*(count+1) || t.run(1+count, 1) != rest {
		return nil, t.Errorf("starts as SAC's t.in of %d times does, but its eigenvectors have %d lines, not %d", count, rest, count*(count+1))
	}
	norm, errs := t.lines[0].values[3], t.column(1, count, 2)
	f := &Function{Name: name, Beta: t.lines[0].values[0], Data: spectral.Data{
		Points: t.column(1, count, 0), Values: t.column(1, count, 1), Covariance: make([]float64, count*count),
	}}
	floats.Scale(norm, f.Data.Values)
	for k, spread := range t.column(1, count, 3) {
		vector := t.column(2+count+k*(count+1), count, 0)
		floats.Scale(norm*spread, vector)
		for i, entry := range vector {
			repro.AddScaled(f.Data.Covariance[i*count:][:count], entry, vector)
		}
	}
	f.Moments = []spectral.Moment{{Value: math.Abs(norm), Error: math.Abs(norm) * max(slices.Min(errs), 1e-9)}}
	return f, nil
}

// sacTimes is the file beside SAC's cor.dat that lists its times.
const sacTimes = "tgrid.dat"

// sacBins reads a single column as SAC's cor.dat, in which a whole number heads each bin. It
// returns nil and no error for any other column.
func sacBins(name string, column []float64, at raw.Place) (*Function, error) {
	const fewestBins = 3
	period := 1 + slices.IndexFunc(column[1:], func(v float64) bool { return v == column[0] || v == column[0]+1 })
	if !numeral.IsWhole(column[0]) || period == 0 {
		return nil, nil //nolint:nilnil // It is a vector.
	}
	path := filepath.Join(filepath.Dir(at.File), sacTimes)
	table, err := ReadTable(path, Options{})
	if err == nil {
		period = len(table.Rows) + 1
	}
	var data spectral.Data
	for bin := range slices.Chunk(column, period) {
		if !numeral.IsWhole(bin[0]) {
			return nil, nil //nolint:nilnil // It is a vector.
		}
		data.Bins = append(data.Bins, bin[1:]...)
	}
	switch {
	case len(column) < fewestBins*period || areWhole(data.Bins):
		return nil, nil //nolint:nilnil // It is a vector.
	case err != nil:
		return nil, at.Errorf("looks like the bins of SAC's cor.dat, whose times stand in %s beside it: %w", sacTimes, err)
	case len(column)%period != 0:
		return nil, at.Errorf("its last bin has %d of the %d times in %s; delete that bin", len(column)%period-1, period-1, path)
	}
	data.Points = pointTable{Table: table}.column(0)
	return &Function{Name: name, Data: data}, nil
}

// byOrbital reads the tables of iQIST, a function for each block: `orbital index τ value error`, or
// `orbital ω_n Re Im error error`. It returns nil for any other table.
func (t pointTable) byOrbital(name string, axis Axis) (functions []Function) {
	first, width := 2, 5
	if axis != ImaginaryTime {
		first, width = 1, 6
	}
	if t.width() != width || !areWhole(t.column(0)) || (first == 2 && !areWhole(t.column(1))) || areWhole(t.column(first)) {
		return nil
	}
	labels, parts := t.split(first)
	for i, part := range parts {
		data, ok := part.single(axis)
		if data.Points = part.column(0); !ok || len(part.Rows) < 3 || !ascends(data.Points) || slices.Min(part.column(part.width()-1)) < 0 {
			return nil
		}
		functions = append(functions, Function{Name: fmt.Sprintf("%s.%g", name, labels[i]), Data: data})
	}
	return functions
}
