package spectral

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestWrongErrorBarsAreRescaled(t *testing.T) {
	times, exact := twoBands()
	for _, factor := range []float64{0.01, 1, 30} {
		d := noisy(times, exact, 1e-4)
		floats.Scale(factor, d.Errors)
		r := run(t, Channel{Data: d, Settings: twoBandSettings()})
		wantPeaks(t, r, 1, -2, 1)
		if math.Abs(r.ErrorScale*factor-1) > 0.3 || says(r.Warnings, "scaled by") != (factor != 1) {
			t.Errorf("errors off by %g were scaled by %g, with the warnings %q", factor, r.ErrorScale, r.Warnings)
		}
		trusting := twoBandSettings()
		trusting.TrustErrors = true
		if r := run(t, Channel{Data: d, Settings: trusting}); r.ErrorScale != 1 {
			t.Errorf("trusted errors were scaled by %g", r.ErrorScale)
		}
	}
}

func TestDataWithoutErrorsOrWithoutNoise(t *testing.T) {
	times, exact := twoBands()
	for name, d := range map[string]Data{
		"no errors": {Points: times, Values: noisy(times, exact, 1e-4).Values},
		"no noise":  {Points: times, Values: exact, Errors: slices.Repeat([]float64{1e-4}, len(times))},
		"neither":   {Points: times, Values: exact},
	} {
		t.Run(name, func(t *testing.T) { wantPeaks(t, run(t, Channel{Data: d, Settings: twoBandSettings()}), 1, -2, 1) })
	}
}

// correlatedBins obey the sum rule G(0) + G(β) = 1 exactly, so their covariance is singular.
func correlatedBins(count int) Data {
	times, exact := twoBands()
	rng, d := rand.New(rand.NewPCG(1, 2)), Data{Points: times}
	for range count {
		bin, drift := slices.Clone(exact), rng.NormFloat64()
		for i := range bin {
			drift = 0.9*drift + math.Sqrt(1-0.81)*rng.NormFloat64()
			bin[i] += 1e-4 * math.Sqrt(float64(count)) * drift
		}
		bin[len(bin)-1] = 1 - bin[0]
		d.Bins = append(d.Bins, bin...)
	}
	return d
}

func TestBinsMayBeFewOrSingular(t *testing.T) {
	for _, count := range []int{8, 60, 400} {
		wantPeaks(t, run(t, Channel{Data: correlatedBins(count), Settings: twoBandSettings()}), 1, -2, 1)
	}
}

func TestACovarianceGivesWhatItsBinsDo(t *testing.T) {
	const count = 400
	bins := correlatedBins(count)
	size := len(bins.Points)
	d := Data{Points: bins.Points, Values: make([]float64, size), Covariance: make([]float64, size*size)}
	for bin := range slices.Chunk(bins.Bins, size) {
		floats.AddScaled(d.Values, 1.0/count, bin)
	}
	for bin := range slices.Chunk(bins.Bins, size) {
		for at := range d.Covariance {
			i, j := at/size, at%size
			d.Covariance[at] += (bin[i] - d.Values[i]) * (bin[j] - d.Values[j]) / (count * (count - 1))
		}
	}
	got, want := run(t, Channel{Data: d, Settings: twoBandSettings()}), run(t, Channel{Data: bins, Settings: twoBandSettings()})
	if math.Abs(got.Chi2-want.Chi2) > 0.05 || !floats.EqualApprox(got.Spectrum, want.Spectrum, 0.01) || !says(got.Notes, "rank 60 for 61") {
		t.Errorf("χ² is %g from the covariance and %g from the bins; notes %q", got.Chi2, want.Chi2, got.Notes)
	}
}

func TestRepeatedBinsAreMerged(t *testing.T) {
	d := correlatedBins(200)
	var repeated []float64
	for bin := range slices.Chunk(d.Bins, len(d.Points)) {
		repeated = append(repeated, slices.Repeat(bin, 8)...)
	}
	want := run(t, Channel{Data: d, Settings: twoBandSettings()}).Points[20].Error
	d.Bins = repeated
	if got := run(t, Channel{Data: d, Settings: twoBandSettings()}).Points[20].Error; math.Abs(got/want-1) > 0.25 {
		t.Errorf("eight copies of each bin give the error %g, want %g", got, want)
	}
}

func TestWhatNoSpectrumFitsIsAPoorFit(t *testing.T) {
	times, exact := twoBands()
	spoiled := noisy(times, exact, 1e-4)
	spoiled.Values[30] += 0.02
	wrongKernel := twoBandSettings()
	wrongKernel.Kernel = "boson"
	for name, ch := range map[string]Channel{
		"outlier":      {Data: spoiled, Settings: twoBandSettings()},
		"wrong kernel": {Data: noisy(times, exact, 1e-4), Settings: wrongKernel},
	} {
		if r := run(t, ch); r.Status != "poor-fit" {
			t.Errorf("%s: the status is %s, with the warnings %q", name, r.Status, r.Warnings)
		}
	}
}

func TestNoiseAloneIsNoSignal(t *testing.T) {
	times := span(61, 0, 10)
	zeros := make([]float64, len(times))
	for _, d := range []Data{noisy(times, zeros, 1e-3), {Points: times, Values: zeros}, {Points: times, Bins: slices.Repeat(zeros, 5)}} {
		if r := run(t, Channel{Data: d, Settings: Settings{Beta: 20, Method: "all"}}); r.Status != "no-signal" || floats.Sum(r.Spectrum) != 0 {
			t.Errorf("the status is %s and the weight %g", r.Status, r.Weight.Value)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	times, exact := twoBands()
	for _, unit := range []float64{1e-200, 1e200} {
		d, s := noisy(slices.Clone(times), exact, 1e-4), twoBandSettings()
		floats.Scale(unit, d.Values)
		floats.Scale(unit, d.Errors)
		floats.Scale(1e6, d.Points)
		s.Beta *= 1e6
		wantPeaks(t, run(t, Channel{Data: d, Settings: s}), unit, -2e-6, 1e-6)
	}
}
