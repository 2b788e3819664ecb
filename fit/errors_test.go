package fit_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/island"
)

// oneState is fitted from t=1 to 12, where a single exponential is exact.
func oneState() (recipe, fit.Settings) {
	return recipe{curve: decays(2, 0.4), first: 1, last: 12, configurations: 600, noise: 0.05, seed: 4},
		fit.Settings{Shape: fit.Shape{Model: "exp", TMin: new(1)}, Errors: "best", Bootstrap: 2000}
}

// textbookFit minimises the correlated χ² with gonum alone, and takes the error from its curvature.
func textbookFit(t *testing.T, c sample.Correlator) (energy, stdErr, chi2 float64) {
	t.Helper()
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(c.Configs(), c.Times, c.Values), nil)
	covariance.ScaleSym(1/float64(c.Configs()), &covariance)
	var factor mat.Cholesky
	factor.Factorize(&covariance)
	mean, _ := c.MeanAndError()
	objective := func(x []float64) float64 {
		model := make([]float64, c.Times)
		for i := range model {
			model[i] = x[0] * math.Exp(-x[1]*float64(c.FirstT+i))
		}
		return math.Pow(stat.Mahalanobis(mat.NewVecDense(c.Times, model), mat.NewVecDense(c.Times, mean), &factor), 2)
	}
	best, err := optimize.Minimize(optimize.Problem{Func: objective}, []float64{2, 0.4}, nil, &optimize.NelderMead{})
	if err != nil {
		t.Fatal(err)
	}
	var hessian mat.SymDense
	fd.Hessian(&hessian, objective, best.X, &fd.Settings{Formula: fd.Central, Step: 1e-5})
	return best.X[1], math.Sqrt(2 * hessian.At(0, 0) / mat.Det(&hessian)), best.F
}

func TestFitAgreesWithTheTextbook(t *testing.T) {
	r, settings := oneState()
	c := r.measure("c")
	energy, stdErr, chi2 := textbookFit(t, c)
	for name, jackknife := range map[string]bool{"bootstrap": false, "jackknife": true} {
		settings.Jackknife = jackknife
		result := fitted(t, settings, c)
		state, stats := result.States[0], result.Statistics
		if len(result.States) != 1 || math.Abs(state.Energy-energy) > 0.05*stdErr || math.Abs(result.Chi2/stats.Chi2Scale-chi2) > 0.01 {
			t.Errorf("%s: got %+v at χ² = %g; want %g at %g", name, result.States, result.Chi2/stats.Chi2Scale, energy, chi2)
		}
		if ratio := state.Error / stats.ErrorScale / stdErr; math.Abs(ratio-1) > 0.06 || state.Error != state.StatError || stats.Resampling != name {
			t.Errorf("%s: the error is %.3f times the curvature's; got %+v and %+v", name, ratio, state, stats)
		}
	}
}

func TestOtherWeightsGiveHonestErrors(t *testing.T) {
	const replicas = 60
	r, settings := oneState()
	r.configurations, settings.Bootstrap = 100, 100
	uncorrelated, cut := settings, settings
	uncorrelated.Uncorrelated, cut.SVDCut = true, 0.1
	for name, settings := range map[string]fit.Settings{"uncorrelated": uncorrelated, "svd-cut": cut} {
		var squaredPulls, chances float64
		for r.seed = range replicas {
			result := fitted(t, settings, r.measure("c"))
			if result.Statistics.Covariance != name {
				t.Fatalf("the covariance is %s; want %s", result.Statistics.Covariance, name)
			}
			squaredPulls += math.Pow((result.States[0].Energy-0.4)/result.States[0].Error, 2) / replicas
			chances += result.PValue / replicas
		}
		if squaredPulls < 0.5 || squaredPulls > 1.6 || chances < 0.35 || chances > 0.7 {
			t.Errorf("%s: the mean squared pull is %.2f and the mean p-value %.2f; want 1 and 0.5", name, squaredPulls, chances)
		}
	}
}

func TestAutocorrelationWidensErrors(t *testing.T) {
	r, settings := oneState()
	r.configurations, r.memory, settings.Bootstrap = 4000, 0.8, 500
	c := r.measure("c")
	_, naive, _ := textbookFit(t, c)
	automatic := fitted(t, settings, c)
	settings.Bin = 1
	unbinned := fitted(t, settings, c)
	// τ_int is (1+0.8)/(1-0.8)/2 = 4.5, measurable to ±1, so the true error is 3 times the naive one.
	if ratio := automatic.States[0].Error / naive; ratio < 2.6 || ratio > 3.9 || math.Abs(automatic.Statistics.TauInt-4.5) > 2.5 {
		t.Errorf("errors grew %.2f times, with %+v; want 3 and τ_int = 4.5", ratio, automatic.Statistics)
	}
	wantMention(t, automatic.Notes, "bins of")
	wantMention(t, unbinned.Warnings, "autocorrelated")
}

func TestFewConfigurationsAreNeverSilent(t *testing.T) {
	r := meson()
	for _, r.configurations = range []int{2, 3, 4, 6, 10, 20} {
		result := fitted(t, fit.Settings{}, r.measure("c"))
		if len(result.States) == 0 || math.Abs(result.States[0].Energy-0.25) > 4*result.States[0].Error {
			t.Errorf("%d configurations give %s with %+v", r.configurations, result.Status, result.States)
		}
		if !mentions(result.Notes, "shrunk") && !mentions(result.Warnings, "uncorrelated") {
			t.Errorf("%d configurations give only %q and %q", r.configurations, result.Notes, result.Warnings)
		}
	}
}

func TestSamplesKeepCorrelationsBetweenChannels(t *testing.T) {
	r, settings := oneState()
	settings.Bootstrap = 300
	light := r.measure("light")
	r.curve = decays(2, 0.45)
	other := channelOf(settings, r.measure("heavy"))
	other.Name = "other"
	a := fitted(t, settings, light)
	b, err := island.Fit(other, island.Config{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	var energies, gaps []float64
	for k, row := range a.Samples.Energies {
		energies, gaps = append(energies, row[0]), append(gaps, b.Samples.Energies[k][0]-row[0])
	}
	if spread := stat.StdDev(energies, nil); math.Abs(spread/a.States[0].Error-1) > 1e-6 || stat.StdDev(gaps, nil) > 0.1*spread {
		t.Errorf("energies scatter by %g and gaps by %g; want the error %g, and nearly 0", spread, stat.StdDev(gaps, nil), a.States[0].Error)
	}
}

func TestPriorCombinesWithTheData(t *testing.T) {
	r, settings := oneState()
	c := r.measure("c")
	free := fitted(t, settings, c).States[0]
	settings.Priors = []fit.Prior{{Mean: free.Energy + free.Error, Width: free.Error}, {Level: 3, Mean: 2, Width: 1}}
	result := fitted(t, settings, c)
	got := result.States[0]
	if math.Abs(got.Energy-free.Energy-free.Error/2) > 0.1*free.Error || math.Abs(got.Error*math.Sqrt2/free.Error-1) > 0.1 {
		t.Errorf("a prior as good as the data moves %+v to %+v; want half way, and an error √2 smaller", free, got)
	}
	wantMention(t, result.Warnings, "E3 has no effect")
}

func TestThePapersOtherOptions(t *testing.T) {
	c := meson().measure("c")
	plain := fitted(t, fit.Settings{Errors: "best"}, c).States[0]
	for name, settings := range map[string]fit.Settings{
		"island priors": {IslandPriors: true, Errors: "best"},
		"search":        {Errors: "search", Bootstrap: 40},
		"chi2dof":       {Criterion: "chi2dof"},
		"jackknife":     {Jackknife: true},
	} {
		t.Run(name, func(t *testing.T) {
			result := fitted(t, settings, c)
			wantEnergies(t, result, 0.25, 0.7)
			if ratio := result.States[0].Error / plain.Error; ratio < 0.7 || ratio > 3 {
				t.Errorf("the error is %.2f times the plain one", ratio)
			}
		})
	}
}

func TestAverageReportsItsForms(t *testing.T) {
	result := fitted(t, fit.Settings{}, meson().measure("c"))
	total, starts := 0.0, map[int]bool{}
	for _, form := range result.Forms {
		total, starts[form.TMin] = total+form.Weight, true
	}
	if math.Abs(total-1) > 1e-12 || len(starts) < 3 || !slices.ContainsFunc(result.Forms, func(f fit.WeighedForm) bool { return f.Best }) {
		t.Errorf("weights add up to %g over %d starts", total, len(starts))
	}
	for _, s := range result.States {
		if s.Error < s.StatError || s.Interval[0] >= s.Energy || s.Interval[1] <= s.Energy {
			t.Errorf("got %+v", s)
		}
	}
	if !result.States[0].Resolved {
		t.Errorf("the ground state %+v is not resolved", result.States[0])
	}
}
