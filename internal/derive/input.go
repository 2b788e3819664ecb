package derive

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/stream"
)

// input is a number with a Gaussian error, independent of the fits and of other inputs.
type input struct {
	name string
	fit.Estimate
}

// draw gives the input a value in each row. Over the rows that are not left out, the values have exactly
// its mean and variance, and no correlation with any of others. Row k starts from the same random number
// in every formula.
func (in *input) draw(seed uint64, leftOut []bool, others [][]float64) []float64 {
	rng := rand.New(rand.NewPCG(stream.Key(seed, "input "+in.name, 0, 0)))
	values := make([]float64, len(leftOut))
	for k := range values {
		values[k] = repro.Normal(rng)
	}
	values = standardised(values, leftOut)
	var basis [][]float64
	for _, other := range others[:min(len(others), countKept(leftOut)/4)] { // Few rows have no room for more.
		basis = append(basis, withoutParts(standardised(other, leftOut), basis))
	}
	values = withoutParts(values, basis)
	floats.Scale(in.Error*math.Sqrt(float64(max(countKept(leftOut)-1, 0))), values)
	floats.AddConst(in.Value, values)
	return values
}

// withoutParts makes a unit vector orthogonal to an orthonormal basis, or 0 if it lies within it.
func withoutParts(values []float64, basis [][]float64) []float64 {
	for _, b := range basis {
		repro.AddScaled(values, -repro.Dot(values, b), b)
	}
	if length := repro.Norm(values); length > 1e-8 {
		floats.Scale(1/length, values)
	} else {
		clear(values)
	}
	return values
}
