package format

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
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
func (r *reader) interpretByNumbers(t *text) (reading, error) {
	p := reading{roles: noRoles()}
	width, column := len(t.head[0].kinds), 0
	for ; column < width-1 && t.usualKind(column) != kindNumber && (column == 0 || !t.startsValues(column)); column++ {
		if t.usualKind(column) == kindWord {
			p.tags = append(p.tags, column)
		}
	}
	if named := assignRoles(t.headings); named.configs != nil || (r.insists(layoutMatrix) && r.opts.Layout != "" && !t.tagsRecur(p.tags)) {
		p.tags = slices.DeleteFunc(p.tags, func(c int) bool { return named.configs == nil || slices.Contains(named.configs, c) })
	}
	s := t.preview(p.tags)
	labels, firstValue := s.labels(column, width)
	for ; column < width; column++ {
		if column >= firstValue {
			p.values = append(p.values, column)
		} else if s.constant(column) {
			t.fixed = append(t.fixed, column)
		}
	}
	if len(labels) == 0 {
		return r.interpretUnlabelled(t, s, p)
	}
	if r.insists(layoutMatrix) || (r.layout == layoutAuto && s.isWide(p.values)) {
		if assignRoles(t.headings).configs == nil && !slices.Contains(t.headings, "") {
			r.warnf(t.head[0].place, "column %d was read as the configuration's number, and column %d as the first time slice", labels[0]+1, p.values[0]+1)
		}
		p.layout, p.configs = layoutMatrix, labels
		for i := range p.values {
			p.times = append(p.times, i)
		}
		return p, nil
	}
	return r.interpretLabelled(t, s, p, labels)
}

// startsValues keeps a slice that is empty throughout from passing for padding after a tag.
func (t *text) startsValues(column int) bool {
	return t.usualKind(column) == kindEmpty && t.separator != '\t' && t.usualKind(column-1) == kindWord
}

func (t *text) tagsRecur(tags []int) bool { return len(t.preview(tags)[0]) > 1 }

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
		if s.counts(column) && (end-from <= leastWide || s.restless(column)) {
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
func (r *reader) interpretUnlabelled(t *text, s preview, p reading) (reading, error) {
	first, block := t.head[0], s.pick(p.values)
	if r.layout == layoutAuto && s.evenSteps(p.values[0]) && !s.whole(p.values[0]) {
		return reading{}, first.errorf("column %d looks like times that are not whole numbers; give t in lattice units, or use evofit spectrum", p.values[0]+1)
	}
	_, _, inBrackets := parseWithError(first.cell(p.values[0]))
	narrow := len(p.values) <= 2 && len(s[0]) > leastWide && (s.decays(p.values[0]) || spreadOfMagnitudes(s[p.values[0]]) > 1)
	switch {
	case r.layout != layoutAuto && !r.insists(layoutMatrix):
	case r.insists(layoutMatrix), p.tags != nil:
		p.layout = layoutMatrix
	case len(p.values) == 1, narrow, inBrackets, s.holdsMeans(p.values), block.direction() == down:
	default:
		p.layout = layoutMatrix
	}
	if p.layout == "" {
		return r.interpretDownward(t, s, p)
	}
	if r.layout == layoutAuto && p.tags == nil && s.looksLikeTags(p.values[0]) {
		return reading{}, first.errorf("column %d repeats a few numbers; give --layout gvar if they are tags, or --layout matrix if they are values", p.values[0]+1)
	}
	r.watchFirstSlice(t, s, p)
	return p, nil
}

// watchFirstSlice minds a first column that is one whole number throughout the head. It is taken
// for a normalised slice, but could be a tag or the number of a file's one configuration.
func (r *reader) watchFirstSlice(t *text, s preview, p reading) {
	column := p.values[0]
	if len(p.values) < 2 || !s.whole(column) || !s.constant(column) || s.whole(column+1) {
		return
	}
	if p.tags == nil && len(s[0]) > 1 {
		t.fixed = append(t.fixed, column)
	}
	if lead := s[column][0]; lead > 1 && (len(s[0]) > 1 || (r.several && !bytes.ContainsAny(t.head[0].cell(column), ".,eE"))) {
		r.warnf(t.head[0].place, "the whole number in column %d was read as the first time slice; if it is a label, add a first line of headings, such as: cfg t0 t1 t2",
			column+1)
	}
}

func spreadOfMagnitudes(values []float64) float64 {
	logs := make([]float64, len(values))
	for i := range values {
		logs[i] = typicalMagnitude(1, func(int) float64 { return values[i] })
	}
	return spread(logs)
}

// interpretLabelled takes for the time the label on which the values depend most.
func (r *reader) interpretLabelled(t *text, s preview, p reading, labels []int) (reading, error) {
	p.values = slices.DeleteFunc(p.values, func(c int) bool { return c != p.values[0] && t.usualKind(c) == kindWord }) // such as ±
	// A column that only numbers the rows says nothing.
	if len(labels) > 1 && s.rising(labels[0]) {
		labels = labels[1:]
	}
	if len(labels) > 2 {
		return reading{}, t.head[0].errorf("%d columns of whole numbers stand before the values; add a first line of headings, such as: tag cfg t value", len(labels))
	}
	p.time = slices.MaxFunc(labels, func(a, b int) int { return cmp.Compare(s.explains(a, p.values[0]), s.explains(b, p.values[0])) })
	if len(labels) == 2 {
		p.configs = slices.DeleteFunc(labels, func(c int) bool { return c == p.time })
		r.warnf(t.head[0].place, "column %d was read as the configuration and column %d as t; if that is wrong, add a first line of headings, such as: tag t value",
			p.configs[0]+1, p.time+1)
	}
	return r.interpretDownward(t, s, p)
}

// holdsMeans knows a mean, perhaps an error, and then a covariance matrix.
func (s preview) holdsMeans(values []int) bool {
	return len(values) > 2 && (s.symmetric(values[1]) || s.symmetric(values[2]))
}

// interpretDownward chooses among the layouts in which time runs down the rows.
func (r *reader) interpretDownward(t *text, s preview, p reading) (reading, error) {
	p.layout = r.layout
	if p.layout == layoutAuto {
		var err error
		if p.layout, err = r.guessDownward(t, s, p); err != nil {
			return reading{}, err
		}
	}
	switch {
	case p.layout == layoutMatrix:
		return reading{}, t.head[0].errorf("a column holds the time, so a row is not a configuration as in --layout matrix")
	case p.layout == layoutMeans && len(p.values) < len(s[0]) && !s.holdsMeans(p.values):
		p.values = p.values[:min(2, len(p.values))]
	case p.layout != layoutColumns:
	case r.opts.Column != "":
		return p, r.chooseColumn(t, &p)
	case !p.named:
		if len(p.values) > 2 || (len(p.values) > 1 && t.headings != nil) {
			r.warnf(t.head[0].place, "the values were read from column %d; choose another with --column", p.values[0]+1)
		}
		p.values = p.values[:1]
	}
	return p, nil
}

func (r *reader) guessDownward(t *text, s preview, p reading) (string, error) {
	first := t.head[0]
	_, _, inBrackets := parseWithError(first.cell(p.values[0]))
	once := p.configs == nil && (p.time < 0 || s.rising(p.time))
	switch {
	case !once, r.opts.Column != "":
		return layoutColumns, nil
	case p.stdErr >= 0, inBrackets, s.holdsMeans(p.values), t.covarianceFollows():
		return layoutMeans, nil
	case p.imaginary >= 0, len(p.values) == 1:
		return layoutColumns, nil
	case len(p.values) == 2 && s.couldBeErrors(p.values[1]):
		if r.several {
			return "", first.errorf("%w", errMeansOrConfigs)
		}
		return layoutMeans, nil
	case len(p.values) < leastWide, r.several && len(p.values) <= mostExtras:
		return layoutColumns, nil
	case s.pick(p.values).direction() == down:
		if numbered, _, _ := numberedRun(t.headings); len(numbered) < len(p.values) {
			r.warnf(first.place, "the values decay down the rows, so each column was read as a configuration; --layout matrix reads each row as one")
		}
		return layoutTransposed, nil
	case p.named && len(p.values) < len(s[0]), r.several:
		return layoutColumns, nil
	}
	return "", first.errorf("column %d could be the time or the configuration's number; give --layout matrix if a row is a configuration, "+
		"--layout transposed if a column is one, or --layout means for t, mean and error", max(p.time, 0)+1)
}
