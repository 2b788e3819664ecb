package spectral

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
	"github.com/evofit/evofit/fit/spectral/internal/region"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// unbounded stands for infinity, which JSON lacks.
	unbounded = 1e300
	// usefulBounds is the half-width, over the largest smeared value, at which a width is chosen.
	usefulBounds = 0.1
	// A smeared spectrum has two frequencies to its width, within these counts.
	fewestSmeared, mostSmeared = 81, 201
	highestMoment              = 2
)

// bounder bounds integrals of a problem's spectrum. all holds every spectrum that fits, and inRange
// those without weight beyond the problem's frequencies.
type bounder struct {
	*Problem
	all, inRange *region.Region
}

// newBounder returns nil if there is no signal. It notes any limit that it has to assume.
func (p *Problem) newBounder(r *Result, rows [][]float64) *bounder {
	if p.setup.Status == fit.StatusNoSignal {
		return nil
	}
	whole := region.Problem{Omega: p.omega, Rows: p.setup.Rows, Target: p.setup.Target, Signed: p.settings.Signed}
	if fine := p.setup.Fine; fine != nil {
		whole.Omega, whole.Rows, whole.Target, whole.Optimism = fine.Omega, fine.Rows, fine.Target, fine.Optimism
	}
	whole.Limit = p.weightLimit(r, whole, rows)
	part := whole
	from, to := whole.Omega.Index(p.omega[0]), whole.Omega.Index(p.omega[len(p.omega)-1])+1
	if to > len(whole.Omega) || p.short {
		from, to = 0, len(whole.Omega)
	}
	part.Omega, part.Rows = whole.Omega[from:to], nil
	for _, row := range whole.Rows {
		part.Rows = append(part.Rows, row[from:to])
	}
	return &bounder{p, region.New(whole), region.New(part)}
}

// weightLimit returns the most that the sum of |weight| may be, or 0 if positivity bounds it.
// Weights that cancel, or that the data cannot see, could otherwise be of any size.
func (p *Problem) weightLimit(r *Result, problem region.Problem, rows [][]float64) float64 {
	s := p.settings
	if s.MaxWeight == 0 && !s.Signed && !p.short {
		return 0
	}
	unit := p.unit() * s.fold(func(float64) float64 { return 1 })(0)
	free := region.New(problem).Floor()
	allows := func(limit float64) bool {
		problem.Limit = limit / unit
		return region.New(problem).Floor() < free+float64(leastSignal+len(problem.Rows))
	}
	switch {
	case s.MaxWeight > 0 && allows(s.MaxWeight):
		return s.MaxWeight / unit
	case s.MaxWeight > 0:
		r.Warnings = append(r.Warnings, fmt.Sprintf("no spectrum with ∫|S| dω ≤ %g fits, so --max-weight was set aside", s.MaxWeight))
		if !s.Signed && !p.short {
			return 0
		}
	case s.kernel().twoSided && !s.SelfEnergy && allows(1):
		r.Notes = append(r.Notes, "the bounds take ∫|S| dω ≤ 1, as for any element of a normalised Green's function; --max-weight sets another limit")
		return 1 / unit
	}
	weights := p.setup.Estimates[s.methods()[0]].Weights
	if weights == nil {
		weights = rows[0][:len(p.omega)]
	}
	limit := 2 * repro.SumAbs(p.fade(moduli(weights)))
	r.Warnings = append(r.Warnings, fmt.Sprintf("the bounds need a limit on ∫|S| dω, and assume %.3g, twice what was found; give a true one with --max-weight", limit*unit))
	return limit
}

// restart keeps one method's bounds from depending on which others were run.
func (b *bounder) restart() {
	b.all.Restart()
	b.inRange.Restart()
}

// addAll takes the reported weights in the units of the data.
func (b *bounder) addAll(r *Result, weights []float64) {
	r.Smeared = b.smeared(weights)
	for _, w := range b.settings.Windows {
		r.Windows = append(r.Windows, Window{w[0], w[1], b.window(w[0], w[1], weights)})
	}
	for order := range highestMoment + 1 {
		// Unseen weight leaves the higher moments open.
		if order == 0 || !b.short {
			power := b.settings.fold(func(omega float64) float64 { return repro.Pow(omega, float64(order)) })
			r.Moments = append(r.Moments, MomentBound{order, b.confined(power, weights)})
		}
	}
}

// confined bounds the sum of f times the weights over the spectra within the range.
func (b *bounder) confined(f func(omega float64) float64, weights []float64) Bounded {
	values := b.omega.Map(f)
	return b.bound(b.inRange, f, simd.Dot(values, weights), simd.Dot(moduli(values), moduli(weights)))
}

// bound takes a value and its typical size in the units of the data.
func (b *bounder) bound(within *region.Region, f func(omega float64) float64, value, size float64) Bounded {
	low, high := within.Bounds(f, size/b.unit())
	return Bounded{value, min(max(low*b.unit(), -unbounded), value), max(min(high*b.unit(), unbounded), value)}
}

func (b *bounder) window(from, to float64, weights []float64) Bounded {
	value := 0.0
	for j, weight := range weights {
		// A weight is spread over its cell, so that the value does not jump with the grid.
		left, right := float64((b.omega[max(j-1, 0)]+b.omega[j])/2), float64((b.omega[min(j+1, len(weights)-1)]+b.omega[j])/2)
		share := max(0, min(right, to)-max(left, from))
		if b.settings.Symmetric {
			share += max(0, min(right, -from)-max(left, -to))
		}
		value += weight * share / (right - left)
	}
	return b.bound(b.all, b.settings.fold(indicator(from, to)), value, repro.SumAbs(weights))
}

func indicator(from, to float64) func(omega float64) float64 {
	return func(omega float64) float64 {
		if omega < from || omega > to {
			return 0
		}
		return 1
	}
}

func gaussian(centre, width float64) func(omega float64) float64 {
	return func(omega float64) float64 { return repro.NormalDensity(omega, centre, width) }
}

func (b *bounder) smeared(weights []float64) *Smeared {
	width := b.settings.Smear
	if width == 0 {
		width = b.chooseWidth(weights)
	}
	return b.smearAt(b.smearedGrid(width, weights), width, weights)
}

func (b *bounder) smearAt(centres []float64, width float64, weights []float64) *Smeared {
	s := &Smeared{Width: width, Omega: centres}
	for _, centre := range centres {
		s.Value = append(s.Value, simd.Dot(b.omega.Map(b.settings.fold(gaussian(centre, width))), weights))
	}
	size := repro.MaxAbs(s.Value)
	for i, centre := range centres {
		bounded := b.bound(b.all, b.settings.fold(gaussian(centre, width)), s.Value[i], size)
		s.Low, s.High = append(s.Low, bounded.Low), append(s.High, bounded.High)
	}
	return s
}

// smearedGrid spans the range, or the part that holds the weight if the width is too narrow for that.
func (b *bounder) smearedGrid(width float64, weights []float64) grid.Grid {
	const tail = 1e-3
	shown := b.shown()
	low, high := shown[0], shown[len(shown)-1]
	if sizes := moduli(weights); 2*(high-low)/width > mostSmeared {
		low, high = max(low, b.omega.Quantile(sizes, tail)-float64(3*width)), min(high, b.omega.Quantile(sizes, 1-tail)+float64(3*width))
		if b.settings.Symmetric {
			low = -high
		}
	}
	return grid.Uniform(low, high, int(min(max(2*(high-low)/width+1, fewestSmeared), mostSmeared))|1)
}

// chooseWidth returns the narrowest round width whose bounds are useful across the bulk of the weight.
func (b *bounder) chooseWidth(weights []float64) float64 {
	sizes := moduli(weights)
	var probes []float64
	for _, share := range []float64{0.1, 0.3, 0.5, 0.7, 0.9} {
		probes = append(probes, b.omega.Quantile(sizes, share))
	}
	var widths []float64
	narrowest, broadest := max(probes[4]-probes[0], b.omega.Span()/8)/40, b.omega.Span()/4
	for decade := int(math.Floor(repro.Log10(narrowest))); math.Pow10(decade) < broadest; decade++ {
		for _, digits := range []float64{10, 15, 20, 30, 50, 70} {
			if width := roundUp(0.999 * digits * math.Pow10(decade-1)); width >= narrowest && width <= broadest {
				widths = append(widths, width)
			}
		}
	}
	at, _ := slices.BinarySearchFunc(widths[:len(widths)-1], 0, func(width float64, _ int) int {
		s := b.smearAt(probes, width, weights)
		floats.Sub(s.High, s.Low)
		if slices.Sort(s.High); s.High[len(probes)/2]/2 > usefulBounds*repro.MaxAbs(s.Value) {
			return -1
		}
		return 1
	})
	return widths[at]
}

// reach is the distance from the value to its farther bound.
func (b Bounded) reach() float64 { return max(b.Value-b.Low, b.High-b.Value) }

// widen raises the error of a sum of weights until two errors reach its bounds.
func (b *bounder) widen(weight fit.Estimate, from, to float64) fit.Estimate {
	low, high := b.inRange.Bounds(indicator(from, to), weight.Value)
	weight.Error = max(weight.Error, min(Bounded{weight.Value, low, high}.reach()/2, math.Sqrt(unbounded)))
	return weight
}

func (b *bounder) widenTotal(weight fit.Estimate) fit.Estimate {
	return b.widen(weight, math.Inf(-1), math.Inf(1))
}
