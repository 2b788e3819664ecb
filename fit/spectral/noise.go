package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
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
	// grossMisfit is the χ² per degree of freedom above which smooth residuals mean a wrong model.
	grossMisfit = 4
)

// scatter compares the error bars with the residuals of the best non-negative spectrum.
type scatter struct {
	chi2 float64
	dof  int
	// noise is the factor by which the error bars are taken to be too small.
	noise float64
	// correlated is true if neighbouring residuals are alike.
	correlated bool
	// misfit is true if noise cannot be told from a model that does not suit the data.
	misfit bool
}

// measureScatter takes whitened residuals in their order in time, and the number of spikes fitted.
func (o *observation) measureScatter(residual []float64, fitted int) scatter {
	s := scatter{chi2: floats.Dot(residual, residual), dof: max(1, o.freedom-fitted), noise: 1}
	dof := float64(s.dof)
	law := distuv.ChiSquared{K: dof}
	tooLarge := law.Survival(s.chi2) < chance
	tooSmall := law.CDF(s.chi2) < chance && s.dof >= leastFreedom && o.bins == 0
	variance := 1.0
	if tooLarge {
		variance = s.chi2 / dof
	} else if tooSmall || !o.errorsGiven {
		variance = s.chi2 / law.Quantile(0.16)
	}
	// A spectrum is blind to rough noise. What limits it is the noise in the smoothest shapes
	// that the fit has left over.
	judged := s.dof >= 2*slowModes
	if judged {
		slow := slowPower(residual, fitted+slowModes)
		if s.correlated = (distuv.ChiSquared{K: slowModes}).Survival(slow*dof/s.chi2) < chance; s.correlated {
			variance = max(variance, slow/slowModes)
		} else {
			s.correlated = neighbourCorrelation(residual)*math.Sqrt(dof) > 4
		}
	}
	s.noise = max(math.Sqrt(variance), leastNoise)
	if s.correlated && s.noise < smoothed && o.errorsGiven {
		s.noise = 1
	}
	// Error bars that are merely too small leave residuals that look like noise. Bins measure their own.
	likeNoise := judged && o.bins == 0 && !s.correlated && neighbourCorrelation(residual)*math.Sqrt(dof) > -4 && !spiky(residual)
	s.misfit = tooLarge && s.chi2 > grossMisfit*dof && !likeNoise && (o.errorsGiven || s.correlated)
	return s
}

// slowPower is the summed square of the first coefficients of v's cosine transform.
func slowPower(v []float64, modes int) float64 {
	n, power := float64(len(v)), 0.0
	for k := range min(modes, len(v)) {
		sum := 0.0
		for i, value := range v {
			sum += value * math.Cos(math.Pi*float64(k)*(float64(i)+0.5)/n)
		}
		power += sum * sum * float64(min(k+1, 2)) / n
	}
	return power
}

func neighbourCorrelation(v []float64) float64 {
	return floats.Dot(v[1:], v[:len(v)-1]) / floats.Dot(v, v)
}

// spiky reports whether a few values make up most of the sum of squares. Noise has a kurtosis of 3.
func spiky(v []float64) bool {
	fourth := floats.Norm(v, 4) / floats.Norm(v, 2)
	return float64(len(v))*math.Pow(fourth, 4) > 10
}
