package job

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/pattern"
)

// threePoint names the correlators of three-point fits: the lines, which are the three-point functions
// at each sink time, and the ends, which are the two-point functions of source and sink.
type threePoint struct {
	lines pattern.Pattern
	// ends holds the source and the sink. The placeholders of lines fill in theirs.
	ends []pattern.Pattern
}

// threePointOf returns nil for other fits, and for settings that checkThreePoint or Validate refuse.
func threePointOf(s fit.Settings) *threePoint {
	if s.ThreePoint == "" {
		return nil
	}
	all, err := pattern.CompileAll([]string{s.ThreePoint, s.Source, cmp.Or(s.Sink, s.Source)})
	if err != nil || !slices.Contains(pattern.Placeholders(s.ThreePoint), pattern.SinkTime) {
		return nil
	}
	return &threePoint{lines: all[0].WithNumber(pattern.SinkTime), ends: all[1:]}
}

// line returns what the name of a three-point function captures.
func (t *threePoint) line(name string) (pattern.Captures, bool) {
	found, ok := t.lines.Match(name)
	return found, ok && !slices.ContainsFunc(t.ends, func(end pattern.Pattern) bool { return found.Expand(end.String()) == name })
}

// sinkTimeOf is false for a name that is no three-point function's.
func (t *threePoint) sinkTimeOf(name string) (int, bool) {
	if t == nil {
		return 0, false
	}
	found, ok := t.line(name)
	time, err := strconv.Atoi(found[pattern.SinkTime])
	return time, ok && err == nil && time >= 0 && time <= maxInteger
}

// splitting lists the placeholders whose every value makes a channel: those that choose a hadron,
// and for --each those that name the current too.
func (t *threePoint) splitting(each bool) []string {
	ofEnds := pattern.Placeholders(t.ends[0].String() + t.ends[1].String())
	return slices.DeleteFunc(pattern.Placeholders(t.lines.String()), func(key string) bool {
		return key == pattern.SinkTime || !each && !slices.Contains(ofEnds, key)
	})
}

// settleThreePoint fills the channel's placeholders into its settings, and leaves the sink time open.
func (c *channel) settleThreePoint() {
	s := &c.options.fit
	if s.ThreePoint == "" {
		return
	}
	captures := maps.Clone(c.captures)
	delete(captures, pattern.SinkTime)
	hadron := func(template string) string { return cmp.Or(c.endNames[template], captures.Expand(template)) }
	s.ThreePoint, s.Source, s.Sink = captures.Expand(s.ThreePoint), hadron(s.Source), hadron(s.Sink)
	for i := range s.Priors {
		s.Priors[i].Hadron = hadron(s.Priors[i].Hadron)
	}
}

// checkThreePoint finds the mistakes that only the command line or a job file can make.
func checkThreePoint(s fit.Settings) error {
	if s.ThreePoint == "" {
		return nil
	}
	for _, text := range []string{s.ThreePoint, s.Source, s.Sink} {
		if _, err := pattern.Compile(text); text != "" && err != nil {
			return err
		}
	}
	for _, p := range s.Priors {
		same := func(q fit.Prior) bool { return q.Hadron == s.Source && sameLevel(p, q) }
		if p.Hadron == "" && slices.ContainsFunc(s.Priors, same) {
			return fmt.Errorf("two priors are on one state of %q, since a prior that names no hadron is the source's; give only one", s.Source)
		}
	}
	return nil
}

// sinkTimeAmong tells the readers which of a data set's correlators are three-point functions, or parts
// of an average that is one.
func sinkTimeAmong(rules []*entry, set, name string) (int, bool) {
	for _, rule := range rules {
		for _, t := range rule.possibleThreePoints {
			for _, r := range averageRoutes(rule.averages, set, name) {
				if time, ok := t.sinkTimeOf(r.name); ok {
					return time, true
				}
			}
		}
	}
	return 0, false
}

// findThreePoints notes the three-point fit that a rule asks for, and those that an adjustment may
// turn out to make of its channels.
func (j *Job) findThreePoints(rule *entry) {
	rule.threePoint = threePointOf(resolve(j.top.settings, rule.settings, j.flags).fit)
	for _, adjustment := range append([]entry{{}}, j.adjustments...) {
		if t := threePointOf(resolve(j.top.settings, rule.settings, adjustment.settings, j.flags).fit); t != nil {
			rule.possibleThreePoints = append(rule.possibleThreePoints, t)
		}
	}
}

// suffix tells apart the channels that share a name but for these placeholders.
func suffix(name string, keys []string, captures pattern.Captures) string {
	var text strings.Builder
	for _, key := range keys {
		if !slices.Contains(pattern.Placeholders(name), key) {
			text.WriteString("." + captures[key])
		}
	}
	return text.String()
}
