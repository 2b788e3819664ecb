package job

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/pattern"
)

// route is one way of a correlator from its file into a channel.
type route struct {
	// name is the correlator's own, or that of the average it is part of.
	name     string
	averaged bool
	sign     float64
	// line marks a three-point function.
	line     bool
	captures pattern.Captures
	// via lists the patterns that matched on the way.
	via []pattern.Pattern
}

// routes applies a rule's averages, the job's filter and the rule's patterns to one correlator.
func (j *Job) routes(rule *entry, set, name string) []route {
	var kept []route
	for _, r := range averageRoutes(rule.averages, set, name) {
		r.captures = pattern.Captures{pattern.File: set}
		wanted := r.pass(j.top.patterns, set) && r.pass(rule.patterns, set)
		if rule.threePoint != nil {
			wanted = rule.threePoint.wants(&r, set, wanted)
		}
		if wanted {
			kept = append(kept, r)
		}
	}
	return kept
}

func averageRoutes(averages []average, set, name string) []route {
	var routes []route
	for _, a := range averages {
		for i, p := range a.patterns {
			if found, ok := p.MatchIn(set, name); ok {
				found[pattern.File] = set
				routes = append(routes, route{name: found.Expand(a.name), averaged: true, sign: a.signs[i], via: []pattern.Pattern{p}})
				break
			}
		}
	}
	if routes == nil {
		return []route{{name: name, sign: 1}}
	}
	return routes
}

// pass says whether the route matches any of the patterns, or there are none. The first match
// fills the placeholders.
func (r *route) pass(patterns []pattern.Pattern, set string) bool {
	passed := len(patterns) == 0
	for _, p := range slices.Backward(patterns) {
		if found, ok := p.MatchIn(set, r.name); ok {
			maps.Copy(r.captures, found)
			r.via, passed = append(r.via, p), true
		}
	}
	return passed
}

// sources returns the data sets to read, and those of each rule. Rules that read the same files
// in the same way share a source.
func (j *Job) sources() (all []*cache.Source, byRule [][]*cache.Source, err error) {
	byKey := map[string]*cache.Source{}
	readers := map[*cache.Source][]*entry{}
	for i := range j.rules {
		rule := &j.rules[i]
		how := resolve(j.top.settings, rule.settings, j.flags)
		options := how.format()
		for _, adjustment := range j.adjustments { // Any of them may turn out to make a matrix of these data.
			options.KeepImaginary = options.KeepImaginary || resolve(j.top.settings, rule.settings, adjustment.settings, j.flags).format().KeepImaginary
		}
		sets, err := cache.DataSets(rule.data, options)
		if err != nil {
			return nil, nil, fmt.Errorf("%s%w", rule.place, err)
		}
		way, _ := json.Marshal([]any{how.reading, how.firstT}) // plain values
		var own []*cache.Source
		for _, set := range sets {
			key := fmt.Sprintf("%q %q %s", set.Name, set.Paths, way)
			from := byKey[key]
			if from == nil {
				from = &cache.Source{DataSet: set, Options: options}
				from.Wanted = func(name string) bool {
					return slices.ContainsFunc(readers[from], func(rule *entry) bool { return j.routes(rule, set.Name, name) != nil })
				}
				from.Options.SinkTime = func(name string) (int, bool) { return sinkTimeAmong(readers[from], set.Name, name) }
				byKey[key], all = from, append(all, from)
			}
			from.Options.KeepImaginary = from.Options.KeepImaginary || options.KeepImaginary
			own, readers[from] = append(own, from), append(readers[from], rule)
		}
		byRule = append(byRule, own)
	}
	return all, byRule, nil
}
