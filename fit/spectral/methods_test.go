package spectral

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spectral/internal/grid"

	"github.com/evofit/evofit/internal/synth"
)

func TestMaximumEntropyBeatsThePapersScores(t *testing.T) {
	// The mean scores at small, medium and large error that Table II gives DEAC and maximum entropy.
	for method, printed := range map[string][]float64{"auto": {4.92, 4.63, 4.44}, "maxent": {3.95, 3.97, 3.63}} {
		for i, level := range synth.NoiseLevels() {
			mean := 0.0
			for _, shape := range synth.PaperShapes() {
				ch, exact := benchmark(t, shape, level, Settings{Method: method, NoBand: true})
				mean += exact.Score(run(t, ch).Spectrum) / 9
			}
			if mean < printed[i] {
				t.Errorf("%s scores %.2f at %s error, below %.2f", method, mean, level, printed[i])
			}
		}
	}
}

func TestEachStageMaximisesEntropy(t *testing.T) {
	ch, _ := benchmark(t, "tsc", "medium", Settings{NoBand: true})
	p := prepare(t, ch)
	model, rng := p.defaultModel(modelFlat), rand.New(rand.NewPCG(1, 2))
	for s := range p.newEntropySolver(p.setup.Target, p.setup.Floor).path(model, 10) {
		cost := func(weights []float64) float64 {
			divergence := 0.0
			for j, w := range weights {
				divergence += w*math.Log(w/model[j]) - w + model[j]
			}
			return p.misfit(weights) - p.setup.Floor + 2*s.alpha*divergence
		}
		if direct := cost(s.weights); math.Abs(direct/s.cost-1) > 1e-3 {
			t.Fatalf("at α = %g the cost is %g, but the weights give %g", s.alpha, s.cost, direct)
		}
		// A zigzag is invisible to the data, so only the entropy can object to it.
		at, moved := 100+rng.IntN(40), slices.Clone(s.weights)
		floats.AddScaled(moved[at:at+5], 0.02*moved[at+2], []float64{1, -4, 6, -4, 1})
		if cost(moved) <= cost(s.weights) {
			t.Errorf("at α = %g a zigzag lowers the cost", s.alpha)
		}
		if s.excess < 2 {
			break
		}
	}
}

func TestAlphaByChi2StopsTwoAboveTheFloor(t *testing.T) {
	ch, _ := benchmark(t, "shf", "medium", Settings{Method: "maxent", Alpha: "chi2", Model: "flat", NoBand: true})
	if r := run(t, ch); math.Abs(r.Chi2-r.Chi2Floor-2) > 0.6 {
		t.Errorf("χ² is %g, and its floor %g", r.Chi2, r.Chi2Floor)
	}
}

func TestAGoodDefaultModelIsKept(t *testing.T) {
	ch, exact := benchmark(t, "tso", "large", Settings{Method: "maxent", Alpha: "evidence", NoBand: true})
	blind := exact.Score(run(t, ch).Spectrum)
	for j, omega := range exact.Omega {
		ch.Settings.ModelTable = append(ch.Settings.ModelTable, [2]float64{omega, 7 * exact.Exact[j]})
	}
	if informed := exact.Score(run(t, ch).Spectrum); informed < blind+1 {
		t.Errorf("the true model scores %.2f, and none %.2f", informed, blind)
	}
}

func TestTheBandIsTheScatterOverFreshData(t *testing.T) {
	times, exact := twoBands()
	s := Settings{Kernel: "fermion", Beta: 10, OmegaMin: new(-5.0), OmegaMax: new(5.0), Points: 129, Bootstrap: 20}
	rng, band := rand.New(rand.NewPCG(3, 4)), 0.0
	var spectra [][]float64
	for draw := range 60 {
		d := noisy(times, exact, 1e-3)
		for i := range d.Values {
			d.Values[i] = exact[i] + 1e-3*rng.NormFloat64()
		}
		s.NoBand = draw >= 10
		r := run(t, Channel{Data: d, Settings: s})
		spectra, band = append(spectra, r.Spectrum), band+floats.Dot(r.Error, r.Error)/10
	}
	scatter := 0.0
	for j := range s.Points {
		scatter += math.Pow(deviation(spectra, func(s []float64) float64 { return s[j] }), 2)
	}
	if ratio := math.Sqrt(band / scatter); ratio < 0.7 || ratio > 1.5 {
		t.Errorf("the band is %.2f times the scatter", ratio)
	}
}

func TestRipplesAreNotResolvedPeaks(t *testing.T) {
	ripples := 0
	for _, level := range synth.NoiseLevels() {
		ch, _ := benchmark(t, "box", level, Settings{Method: "maxent", Alpha: "chi2", NoBand: true})
		peaks := run(t, ch).Peaks
		ripples += len(peaks) - 1
		if resolved := slices.DeleteFunc(peaks, func(p Peak) bool { return !p.Resolved }); len(resolved) != 1 {
			t.Errorf("a flat band at %s error has the resolved peaks %+v", level, resolved)
		}
	}
	if ripples == 0 {
		t.Error("there were no ripples to judge")
	}
}

func TestMomentsBindOrAreRefuted(t *testing.T) {
	ch, exact := benchmark(t, "tsf", "large", Settings{NoBand: true})
	third := func(spectrum []float64) (sum float64) {
		for j, w := range exact.Omega {
			sum += spectrum[j] * w * w * w / 8
		}
		return sum
	}
	want := third(exact.Exact)
	free := third(run(t, ch).Spectrum)
	ch.Settings.Moments = []Moment{{3, want, 1e-5 * want}}
	if bound := third(run(t, ch).Spectrum); math.Abs(bound/want-1) > 2e-4 || math.Abs(free/want-1) < 2e-3 {
		t.Errorf("the third moment is %g: found %g with it and %g without", want, bound, free)
	}
	ch.Settings.Moments = []Moment{{0, 2, 1e-4}}
	if r := run(t, ch); r.Status != "poor-fit" || !says(r.Warnings, "moments contradict") {
		t.Errorf("a false moment gives %s, %q", r.Status, r.Warnings)
	}
}

func TestANarrowRangeIsReported(t *testing.T) {
	ch, _ := benchmark(t, "shf", "large", Settings{NoBand: true})
	if r := run(t, ch); len(r.Warnings) > 0 {
		t.Errorf("the whole range gives the warnings %q", r.Warnings)
	}
	ch.Settings.OmegaMin, ch.Settings.OmegaMax = new(14.0), new(46.0)
	if r := run(t, ch); !says(r.Warnings, "piles up at the upper") || !says(r.Warnings, "piles up at the lower") {
		t.Errorf("a narrow range gives the warnings %q", r.Warnings)
	}
}

func TestDEACReachesItsToleranceInEveryFormOfGenes(t *testing.T) {
	for _, genes := range []string{"hyperbolic", "standard", "normalization"} {
		ch, _ := benchmark(t, "tsc", "large", Settings{Method: "deac", Genes: genes, Reconstructions: 6, Tolerance: 20})
		r := run(t, ch)
		// Six spiky reconstructions cannot show the shape, but they must share out the weight rightly.
		lower := floats.Sum(r.Spectrum[:200]) / 8
		if r.Status != "ok" || r.Converged != 6 || r.Chi2 > 20*129 || math.Abs(lower-0.75) > 0.1 {
			t.Errorf("%s: %s, %d converged, χ² %g, weight %g below ω = 25", genes, r.Status, r.Converged, r.Chi2, lower)
		}
	}
}

func TestDEACAdaptsItsControlsNeverWorsensAndAllocatesNothing(t *testing.T) {
	ch, _ := benchmark(t, "tsc", "large", Settings{Method: "deac"})
	pop := prepare(t, ch).newPopulation(rand.New(rand.NewPCG(1, 2)))
	before := make([]agent, len(pop.agents))
	allocations := testing.AllocsPerRun(500, func() {
		copy(before, pop.agents)
		pop.breed()
		pop.compete()
		for i := range pop.agents {
			if pop.agents[i].misfit > before[i].misfit {
				t.Fatal("an agent got worse")
			}
		}
	})
	for _, a := range pop.agents {
		if a.crossover == firstControl && a.weight == firstControl || a.crossover > 1 || a.weight > 2 || slices.Min(a.genes) < 0 {
			t.Errorf("an agent has the crossover rate %g, the weight %g and the least gene %g", a.crossover, a.weight, slices.Min(a.genes))
		}
		if direct := pop.misfit(a.genes); math.Abs(direct/a.misfit-1) > 1e-6 {
			t.Errorf("an agent's misfit is %g, but its genes give %g", a.misfit, direct)
		}
	}
	if allocations > 0 {
		t.Errorf("a generation allocates %g times", allocations)
	}
}

func TestFESOMImprovesAndOwnsUpToStoppingShort(t *testing.T) {
	ch, _ := benchmark(t, "tsc", "large", Settings{Method: "fesom", Reconstructions: 4, Generations: 10})
	early := run(t, ch)
	if early.Status != "poor-fit" || early.Generations != 10 || !says(early.Warnings, "4 of 4 reconstructions did not reach") {
		t.Errorf("ten proposals give %s after %g, with the warnings %q", early.Status, early.Generations, early.Warnings)
	}
	ch.Settings.Generations, ch.Settings.Tolerance = 0, 1000
	if r := run(t, ch); r.Converged != 4 || r.Chi2 > 1000*129 || r.Chi2 > early.Chi2/10 {
		t.Errorf("%d converged, to χ² = %g from %g", r.Converged, r.Chi2, early.Chi2)
	}
}

func TestSmoothingIsAThreePointAverage(t *testing.T) {
	spectrum := []float64{9, 0, 0, 9, 0, 0, 0}
	if grid.Smooth(spectrum, 2); !slices.Equal(spectrum, []float64{9, 5, 3, 3, 2, 1, 0}) {
		t.Errorf("got %v", spectrum)
	}
}

func BenchmarkGeneration(b *testing.B) {
	ch, _ := benchmark(b, "tsc", "large", Settings{Method: "deac"})
	pop := prepare(b, ch).newPopulation(rand.New(rand.NewPCG(1, 2)))
	for b.Loop() {
		pop.breed()
		pop.compete()
	}
}

func BenchmarkAuto(b *testing.B) {
	ch, _ := benchmark(b, "tsc", "medium", Settings{NoBand: true})
	for b.Loop() {
		run(b, ch)
	}
}
