package role

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/internal/lazy"
)

// Columns says what each column of a table holds. An absent single column is -1.
type Columns struct {
	// Tags name the correlator, and Configs the configuration, replica first.
	Tags, Configs []int
	// Sources tell apart the measurements of one configuration, which are averaged.
	Sources []int
	// Remarks hold notes.
	Remarks   []int
	Time      int
	Value     int
	Imaginary int
	Error     int
	// Others are the remaining columns.
	Others []int
}

// NoColumns gives no column a role.
func NoColumns() Columns { return Columns{Time: -1, Value: -1, Imaginary: -1, Error: -1} }

var (
	tagHeading       = lazy.Regexp(`^(tag|name|key|label|channel|operator|op|observable|obs|(corr|correlator)(name|id|tag))$`)
	replicaHeading   = lazy.Regexp(`^(replica|replicum|rep|stream|chain)$`)
	configHeading    = lazy.Regexp(`^[in]?(cfg|cnfg|conf|config|configuration|traj|trajectory|sample|bin|meas|measurement)(id|no|nr|num|number|index)?$`)
	sourceHeading    = lazy.Regexp(`^(t(ime)?(src|source)|(src|source)t(ime)?)$`)
	remarkHeading    = lazy.Regexp(`^(remark|note|comment|status|flag|quality)s?$`)
	timeHeading      = lazy.Regexp(`^(t|ta|nt|it|dt|x0|x0a|tau|τ|time|timeslice|tslice|slice)$`)
	valueHeading     = lazy.Regexp(`^(value|val|mean|avg|average|c|g|y|corr|correlator|data|(c|g|corr|value)?(re|real)(part|c|g)?)$`)
	imaginaryHeading = lazy.Regexp(`^(c|g|corr|value)?(im|imag|imaginary)(part|c|g)?$`)
	errorHeading     = lazy.Regexp(`^((c|g|y|corr|value|mean|stat|std|standard)?(err|error)(c|g)?|sigma|σ|sdev|std|stddev|sem|uncertainty|(d|δ|delta)(c|g|y|corr|value))$`)
	bracketed        = lazy.Regexp(`\(.*\)|\[.*\]`)
	numberedHeading  = lazy.Regexp(`^(.*?)(\d{1,9})[)\]]?$`)
	timePrefix       = lazy.Regexp(`^(|t|tau|τ|time|c|g|corr|ct|gt)$`)
)

// Simplify drops from a heading its units, case, spaces and punctuation.
func Simplify(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, bracketed().ReplaceAllString(norm.NFKC.String(heading), ""))
}

// FromHeadings gives columns the roles that their headings name.
func FromHeadings(headings []string) Columns {
	r := NoColumns()
	for column, heading := range headings {
		word := Simplify(heading)
		if numberedHeading().MatchString(heading) && word != "x0" {
			word = "" // C(3) is a slice, not the column of values.
		}
		if strings.TrimSpace(heading) == "T" && slices.Contains(headings, "t") {
			word = "" // It is then a sink time, or the period.
		}
		switch {
		case tagHeading().MatchString(word):
			r.Tags = append(r.Tags, column)
		case replicaHeading().MatchString(word):
			r.Configs = slices.Insert(r.Configs, 0, column)
		case configHeading().MatchString(word):
			r.Configs = append(r.Configs, column)
		case sourceHeading().MatchString(word):
			r.Sources = append(r.Sources, column)
		case remarkHeading().MatchString(word):
			r.Remarks = append(r.Remarks, column)
		case r.Time < 0 && timeHeading().MatchString(word) && (word != "x0" || !slices.Contains(headings, "x1")):
			r.Time = column
		case r.Value < 0 && valueHeading().MatchString(word):
			r.Value = column
		case r.Imaginary < 0 && imaginaryHeading().MatchString(word):
			r.Imaginary = column
		case r.Error < 0 && errorHeading().MatchString(word):
			r.Error = column
		default:
			r.Others = append(r.Others, column)
		}
	}
	return r
}

// Known counts the columns that have a role.
func (r Columns) Known() int {
	count := len(r.Tags) + len(r.Configs)
	for _, column := range []int{r.Time, r.Value, r.Imaginary, r.Error} {
		if column >= 0 {
			count++
		}
	}
	return count
}

// NumberedRun finds the largest family of headings that differ only in a number, such as
// t0 t1 t2, if those numbers rise or fall throughout.
func NumberedRun(headings []string) (columns, numbers []int, prefix string) {
	type family struct{ columns, numbers []int }
	families := map[string]family{}
	for column, heading := range headings {
		parts := numberedHeading().FindStringSubmatch(heading)
		if parts == nil {
			continue
		}
		key := Simplify(parts[1])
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

// OfName returns the role that a heading, an axis's label or an array's name suggests, or "".
func OfName(name string) Role {
	switch word := Simplify(name); {
	case timeHeading().MatchString(word):
		return Time
	case configHeading().MatchString(strings.TrimSuffix(word, "s")), word == "meas", word == "trajectories":
		return Config
	case sourceHeading().MatchString(word):
		return Average
	case valueHeading().MatchString(word):
		return Value
	case errorHeading().MatchString(word):
		return Error
	}
	return ""
}

var (
	timeLabel   = lazy.Regexp(`(?i)^(n?t|tau|x0|time.*)$`)
	configLabel = lazy.Regexp(`(?i)^n?_?(cfg|cnfg|conf|traj|sample|meas|bin)`)
)

// OfAxis returns the role that a file's label gives an axis, or "".
func OfAxis(label string) Role {
	switch {
	case Role(label) == Average, OfName(label) == Average:
		return Average
	case Role(label) == ReIm:
		return ReIm
	case timeLabel().MatchString(label):
		return Time
	case configLabel().MatchString(label):
		return Config
	}
	return ""
}

// GivesTimes says whether the prefix of numbered headings makes their numbers times, as in t0, t=0
// and C(0), unlike V1 or col1.
func GivesTimes(prefix string) bool { return timePrefix().MatchString(prefix) }
