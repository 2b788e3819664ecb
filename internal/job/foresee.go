package job

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/pattern"
)

// foresee gives the names that the channel's result will hold, so that formulas are checked before the fit.
func (c *channel) foresee(found findings) derive.Channel {
	d, s := derive.Channel{Name: c.name}, c.options.fit
	for e := range found.ensembles {
		d.Ensembles = append(d.Ensembles, derive.Ensemble{Label: e.label, Configurations: e.configs})
	}
	slices.SortFunc(d.Ensembles, func(a, b derive.Ensemble) int {
		return cmp.Or(strings.Compare(a.Label, b.Label), a.Configurations-b.Configurations)
	})
	for _, m := range c.members {
		d.Correlators = append(d.Correlators, m.name)
	}
	if t := threePointOf(s); t != nil {
		d.Currents, d.Correlators = t.currents(d.Correlators), slices.Compact([]string{s.Source, cmp.Or(s.Sink, s.Source)})
	} else if s.Matrix != "" {
		if d.Operators = s.Operators; len(d.Operators) == 0 {
			d.Operators = operatorsOf(s.Matrix, d.Correlators)
		}
		if s.GEVP {
			d.Correlators = nil
		}
		for level := range d.Operators { // The data may call for a GEVP that was not asked for.
			d.Correlators = append(d.Correlators, fmt.Sprint("gevp.", level))
		}
	}
	return d
}

// sinkLabel finds {T} with the word and the marks that introduce it.
var sinkLabel = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:(?:^|[._/-])(?i:t|dt|ts|tsep|tsnk|tsink)|T)?[._/=-]*\{T\}`)
})

// currents names them as the fit does: by the other placeholders, or else by what the pattern says besides T.
func (t *threePoint) currents(correlators []string) (names []string) {
	for _, correlator := range correlators {
		captures, isLine := t.line(correlator)
		if !isLine {
			continue
		}
		var labels []string
		for _, key := range t.splitting(true) {
			labels = append(labels, captures[key])
		}
		name := cmp.Or(strings.Join(labels, "."), strings.Trim(sinkLabel().ReplaceAllString(t.lines.String(), ""), "._/-"), "V")
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// operatorsOf reads the labels off a matrix's elements. Those that touch, or hold their separator, are equally long.
func operatorsOf(matrix string, elements []string) (labels []string) {
	around := strings.Split(pattern.Captures{"j": "{i}"}.Expand(matrix), "{i}")
	for _, element := range elements {
		both, hasPrefix := strings.CutPrefix(element, around[0])
		both, hasSuffix := strings.CutSuffix(both, around[2])
		pieces := strings.Split(both, around[1])
		if !hasPrefix || !hasSuffix || len(pieces) == 0 || len(pieces)%2 != 0 {
			continue
		}
		for half := range slices.Chunk(pieces, len(pieces)/2) {
			if label := strings.Join(half, around[1]); !slices.Contains(labels, label) {
				labels = append(labels, label)
			}
		}
	}
	return labels
}
