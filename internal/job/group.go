package job

import (
	"fmt"
	"slices"

	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/pattern"
)

// channel is a channel without its numbers.
type channel struct {
	name     string
	rule     *entry
	captures pattern.Captures
	members  []*member
	sources  []*cache.Source
	options  options
	// remarks say how its configurations were paired with others.
	remarks []string
	// endNames gives, by the text of --source and --sink, the members that those found.
	endNames map[string]string
	// unpaired is set if a three-point fit lacks one list of configurations.
	unpaired error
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
	source *cache.Source
	index  int
	sign   float64
	pairing
}

func (p part) name() string   { return p.source.Names[p.index] }
func (p part) String() string { return fmt.Sprintf("%q of %s", p.name(), p.source) }

// place starts a message about the channel.
func (c *channel) place() string {
	files := make([]string, len(c.sources))
	for i, from := range c.sources {
		files[i] = from.String()
	}
	return suggest.List(files)
}

// group sorts the correlators of each rule's sources into channels.
func (j *Job) group(byRule [][]*cache.Source) ([]*channel, error) {
	var channels []*channel
	matched := map[pattern.Pattern]bool{}
	for i := range j.rules {
		made, err := j.apply(&j.rules[i], byRule[i], matched)
		if err != nil {
			return nil, err
		}
		channels = append(channels, made...)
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
func (j *Job) apply(rule *entry, sources []*cache.Source, matched map[pattern.Pattern]bool) ([]*channel, error) {
	if rule.threePoint != nil {
		return j.applyThreePoint(rule, sources, matched)
	}
	type key struct {
		name string
		// from is nil where the rule gives the name: only such a channel spans data sets.
		from *cache.Source
	}
	var channels []*channel
	byKey := map[key]*channel{}
	for _, from := range sources {
		for index, name := range from.Names {
			for _, r := range j.routes(rule, from.Name, name) {
				k := key{name: r.captures.Expand(rule.name)}
				if rule.each {
					k = key{r.name, from}
				} else if rule.name == "" {
					k = key{from.Name, from}
				}
				if byKey[k] == nil {
					byKey[k] = &channel{name: k.name, rule: rule, captures: r.captures}
					channels = append(channels, byKey[k])
				}
				byKey[k].add(r, part{source: from, index: index, sign: r.sign})
				for _, p := range r.via {
					matched[p] = true
				}
			}
		}
	}
	if rule.each {
		qualifyRepeats(channels, func(c *channel) (*string, *cache.Source) { return &c.name, c.sources[0] })
	}
	return channels, nil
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
	qualifyRepeats(c.members, func(m *member) (*string, *cache.Source) { return &m.name, m.parts[0].source })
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
func qualifyRepeats[T any](items []T, describe func(T) (name *string, from *cache.Source)) {
	count := map[string]int{}
	for _, item := range items {
		name, _ := describe(item)
		count[*name]++
	}
	for _, item := range items {
		if name, from := describe(item); count[*name] > 1 {
			*name = pattern.Qualified(from.Name, *name)
		}
	}
}
