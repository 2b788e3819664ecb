package role

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/lazy"
)

// Path gives roles to the parts of a name, as in pi_dt_{avg}.{cfg}.h5. It may span the end of a
// file's path and the start of a dataset's. The zero Path is none.
type Path struct {
	text string
	// roles has one for each placeholder, and "" for each * or ?.
	roles List
	// literals holds the text before each of them.
	literals      []string
	atEnd, within *regexp.Regexp
	// splits holds the two sides of each slash, the last slash first.
	splits [][2]Path
}

var pathToken = lazy.Regexp(`\{[^{}]*\}|[*?{}]`)

// ParsePath reads the value of --path.
func ParsePath(text string) (Path, error) {
	if text = strings.TrimLeft(strings.TrimPrefix(text, "./"), "/"); text == "" {
		return Path{}, nil
	}
	p, err := compilePath(text)
	if err != nil {
		return Path{}, err
	}
	if !strings.Contains(text, "{") {
		return Path{}, errors.New("it needs a role in braces, as in 'pion.{cfg}.h5'")
	}
	for i := len(text) - 2; i > 0; i-- {
		if text[i] == '/' {
			file, _ := compilePath(text[:i]) // Both are parts of a valid whole.
			dataset, _ := compilePath(text[i+1:])
			p.splits = append(p.splits, [2]Path{file, dataset})
		}
	}
	return p, nil
}

func compilePath(text string) (Path, error) {
	if len(text) > raw.MaxNameBytes {
		return Path{}, fmt.Errorf("it is over the limit of %d bytes", raw.MaxNameBytes)
	}
	p, expression, end := Path{text: text}, "", 0
	for _, span := range pathToken().FindAllStringIndex(text, -1) {
		token := text[span[0]:span[1]]
		r, matches := Role(strings.Trim(token, "{}*?")), `[^/]+?`
		switch {
		case token == "*":
			matches = `[^/]*?`
		case token == "?":
			matches = `[^/]`
		case !word().MatchString(string(r)):
			return Path{}, errors.New("each pair of braces must hold one word, as in 'pion.{cfg}.h5'")
		case r == Tau, r == Frequency:
			return Path{}, fmt.Errorf("a name can number the slices, as {t}, but not give %s", r)
		case r == Time:
			matches = `\d{1,5}`
		case r == Config && !strings.Contains(text[span[1]:], token):
			matches = `[A-Za-z_-]*?\d+[a-z]??`
		}
		p.roles, p.literals = append(p.roles, r), append(p.literals, text[end:span[0]])
		expression, end = expression+regexp.QuoteMeta(text[end:span[0]])+"("+matches+")", span[1]
	}
	expression = "(?:^|/)" + expression + regexp.QuoteMeta(text[end:])
	var err error
	if p.atEnd, err = regexp.Compile(expression + "$"); err != nil {
		return Path{}, errors.New("it is not valid UTF-8")
	}
	p.within = regexp.MustCompile(expression + "(?:/|$)")
	return p, errors.Join(p.roles.refuseRepeats(), p.roles.refuseColumnRoles("a part of a name"))
}

func (p Path) String() string { return p.text }

// Given is false of the zero Path.
func (p Path) Given() bool { return p.text != "" }

// Roles lists the roles of the placeholders.
func (p Path) Roles() List {
	return slices.DeleteFunc(slices.Clone(p.roles), func(r Role) bool { return r == "" })
}

// Parts is what a name says of the data that it names.
type Parts struct {
	// Rest is the name without the parts that have a role.
	Rest   string
	Labels []string
	// Config is nil unless the name gives it, and so is Slice, the time.
	Config *raw.Config
	Slice  *int
	// Averaged says that the name tells apart measurements of one configuration.
	Averaged bool
	// ReIm is Value or Imaginary if the name says which part the data are.
	ReIm Role
	// echoes are the words with numbers, such as dt_7, that a file's datasets may repeat.
	echoes [][2]string
}

// OfFile matches as much of the pattern as it can to the end of a file's path, and returns the
// remainder, which is for the datasets in the file.
func (p Path) OfFile(path string) (parts Parts, remainder Path, ok bool) {
	if !p.Given() {
		return Parts{}, p, false
	}
	for _, split := range append([][2]Path{{p}}, p.splits...) {
		// A pattern of nothing but labels would match any file.
		head := split[0]
		if pathToken().ReplaceAllString(head.text, "") == "" && !slices.Contains(head.roles, Config) {
			continue
		}
		if parts, ok := head.match(head.atEnd, path); ok {
			return parts, split[1], true
		}
	}
	return Parts{}, p, false
}

// OfDataset matches the pattern to whole components of a dataset's name.
func (p Path) OfDataset(name string) (Parts, bool) { return p.match(p.within, name) }

var (
	lastWord = lazy.Regexp(`\pL+[^\pL/]*$`)
	timeWord = lazy.Regexp(`(^|[^\pL])t[_=]?$`)
	// numberWord is what goes out of a name along with the number after it.
	numberWord = lazy.Regexp(`(?i)[._ =-]+(cfg|cnfg|conf|config|traj|n|c)?[._ =-]*$|(^|/)(cfg|cnfg|conf|config|configuration|traj|trajectory)[._ =-]*$`)
)

func (p Path) match(expression *regexp.Regexp, name string) (parts Parts, ok bool) {
	spans := expression.FindStringSubmatchIndex(name)
	if spans == nil {
		return Parts{}, false
	}
	end := 0
	for i, r := range p.roles {
		from, to := spans[2*i+2], spans[2*i+3]
		if r == "" {
			continue
		}
		parts.Rest, end = parts.Rest+name[end:from], to
		parts.echoes = append(parts.echoes, [2]string{lastWord().FindString(p.literals[i]), name[from:to]})
		if r == Time {
			parts.Rest = timeWord().ReplaceAllString(parts.Rest, "$1")
		}
		parts.Rest = WithoutNumberWord(parts.Rest)
		if !parts.take(r, name[from:to]) {
			return Parts{}, false
		}
	}
	parts.Rest += name[end:]
	return parts, true
}

// WithoutNumberWord trims the separators, and any word such as cfg, that stood before a number.
func WithoutNumberWord(before string) string { return numberWord().ReplaceAllString(before, "$2") }

func (parts *Parts) take(r Role, text string) bool {
	switch {
	case r == Config:
		config := raw.ParseConfig(text)
		if parts.Config != nil {
			config.Replica = parts.Config.String() + "/" + config.Replica
		}
		parts.Config = &config
	case r == Time:
		t, _ := strconv.Atoi(text) // The pattern takes five digits at most.
		parts.Slice = &t
	case r == Average:
		parts.Averaged = true
	case r == ReIm:
		parts.ReIm = PartOfComplex(text)
		return parts.ReIm != ""
	case r.IsLabel():
		parts.Labels = append(parts.Labels, text)
	}
	return true
}

// PartOfComplex returns Value for "re" or 0, Imaginary for "im" or 1, and otherwise "".
func PartOfComplex(text string) Role {
	switch strings.ToLower(text) {
	case "0", "r", "re", "real":
		return Value
	case "1", "i", "im", "imag", "imaginary":
		return Imaginary
	}
	return ""
}

// Within adds what the name of a dataset says to what that of its file does.
func (parts Parts) Within(file Parts) Parts {
	parts.Labels, parts.Averaged = slices.Concat(file.Labels, parts.Labels), parts.Averaged || file.Averaged
	if parts.Config == nil {
		parts.Config = file.Config
	} else if file.Config != nil && *file.Config != *parts.Config {
		parts.Config = &raw.Config{Replica: file.Config.String() + "/" + parts.Config.Replica, Number: parts.Config.Number}
	}
	parts.Slice, parts.ReIm = cmp.Or(parts.Slice, file.Slice), cmp.Or(parts.ReIm, file.ReIm)
	return parts
}

// WithoutEchoes drops the numbers of the file's name that all of its datasets repeat, so that
// pi_dt_7/correlator in pi_dt_7.1000.h5 has the name that it has in the files of other sources.
func (parts Parts) WithoutEchoes(names []string) []string {
	for _, echo := range parts.echoes {
		shorter := make([]string, 0, len(names))
		for _, name := range names {
			for _, span := range numeral.Digits().FindAllStringIndex(name, -1) {
				if before := name[:span[0]]; echo[0] != "" && name[span[0]:span[1]] == echo[1] && strings.HasSuffix(before, echo[0]) {
					shorter = append(shorter, Tidy(WithoutNumberWord(before)+name[span[1]:]))
					break
				}
			}
		}
		if len(shorter) == len(names) {
			names = shorter
		}
	}
	return names
}

// Tidy removes the separators that are left over when parts go out of a name.
func Tidy(name string) string {
	var components []string
	for component := range strings.SplitSeq(name, "/") {
		if component = strings.Trim(component, "._- "); component != "" {
			components = append(components, component)
		}
	}
	return strings.Join(components, "/")
}
