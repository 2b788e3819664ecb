package job

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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

func (t *threePoint) currents(correlators []string) (names []string) {
	for _, correlator := range correlators {
		if captures, isLine := t.line(correlator); isLine && !slices.Contains(names, t.lines.Current(captures)) {
			names = append(names, t.lines.Current(captures))
		}
	}
	return names
}

func operatorsOf(matrix string, elements []string) (labels []string) {
	for _, element := range elements {
		source, sink, ok := pattern.Element(matrix, element)
		for _, label := range []string{source, sink} {
			if ok && !slices.Contains(labels, label) {
				labels = append(labels, label)
			}
		}
	}
	return labels
}
