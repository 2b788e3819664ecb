package interpret

import (
	"bytes"
	"errors"
	"slices"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/format/textfile"
)

// leastWide is the number of columns from which values are taken for slices or configurations
// rather than for a value with its error or imaginary part.
const leastWide = 4

// mostExtras is the most columns of values that the file of one configuration is expected to have.
const mostExtras = 8

var errMeansOrConfigs = errors.New("the last column could be errors or a second measurement; " +
	"give --layout columns if each file is a configuration, or --layout means")

// interpretByNumbers reads a table whose headings, if any, do not say where the time is. Its columns
// are tags, then whole numbers that label rows, then values.
func (r *Interpreter) interpretByNumbers(t table) (reading, error) {
	p := reading{Columns: role.NoColumns()}
	width, column := len(t.Head[0].Kinds), 0
	for ; column < width-1 && t.UsualKind(column) != textfile.Number && (column == 0 || !t.startsValues(column)); column++ {
		if t.UsualKind(column) == textfile.Word {
			p.Tags = append(p.Tags, column)
		}
	}
	if named := role.FromHeadings(t.Headings); named.Configs != nil || (r.insists(layoutMatrix) && r.opts.Layout != "" && !t.tagsRecur(p.Tags)) {
		p.Tags = slices.DeleteFunc(p.Tags, func(c int) bool { return named.Configs == nil || slices.Contains(named.Configs, c) })
	}
	s := t.preview(p.Tags)
	labels, firstValue := s.labels(column, width)
	for ; column < width; column++ {
		if column >= firstValue {
			p.values = append(p.values, column)
		} else if s.constant(column) {
			t.Fixed = append(t.Fixed, column)
		}
	}
	if len(labels) == 0 {
		return r.interpretUnlabelled(t, s, p)
	}
	if r.insists(layoutMatrix) || (r.layout == layoutAuto && s.isWide(p.values)) {
		p.layout, p.guessedTimes = layoutMatrix, true
		for i := range p.values {
			p.times = append(p.times, i)
		}
		// A heading, or a single column that never repeats itself, leaves nothing to find out.
		if p.Configs = role.FromHeadings(t.Headings).Configs; len(labels) == 1 && s.rising(labels[0]) && !r.set.OneConfig {
			p.Configs, p.guessedConfigs = labels, p.Configs == nil
		} else if p.Configs != nil {
			p.Configs = labels
		} else if err := r.sortIndices(t, s, &p, labels); err != nil {
			return reading{}, err
		}
		if p.guessedConfigs && !slices.Contains(t.Headings, "") {
			r.Warnf(t.Head[0].Place, "column %d was read as the configuration's number, and column %d as the first time slice; %s confirms it",
				p.Configs[0]+1, p.values[0]+1, p.flag(t))
		}
		return p, nil
	}
	return r.interpretLabelled(t, s, p, labels)
}

// startsValues keeps a slice that is empty throughout from passing for padding after a tag.
func (t table) startsValues(column int) bool {
	return t.UsualKind(column) == textfile.Empty && t.Separator != '\t' && t.UsualKind(column-1) == textfile.Word
}

func (t table) tagsRecur(tags []int) bool { return len(t.preview(tags)[0]) > 1 }

// labels finds the times and indices that stand before the first column of measurements.
func (s preview) labels(from, width int) (labels []int, firstValue int) {
	const enoughRows = 5
	end := from
	for end < width && s.whole(end) {
		end++
	}
	if end == width && len(s[0]) < enoughRows {
		return nil, from // A few rows of whole numbers show nothing.
	}
	firstValue = from
	for column := from; column < min(end, width-1); column++ {
		// Among values that are whole themselves, only a column that never rests is a label.
		if s.counts(column) && (end-from <= leastWide || s.restless(column)) || end < width && s.cycles(column) {
			firstValue = column + 1
		}
	}
	for column := from; column < firstValue; column++ {
		if !s.constant(column) {
			labels = append(labels, column)
		}
	}
	return labels, firstValue
}

// isWide says whether each row of the values is a configuration.
func (s preview) isWide(values []int) bool {
	return len(values) >= leastWide && !s.holdsMeans(values) && s.pick(values).direction() == across && !s.decays(values[0])
}

// looksLikeTags knows tags such as the masses 0.05 and 0.1: a few numbers, beside a column of many.
func (s preview) looksLikeTags(column int) bool {
	const leastRows = 8
	rows := len(s[column])
	if rows < leastRows || column+1 == len(s) || s.whole(column) {
		return false
	}
	return s.distinct(column) <= rows/leastRows && s.distinct(column+1) > rows/3
}

// interpretUnlabelled reads a block of measurements alone.
func (r *Interpreter) interpretUnlabelled(t table, s preview, p reading) (reading, error) {
	first, block := t.Head[0], s.pick(p.values)
	if r.layout == layoutAuto && s.evenSteps(p.values[0]) && !s.whole(p.values[0]) {
		p.Time, p.values = p.values[0], p.values[min(1, len(p.values)-1):]
		if len(p.values) == 2 && s.couldBeErrors(p.values[1]) {
			p.Error = p.values[1]
		}
		return reading{}, first.Errorf("column %d looks like times that are not whole numbers; give %s to count them in steps, or use evofit spectrum", p.Time+1, p.flag(t))
	}
	if r.layout == layoutAuto && p.Tags == nil && s.looksLikeTags(p.values[0]) {
		return reading{}, first.Errorf("column %d repeats a few numbers; give --layout gvar if they are tags, or --layout matrix if they are values", p.values[0]+1)
	}
	_, _, inBrackets := numeral.WithError(first.Cell(p.values[0]))
	narrow := len(p.values) <= 2 && len(s[0]) > leastWide && (s.decays(p.values[0]) || spreadOfMagnitudes(s[p.values[0]]) > 1)
	switch {
	case r.layout != layoutAuto && !r.insists(layoutMatrix):
	case r.insists(layoutMatrix), p.Tags != nil:
		p.layout = layoutMatrix
	case len(p.values) == 1, narrow, inBrackets, s.holdsMeans(p.values), block.direction() == down:
	case block.direction() == perhapsDown && !r.set.OneConfig && !r.probing:
		return reading{}, first.Errorf("the values decay down the rows, but hardly more than they scatter along them; " +
			"give --layout transposed if a column is a configuration, or --layout matrix if a row is one")
	default:
		p.layout = layoutMatrix
	}
	if p.layout == "" {
		return r.interpretDownward(t, s, p)
	}
	r.watchFirstSlice(t, s, p)
	return p, nil
}

// watchFirstSlice minds a first column that is one whole number throughout the head. It is taken
// for a normalised slice, but could be a tag or the number of a file's one configuration.
func (r *Interpreter) watchFirstSlice(t table, s preview, p reading) {
	column := p.values[0]
	if len(p.values) < 2 || !s.whole(column) || !s.constant(column) || s.whole(column+1) {
		return
	}
	if p.Tags == nil && len(s[0]) > 1 {
		t.Fixed = append(t.Fixed, column)
	}
	if lead := s[column][0]; lead > 1 && (len(s[0]) > 1 || (r.several() && !bytes.ContainsAny(t.Head[0].Cell(column), ".,eE"))) {
		r.Warnf(t.Head[0].Place, "the whole number in column %d was read as the first time slice; if it is a label, give --columns cfg,value, or _ in place of cfg",
			column+1)
	}
}

func spreadOfMagnitudes(values []float64) float64 {
	return evidence.Matrix(values, 1).Trend(0).Spread()
}

// holdsMeans knows a mean, perhaps an error, and then a covariance matrix.
func (s preview) holdsMeans(values []int) bool {
	return len(values) > 2 && (s.symmetric(values[1]) || s.symmetric(values[2]))
}

// interpretDownward chooses among the layouts in which time runs down the rows.
func (r *Interpreter) interpretDownward(t table, s preview, p reading) (reading, error) {
	p.layout = r.layout
	if p.layout == layoutAuto {
		var err error
		if p.layout, err = r.guessDownward(t, s, p); err != nil {
			return reading{}, err
		}
	}
	switch {
	case p.layout == layoutMatrix:
		return reading{}, t.Head[0].Errorf("a column holds the time, so a row is not a configuration as in --layout matrix")
	case p.layout == layoutMeans && len(p.values) < len(s[0]) && !s.holdsMeans(p.values):
		p.values = p.values[:min(2, len(p.values))]
	case p.layout != layoutColumns:
	case r.opts.Column != "":
		return p, r.chooseColumn(t, &p)
	case !p.named:
		if r.KeepImaginary && p.Imaginary >= 0 {
			p.imaginary = []int{p.Imaginary}
		} else if r.KeepImaginary && len(p.values) == 2 && t.Headings == nil {
			p.imaginary = p.values[1:]
		} else if p.block = p.Time < 0 && (len(p.values) >= leastWide || s.allAlike(p.values)); !p.block && (len(p.values) > 2 || (len(p.values) > 1 && t.Headings != nil)) {
			r.Warnf(t.Head[0].Place, "the values were read from column %d; choose another with --column", p.values[0]+1)
		}
		p.values = p.values[:1]
	}
	return p, nil
}

func (r *Interpreter) guessDownward(t table, s preview, p reading) (string, error) {
	first := t.Head[0]
	_, _, inBrackets := numeral.WithError(first.Cell(p.values[0]))
	once := p.Configs == nil && (p.Time < 0 || s.rising(p.Time))
	switch {
	case !once, r.opts.Column != "", r.set.OneConfig && r.set.Confirm == "" && len(p.values) <= mostExtras:
		return layoutColumns, nil
	case p.Error >= 0, inBrackets, s.holdsMeans(p.values), t.covarianceFollows():
		return layoutMeans, nil
	case p.Imaginary >= 0, len(p.values) == 1, r.several() && p.Time < 0 && s.allAlike(p.values):
		return layoutColumns, nil
	case len(p.values) == 2 && s.couldBeErrors(p.values[1]):
		if r.several() {
			p.named = true
			return "", first.Errorf("%w; %s reads two correlators", errMeansOrConfigs, p.twoValues(t))
		}
		return layoutMeans, nil
	case len(p.values) < leastWide, r.several() && len(p.values) <= mostExtras:
		return layoutColumns, nil
	case s.pick(p.values).direction() == down:
		if numbered, _, _ := role.NumberedRun(t.Headings); len(numbered) < len(p.values) {
			r.Warnf(first.Place, "the values decay down the rows, so each column was read as a configuration; --layout matrix reads each row as one")
		}
		return layoutTransposed, nil
	case p.named && len(p.values) < len(s[0]), r.several():
		return layoutColumns, nil
	}
	return "", first.Errorf("column %d could be the time or the configuration's number; give --layout matrix if a row is a configuration, "+
		"--layout transposed if a column is one, or --layout means for t, mean and error", max(p.Time, 0)+1)
}
