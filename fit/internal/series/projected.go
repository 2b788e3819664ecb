package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/spec"
)

// This file gives names and shapes to the correlators that a GEVP projects out of a matrix.

// ProjectedName is that of the correlator of a GEVP's level.
func ProjectedName(level int) string { return fmt.Sprintf("gevp.%d", level) }

// CommonShape allows only what every element allows, since a projected correlator holds them all.
func (a *Assembly) CommonShape() spec.Shape {
	common := a.Elements[0].Shape
	for _, e := range a.Elements {
		common = narrower(common, e.Shape)
	}
	return common
}

// ProjectedShape applies the user's overrides for one level's correlator to the common shape.
func (a *Assembly) ProjectedShape(settings spec.Settings, level int) spec.Shape {
	settings.Shape = a.CommonShape()
	return settings.ShapeOf(ProjectedName(level))
}

// standIns have the names, shapes and slices that the projected correlators will have.
func (a *Assembly) standIns(settings spec.Settings) (all []Element) {
	diagonal := a.Elements[slices.IndexFunc(a.Elements, func(e Element) bool { return e.Diagonal() })]
	for level := range a.Operators {
		diagonal.Name, diagonal.Shape = ProjectedName(level), a.ProjectedShape(settings, level)
		all = append(all, diagonal)
	}
	return all
}

// narrower keeps the slices that both shapes allow, and the first model and period that are given.
func narrower(a, b spec.Shape) spec.Shape {
	if a.Period = cmp.Or(a.Period, b.Period); a.Model == spec.Auto {
		a.Model = b.Model
	}
	if b.TMin != nil && (a.TMin == nil || *b.TMin > *a.TMin) {
		a.TMin = b.TMin
	}
	if b.TMax != nil && (a.TMax == nil || *b.TMax < *a.TMax) {
		a.TMax = b.TMax
	}
	if len(a.Times) == 0 {
		a.Times = b.Times
	} else if len(b.Times) > 0 {
		a.Times = slices.DeleteFunc(slices.Clone(a.Times), func(t int) bool { return !slices.Contains(b.Times, t) })
		if len(a.Times) == 0 {
			a.Times = []int{math.MaxInt32} // An empty list would allow all.
		}
	}
	return a
}
