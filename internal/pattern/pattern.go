// Package pattern matches the names of correlators and channels, and fills in templates.
package pattern

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/internal/lazy"
)

const maxPatternBytes = 1000

// File is the placeholder for the data set that a correlator came from.
const File = "file"

// Pattern matches names. It knows *, ?, [a-z] and {this,that} as a shell does, except that no
// character is special in a name. A placeholder such as {meson} matches the shortest run of one or
// more characters that fits, and captures it. A pattern also matches its own text, so that any
// name can be given as it is.
type Pattern struct {
	text   string
	regexp *regexp.Regexp
}

// Captures maps placeholders to the text that they matched.
type Captures map[string]string

var (
	placeholder  = lazy.Regexp(`\{[A-Za-z]\w*\}`)
	patternToken = lazy.Regexp(`(?s)\{[^{}]*\}|\[[^\[\]]+\]|.`)
)

// Compile refuses a pattern that is empty, too long or malformed.
func Compile(text string) (Pattern, error) {
	if text == "" || len(text) > maxPatternBytes {
		return Pattern{}, fmt.Errorf("a pattern must have 1 to %d characters", maxPatternBytes)
	}
	text = norm.NFC.String(text)
	compiled, err := regexp.Compile("(?s)^" + translate(text) + "$")
	if err != nil {
		return Pattern{}, fmt.Errorf("%q is not a valid pattern; it may hold *, ?, [a-z], {this,that} and {placeholders}", text)
	}
	return Pattern{text, compiled}, nil
}

// CompileAll compiles each text.
func CompileAll(texts []string) ([]Pattern, error) {
	patterns := make([]Pattern, len(texts))
	for i, text := range texts {
		var err error
		if patterns[i], err = Compile(text); err != nil {
			return nil, err
		}
	}
	return patterns, nil
}

// translate turns a pattern into a regular expression.
func translate(text string) string {
	return patternToken().ReplaceAllStringFunc(text, func(token string) string {
		switch {
		case token == "*":
			return ".*"
		case token == "?":
			return "."
		case placeholder().MatchString(token) && token[0] == '{':
			return "(?P<" + inside(token) + ">.+?)"
		case token[0] == '{' && strings.Contains(token, ","):
			choices := strings.Split(inside(token), ",")
			for i, choice := range choices {
				choices[i] = translate(choice)
			}
			return "(?:" + strings.Join(choices, "|") + ")"
		case token[0] == '[' && len(token) > 1:
			return strings.Replace(strings.ReplaceAll(token, `\`, `\\`), "[!", "[^", 1)
		}
		return regexp.QuoteMeta(token)
	})
}

func (p Pattern) String() string { return p.text }

func inside(brackets string) string { return brackets[1 : len(brackets)-1] }

func (p Pattern) Match(name string) (Captures, bool) {
	name = norm.NFC.String(name)
	groups := p.regexp.FindStringSubmatch(name)
	if groups == nil {
		return Captures{}, name == p.text
	}
	found := Captures{}
	for i, key := range p.regexp.SubexpNames()[1:] {
		if earlier, repeated := found[key]; repeated && earlier != groups[i+1] {
			return nil, false
		}
		found[key] = groups[i+1]
	}
	return found, true
}

func (p Pattern) Matches(name string) bool {
	_, ok := p.Match(name)
	return ok
}

// MatchIn also tries the name qualified by its data set, if the pattern has a slash.
func (p Pattern) MatchIn(set, name string) (Captures, bool) {
	if found, ok := p.Match(name); ok || !strings.Contains(p.text, "/") {
		return found, ok
	}
	return p.Match(Qualified(set, name))
}

// MatchesAny reports whether a correlator of a data set matches one of the patterns.
func MatchesAny(patterns []Pattern, set, name string) bool {
	return slices.ContainsFunc(patterns, func(p Pattern) bool {
		_, ok := p.MatchIn(set, name)
		return ok
	})
}

// Qualified puts the name of a data set before that of its correlator.
func Qualified(set, name string) string { return set + "/" + name }

// Expand fills in a template's placeholders, and leaves those that were not captured.
func (c Captures) Expand(template string) string {
	return placeholder().ReplaceAllStringFunc(template, func(token string) string {
		if value, ok := c[inside(token)]; ok {
			return value
		}
		return token
	})
}

// Placeholders lists those of a pattern or a template, without their braces and each once.
func Placeholders(text string) (keys []string) {
	for _, token := range placeholder().FindAllString(text, -1) {
		if !slices.Contains(keys, inside(token)) {
			keys = append(keys, inside(token))
		}
	}
	return keys
}

// CheckTemplate refuses a name with a placeholder that one of its patterns would not fill.
func CheckTemplate(template string, patterns []Pattern) error {
	for _, token := range placeholder().FindAllString(template, -1) {
		lacks := func(p Pattern) bool { return !strings.Contains(p.text, token) }
		if inside(token) != File && (len(patterns) == 0 || slices.ContainsFunc(patterns, lacks)) {
			return fmt.Errorf("the name %q holds %s, so each of its patterns must hold %[2]s too", template, token)
		}
	}
	return nil
}
