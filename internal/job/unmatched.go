package job

import (
	"fmt"
	"slices"

	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/pattern"
)

// checkMatched refuses a pattern that contributed nothing: it is most likely mistyped.
func (j *Job) checkMatched(byRule [][]*cache.Source, matched map[pattern.Pattern]bool, channels int) error {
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

func checkAverages(rule entry, sources []*cache.Source) error {
	for _, a := range rule.averages {
		for _, p := range a.patterns {
			if !offers(sources, p) {
				return unmatched(rule.place, p, sources)
			}
		}
	}
	return nil
}

func offers(sources []*cache.Source, p pattern.Pattern) bool {
	return slices.ContainsFunc(sources, func(from *cache.Source) bool {
		return slices.ContainsFunc(from.Offered, func(name string) bool { return pattern.MatchesAny([]pattern.Pattern{p}, from.Name, name) })
	})
}

// offered lists the names of all correlators that the sources hold, and the sources' own.
func offered(sources []*cache.Source) (names, files []string) {
	for _, from := range sources {
		names = append(names, from.Offered...)
		if !slices.Contains(files, from.String()) {
			files = append(files, from.String())
		}
	}
	slices.Sort(names)
	return slices.Compact(names), files
}

func unmatched(place string, p pattern.Pattern, sources []*cache.Source) error {
	names, files := offered(sources)
	if offers(sources, p) {
		return fmt.Errorf("%severy correlator that matches %q is left out by another pattern, or has become part of an average", place, p.String())
	}
	return fmt.Errorf("%sno correlator of %s matches %q; %s", place, suggest.List(files), p.String(), suggest.Among(p.String(), names))
}
