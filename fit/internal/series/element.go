// Package series prepares a channel's data for fitting: it checks, merges, folds, bins and cuts them.
//
// A correlator becomes an [Element] once copies and transposes are merged, a [Profile] once it is
// folded and binned, and a [Series] once it is cut to its fit range.
package series

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
)

// Element is a correlator as it enters the fit, once copies and transposes are merged.
type Element struct {
	sample.Correlator
	Shape spec.Shape
	// Left and Right are its operators in a matrix, and otherwise 0.
	Left, Right int
	// Imaginary marks the imaginary part of that element of a Hermitian matrix.
	Imaginary bool
	// transpose, times its sign, is still to be averaged with Values. Only a GEVP leaves that to
	// Averaged, since a copy of a large matrix would be a good part of its memory.
	transpose     []float64
	transposeSign float64
}

// Averaged returns the element with its transpose taken in. It may put the values in scratch.
func (e Element) Averaged(scratch *[]float64) Element {
	if e.transpose != nil {
		*scratch = slices.Grow((*scratch)[:0], len(e.Values))[:len(e.Values)]
		e.Values, e.transpose = repro.AddScaledTo(*scratch, e.Values, e.transposeSign, e.transpose), nil
		floats.Scale(0.5, e.Values)
	}
	return e
}

// Diagonal is false only between two different operators, where a correlator may vanish or change sign.
func (e *Element) Diagonal() bool { return e.Left == e.Right }

// KnownPeriod is the period that the settings or the file give, or 0.
func (e *Element) KnownPeriod() int { return cmp.Or(e.Shape.Period, e.Period) }

// AskedSign is the sign of the symmetry that the settings ask for, or 0.
func (e *Element) AskedSign() int {
	return map[string]int{spec.ModelCosh: 1, spec.ModelSinh: -1}[e.Shape.Model]
}

// Admits reports whether the user allows a slice. Contact terms spoil t=0, so it must be asked for.
func (e *Element) Admits(t int) bool {
	s, first := &e.Shape, 1
	if s.TMin != nil {
		first = *s.TMin
	} else if len(s.Times) > 0 {
		first = 0
	}
	depth := t
	if s.Model == spec.ModelBaryon {
		depth = min(t, e.FarEnd()-t)
	}
	return depth >= first && (s.TMax == nil || depth <= *s.TMax) && (len(s.Times) == 0 || slices.Contains(s.Times, t))
}

// IsUnfolded reports a model without a symmetry in time.
func (e *Element) IsUnfolded() bool {
	return e.Shape.Model == spec.ModelExp || e.Shape.Model == spec.ModelBaryon
}

// Mirror is the symmetry that settings and mirror images establish without a fit. Its sign is 0
// where they leave the question open.
func (e *Element) Mirror() sample.Symmetry {
	if e.IsUnfolded() {
		return sample.Symmetry{}
	}
	seen := e.Symmetry(e.KnownPeriod())
	if seen.Sign == 0 && seen.Period > 0 {
		// Time that is counted from the wrong slice moves the middle.
		if free := e.Symmetry(0); free.Sign != 0 {
			seen = free
		}
	}
	if e.Shape.Model != spec.Auto && seen.Period > 0 {
		seen.Sign = e.AskedSign()
	}
	return seen
}

// Assembly is a channel's elements, with what was done to get them.
type Assembly struct {
	Elements []Element
	// Operators names the rows of a matrix, and is otherwise nil.
	Operators []string
	// GEVP says that the matrix is to be diagonalised. Its elements then all have one layout.
	GEVP bool
	notes.List
}

// Correlators returns those of the elements.
func (a *Assembly) Correlators() (all []sample.Correlator) {
	for _, e := range a.Elements {
		all = append(all, e.Correlator)
	}
	return all
}

// merge takes each correlator once.
func merge(ch spec.Channel) (Assembly, error) {
	var a Assembly
	ch.Correlators = WithoutRoundedSlices(ch.Correlators, &a.List)
	if ch.Settings.Matrix != "" {
		return a.assembleMatrix(ch)
	}
	for _, c := range ch.Correlators {
		if original := slices.IndexFunc(a.Elements, func(e Element) bool { return isCopy(e.Correlator, c) }); original >= 0 {
			a.Note("%s is a copy of %s, up to a factor, so they are fitted as one", c.Name, a.Elements[original].Name)
			continue
		}
		a.Elements = append(a.Elements, Element{Correlator: c, Shape: ch.Settings.ShapeOf(c.Name)})
	}
	return a, nil
}

// isCopy reports whether two correlators are in proportion on every configuration, but for rounding.
func isCopy(a, b sample.Correlator) bool {
	// Rounding is below rounding of a value, as with five digits, and belowNoise of the change from
	// one configuration to the next. A pair that near has a covariance that is singular in all but name.
	const rounding, belowNoise = 1e-4, 0.1
	if !sameLayout(a, b) {
		return false
	}
	var factor, misfit, change float64
	for i, x := range a.Values {
		y := b.Values[i]
		if x == 0 && y == 0 || math.IsNaN(x) && math.IsNaN(y) {
			continue
		}
		factor = cmp.Or(factor, y/x)
		off := y/(factor*x) - 1
		if !(math.Abs(off) <= 2*rounding) {
			return false
		}
		step := min(math.Abs(a.Values[(i+a.Times)%len(a.Values)]/x-1), 1)
		misfit, change = misfit+float64(off*off), change+float64(step*step)
	}
	return misfit <= belowNoise*belowNoise*change
}

// Stretch multiplies every element's deviations from its mean.
func (a *Assembly) Stretch(factor float64) {
	for k := range a.Elements {
		a.Elements[k] = a.Elements[k].Averaged(new([]float64))
		a.Elements[k].Correlator = Stretched(a.Elements[k].Correlator, factor)
	}
}

// Stretched returns a copy whose deviations from the mean are multiplied by a factor.
func Stretched(c sample.Correlator, factor float64) sample.Correlator {
	mean, _ := c.MeanAndError()
	c.Values = slices.Clone(c.Values)
	for i := 0; i < len(c.Values) && !c.Gaussian; i++ {
		c.Values[i] = mean[i%c.Times] + float64(factor*(c.Values[i]-mean[i%c.Times]))
	}
	return c
}

func sameLayout(a, b sample.Correlator) bool {
	return a.FirstT == b.FirstT && a.Times == b.Times && SameConfigurations(a, b)
}

// SameConfigurations reports whether two correlators can be resampled together.
func SameConfigurations(a, b sample.Correlator) bool {
	return a.Ensemble == b.Ensemble && a.Configs() == b.Configs() && a.Gaussian == b.Gaussian &&
		slices.Equal(a.Replicas, b.Replicas)
}
