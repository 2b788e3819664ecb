package fit_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
)

// These tests take their answers from outside the fit, and never divide by the result's own scales.

// knownVariance is that of the energy of oneState, had its covariance been known.
func knownVariance(r recipe) float64 {
	n := r.last - r.first + 1
	covariance, slopes := mat.NewSymDense(n, nil), mat.NewDense(n, 2, nil)
	for i := range n {
		// In units of the curve, the noise is the same on every slice.
		slopes.SetRow(i, []float64{1, float64(r.first + i)})
		for j := range i + 1 {
			covariance.SetSym(i, j, r.noise*r.noise*math.Pow(0.8, float64(i-j))/float64(r.configurations))
		}
	}
	var weights, information mat.Dense
	if err := weights.Solve(covariance, slopes); err != nil {
		panic(err)
	}
	information.Mul(slopes.T(), &weights)
	return information.At(0, 0) / mat.Det(&information)
}

// A fit that is weighted by the sample covariance scatters more than one with the true covariance,
// by (ν-1)/(ν-dof-1), while its own resamples scatter less. Uncorrected, the variance is 30% short here.
func TestErrorsAllowForTheEstimatedCovariance(t *testing.T) {
	const replicas, dof = 60, 10
	r, settings := oneState()
	r.configurations, settings.Bootstrap = 60, 300
	var variances []float64
	for r.seed = range replicas {
		result := fitted(t, settings, r.measure("c"))
		if len(result.States) == 1 && result.Statistics.Covariance == "full" {
			variances = append(variances, math.Pow(result.States[0].Error, 2))
		}
	}
	nu := float64(r.configurations - 1)
	ratio := stat.Mean(variances, nil) / (knownVariance(r) * (nu - 1) / (nu - dof - 1))
	if len(variances) < replicas*2/3 || !(math.Abs(ratio-1) < 0.13) {
		t.Errorf("the quoted variance is %.2f times the true one, over %d fits", ratio, len(variances))
	}
}

// tSquared is Hotelling's statistic for the distance between the data and the reported curve.
func tSquared(c sample.Correlator, points []fit.Point) float64 {
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(c.Configs(), c.Times, c.Values), nil)
	var factor mat.Cholesky
	factor.Factorize(&covariance)
	mean, _ := c.MeanAndError()
	curve := make([]float64, c.Times)
	for _, point := range points {
		curve[point.T-c.FirstT] = point.Fit
	}
	return float64(c.Configs()) * math.Pow(stat.Mahalanobis(mat.NewVecDense(c.Times, curve), mat.NewVecDense(c.Times, mean), &factor), 2)
}

func TestPValueIsHotellings(t *testing.T) {
	_, settings := oneState()
	settings.Bootstrap, settings.Bin = 20, 1
	r, checked := recipe{curve: decays(1, 0.25, 1.5, 0.7), first: 1, last: 16, configurations: 80, noise: 0.01}, 0
	for r.seed = range 10 {
		c := r.measure("c")
		result := fitted(t, settings, c)
		if len(result.States) != 2 { // The correction is exact for four parameters.
			continue
		}
		nu, dof := float64(r.configurations-1), float64(result.Dof)
		want := distuv.F{D1: dof, D2: nu - dof + 1}.Survival(tSquared(c, result.Correlators[0].Points) * (nu - dof + 1) / (nu * dof))
		if checked++; math.Abs(result.PValue-want) > 1e-4 {
			t.Errorf("seed %d: p = %.5f; want %.5f", r.seed, result.PValue, want)
		}
	}
	if checked < 5 {
		t.Errorf("only %d fits have two states", checked)
	}
}

func TestReportedCurveFollowsTheTruthToTheMiddle(t *testing.T) {
	for name, sign := range map[string]float64{"cosh": 1, "sinh": -1} {
		r := meson()
		r.size, r.curve = r.curve, mirrored(48, sign, decays(1, 0.25, 1.5, 0.7))
		got := fitted(t, fit.Settings{Errors: "best"}, r.measure("c")).Correlators[0]
		if got.Model != name || len(got.Points) < 24 || len(got.EffectiveMass) < 20 {
			t.Fatalf("got %s with %d points and %d masses; want %s", got.Model, len(got.Points), len(got.EffectiveMass), name)
		}
		for _, point := range got.Points[1:] {
			if want := r.curve(float64(point.T)); math.Abs(point.Fit-want) > 4*point.Error {
				t.Errorf("%s at t=%d: the curve is %g; want %g ± %g", name, point.T, point.Fit, want, point.Error)
			}
		}
		if late := got.EffectiveMass[len(got.EffectiveMass)-2]; math.Abs(late.Fit-0.25) > 0.002 {
			t.Errorf("%s: the curve's effective mass is %+v; want 0.25", name, late)
		}
	}
}
