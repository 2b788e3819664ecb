package noise

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// chance is the probability below which scatter is not put down to chance.
	chance = 0.002
	// leastFreedom is the fewest degrees of freedom that may shrink the error bars.
	leastFreedom = 4
	// slowModes is the number of smooth residual shapes whose size is measured.
	slowModes = 10
	// leastNoise limits how far error bars shrink, because noiseless data would give 0.
	leastNoise = 1e-3
	// smoothed is the noise below which smooth residuals mean that the data were fitted or filtered
	// before. Their scatter then says nothing of their errors.
	smoothed = 0.1
	// plainCorrelation is that of neighbours, in standard errors, which is not put down to chance.
	plainCorrelation = 4
	// mildCorrelation is what real noise often has. A wrong model leaves residuals far smoother.
	mildCorrelation = 0.5
	// grossMisfit is the χ² per degree of freedom above which smooth residuals mean a wrong model.
	grossMisfit = 4
)

// Scatter compares the error bars with the residuals of the best spectrum.
type Scatter struct {
	Chi2 float64
	Dof  int
	// Scale is the factor by which the error bars are taken to be too small.
	Scale float64
	// Correlated is true if neighbouring residuals are alike, and Smoothed if they are also far
	// smaller than the error bars.
	Correlated, Smoothed bool
	// Random is true if there are enough residuals to say that they look like noise.
	Random bool
	// Misfit is true if noise cannot be told from a model that does not suit the data.
	Misfit bool
}

// Measure takes whitened residuals in their order in time, and the number of parameters fitted.
func (o *Observation) Measure(residual []float64, fitted int) Scatter {
	s := Scatter{Chi2: simd.Dot(residual, residual), Dof: max(1, o.Freedom-fitted), Scale: 1}
	dof := float64(s.Dof)
	law := repro.ChiSquared(dof)
	tooLarge := law.Survival(s.Chi2) < chance
	tooSmall := law.CDF(s.Chi2) < chance && s.Dof >= leastFreedom && o.Bins == 0 && !o.KeepErrors
	variance := 1.0
	if tooLarge {
		variance = s.Chi2 / dof
	} else if tooSmall || !o.ErrorsGiven {
		variance = s.Chi2 / law.Quantile(0.16)
	}
	// A spectrum is blind to rough noise. What limits it is the noise in the smoothest shapes
	// that the fit has left over.
	judged := s.Dof >= 2*slowModes
	if judged {
		slow := slowPower(residual, fitted+slowModes)
		if s.Correlated = repro.ChiSquared(slowModes).Survival(slow*dof/s.Chi2) < chance; s.Correlated {
			variance = max(variance, slow/slowModes)
		} else {
			s.Correlated = neighbourCorrelation(residual)*math.Sqrt(dof) > plainCorrelation
		}
	}
	s.Scale = max(math.Sqrt(variance), leastNoise)
	if s.Smoothed = s.Correlated && s.Chi2 < smoothed*smoothed*dof; s.Correlated && s.Scale < smoothed && o.ErrorsGiven {
		s.Scale = 1
	}
	// Error bars that are merely too small leave residuals that look like noise. Bins measure their own.
	likeness := neighbourCorrelation(residual)
	s.Random = judged && (!s.Correlated || likeness < mildCorrelation) && likeness*math.Sqrt(dof) > -plainCorrelation && !spiky(residual)
	s.Misfit = tooLarge && s.Chi2 > grossMisfit*dof && (!s.Random || o.Bins > 0) && (o.ErrorsGiven || s.Correlated)
	return s
}

// slowPower is the summed square of the first coefficients of v's cosine transform.
func slowPower(v []float64, modes int) float64 {
	n, power := float64(len(v)), 0.0
	for k := range min(modes, len(v)) {
		sum := 0.0
		for i, value := range v {
			sum += float64(value * repro.Cos(math.Pi*float64(k)*(float64(i)+0.5)/n))
		}
		power += sum * sum * float64(min(k+1, 2)) / n
	}
	return power
}

func neighbourCorrelation(v []float64) float64 {
	return simd.Dot(v[1:], v[:len(v)-1]) / simd.Dot(v, v)
}

// spiky reports whether a few values make up most of the sum of squares. Noise has a kurtosis of 3.
func spiky(v []float64) bool {
	squares := floats.MulTo(make([]float64, len(v)), v, v)
	share := repro.Norm(squares) / repro.Sum(squares)
	return float64(len(v))*share*share > 10
}
