package format

import (
	"io"
	"slices"
	"strconv"
	"strings"
)

// reading is how a table is to be read.
type reading struct {
	roles
	layout string
	// values are the columns that hold measurements. In a matrix, times gives each one's time;
	// without them a row's values run from values[0] to its end.
	values, times []int
	// named says that each column of values is a correlator, named by its heading.
	named bool
}

func (r *reader) readText(file place, stream io.Reader) error {
	t, err := newText(file, stream, r.warnf)
	if err != nil {
		return err
	}
	p, err := r.interpret(t)
	if err != nil {
		return err
	}
	r.layout = p.layout
	switch {
	case p.layout == layoutXMBF:
		return r.readXMBF(t)
	case p.layout == layoutCMI:
		return r.readCMI(t)
	case p.layout == layoutMeans:
		return r.readMeans(t, p)
	case p.layout == layoutColumns:
		return r.readColumns(t, p)
	case p.layout == layoutTransposed:
		return r.readTransposed(t, p)
	case p.times != nil:
		return r.readWide(t, p)
	default:
		return r.readRows(t, p)
	}
}

// allows says whether a layout is still open, and insists whether it is the only one.
func (r *reader) allows(layout string) bool  { return r.layout == layoutAuto || r.layout == layout }
func (r *reader) insists(layout string) bool { return r.layout == layout }

func (r *reader) interpret(t *text) (reading, error) {
	switch {
	case r.insists(layoutXMBF), r.allows(layoutXMBF) && t.isXMBF(t.head):
		return reading{layout: layoutXMBF}, nil
	case r.insists(layoutCMI), r.allows(layoutCMI) && t.isCMI():
		return reading{layout: layoutCMI}, nil
	case r.insists(layoutGvar):
		return reading{layout: layoutGvar, roles: roles{tags: []int{0}}, values: []int{1}}, nil
	}
	if roles := assignRoles(t.headings); roles.time >= 0 {
		return r.interpretByHeadings(t, roles)
	} else if columns, _, _ := numberedRun(t.headings); len(columns) >= 3 && (roles.known() > 0 || !r.insists(layoutTransposed)) {
		if p, ok := r.interpretWide(t, roles); ok {
			return p, nil
		}
	}
	return r.interpretByNumbers(t)
}

// usualKind is the kind of most cells in a column of the head.
func (t *text) usualKind(column int) (usual byte) {
	var counts [256]int
	for _, r := range t.head {
		kind := byte(kindEmpty)
		if column < len(r.kinds) {
			kind = r.kinds[column]
		}
		if counts[kind]++; counts[kind] > counts[usual] {
			usual = kind
		}
	}
	return usual
}

// findTags takes columns of words for tags where no heading names one, unless every word differs.
func (t *text) findTags(p *reading) {
	if p.value >= 0 && t.usualKind(p.value) == kindWord {
		p.tags, p.value = append(p.tags, p.value), -1 // "correlator" heads names as well as numbers.
		if i := slices.IndexFunc(p.others, func(c int) bool { return valueHeading.MatchString(simplify(t.headings[c])) }); i >= 0 {
			p.value = p.others[i]
			p.others = slices.Delete(p.others, i, i+1)
		}
	}
	named := p.tags != nil
	for _, column := range p.others {
		if t.usualKind(column) != kindWord {
			continue
		}
		words := t.combinations([]int{column})
		filled := !slices.ContainsFunc(t.head, func(r row) bool { return len(r.cell(column)) == 0 && !r.unfinished })
		// Beside a named tag, a column matters only if it tells correlators apart.
		if filled && words < len(t.head) && (!named || (words > 1 && p.configs == nil)) {
			p.tags = append(p.tags, column)
		}
	}
	p.others = slices.DeleteFunc(p.others, func(c int) bool { return t.usualKind(c) != kindNumber })
}

// findIndices takes further columns for tags, such as source and sink, if rows of one
// configuration and time differ in them.
func (t *text) findIndices(p *reading) {
	if p.configs == nil {
		return
	}
	known, s := slices.Concat(p.tags, p.configs, []int{p.time}), t.preview(nil)
	for column, heading := range t.headings {
		isIndex := heading != "" && (t.usualKind(column) == kindWord || (s.small(column) && slices.Contains(p.others, column)))
		if longer := append(slices.Clone(known), column); isIndex && t.combinations(longer) > t.combinations(known)*5/4 {
			known, p.tags = longer, append(p.tags, column)
		}
	}
}

// combinations counts the different rows that the head has in some columns.
func (t *text) combinations(columns []int) int {
	seen := map[string]bool{}
	for _, r := range t.head {
		var key []byte
		for _, column := range columns {
			key = append(append(key, r.cell(column)...), 0)
		}
		seen[string(key)] = true
	}
	return len(seen)
}

// interpretWide reads headings such as `cfg t0 t1 t2`: a row is a configuration.
func (r *reader) interpretWide(t *text, roles roles) (reading, bool) {
	p := reading{layout: layoutMatrix, roles: roles}
	var prefix string
	p.values, p.times, prefix = numberedRun(t.headings)
	p.others = slices.DeleteFunc(p.others, func(c int) bool { _, found := slices.BinarySearch(p.values, c); return found })
	t.findTags(&p)
	s := t.preview(p.tags)
	// Headings such as V1, or pandas' 0 1 2, number whatever the columns hold.
	generic := prefix == "" || !timePrefix.MatchString(prefix)
	if !r.allows(layoutMatrix) || (generic && r.layout == layoutAuto && roles.known() == 0 && (s.counts(p.values[0]) || s.pick(p.values).direction() == down)) {
		return reading{}, false
	}
	r.watchUnused(t, s, p)
	if first := slices.Min(p.times); !timePrefix.MatchString(prefix) {
		for i := range p.times {
			p.times[i] -= first
		}
	} else if first > 0 && !strings.HasPrefix(prefix, "t") && r.opts.FirstT == nil {
		r.warnf(t.file, "the headings were read as times, starting at t=%d; if they only count columns, give --first-t 0", first)
	}
	return p, true
}

// interpretByHeadings reads a table that has a column headed t.
func (r *reader) interpretByHeadings(t *text, roles roles) (reading, error) {
	p := reading{roles: roles}
	t.findTags(&p)
	t.findIndices(&p)
	s := t.preview(p.tags)
	// pandas and R number the rows, in a column without a heading.
	p.others = slices.DeleteFunc(p.others, func(c int) bool { return t.headings[c] == "" })
	measured := slices.DeleteFunc(slices.Clone(p.others), s.labelLike)
	switch {
	case p.value >= 0:
		p.values = slices.Concat([]int{p.value}, measured)
	case len(measured) > 0:
		p.values, p.named = measured, true
	case len(p.others) > 0:
		p.values, p.named = p.others, true
	default:
		return reading{}, t.head[0].errorf("no column beside %q holds values", t.headings[p.time])
	}
	r.watchUnused(t, s, p)
	return r.interpretDownward(t, s, p)
}

// watchUnused minds indices under unknown headings. They may tell correlators apart, whose rows
// would pass for further configurations unless those are numbered.
func (r *reader) watchUnused(t *text, s preview, p reading) {
	for _, column := range p.others {
		switch {
		case p.configs != nil, !s.labelLike(column), slices.Contains(p.values, column):
		case s.constant(column):
			t.fixed = append(t.fixed, column)
		case !s.rising(column):
			r.warnf(t.head[0].place, `the column %q was not used; head it "tag" if it tells correlators apart, or "cfg" if it numbers configurations`,
				t.headings[column])
		}
	}
}

// chooseColumn applies --column.
func (r *reader) chooseColumn(t *text, p *reading) error {
	column := slices.IndexFunc(t.headings, func(h string) bool { return strings.EqualFold(h, r.opts.Column) })
	if number, err := strconv.Atoi(r.opts.Column); err == nil {
		column = number - 1
	} else if column < 0 && r.opts.Column == imaginaryPart && t.headings == nil {
		column = p.values[0] + 1
	}
	if width := len(t.head[0].kinds); column < 0 || column >= width || column == p.time {
		return t.head[0].errorf("column is %q; it must be a heading, or a number from 1 to %d, and not that of the times", r.opts.Column, width)
	}
	p.values, r.columnUsed = []int{column}, true
	return nil
}
