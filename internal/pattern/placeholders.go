package pattern

import (
	"regexp"
	"slices"
	"strings"
)

// Placeholders lists the pattern's in order, each once.
func (p Pattern) Placeholders() (names []string) {
	for _, name := range p.regexp.SubexpNames()[1:] {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// WithNumber lets a placeholder match digits alone.
func (p Pattern) WithNumber(name string) Pattern {
	group := "(?P<" + name + ">"
	p.regexp = regexp.MustCompile(strings.ReplaceAll(p.regexp.String(), group+".+?)", group+"[0-9]+)"))
	return p
}
