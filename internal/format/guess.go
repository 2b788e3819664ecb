package format

import (
	"cmp"
	"errors"
	"slices"
)

// leastWide is the number of columns from which values are taken for slices or configurations
// rather than for a value with its error or imaginary part.
const leastWide = 4

var errMeansOrConfigs = errors.New("the last column could be errors or a second measurement; " +
	"give --layout columns if each file is a configuration, or --layout means")

// planByNumbers reads a table whose headings, if any, do not say where the time is. Its columns
// are tags, then whole numbers that label rows, then values.
func (r *reader) planByNumbers(t *text) (plan, error) {
	p := plan{roles: noRoles()}
	width, column := len(t.head[0].kinds), 0
	for ; column < width-1 && t.usualKind(column) != kindNumber && (column == 0 || !t.startsValues(column)); column++ {
		if t.usualKind(column) == kindWord {
			p.tags = append(p.tags, column)
		}
	}
	if named := assignRoles(t.headings); named.configs != nil || (r.insists(layoutMatrix) && r.opts.Layout != "" && !t.tagsRecur(p.tags)) {
		p.tags = slices.DeleteFunc(p.tags, func(c int) bool { return named.configs == nil || slices.Contains(named.configs, c) })
	}
	s := t.survey(p.tags)
	labels, column := s.labels(column, width)
	for ; column < width; column++ {
		p.values = append(p.values, column)
	}
	if len(labels) == 0 {
		return r.planUnlabelled(t, s, p)
	}
	if r.insists(layoutMatrix) || (r.layout == layoutAuto && len(p.values) >= leastWide && !s.holdsMeans(p.values) && s.pick(p.values).direction() == across && !s.repeats(labels)) {
		if assignRoles(t.headings).configs == nil && !slices.Contains(t.headings, "") {
			r.warnf(t.head[0].place, "column %d was read as the configuration's number, and column %d as the first time slice", labels[0]+1, p.values[0]+1)
		}
		p.layout, p.configs = layoutMatrix, labels
		for i := range p.values {
			p.times = append(p.times, i)
		}
		return p, nil
	}
	return r.planLabelled(t, s, p, labels)
}

// startsValues keeps a slice that is empty throughout from passing for padding after a tag.
func (t *text) startsValues(column int) bool {
	return t.usualKind(column) == kindEmpty && t.separator != '\t' && t.usualKind(column-1) == kindWord
}

func (t *text) tagsRecur(tags []int) bool { return len(t.survey(tags)[0]) > 1 }

// labels finds the varying whole numbers that stand before the first column of measurements.
func (s survey) labels(from, width int) (labels []int, firstValue int) {
	end := from
	for end < width && s.whole(end) {
		end++
	}
	if end == width || !s.numeric(end) {
		// Even the values are whole. Only a first column that counts up can be told from them.
		if width-from > 1 && width-from < leastWide && s.evenSteps(from) {
			return []int{from}, from + 1
		}
		return nil, from
	}
	firstValue = from
	for column := from; column < end; column++ {
		if !s.constant(column) {
			labels, firstValue = append(labels, column), column+1
		}
	}
	return labels, firstValue
}

// repeats says whether the labels run through 0 1 2 ... again and again, as times do.
func (s survey) repeats(labels []int) bool {
	last := labels[len(labels)-1]
	return s.evenSteps(last) && !s.rising(last) && s.explains(last, last+1) > 1
}

// planUnlabelled reads a block of measurements alone.
func (r *reader) planUnlabelled(t *text, s survey, p plan) (plan, error) {
	first, block := t.head[0], s.pick(p.values)
	if r.layout == layoutAuto && s.evenSteps(p.values[0]) && !s.whole(p.values[0]) {
		return plan{}, first.errorf("column %d looks like times that are not whole numbers; give t in lattice units, or use evofit spectrum", p.values[0]+1)
	}
	_, _, inBrackets := parseWithError(first.cell(p.values[0]))
	narrow := len(p.values) <= 2 && len(s[0]) > leastWide && spreadOfMagnitudes(s[p.values[0]]) > 1
	switch {
	case r.layout != layoutAuto && !r.insists(layoutMatrix):
	case r.insists(layoutMatrix), p.tags != nil:
		p.layout = layoutMatrix
	case len(p.values) == 1, narrow, inBrackets, s.holdsMeans(p.values), block.direction() == down:
	default:
		p.layout = layoutMatrix
	}
	if p.layout == "" {
		return r.planDownward(t, s, p)
	}
	if lead := s[p.values[0]][0]; p.tags == nil && len(s[0]) > 1 && lead > 1 && isWhole(lead) && s.constant(p.values[0]) {
		r.warnf(first.place, "column %d is %g throughout and was read as the first time slice; if it is a tag, give --layout gvar", p.values[0]+1, lead)
	}
	return p, nil
}

func spreadOfMagnitudes(values []float64) float64 {
	logs := make([]float64, len(values))
	for i := range values {
		logs[i] = typicalMagnitude(1, func(int) float64 { return values[i] })
	}
	return spread(logs)
}

// planLabelled takes for the time the label on which the values depend most.
func (r *reader) planLabelled(t *text, s survey, p plan, labels []int) (plan, error) {
	// A column that only numbers the rows says nothing.
	if len(labels) > 1 && s.rising(labels[0]) {
		labels = labels[1:]
	}
	if len(labels) > 2 {
		return plan{}, t.head[0].errorf("%d columns of whole numbers stand before the values; add a first line of headings, such as: tag cfg t value", len(labels))
	}
	p.time = slices.MaxFunc(labels, func(a, b int) int { return cmp.Compare(s.explains(a, p.values[0]), s.explains(b, p.values[0])) })
	if len(labels) == 2 {
		p.configs = slices.DeleteFunc(labels, func(c int) bool { return c == p.time })
		r.warnf(t.head[0].place, "column %d was read as the configuration and column %d as t; if that is wrong, add a first line of headings, such as: tag t value",
			p.configs[0]+1, p.time+1)
	}
	return r.planDownward(t, s, p)
}

// holdsMeans knows a mean, perhaps an error, and then a covariance matrix.
func (s survey) holdsMeans(values []int) bool {
	return len(values) > 2 && (s.symmetric(values[1]) || s.symmetric(values[2]))
}

// planDownward chooses among the layouts in which time runs down the rows.
func (r *reader) planDownward(t *text, s survey, p plan) (plan, error) {
	p.layout = r.layout
	if p.layout == layoutAuto {
		var err error
		if p.layout, err = r.guessDownward(t, s, p); err != nil {
			return plan{}, err
		}
	}
	switch {
	case p.layout == layoutMatrix:
		return plan{}, t.head[0].errorf("a column holds the time, so a row is not a configuration as in --layout matrix")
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

func (r *reader) guessDownward(t *text, s survey, p plan) (string, error) {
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
	case len(p.values) < leastWide, r.several:
		return layoutColumns, nil
	case s.pick(p.values).direction() == down:
		if numbered, _, _ := numberedRun(t.headings); len(numbered) < len(p.values) {
			r.warnf(first.place, "the values decay down the rows, so each column was read as a configuration; --layout matrix reads each row as one")
		}
		return layoutTransposed, nil
	case p.named && len(p.values) < len(s[0]):
		return layoutColumns, nil
	}
	return "", first.errorf("column %d could be the time or the configuration's number; give --layout matrix if a row is a configuration, "+
		"--layout transposed if a column is one, or --layout columns if the file is one", max(p.time, 0)+1)
}
