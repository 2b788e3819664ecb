package job

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// channel is a channel without its numbers.
type channel struct {
	name     string
	rule     *entry
	captures captures
	members  []*member
	sources  []*source
	options  options
}

// member is a correlator of a channel: one of a file, or the average of several.
type member struct {
	name     string
	averaged bool
	parts    []part
	options  options
}

// part is a correlator of a file.
type part struct {
	source *source
	index  int
	sign   float64
}

func (p part) String() string { return fmt.Sprintf("%q of %s", p.source.names[p.index], p.source) }

// place starts a message about the channel.
func (c *channel) place() string {
	files := make([]string, len(c.sources))
	for i, from := range c.sources {
		files[i] = from.String()
	}
	return listed(files)
}

// group sorts the correlators of each rule's sources into channels.
func (j *Job) group(byRule [][]*source) ([]*channel, error) {
	var channels []*channel
	matched := map[pattern]bool{}
	for i := range j.rules {
		channels = append(channels, j.apply(&j.rules[i], byRule[i], matched)...)
	}
	if err := j.checkMatched(byRule, matched, len(channels)); err != nil {
		return nil, err
	}
	byName := map[string]*channel{}
	for _, c := range channels {
		if first := byName[c.name]; first != nil {
			return nil, fmt.Errorf("%stwo channels are named %q, one from %s and one from %s; give them names of their own",
				c.rule.place, c.name, first.place(), c.place())
		}
		byName[c.name] = c
		if err := c.distinguishMembers(); err != nil {
			return nil, err
		}
	}
	return channels, nil
}

// apply returns the channels of one rule, and notes the patterns that matched.
func (j *Job) apply(rule *entry, sources []*source, matched map[pattern]bool) []*channel {
	type key struct {
		name string
		// from is nil where the rule gives the name: only such a channel spans data sets.
		from *source
	}
	var channels []*channel
	byKey := map[key]*channel{}
	for _, from := range sources {
		for index, name := range from.names {
			for _, r := range j.routes(rule, from.Name, name) {
				k := key{name: r.captures.expand(rule.name)}
				if rule.each {
					k = key{r.name, from}
				} else if rule.name == "" {
					k = key{from.Name, from}
				}
				if byKey[k] == nil {
					byKey[k] = &channel{name: k.name, rule: rule, captures: r.captures}
					channels = append(channels, byKey[k])
				}
				byKey[k].add(r, part{from, index, r.sign})
				for _, p := range r.via {
					matched[p] = true
				}
			}
		}
	}
	if rule.each {
		qualifyRepeats(channels, func(c *channel) (*string, *source) { return &c.name, c.sources[0] })
	}
	return channels
}

func (c *channel) add(r route, p part) {
	if !slices.Contains(c.sources, p.source) {
		c.sources = append(c.sources, p.source)
	}
	if r.averaged {
		if i := slices.IndexFunc(c.members, func(m *member) bool { return m.averaged && m.name == r.name }); i >= 0 {
			c.members[i].parts = append(c.members[i].parts, p)
			return
		}
	}
	c.members = append(c.members, &member{name: r.name, averaged: r.averaged, parts: []part{p}})
}

func (c *channel) distinguishMembers() error {
	qualifyRepeats(c.members, func(m *member) (*string, *source) { return &m.name, m.parts[0].source })
	seen := map[string]bool{}
	for _, m := range c.members {
		if seen[m.name] {
			return fmt.Errorf("%s: two correlators of channel %q are named %q; rename the average, or the file", c.place(), c.name, m.name)
		}
		seen[m.name] = true
	}
	return nil
}

// qualifyRepeats puts the data set's name before each name that occurs more than once.
func qualifyRepeats[T any](items []T, describe func(T) (name *string, from *source)) {
	count := map[string]int{}
	for _, item := range items {
		name, _ := describe(item)
		count[*name]++
	}
	for _, item := range items {
		if name, from := describe(item); count[*name] > 1 {
			*name = qualified(from.Name, *name)
		}
	}
}

// checkMatched refuses a pattern that contributed nothing: it is most likely mistyped.
func (j *Job) checkMatched(byRule [][]*source, matched map[pattern]bool, channels int) error {
	everything := slices.Concat(byRule...)
	for i, rule := range j.rules {
		if j.narrowed {
			break
		}
		for _, p := range rule.patterns {
			if !matched[p] {
				return unmatched(rule.place, p, byRule[i], len(j.top.patterns) > 0)
			}
		}
	}
	for _, p := range j.top.patterns {
		if !matched[p] {
			return unmatched(j.top.place, p, everything, len(j.rules[0].patterns)+len(j.rules[0].averages) > 0)
		}
	}
	for i, rule := range j.rules {
		for _, a := range rule.averages {
			for _, p := range a.patterns {
				if !j.narrowed && !offers(everything, p) {
					return unmatched(cmp.Or(rule.place, j.top.place), p, byRule[i], false)
				}
			}
		}
	}
	if channels == 0 {
		return fmt.Errorf("%s holds no correlators", everything[0])
	}
	return nil
}

func offers(sources []*source, p pattern) bool {
	return slices.ContainsFunc(sources, func(from *source) bool {
		return slices.ContainsFunc(from.offered, func(name string) bool {
			_, ok := p.matchIn(from.Name, name)
			return ok
		})
	})
}

func unmatched(place string, p pattern, sources []*source, filtered bool) error {
	var names, files []string
	for _, from := range sources {
		names = append(names, from.offered...)
		if !slices.Contains(files, from.String()) {
			files = append(files, from.String())
		}
	}
	slices.Sort(names)
	names = slices.Compact(names)
	if filtered && offers(sources, p) {
		return fmt.Errorf("%severy correlator that matches %q is left out by another pattern, or has become part of an average", place, p.text)
	}
	return fmt.Errorf("%sno correlator of %s matches %q; %s", place, listed(files), p.text, suggestion(p.text, names))
}

// suggestion ends a message about a name that is not among names.
func suggestion(name string, names []string) string {
	if nearest, found := Nearest(name, names); found && nearest != name && !strings.ContainsAny(name, "*?{[") {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "there are: " + listed(names)
}
