package format

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// roles says what each column of a table holds. An absent single column is -1.
type roles struct {
	// tags name the correlator, and configs the configuration, replica first.
	tags, configs []int
	time          int
	value         int
	imaginary     int
	stdErr        int
	// others are the remaining columns.
	others []int
}

func noRoles() roles { return roles{time: -1, value: -1, imaginary: -1, stdErr: -1} }

var (
	tagHeading       = regexp.MustCompile(`^(tag|name|key|label|channel|operator|op|observable|obs|(corr|correlator)(name|id|tag))$`)
	replicaHeading   = regexp.MustCompile(`^(replica|replicum|rep|stream|chain)$`)
	configHeading    = regexp.MustCompile(`^[in]?(cfg|cnfg|conf|config|configuration|traj|trajectory|sample|bin|meas|measurement)(id|no|nr|num|number|index)?$`)
	timeHeading      = regexp.MustCompile(`^(t|ta|nt|it|dt|x0|x0a|tau|τ|time|timeslice|tslice|slice)$`)
	valueHeading     = regexp.MustCompile(`^(value|val|mean|avg|average|c|g|y|corr|correlator|data|(c|g|corr|value)?(re|real)(part|c|g)?)$`)
	imaginaryHeading = regexp.MustCompile(`^(c|g|corr|value)?(im|imag|imaginary)(part|c|g)?$`)
	errorHeading     = regexp.MustCompile(`^((c|g|y|corr|value|mean|stat|std|standard)?(err|error)(c|g)?|sigma|σ|sdev|std|stddev|sem|uncertainty|(d|δ|delta)(c|g|y|corr|value))$`)
	bracketed        = regexp.MustCompile(`\(.*\)|\[.*\]`)
	numberedHeading  = regexp.MustCompile(`^(.*?)(\d{1,9})[)\]]?$`)
	// timePrefix starts headings that give times, such as t0, t=0 and C(0), unlike V1 or col1.
	timePrefix = regexp.MustCompile(`^(|t|tau|τ|time|c|g|corr|ct|gt)$`)
)

// simplify drops from a heading its units, case, spaces and punctuation.
func simplify(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, bracketed.ReplaceAllString(norm.NFKC.String(heading), ""))
}

func assignRoles(headings []string) roles {
	r := noRoles()
	for column, heading := range headings {
		word := simplify(heading)
		if numberedHeading.MatchString(heading) && word != "x0" {
			word = "" // C(3) is a slice, not the column of values.
		}
		switch {
		case tagHeading.MatchString(word):
			r.tags = append(r.tags, column)
		case replicaHeading.MatchString(word):
			r.configs = slices.Insert(r.configs, 0, column)
		case configHeading.MatchString(word):
			r.configs = append(r.configs, column)
		case r.time < 0 && timeHeading.MatchString(word) && (word != "x0" || !slices.Contains(headings, "x1")):
			r.time = column
		case r.value < 0 && valueHeading.MatchString(word):
			r.value = column
		case r.imaginary < 0 && imaginaryHeading.MatchString(word):
			r.imaginary = column
		case r.stdErr < 0 && errorHeading.MatchString(word):
			r.stdErr = column
		default:
			r.others = append(r.others, column)
		}
	}
	return r
}

// known counts the columns that have a role.
func (r roles) known() int {
	count := len(r.tags) + len(r.configs)
	for _, column := range []int{r.time, r.value, r.imaginary, r.stdErr} {
		if column >= 0 {
			count++
		}
	}
	return count
}

// numberedRun finds the largest family of headings that differ only in a number, such as
// t0 t1 t2, if those numbers rise or fall throughout.
func numberedRun(headings []string) (columns, numbers []int, prefix string) {
	type family struct{ columns, numbers []int }
	families := map[string]family{}
	for column, heading := range headings {
		parts := numberedHeading.FindStringSubmatch(heading)
		if parts == nil {
			continue
		}
		key := simplify(parts[1])
		if key == "" && parts[1] != "" {
			continue
		}
		number, _ := strconv.Atoi(parts[2])
		f := family{append(families[key].columns, column), append(families[key].numbers, number)}
		if families[key] = f; len(f.columns) > len(columns) {
			columns, numbers, prefix = f.columns, f.numbers, key
		}
	}
	for i := 1; i < len(numbers); i++ {
		if step := numbers[i] - numbers[i-1]; step*(numbers[1]-numbers[0]) <= 0 {
			return nil, nil, ""
		}
	}
	return columns, numbers, prefix
}
