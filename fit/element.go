package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/sample"
)

// element is a correlator as it enters the fit, once copies and transposes are merged.
type element struct {
	sample.Correlator
	shape Shape
	// row and col are its operators, in a matrix.
	row, col int
}

// assembly is a channel's elements, with what was done to get them.
type assembly struct {
	elements []element
	// operators names the rows of a matrix with factorised amplitudes, and is otherwise nil.
	operators []string
	remarks
}

// remarks collects what the user is told.
type remarks struct {
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

func (r *remarks) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *remarks) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r remarks) clone() remarks {
	return remarks{Notes: append([]string{}, r.Notes...), Warnings: append([]string{}, r.Warnings...)}
}

func assemble(ch Channel) (assembly, error) {
	var a assembly
	ch.Correlators = withoutRoundedSlices(ch.Correlators, &a.remarks)
	if ch.Settings.Matrix != "" {
		return a.assembleMatrix(ch)
	}
	for _, c := range ch.Correlators {
		original := slices.IndexFunc(a.elements, func(e element) bool { return isCopy(e.Correlator, c) })
		if original >= 0 {
			a.note("%s is a copy of %s, so they are fitted as one", c.Name, a.elements[original].Name)
			continue
		}
		a.elements = append(a.elements, element{Correlator: c, shape: ch.Settings.shapeOf(c.Name)})
	}
	return a, nil
}

// isCopy allows for rounding, as between a matrix element and its transpose.
func isCopy(a, b sample.Correlator) bool {
	const rounding = 1e-11
	return sameLayout(a, b) && slices.EqualFunc(a.Values, b.Values, func(x, y float64) bool {
		return math.Abs(x-y) <= rounding*math.Abs(x) || math.IsNaN(x) && math.IsNaN(y)
	})
}

func sameLayout(a, b sample.Correlator) bool {
	return a.FirstT == b.FirstT && a.Times == b.Times && sameConfigurations(a, b)
}

func sameConfigurations(a, b sample.Correlator) bool {
	return a.Ensemble == b.Ensemble && a.Configs() == b.Configs() && a.Gaussian == b.Gaussian &&
		slices.Equal(a.Replicas, b.Replicas)
}

// summarizeNames lists a few names and counts the rest.
func summarizeNames(names []string) string {
	const shown = 4
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown-1], ", "), len(names)-shown+1)
}
