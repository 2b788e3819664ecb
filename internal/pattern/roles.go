package pattern

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/evofit/evofit/internal/lazy"
)

// This file reads what the names of three-point functions and of a matrix's elements say.

// SinkTime is the placeholder for the sink time in the name of a three-point function.
const SinkTime = "T"

// WithNumber lets a placeholder match digits alone.
func (p Pattern) WithNumber(name string) Pattern {
	group := "(?P<" + name + ">"
	p.regexp = regexp.MustCompile(strings.ReplaceAll(p.regexp.String(), group+".+?)", group+"[0-9]+)"))
	return p
}

// sinkLabel finds {T} with the word and the marks that introduce it.
var sinkLabel = lazy.Regexp(`(?:(?:^|[._/-])(?i:t|dt|ts|tsep|tsnk|tsink)|T)?[._/=-]*\{T\}`)

// Current names a three-point function's by what the placeholders other than T caught, or else by what
// the pattern says besides T.
func (p Pattern) Current(found Captures) string {
	var labels []string
	for _, key := range Placeholders(p.text) {
		if key != SinkTime {
			labels = append(labels, found[key])
		}
	}
	return cmp.Or(strings.Join(labels, "."), strings.Trim(sinkLabel().ReplaceAllString(p.text, ""), "._/-"), "V")
}

// Element reads the two operators off a name, by a pattern that holds {i} and {j} once each. Labels that touch must be equally long.
func Element(pattern, name string) (source, sink string, ok bool) {
	parts := strings.Split(strings.Replace(pattern, "{j}", "{i}", 1), "{i}")
	labels, hasPrefix := strings.CutPrefix(name, parts[0])
	labels, hasSuffix := strings.CutSuffix(labels, parts[2])
	if letters := []rune(labels); parts[1] == "" {
		source, sink, ok = string(letters[:len(letters)/2]), string(letters[len(letters)/2:]), len(letters)%2 == 0
	} else if pieces := strings.Split(labels, parts[1]); len(pieces)%2 == 0 {
		source, sink, ok = strings.Join(pieces[:len(pieces)/2], parts[1]), strings.Join(pieces[len(pieces)/2:], parts[1]), true
	}
	return source, sink, ok && hasPrefix && hasSuffix && source != "" && sink != ""
}
