package role

import (
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/lazy"
)

// Family holds names that differ only in their numbers.
type Family struct {
	// Texts holds the text before each number, and then that after the last.
	Texts []string
	// Numbers holds each name's numbers.
	Numbers [][]string
	// distinct counts the values that each number takes.
	distinct []int
}

// Template is what the names of a family have in common.
func Template(name string) string { return numeral.Digits().ReplaceAllString(name, "\x00") }

// NewFamily takes names of one template.
func NewFamily(names []string) Family {
	f := Family{Texts: strings.Split(Template(names[0]), "\x00")}
	for _, name := range names {
		f.Numbers = append(f.Numbers, numeral.In(name))
	}
	for i := range f.Numbers[0] {
		seen := map[string]bool{}
		for _, numbers := range f.Numbers {
			seen[numbers[i]] = true
		}
		f.distinct = append(f.distinct, len(seen))
	}
	return f
}

var (
	configWord = lazy.Regexp(`(?i)(^|[^a-z])(cfg|cnfg|conf|config|configuration|traj|trajectory)[-_. =]*$`)
	sourceWord = lazy.Regexp(`(?i)(^|[^a-z])(t|dt|ts|t?_?src|t?_?source)[-_. =]*$`)
	// otherWord is glued to a number that counts something else, such as a momentum.
	otherWord = lazy.Regexp(`(?i)(^|[^a-z])(p[xyz]?|psq|q|k|mom|op|g|gamma|r|rep|m|mu)[_=]?$`)
)

// Distinct counts the values that a number takes.
func (f Family) Distinct(number int) int { return f.distinct[number] }

// SaysConfig is true of a number that follows a word such as cfg, and SaysSource of one that
// follows a word such as tsrc.
func (f Family) SaysConfig(number int) bool { return configWord().MatchString(f.Texts[number]) }

// SaysSource is described with SaysConfig.
func (f Family) SaysSource(number int) bool { return sourceWord().MatchString(f.Texts[number]) }

// Counter returns the number that counts configurations, or -1 if none varies. The word before it
// decides if it can, and otherwise the most values do, the last number among equals. It is not sure
// if a later number has nearly as many values, and the two are independent.
func (f Family) Counter() (counter int, sure bool) {
	const few = 4
	rank := func(i int) int {
		switch {
		case f.SaysConfig(i):
			return 2
		case f.SaysSource(i), otherWord().MatchString(f.Texts[i]), f.distinct[i] < few:
			return 0
		}
		return 1
	}
	counter = -1
	for i, count := range f.distinct {
		if count > 1 && (counter < 0 || rank(i) > rank(counter) || rank(i) == rank(counter) && count >= f.distinct[counter]) {
			counter = i
		}
	}
	for i := counter + 1; counter >= 0 && i < len(f.distinct); i++ {
		if rank(i) == 1 && rank(counter) == 1 && few*f.distinct[i] > f.distinct[counter] && f.distinct[counter] < len(f.Numbers) {
			return counter, false
		}
	}
	return counter, true
}

// Pattern writes the value of --path that gives the counter a role. The other numbers that vary
// become sources where their word says so, and otherwise labels.
func (f Family) Pattern(counter int, r Role) string {
	roles := make(List, len(f.distinct))
	for i, count := range f.distinct {
		switch {
		case i == counter:
			roles[i] = r
		case count == 1, f.distinct[counter] == len(f.Numbers):
			roles[i] = Ignored
		case f.SaysSource(i):
			roles[i] = Average
		}
	}
	var pattern strings.Builder
	for i, r := range roles.Labelled() {
		if pattern.WriteString(f.Texts[i]); f.distinct[i] == 1 {
			pattern.WriteString(f.Numbers[0][i])
		} else {
			pattern.WriteString("{" + string(r) + "}")
		}
	}
	components := strings.Split(pattern.String()+f.Texts[len(roles)], "/")
	first := slices.IndexFunc(components, func(c string) bool { return strings.Contains(c, "{") })
	if strings.HasPrefix(components[first], "{") && first > 0 && components[first-1] != ".." {
		first--
	}
	return strings.TrimPrefix(strings.Join(components[first:], "/"), "/")
}

// Flag writes --path with a pattern as a shell needs it.
func Flag(pattern string) string { return "--path '" + strings.ReplaceAll(pattern, "'", `'\''`) + "'" }

// Varying lists the numbers that differ among the names.
func (f Family) Varying() (numbers []int) {
	for i, count := range f.distinct {
		if count > 1 {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

// Without returns a member's name without some of its numbers, or the words that lead up to them.
func (f Family) Without(member int, numbers ...int) (name string) {
	for i, number := range f.Numbers[member] {
		if name += f.Texts[i]; slices.Contains(numbers, i) {
			name = WithoutNumberWord(name)
		} else {
			name += number
		}
	}
	return name + f.Texts[len(f.Texts)-1]
}

// IsBare is true of a number that no word leads up to, as in pion.100 and run/100.
func (f Family) IsBare(number int) bool {
	before := f.Texts[number]
	if before == "." && number > 0 {
		return false // the decimals of a mass
	}
	return before == "" || strings.HasSuffix(before, ".") || strings.HasSuffix(before, "/") || strings.HasSuffix(before, "_") && f.IsSpaced(number)
}

// IsSpaced is true of a number whose values all lie a multiple of some step above 1 apart.
func (f Family) IsSpaced(number int) bool {
	first, _ := strconv.Atoi(f.Numbers[0][number])
	step := 0
	for _, numbers := range f.Numbers {
		value, _ := strconv.Atoi(numbers[number])
		for gap := max(value-first, first-value); gap != 0; {
			step, gap = gap, step%gap
		}
	}
	return step > 1
}
