package spectral

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spectral/internal/design"
	"github.com/evofit/evofit/internal/repro"
)

// estimateAll runs the methods of maximum entropy on the data themselves.
func (p *Problem) estimateAll() map[string]Estimate {
	estimates := map[string]Estimate{}
	for _, method := range p.settings.methods() {
		if resampled(method) {
			estimates[method] = p.newEntropySolver(p.setup.Target, p.setup.Floor).estimate(method)
		}
	}
	return estimates
}

// resample repeats a whole method, with its choices of α and of the model, on the data that its
// own spectrum would give with fresh noise. Noise added to the real data would be there twice.
func (p *Problem) resample(method string, rng *rand.Rand) []float64 {
	target := p.project(p.setup.Estimates[method].Weights)
	for k := range target {
		target[k] += repro.Normal(rng)
	}
	_, floor := p.freedom.Solve(design.Transpose(p.setup.Rows), target)
	return p.newEntropySolver(target, floor).estimate(method).Weights
}

// estimate falls back on the spikes where data so far from any spectrum overwhelm the arithmetic.
func (e *entropySolver) estimate(method string) Estimate {
	if found := e.maximise(method); finite(found.Alpha, e.misfit(found.Weights)) && (e.settings.Signed || slices.Min(found.Weights) >= 0) {
		return found
	}
	return Estimate{Weights: slices.Clone(e.setup.Spikes)}
}

func (e *entropySolver) maximise(method string) Estimate {
	if method == methodAuto {
		return e.auto()
	}
	model := e.defaultModel(e.settings.Model)
	switch e.settings.Alpha {
	case alphaChi2:
		return e.byExcess(model, 2)
	case alphaEvidence:
		return e.byEvidence(model)
	default:
		return e.byCurvature(model)
	}
}

// auto learns its default model from the data. A cautious first spectrum, blurred, is the model of
// the next, and so on. The result depends little on the range of ω, and has the gaps that the data
// ask for. Its constants were chosen on random mixtures of peaks, bands and edges, on which the
// score varies little with any of them.
func (e *entropySolver) auto() Estimate {
	const (
		rounds     = 3
		blur       = 0.25 // of the spectrum's standard deviation
		background = 1e-4 // of the weight
	)
	flat := e.defaultModel(modelFlat)
	// The true spectrum's χ² exceeds the floor by about one for each spike fitted; this allows two.
	guess := e.byExcess(flat, 2*float64(countSpikes(e.setup.Spikes)))
	for range rounds {
		size := moduli(guess.Weights)
		_, spread := e.omega.MeanAndSpread(size)
		model := e.omega.Blur(size, blur*spread)
		if e.short {
			e.fade(model)
		}
		simd.Axpy(model, background, flat)
		guess = e.byEvidence(model)
	}
	return guess
}

// defaultModel returns positive weights, as large in all as the data ask for.
func (p *Problem) defaultModel(name string) []float64 {
	shape := func(float64) float64 { return 1 }
	if len(p.settings.ModelTable) > 0 {
		shape = tabulated(p.settings.ModelTable)
	} else if name == modelGaussian {
		shape = p.gaussian()
	}
	model := make([]float64, len(p.omega))
	for j, omega := range p.omega {
		model[j] = max(shape(omega), faintest) * p.widths[j]
	}
	total := repro.Sum(p.fade(moduli(p.setup.Spikes)))
	if p.settings.Signed {
		// Signed spikes are mostly noise that cancels. This is the least weight that could make the data.
		longest := 0.0
		for _, column := range design.Transpose(p.setup.Rows) {
			longest = max(longest, repro.Norm(column))
		}
		total = repro.Norm(p.setup.Target) / longest
	}
	p.fade(model)
	floats.Scale(total/repro.Sum(model), model)
	return model
}

// fade takes from a model, in place, the weight that the data could not contradict.
func (p *Problem) fade(model []float64) []float64 {
	if p.visible != nil {
		floats.Mul(model, p.visible)
	}
	return model
}

// gaussian is the model of Nichols et al., eq. 24: centred on the mean frequency, and three
// standard deviations from the nearer end of the range.
func (p *Problem) gaussian() func(omega float64) float64 {
	mean, spread := p.omega.MeanAndSpread(p.fade(moduli(p.setup.Spikes)))
	width := min(mean-p.omega[0], p.omega[len(p.omega)-1]-mean) / 3
	// Unlike theirs, it does not collapse when the mean lies at an end.
	width = max(width, spread/2, slices.Min(p.widths))
	return func(omega float64) float64 { return repro.Exp(-(omega - mean) * (omega - mean) / (2 * width * width)) }
}

// tabulated interpolates a table, scaled to a peak of 1. Beyond its ends it keeps their values.
func tabulated(table [][2]float64) func(omega float64) float64 {
	var omega, values []float64
	for _, row := range table {
		omega, values = append(omega, row[0]), append(values, row[1])
	}
	peak := slices.Max(values)
	return func(w float64) float64 {
		next, _ := slices.BinarySearch(omega, w)
		if next == 0 || next == len(omega) {
			return values[max(next-1, 0)] / peak
		}
		share := (w - omega[next-1]) / (omega[next] - omega[next-1])
		return (float64((1-share)*values[next-1]) + float64(share*values[next])) / peak
	}
}
