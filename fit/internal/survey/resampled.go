package survey

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
)

// Rows that are already resampled scatter too little, by a factor that their number gives. Their
// mean is then far rougher than its errors allow, on all slices alike, which no wrong model imitates.

const (
	// The roughness must be within roughnessDoubt of what one kind of sample would give. With
	// fewestResampled rows and fewestResiduals, true configurations stay well below that.
	roughnessDoubt, fewestResampled, fewestResiduals = 4, 16, 8
	// medianSquare is that of a unit Gaussian.
	medianSquare = 0.455
)

// resampledAs returns the kind of samples that a series' rows seem to be, and the factor on their
// deviations that turns them into configurations. The kind is empty if they seem to be those.
func resampledAs(p *lsq.Problem) (kind string, stretch float64) {
	c, starts := p.Series[0], p.Starts()
	rows := float64(c.Configs())
	if c.Gaussian || rows < fewestResampled {
		return "", 0
	}
	// Early slices are left out, and a state must be worth what it would be to bootstrap samples.
	choices := p.Choices
	choices.Class, choices.Start, choices.Goodness.Dispersion = model.Class{Oscillating: true, Signed: true}, starts[len(starts)/5], rows
	solver := ladder.New(p.With(choices))
	fit := solver.Climb(nil)
	solver.Evaluate(&fit.Genotype)
	residuals := solver.Work[0].Residual()
	if len(residuals) < fewestResiduals || fit.Score >= lsq.Hopeless {
		return "", 0
	}
	// Differences of neighbours hide a smooth misfit, and their sums an oscillating one.
	roughness := min(medianOfPairs(residuals, -1), medianOfPairs(residuals, 1)) / medianSquare
	switch jackknife := (rows - 1) * (rows - 1); {
	case roughness < rows/roughnessDoubt || roughness > roughnessDoubt*jackknife:
		return "", 0
	case roughness*roughness > rows*jackknife/roughnessDoubt:
		return "jackknife", 1 - rows
	case roughness < roughnessDoubt*rows:
		return "bootstrap", math.Sqrt(rows)
	}
	return "", 0
}

func medianOfPairs(values []float64, sign float64) float64 {
	squares := make([]float64, len(values)-1)
	for i := range squares {
		pair := values[i] + float64(sign*values[i+1])
		squares[i] = pair * pair / 2
	}
	slices.Sort(squares)
	return squares[len(squares)/2]
}
