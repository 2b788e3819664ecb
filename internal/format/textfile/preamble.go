package textfile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// cutPreamble moves titles and headings out of the head, and keeps the comments above the data.
func (t *Table) cutPreamble(comments []line) error {
	usual := usualKinds(t.Head)
	start := slices.IndexFunc(t.Head, func(r Row) bool { return r.isData(usual) })
	if start < 0 {
		return t.noNumbers()
	}
	// A row that would not split is data too if it has the tag of the row below.
	for start > 0 && t.Head[start-1].err != nil && bytes.Equal(t.Head[start-1].Cell(0), t.Head[start].Cell(0)) {
		start--
	}
	if err := t.Head[start].err; err != nil {
		return t.Head[start].Damagedf("%w", err)
	}
	if !t.IsXMBF(t.Head[start:]) {
		for start+1 < len(t.Head) && t.isNumericTitle(t.Head[start], t.Head[start+1:]) {
			start++
		}
	}
	titles := t.Head[:start]
	t.Head = t.Head[start:]
	comments = slices.DeleteFunc(comments, func(l line) bool { return l.Place.Line > t.Head[0].Place.Line })
	for _, l := range comments {
		t.Comments = append(t.Comments, string(uncomment(l.text)))
	}
	for _, r := range titles {
		t.titles[string(r.text)], t.titles[string(numeral.Digits().ReplaceAll(r.text, []byte{0}))] = true, true
		t.Comments = append(t.Comments, string(trim(r.text)))
	}
	t.Head = slices.DeleteFunc(slices.Clone(t.Head), func(r Row) bool { return t.isTitle(r.text) })
	if len(t.Head) == 0 {
		return t.noNumbers()
	}
	t.Headings = t.chooseHeadings(titles, comments)
	return nil
}

// isData tells data from titles. A row of the usual form but for one damaged cell is data, so
// that it is reported and not passed over.
func (r Row) isData(usual string) bool {
	numbers := r.count(Number)
	if numbers > r.count(Word) {
		return true
	}
	if numbers == 0 || len(r.Kinds) != len(usual) {
		return false
	}
	differences := 0
	for i := range len(usual) {
		if r.Kinds[i] != usual[i] {
			differences++
		}
	}
	return differences <= 1 && (numbers > 1 || r.Kinds[0] == usual[0])
}

func (t *Table) noNumbers() error {
	if len(t.Head) == 0 {
		return t.File.Errorf("holds no data")
	}
	last := t.Head[len(t.Head)-1]
	return last.Errorf("found no rows of numbers up to here: %s", raw.Quote(trim(last.text)))
}

func uncomment(text []byte) []byte { return trim(bytes.TrimLeft(trim(text), "#%!/")) }

// usualKinds finds the commonest pattern of words and numbers. Among equals the later wins.
func usualKinds(rows []Row) (usual string) {
	counts := map[string]int{}
	for _, r := range rows {
		if counts[r.Kinds]++; counts[r.Kinds] >= counts[usual] {
			usual = r.Kinds
		}
	}
	return usual
}

// isNumericTitle knows two lines that look like data: headings that count 0 1 2 3, and a line of
// sizes such as `316 48 0 24 1`. Both are whole numbers above a row that is not.
func (t *Table) isNumericTitle(r Row, below []Row) bool {
	next := below[0]
	if next.Kinds == "" || !allWhole(r) && !isMostlySizes(r, below) {
		return false
	}
	if allWhole(next) && (len(below) < 2 || len(r.Kinds) == len(next.Kinds) || allWhole(below[1])) {
		return false
	}
	if r.Kinds[0] == Word && slices.ContainsFunc(below, func(b Row) bool { return len(b.Cells) > 0 && bytes.Equal(b.Cells[0], r.Cells[0]) }) {
		return false
	}
	if columns, _, prefix := role.NumberedRun(asStrings(r.Cells)); prefix == "" && len(columns) >= max(3, r.count(Number)) {
		return true
	}
	first, _ := numeral.Parse(r.Cells[0], t.Mark)
	firstBelow, _ := numeral.Parse(next.Cells[0], t.Mark)
	if len(r.Kinds) == len(next.Kinds) && (r.Kinds[0] != Word || next.Kinds[0] == Word) && (!numeral.IsWhole(firstBelow) || first <= firstBelow) {
		return false
	}
	t.lines.warn(r.Place, "skipped %s as a line of sizes above the data", raw.Quote(trim(r.text)))
	return true
}

// isMostlySizes knows a line such as `20 6 2.0 2`, with a temperature among its sizes, above rows of
// another width.
func isMostlySizes(r Row, below []Row) bool {
	const checked = 3
	return len(below) >= checked && r.count(Word) == 0 && 2*wholeCells(r) > len(r.Kinds) && !slices.ContainsFunc(below[:checked], func(b Row) bool {
		return len(b.Kinds) == len(r.Kinds) || b.Kinds != below[0].Kinds || 2*wholeCells(b) > len(b.Kinds)
	})
}

// wholeCells counts the numbers that are written as bare digits.
func wholeCells(r Row) (count int) {
	for i := range len(r.Kinds) {
		if r.Kinds[i] == Number && len(bytes.Trim(r.Cells[i], "0123456789")) == 0 {
			count++
		}
	}
	return count
}

// allWhole says whether a row has numbers, all written as bare digits.
func allWhole(r Row) bool { return r.count(Number) > 0 && wholeCells(r) == r.count(Number) }

// chooseHeadings takes the title line that fits the columns and names most of them. A comment
// serves only if it names the time or the configuration, as numpy.savetxt's header may.
func (t *Table) chooseHeadings(titles []Row, comments []line) (best []string) {
	bestScore := -1
	consider := func(r Row, commented bool) {
		headings := asStrings(WithoutEmptyEnd(r.Cells))
		first := t.Head[0]
		if !commented && t.Separator == ' ' && len(headings) == len(first.Kinds)-1 && bytes.HasPrefix(first.text, []byte(`"`)) {
			headings = slices.Insert(headings, 0, "") // R's write.table gives its row names no heading.
		}
		if len(headings) < len(first.Kinds) || len(headings) > len(first.Cells) {
			return
		}
		roles := role.FromHeadings(headings)
		if commented && (roles.Time < 0 && roles.Configs == nil || !t.fits(roles)) {
			return
		}
		if score := roles.Known(); score >= bestScore {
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
func (t *Table) fits(roles role.Columns) bool {
	if roles.Time >= 0 {
		return t.Head[0].Kinds[min(roles.Time, len(t.Head[0].Kinds)-1)] == Number &&
			(roles.Time <= len(roles.Tags)+len(roles.Configs) || roles.Value > roles.Time && len(t.Head[0].Kinds) > 3)
	}
	return roles.Configs[0] <= len(roles.Tags)
}

func asStrings(cells [][]byte) []string {
	words := make([]string, len(cells))
	for i, cell := range cells {
		words[i] = strings.TrimSpace(string(cell))
	}
	return words
}

// IsXMBF checks the counts, and the indices of the records as far as the head shows them.
func (t *Table) IsXMBF(rows []Row) bool {
	const counts = 4
	if len(rows[0].Kinds) > counts || !allWhole(rows[0]) {
		return false
	}
	var numbers []float64
	for _, r := range rows {
		longer, err := t.Numbers(numbers, r, 0)
		if err != nil {
			break
		}
		numbers = longer
	}
	if len(numbers) < 2*counts {
		return false
	}
	for _, count := range numbers[:counts] {
		if !numeral.IsWhole(count) || count < 1 || count > raw.MaxValues {
			return false
		}
	}
	record, points := 1+int(numbers[1]), int(numbers[2])
	numbers = numbers[counts:]
	for m := 1; m <= points; m, numbers = m+1, numbers[record:] {
		if len(numbers) <= record {
			return m > 2
		}
		if numbers[0] != float64(m) {
			return false
		}
	}
	return points > 1 && len(numbers) > 1 && numbers[0] == 1 && numbers[1] == 1
}
