package job

import (
	"fmt"
	"slices"
	"strings"
)

// checkMatched refuses a pattern that contributed nothing: it is most likely mistyped.
func (j *Job) checkMatched(byRule [][]*source, matched map[pattern]bool, channels int) error {
	everything := slices.Concat(byRule...)
	for i, rule := range j.rules {
		if err := checkAverages(rule, everything); err != nil {
			return err
		}
		for _, p := range rule.patterns {
			if fromFlag := rule.place == ""; !matched[p] && (fromFlag || !j.narrowed) {
				return unmatched(rule.place, p, byRule[i])
			}
		}
	}
	for _, p := range j.top.patterns {
		if !matched[p] && (j.selectFlag || !j.narrowed) {
			return unmatched(j.top.place, p, everything)
		}
	}
	if channels == 0 {
		return fmt.Errorf("%s holds no correlator that the job asks for", everything[0])
	}
	return nil
}

func checkAverages(rule entry, sources []*source) error {
	for _, a := range rule.averages {
		for _, p := range a.patterns {
			if !offers(sources, p) {
				return unmatched(rule.place, p, sources)
			}
		}
	}
	return nil
}

func offers(sources []*source, p pattern) bool {
	return slices.ContainsFunc(sources, func(from *source) bool {
		return slices.ContainsFunc(from.offered, func(name string) bool { return matchesAny([]pattern{p}, from.Name, name) })
	})
}

func unmatched(place string, p pattern, sources []*source) error {
	var names, files []string
	for _, from := range sources {
		names = append(names, from.offered...)
		if !slices.Contains(files, from.String()) {
			files = append(files, from.String())
		}
	}
	slices.Sort(names)
	names = slices.Compact(names)
	if offers(sources, p) {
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
