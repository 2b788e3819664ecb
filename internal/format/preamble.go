package format

import (
	"bytes"
	"slices"
	"strings"
)

// cutPreamble moves titles and headings out of the head, and keeps the comments above the data.
func (t *text) cutPreamble(comments []line) error {
	usual := usualKinds(t.head)
	start := slices.IndexFunc(t.head, func(r row) bool { return r.isData(usual) })
	if start < 0 {
		return t.noNumbers()
	}
	// A row that would not split is data too if it has the tag of the row below.
	for start > 0 && t.head[start-1].err != nil && bytes.Equal(t.head[start-1].cell(0), t.head[start].cell(0)) {
		start--
	}
	if err := t.head[start].err; err != nil {
		return t.head[start].damagedf("%w", err)
	}
	if !t.isXMBF(t.head[start:]) {
		for start+1 < len(t.head) && t.isNumericTitle(t.head[start], t.head[start+1:]) {
			start++
		}
	}
	titles := t.head[:start]
	t.head = t.head[start:]
	comments = slices.DeleteFunc(comments, func(l line) bool { return l.place.line > t.head[0].place.line })
	for _, l := range comments {
		t.comments = append(t.comments, string(uncomment(l.text)))
	}
	for _, r := range titles {
		t.titles[string(r.text)], t.titles[string(digitRun.ReplaceAll(r.text, []byte{0}))] = true, true
		t.comments = append(t.comments, string(trim(r.text)))
	}
	t.head = slices.DeleteFunc(slices.Clone(t.head), func(r row) bool { return t.isTitle(r.text) })
	if len(t.head) == 0 {
		return t.noNumbers()
	}
	t.headings = t.chooseHeadings(titles, comments)
	return nil
}

// isData tells data from titles. A row of the usual form but for one damaged cell is data, so
// that it is reported and not passed over.
func (r row) isData(usual string) bool {
	numbers := r.count(kindNumber)
	if numbers > r.count(kindWord) {
		return true
	}
	if numbers == 0 || len(r.kinds) != len(usual) {
		return false
	}
	differences := 0
	for i := range len(usual) {
		if r.kinds[i] != usual[i] {
			differences++
		}
	}
	return differences <= 1 && (numbers > 1 || r.kinds[0] == usual[0])
}

func (t *text) noNumbers() error {
	if len(t.head) == 0 {
		return t.file.errorf("holds no data")
	}
	last := t.head[len(t.head)-1]
	return last.errorf("found no rows of numbers up to here: %s", quote(trim(last.text)))
}

func uncomment(text []byte) []byte { return trim(bytes.TrimLeft(trim(text), "#%!/")) }

// usualKinds finds the commonest pattern of words and numbers. Among equals the later wins.
func usualKinds(rows []row) (usual string) {
	counts := map[string]int{}
	for _, r := range rows {
		if counts[r.kinds]++; counts[r.kinds] >= counts[usual] {
			usual = r.kinds
		}
	}
	return usual
}

// isNumericTitle knows two lines that look like data: headings that count 0 1 2 3, and a line of
// sizes such as `316 48 0 24 1`. Both are whole numbers above a row that is not.
func (t *text) isNumericTitle(r row, below []row) bool {
	next := below[0]
	if !allWhole(r) || next.kinds == "" {
		return false
	}
	if allWhole(next) && (len(below) < 2 || len(r.kinds) == len(next.kinds) || allWhole(below[1])) {
		return false
	}
	if r.kinds[0] == kindWord && slices.ContainsFunc(below, func(b row) bool { return len(b.cells) > 0 && bytes.Equal(b.cells[0], r.cells[0]) }) {
		return false
	}
	if columns, _, prefix := numberedRun(asStrings(r.cells)); prefix == "" && len(columns) >= max(3, r.count(kindNumber)) {
		return true
	}
	first, _ := parseNumber(r.cells[0], t.mark)
	firstBelow, _ := parseNumber(next.cells[0], t.mark)
	if len(r.kinds) == len(next.kinds) && (r.kinds[0] != kindWord || next.kinds[0] == kindWord) && (!isWhole(firstBelow) || first <= firstBelow) {
		return false
	}
	t.lines.warn(r.place, "skipped %s as a line of sizes above the data", quote(trim(r.text)))
	return true
}

// allWhole says whether a row has numbers, all written as bare digits.
func allWhole(r row) bool {
	for i := range len(r.kinds) {
		if r.kinds[i] == kindNumber && len(bytes.Trim(r.cells[i], "0123456789")) > 0 {
			return false
		}
	}
	return r.count(kindNumber) > 0
}

// chooseHeadings takes the title line that fits the columns and names most of them. A comment
// serves only if it names the time or the configuration, as numpy.savetxt's header may.
func (t *text) chooseHeadings(titles []row, comments []line) (best []string) {
	bestScore := -1
	consider := func(r row, commented bool) {
		headings := asStrings(withoutEmptyEnd(r.cells))
		first := t.head[0]
		if !commented && t.separator == ' ' && len(headings) == len(first.kinds)-1 && bytes.HasPrefix(first.text, []byte(`"`)) {
			headings = slices.Insert(headings, 0, "") // R's write.table gives its row names no heading.
		}
		if len(headings) < len(first.kinds) || len(headings) > len(first.cells) {
			return
		}
		roles := assignRoles(headings)
		if commented && (roles.time < 0 && roles.configs == nil || !t.fits(roles)) {
			return
		}
		if score := roles.known(); score >= bestScore {
			best, bestScore = headings, score
		}
	}
	for _, r := range titles {
		consider(r, false)
	}
	if best == nil && len(comments) > 0 {
		consider(t.classify(line{text: uncomment(comments[len(comments)-1].text)}), true)
	}
	return best
}

// fits guards against a comment that is prose and has as many words as there are columns.
func (t *text) fits(roles roles) bool {
	if roles.time >= 0 {
		return t.head[0].kinds[min(roles.time, len(t.head[0].kinds)-1)] == kindNumber && roles.time <= len(roles.tags)+len(roles.configs)
	}
	return roles.configs[0] <= len(roles.tags)
}

func asStrings(cells [][]byte) []string {
	words := make([]string, len(cells))
	for i, cell := range cells {
		words[i] = strings.TrimSpace(string(cell))
	}
	return words
}
