package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

const (
	// leastLocalError, relative to the size of the data there, stands in for the scatter of exact data.
	leastLocalError = 1e-6
	// likely and plain are falls in deviance that one more term of a profile must bring.
	likely, plain = 3, 10
	// freedomPerTerm is the number of residuals that it takes to fit one more term.
	freedomPerTerm = 5
	// hidden is the leverage above which the fit hides a value's own noise, and shown that below
	// which it leaves nearly all.
	hidden, shown = 0.5, 0.25
)

// Residuals are what the best spectrum leaves of each value.
type Residuals struct {
	// Whitened are the residuals over the errors.
	Whitened []float64
	// Leverage is the share of a value's noise that the fit took up.
	Leverage []float64
	// Place is a value's time, or the logarithm of its frequency. Size is the data's modulus there.
	Place, Size []float64
	// Part is 1 for an imaginary part and 0 for a real one. Their noise may differ by a factor.
	Part []float64
}

// Local returns the errors that the residuals suggest. The noise of Matsubara data changes by orders of magnitude, and the
// first few values, which matter most, leave no residual. So the logarithm of the variance is
// fitted as a power of the size or a polynomial in the place, which reaches those values too, and
// each is raised by its own uncertainty.
func (o *Observation) Local(r Residuals) []float64 {
	errs, _ := o.local(r, likely)
	return errs
}

func (o *Observation) local(r Residuals, termPrice float64) (errs []float64, uneven bool) {
	squares, shares := make([]float64, len(o.Errors)), make([]float64, len(o.Errors))
	for i, residual := range r.Whitened {
		// A zero was set by a symmetry, and has no noise.
		if o.Mean[i] != 0 && r.Leverage[i] < 1-1e-3 {
			shares[i] = 1 - r.Leverage[i]
			squares[i] = max(repro.Pow(residual*o.Errors[i], 2)/shares[i], repro.Pow(leastLocalError*r.Size[i], 2), leastScale*leastScale)
		}
	}
	var best profile
	if slices.Min(o.Mean[:len(o.Mean)/2]) == slices.Max(o.Mean[:len(o.Mean)/2]) {
		r.Part = r.Part[:1] // The real parts show no noise of their own.
	}
	for _, terms := range r.shapes() {
		if float64(freedomPerTerm*len(terms)) > repro.Sum(shares) {
			continue
		}
		p, ok := fitProfile(terms, squares, shares)
		if p.cost += float64(termPrice * float64(len(terms))); ok && (best.errs == nil || p.cost < best.cost) {
			best, uneven = p, len(terms) > 1
		}
	}
	if best.errs == nil {
		return slices.Clone(o.Errors), false
	}
	// Noise that falls towards an end may level off unseen, so a hidden value gets no less than its
	// neighbour. Nor does noise grow much faster than the size squared, as Dyson's equation makes it.
	for i := len(best.errs) - 2; i >= 0; i-- {
		if r.Leverage[i] > hidden && r.Place[i] < r.Place[i+1] {
			growth := 1.5 * max(1, repro.Pow(r.Size[i]/max(r.Size[i+1], leastScale), 2))
			best.errs[i] = min(max(best.errs[i], best.errs[i+1]), growth*best.errs[i+1])
		}
	}
	return best.errs, uneven
}

// Uneven reports whether the residuals, in units of the errors, change in size along the data.
// It takes more to overrule errors that suit the scatter as a whole.
func (o *Observation) Uneven(r Residuals, s Scatter) bool {
	price := float64(likely)
	if s.Scale >= 1 && o.ErrorsGiven {
		price = plain
	}
	relative := Observation{Mean: o.Mean, Errors: slices.Repeat([]float64{1}, len(o.Errors))}
	_, uneven := relative.local(r, price)
	return uneven
}

// Fills reports whether most residuals are about as large as the local errors, where those exceed
// a level. An outlier raises the errors around it too, but its neighbours stay small.
func (o *Observation) Fills(r Residuals, local []float64, level float64) bool {
	// A fifth of normal deviates lie within this.
	const small = 0.25
	balance := 0
	for i, size := range local {
		switch {
		case size <= level || r.Leverage[i] > hidden || o.Mean[i] == 0:
		case math.Abs(r.Whitened[i])*o.Errors[i] > small*size:
			balance++
		default:
			balance--
		}
	}
	return balance >= 0
}

// Reshape gives data without errors the shape of errs. Their size stays a guess, for Measure to scale.
func (o *Observation) Reshape(errs []float64) {
	floats.ScaleTo(o.Errors, guessedError/slices.Max(errs), errs)
}

// shapes lists the sets of terms to try. A curved polynomial runs wild beyond the values that show
// their noise, so there it stays level.
func (r Residuals) shapes() [][][]float64 {
	low, high := math.Inf(1), math.Inf(-1)
	size := make([]float64, len(r.Size))
	for i, place := range r.Place {
		if size[i] = repro.Log(max(r.Size[i], leastScale)); r.Leverage[i] < shown {
			low, high = min(low, place), max(high, place)
		}
	}
	powers := [][]float64{slices.Repeat([]float64{1}, len(size))}
	shapes := [][][]float64{powers, {powers[0], size}, {powers[0], r.Place}, {powers[0], r.Place, size}}
	for degree := 1.0; degree <= 4 && low < high; degree++ {
		power := make([]float64, len(size))
		for i, place := range r.Place {
			power[i] = repro.Pow((2*min(max(place, low), high)-low-high)/(high-low), degree)
		}
		if powers = append(slices.Clip(powers), power); degree == 2 || degree == 4 {
			shapes = append(shapes, powers, append(slices.Clip(powers), size))
		}
	}
	if slices.Min(r.Part) < slices.Max(r.Part) {
		for _, terms := range shapes {
			shapes = append(shapes, append(slices.Clip(terms), r.Part))
		}
	}
	return shapes
}

type profile struct {
	errs []float64
	cost float64
}

// fitProfile maximises the likelihood of squared residuals, each worth its share of a degree of
// freedom, by Fisher's scoring from a fit to their logarithms.
func fitProfile(terms [][]float64, squares, shares []float64) (p profile, ok bool) {
	const (
		steps = 12
		// logBias is minus the mean logarithm of a squared normal deviate.
		logBias = 1.27
	)
	count, size := len(terms), len(squares)
	basis := mat.NewDense(count, size, slices.Concat(terms...))
	var weighted mat.Dense
	weighted.Apply(func(_, i int, term float64) float64 { return term * shares[i] }, basis)
	projector, ok := linalg.Solve(linalg.Product(&weighted, basis.T()), basis)
	if !ok {
		return p, false
	}
	logs, pulls := make([]float64, size), make([]float64, size)
	for step := range steps {
		for i, square := range squares {
			switch {
			case shares[i] == 0:
			case step == 0:
				pulls[i] = shares[i] * (repro.Log(square) + logBias)
			default:
				pulls[i] = shares[i] * min(float64(square*repro.Exp(-logs[i]))-1, 20)
			}
		}
		for k, term := range terms {
			simd.Axpy(logs, simd.Dot(projector.RawRowView(k), pulls), term)
		}
	}
	p = profile{errs: make([]float64, size)}
	for i, logVariance := range logs {
		p.cost += float64(shares[i] * (logVariance + float64(squares[i]*repro.Exp(-logVariance))))
		doubt := math.Sqrt(2 * max(0, simd.Dot(mat.Col(nil, i, basis), mat.Col(nil, i, projector))))
		// A profile that must guess at some value is worth less, however well it fits the others.
		p.cost += float64(doubt * doubt * (1 - shares[i]))
		p.errs[i] = min(max(repro.Exp((logVariance+doubt)/2), leastScale), 1)
	}
	return p, !math.IsNaN(p.cost+repro.Sum(p.errs)) && !math.IsInf(p.cost, 0)
}
