package job

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

const maxPatternBytes = 1000

// pattern matches names. It knows *, ?, [a-z] and {this,that} as a shell does, except that no
// character is special in a name. A placeholder such as {meson} matches the shortest run of one or
// more characters that fits, and captures it. A pattern also matches its own text, so that any
// name can be given as it is.
type pattern struct {
	text   string
	regexp *regexp.Regexp
}

// captures maps placeholders to the text that they matched.
type captures map[string]string

var (
	placeholder  = regexp.MustCompile(`\{[A-Za-z]\w*\}`)
	patternToken = regexp.MustCompile(`(?s)\{[^{}]*\}|\[[^\[\]]+\]|.`)
)

func compilePattern(text string) (pattern, error) {
	if text == "" || len(text) > maxPatternBytes {
		return pattern{}, fmt.Errorf("a pattern must have 1 to %d characters", maxPatternBytes)
	}
	text = norm.NFC.String(text)
	compiled, err := regexp.Compile("(?s)^" + translate(text) + "$")
	if err != nil {
		return pattern{}, fmt.Errorf("%q is not a valid pattern; it may hold *, ?, [a-z], {this,that} and {placeholders}", text)
	}
	return pattern{text, compiled}, nil
}

func compilePatterns(texts []string) ([]pattern, error) {
	patterns := make([]pattern, len(texts))
	for i, text := range texts {
		var err error
		if patterns[i], err = compilePattern(text); err != nil {
			return nil, err
		}
	}
	return patterns, nil
}

// translate turns a pattern into a regular expression.
func translate(text string) string {
	return patternToken.ReplaceAllStringFunc(text, func(token string) string {
		switch {
		case token == "*":
			return ".*"
		case token == "?":
			return "."
		case placeholder.MatchString(token) && token[0] == '{':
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

func inside(brackets string) string { return brackets[1 : len(brackets)-1] }

func (p pattern) match(name string) (captures, bool) {
	name = norm.NFC.String(name)
	groups := p.regexp.FindStringSubmatch(name)
	if groups == nil {
		return captures{}, name == p.text
	}
	found := captures{}
	for i, key := range p.regexp.SubexpNames()[1:] {
		if earlier, repeated := found[key]; repeated && earlier != groups[i+1] {
			return nil, false
		}
		found[key] = groups[i+1]
	}
	return found, true
}

func (p pattern) matches(name string) bool {
	_, ok := p.match(name)
	return ok
}

// matchIn also tries the name qualified by its data set, if the pattern has a slash.
func (p pattern) matchIn(set, name string) (captures, bool) {
	if found, ok := p.match(name); ok || !strings.Contains(p.text, "/") {
		return found, ok
	}
	return p.match(qualified(set, name))
}

func matchesAny(patterns []pattern, set, name string) bool {
	return slices.ContainsFunc(patterns, func(p pattern) bool {
		_, ok := p.matchIn(set, name)
		return ok
	})
}

func qualified(set, name string) string { return set + "/" + name }

// expand fills in a template's placeholders, and leaves those that were not captured.
func (c captures) expand(template string) string {
	return placeholder.ReplaceAllStringFunc(template, func(token string) string {
		if value, ok := c[inside(token)]; ok {
			return value
		}
		return token
	})
}

// checkTemplate refuses a name with a placeholder that one of its patterns would not fill.
func checkTemplate(template string, patterns []pattern) error {
	for _, token := range placeholder.FindAllString(template, -1) {
		lacks := func(p pattern) bool { return !strings.Contains(p.text, token) }
		if inside(token) != filePlaceholder && (len(patterns) == 0 || slices.ContainsFunc(patterns, lacks)) {
			return fmt.Errorf("the name %q holds %s, so each of its patterns must hold %[2]s too", template, token)
		}
	}
	return nil
}
