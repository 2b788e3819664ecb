package spectrum

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// fromSlices gives numbered slices their times or frequencies.
func (r Request) fromSlices(f format.Function, warn func(string)) (spectral.Data, error) {
	c := f.Slices
	first, step, err := r.spacing(c, warn)
	if err != nil {
		return spectral.Data{}, err
	}
	data := spectral.Data{Bins: c.Values}
	for i := range c.Times {
		data.Points = append(data.Points, first+float64(step*float64(c.FirstT+i)))
	}
	if c.Configs() == 1 && !c.Gaussian {
		if r.axis() == format.FermionicFrequency && f.Imaginary == nil {
			warn("the values are real, so they were taken for the imaginary part of a symmetric spectrum")
		}
		data.Values, data.Bins = slices.Concat(c.Values, f.Imaginary), nil
	} else if r.axis() == format.FermionicFrequency {
		if len(f.Imaginary) != len(c.Values) || c.Gaussian {
			return data, errors.New("data at fermionic frequencies must be complex bins, or the columns `ω_n Re Im error`")
		}
		data.Bins = nil
		for bin := range c.Configs() {
			data.Bins = append(append(data.Bins, c.Row(bin)...), f.Imaginary[bin*c.Times:][:c.Times]...)
		}
	}
	if c.Gaussian {
		// Such rows only stand for a mean and a covariance.
		data.Values, _ = c.MeanAndError()
		deviations := mat.NewDense(c.Configs(), c.Times, nil)
		deviations.Apply(func(row, i int, _ float64) float64 { return c.Row(row)[i] - data.Values[i] }, deviations)
		data.Bins, data.Covariance = nil, linalg.Product(deviations.T(), deviations).RawMatrix().Data
		floats.Scale(1/float64(c.Configs())/float64(c.Configs()-1), data.Covariance)
	}
	return keepPoints(data, func(i int) bool { return !math.IsNaN(c.Values[i]) }), nil
}

// spacing returns the time or frequency of slice 0, and the step from one slice to the next.
func (r Request) spacing(c sample.Correlator, warn func(string)) (first, step float64, err error) {
	beta := r.Settings.Beta
	switch axis := r.axis(); {
	case axis != format.ImaginaryTime && beta == 0:
		return 0, 0, errors.New("the file does not give the Matsubara frequencies; give --beta")
	case axis == format.FermionicFrequency:
		return math.Pi / beta, 2 * math.Pi / beta, nil
	case axis == format.BosonicFrequency:
		return 0, 2 * math.Pi / beta, nil
	case r.Input.TauStep > 0:
		return 0, r.Input.TauStep, nil
	case r.Settings.Kernel == "zero-temperature":
		return 0, 1, nil
	case beta == 0:
		return 0, 0, fmt.Errorf("the %s kernel needs the inverse temperature; give --beta", r.Settings.Kernel)
	case c.Period > 0:
		return 0, beta / float64(c.Period), nil
	}
	step = beta / float64(r.guessPeriod(c))
	warn(fmt.Sprintf("the data give no times, so τ was taken to run from %.6g to %.6g in steps of %.6g; if not, give --tau-step",
		step*float64(c.FirstT), step*float64(c.LastT()), step))
	return 0, step, nil
}

// guessPeriod returns the number of steps in β. A fermion's slices span all of it. A boson's mirror
// themselves if they do, and otherwise end at β/2.
func (r Request) guessPeriod(c sample.Correlator) int {
	var symmetry sample.Symmetry
	if c.Configs() > 1 {
		symmetry = c.Symmetry(0)
	}
	switch {
	case r.Settings.Kernel != "fermion" && symmetry.Sign > 0:
		return symmetry.Period
	case r.Settings.Beta == float64(c.LastT()+1):
		return c.LastT() + 1
	case r.Settings.Kernel != "fermion" && !turnsUp(c):
		return max(1, 2*c.LastT())
	}
	return max(1, c.LastT())
}

// turnsUp reports whether the last slice stands well above the middle one.
func turnsUp(c sample.Correlator) bool {
	mean, _ := c.MeanAndError()
	return math.Abs(mean[c.Times-1]) > (math.Abs(mean[0])+math.Abs(mean[c.Times/2]))/2
}

// keepPoints drops the other points, with their values, errors and covariances.
func keepPoints(d spectral.Data, keep func(point int) bool) spectral.Data {
	count := len(d.Points)
	// Every list is made of runs as long as the points: real and imaginary parts, bins, or rows.
	thin := func(values []float64, wanted func(at int) bool) (kept []float64) {
		for at, value := range values {
			if wanted(at) {
				kept = append(kept, value)
			}
		}
		return kept
	}
	byPoint := func(at int) bool { return keep(at % count) }
	return spectral.Data{
		Points: thin(d.Points, byPoint), Values: thin(d.Values, byPoint), Errors: thin(d.Errors, byPoint), Bins: thin(d.Bins, byPoint),
		Covariance: thin(d.Covariance, func(at int) bool { return byPoint(at) && byPoint(at/len(d.Values)) }),
	}
}
