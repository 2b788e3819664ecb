package calibrate

import (
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/island"
)

// DerivedKind is a quantity that follows from the fits of a family's correlators, each by itself.
type DerivedKind struct {
	Name, Family string
	// Request asks for one formula, or for one dispersion relation, whose c² is then meant.
	Request derive.Request
	Truth   func(synth.Truth) float64
}

// DerivedKinds have fixed spectra, so that the scatter over the replicas is the true error.
var DerivedKinds = []DerivedKind{
	{"splitting", "hyperfine", derive.Request{Formulas: []string{"x=vector.E0-ps.E0"}}, func(t synth.Truth) float64 { return t.Derived[0].Value }},
	{"decayed", "pion", derive.Request{Formulas: []string{"x=pion.A0*exp(-14*pion.E0)"}}, func(t synth.Truth) float64 {
		return t.Correlators[0].Amplitudes[0] * math.Exp(-14*t.States[0].Energy)
	}},
	{"c2", "momenta", derive.Request{Dispersions: []string{"pi_p{n2}"}, Extent: synth.MomentaExtent}, func(t synth.Truth) float64 { return t.Derived[1].Value }},
}

// Run derives the quantity for replicas with the seeds from the given one on.
func (k DerivedKind) Run(seed uint64, replicas int) ([]Estimate, error) {
	estimates := make([]Estimate, replicas)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for n := range estimates {
		group.Go(func() (err error) {
			estimates[n], err = k.estimate(seed + uint64(n))
			return err
		})
	}
	return estimates, group.Wait()
}

func (k DerivedKind) estimate(seed uint64) (Estimate, error) {
	set, err := synth.Generate(k.Family, synth.Options{Seed: seed})
	if err != nil {
		return Estimate{}, err
	}
	results, channels := make([]fit.Result, len(set.Correlators)), make([]derive.Channel, len(set.Correlators))
	for c, correlator := range set.Correlators {
		if results[c], err = island.Fit(fit.Channel{Name: correlator.Name, Correlators: set.Correlators[c : c+1]}, island.Config{}, seed); err != nil {
			return Estimate{}, err
		}
		channels[c] = derive.Describe(&results[c])
	}
	plan, err := derive.NewPlan(k.Request, channels, derive.Options{Seed: seed})
	if err != nil {
		return Estimate{}, err
	}
	for c := range results {
		plan.Add(c, &results[c])
	}
	derived, e := plan.Finish(), Estimate{Seed: seed, Truth: k.Truth(set.Truth)}
	for _, q := range derived.Derived {
		e.Value, e.Error = q.Value, q.Error
	}
	for _, d := range derived.Dispersions {
		e.Value, e.Error = d.C2.Value, d.C2.Error
	}
	return e, nil
}

// DerivedCoverage adds the median error over the scatter of the values.
type DerivedCoverage struct {
	ElementCoverage
	Width float64
}

// CoverDerived sums up some estimates of one true value.
func CoverDerived(estimates []Estimate) DerivedCoverage {
	var values []float64
	for _, e := range estimates {
		values = append(values, e.Value)
	}
	c := CoverElements(estimates)
	return DerivedCoverage{c, c.MedianError / stat.StdDev(values, nil)}
}

// Failures names each target that the coverage misses.
func (c DerivedCoverage) Failures() []string {
	return missed([]target{{"within 1σ, %", c.Within1, 62, 88}, {"beyond 3σ, %", c.Beyond3, 0, 1.5}, {"median error over the scatter", c.Width, 0, 1.6}})
}
