package job

import (
	"fmt"
	"maps"
	"slices"

	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/pattern"
)

// arrival is a correlator of a file on its way into a channel.
type arrival struct {
	route
	part part
}

// wants says whether a three-point rule has a use for a correlator. Patterns choose among the
// lines only: the two-point functions that those need come in any case.
func (t *threePoint) wants(r *route, set string, selected bool) bool {
	found, isLine := t.line(r.name)
	if r.line = isLine && selected; r.line {
		maps.Copy(r.captures, found)
	}
	return r.line || pattern.MatchesAny(t.ends, set, r.name)
}

// applyThreePoint is apply for a rule that asks for three-point fits. Lines go with their source's
// two-point function, in whichever data set that is.
func (j *Job) applyThreePoint(rule *entry, sources []*cache.Source, matched map[pattern.Pattern]bool) ([]*channel, error) {
	lines, ends := j.arrivals(rule, sources)
	if len(lines) == 0 {
		if j.narrowed && len(j.rules) > 1 { // Flags have chosen other channels of the job file.
			return nil, nil
		}
		return nil, noLines(rule, sources)
	}
	type key struct {
		name string
		home *cache.Source
	}
	var channels []*channel
	byKey, taken := map[key]*channel{}, map[*channel][]arrival{}
	splitting := rule.threePoint.splitting(rule.each)
	for _, line := range lines {
		own, err := ends.of(rule, line, sources)
		if err != nil {
			return nil, fmt.Errorf("%s%w", rule.place, err)
		}
		k := key{name: line.captures.Expand(rule.name)}
		if rule.name == "" {
			k.home = own[0][0].part.source
			k.name = k.home.Name
		}
		k.name += suffix(rule.name, splitting, line.captures)
		if byKey[k] == nil {
			byKey[k] = newThreePointChannel(k.name, rule, line, own)
			channels = append(channels, byKey[k])
		}
		c := byKey[k]
		for _, a := range slices.Concat(own[0], own[1], []arrival{line}) {
			if slices.ContainsFunc(taken[c], a.same) {
				continue
			}
			taken[c] = append(taken[c], a)
			c.add(a.route, a.part)
			for _, p := range a.via {
				matched[p] = true
			}
		}
	}
	return channels, nil
}

func (a arrival) same(b arrival) bool {
	return a.name == b.name && a.part.source == b.part.source && a.part.index == b.part.index
}

// newThreePointChannel keeps of a line's captures those that hold for the whole channel.
func newThreePointChannel(name string, rule *entry, line arrival, own [2][]arrival) *channel {
	t := rule.threePoint
	fixed := slices.Concat(t.splitting(rule.each), pattern.Placeholders(rule.name))
	c := &channel{name: name, rule: rule, captures: maps.Clone(line.captures), endNames: map[string]string{}}
	maps.DeleteFunc(c.captures, func(key, _ string) bool { return !slices.Contains(fixed, key) })
	for i, end := range t.ends {
		c.endNames[end.String()] = own[i][0].name
	}
	return c
}

// endsByName holds two-point functions under their names, and again under FILE/NAME.
type endsByName map[string][]arrival

func (j *Job) arrivals(rule *entry, sources []*cache.Source) (lines []arrival, ends endsByName) {
	ends = endsByName{}
	for _, from := range sources {
		for index, name := range from.Names {
			for _, r := range j.routes(rule, from.Name, name) {
				a := arrival{r, part{source: from, index: index, sign: r.sign}}
				if r.line {
					lines = append(lines, a)
					continue
				}
				for _, key := range []string{r.name, pattern.Qualified(from.Name, r.name)} {
					ends[key] = append(ends[key], a)
				}
			}
		}
	}
	return lines, ends
}

// of returns the parts of a line's source and sink. It prefers those in the line's own data set.
func (ends endsByName) of(rule *entry, line arrival, sources []*cache.Source) (own [2][]arrival, err error) {
	for i, flag := range []string{"--source", "--sink"} {
		name := line.captures.Expand(rule.threePoint.ends[i].String())
		found := ends[name]
		if len(found) == 0 {
			names, files := offered(sources)
			return own, fmt.Errorf("%s needs the two-point function %q that %s names, which is not in %s; %s",
				line.part, name, flag, suggest.List(files), suggest.Among(name, names))
		}
		first := found[0].part.source
		near := slices.DeleteFunc(slices.Clone(found), func(a arrival) bool { return a.part.source != line.part.source })
		switch other := slices.IndexFunc(found, func(a arrival) bool { return a.part.source != first }); {
		case other < 0, found[0].averaged && rule.name != "": // An average spans files within a named channel.
			own[i] = found
		case len(near) > 0:
			own[i] = near
		default:
			return own, fmt.Errorf("%s needs the two-point function %q, which both %s and %s hold; choose one, as in %s '%s'",
				line.part, name, first, found[other].part.source, flag, pattern.Qualified(first.Name, name))
		}
	}
	return own, nil
}

func noLines(rule *entry, sources []*cache.Source) error {
	names, files := offered(sources)
	lines := rule.threePoint.lines
	remedy := suggest.Among(lines.String(), names)
	if slices.ContainsFunc(names, lines.Matches) {
		remedy = "those that do are left out by another pattern, or have become part of an average"
	}
	return fmt.Errorf("%sno correlator to be fitted of %s matches --three-point %q; %s", rule.place, suggest.List(files), lines.String(), remedy)
}

// checkTimeOrigins refuses a line that may still count time from where its two-point function did
// before that was shifted. The readers see to lines in the same data set, but not to those in others.
func (c *channel) checkTimeOrigins() error {
	t := threePointOf(c.options.fit)
	source := slices.IndexFunc(c.members, func(m *member) bool { return m.name == c.options.fit.Source })
	if t == nil || source < 0 {
		return nil
	}
	end := c.members[source].parts[0]
	origin := end.source.TimeOrigins[end.index]
	for _, m := range c.members {
		if _, isLine := t.sinkTimeOf(m.name); !isLine {
			continue
		}
		line := m.parts[0]
		if own := line.source.TimeOrigins[line.index]; own.Unsettled && origin.Shifted {
			remedy := "give --source-time"
			if origin.Moving {
				remedy = "shift each configuration of both to t=0"
			}
			return fmt.Errorf("%s was shifted to its source, but %s runs beyond its sink and does not show where its own source is; %s", end, line, remedy)
		}
	}
	return nil
}
