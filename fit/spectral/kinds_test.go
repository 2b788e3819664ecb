package spectral

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// matsubara makes complex data at β = 10 from Gaussian peaks and a constant, with their true errors.
func matsubara(seed uint64, constant float64, noise func(g complex128) float64, peaks ...[3]float64) Data {
	const count = 80
	wn, rng := span(count, math.Pi/10, (2*count-1)*math.Pi/10), rand.New(rand.NewPCG(seed, 1))
	re := integrate(wn, func(wn, w float64) float64 { return real(1 / complex(-w, wn)) }, peaks...)
	im := integrate(wn, func(wn, w float64) float64 { return imag(1 / complex(-w, wn)) }, peaks...)
	d := Data{Points: wn, Values: slices.Concat(re, im)}
	floats.AddConst(constant, d.Values[:count])
	for i := range d.Values {
		d.Errors = append(d.Errors, noise(complex(re[i%count], im[i%count])))
		d.Values[i] += d.Errors[i] * rng.NormFloat64()
	}
	return d
}

func evenNoise(complex128) float64 { return 2e-5 }

func matsubaraSettings() Settings {
	return Settings{Kernel: "fermion-matsubara", Beta: 10, NoBand: true}
}

func TestFallingNoiseMakesNoPeaks(t *testing.T) {
	falling := func(g complex128) float64 { return 3e-3 * math.Pow(cmplx.Abs(g), 2) }
	for seed := range uint64(1) {
		d := matsubara(seed, 0, falling, [3]float64{0.5, -3, 1.2}, [3]float64{0.5, 2.5, 1.2})
		truth := d.Errors
		for _, equal := range []float64{0, slices.Max(truth), slices.Max(truth) / 30} {
			d.Errors = slices.Repeat([]float64{equal}, len(truth))
			r := run(t, Channel{Data: d, Settings: matsubaraSettings()})
			wantPeaks(t, r, 1, -3, 2.5)
			for i, p := range r.Points {
				if ratio := p.Error * r.ErrorScale / truth[i]; ratio < 0.5 || (equal == 0 && ratio > 4) {
					t.Fatalf("with errors of %g, that of value %d became %g times its noise", equal, i, ratio)
				}
			}
		}
	}
}

func TestAConstantIsFittedAndNamed(t *testing.T) {
	for _, constant := range []float64{0, -1e-4, 3} {
		ch := Channel{Data: matsubara(1, constant, evenNoise, [3]float64{1, -3, 1}, [3]float64{1, 4, 1}), Settings: matsubaraSettings()}
		for _, asked := range []bool{false, true} {
			ch.Settings.SelfEnergy = asked
			r := run(t, ch)
			wantPeaks(t, r, 2, -3, 4)
			if says(r.Warnings, "real constant") != (constant != 0 && !asked) || (r.Constant != nil) != (constant != 0 || asked) {
				t.Fatalf("a constant of %g gives %v and the warnings %q", constant, r.Constant, r.Warnings)
			}
			if c := r.Constant; c != nil && (math.Abs(c.Value-constant) > 3*c.Error || c.Error > 2e-5 || math.Abs(r.Points[70].Fit-r.Points[70].Value) > 1e-4) {
				t.Errorf("a constant of %g was fitted as %+v, and a point as %+v", constant, *c, r.Points[70])
			}
		}
	}
}

func TestTheRealPartOfASelfEnergy(t *testing.T) {
	s := matsubaraSettings()
	s.SelfEnergy, s.NoBand, s.Bootstrap = true, false, 4
	r := run(t, Channel{Data: matsubara(1, 1.5, evenNoise, [3]float64{2, 1, 1.5}), Settings: s})
	for j, omega := range r.Omega {
		// A Gaussian's transform is Dawson's integral.
		x, dawson := (omega-1)/(1.5*math.Sqrt2), 0.0
		for u := 0.0005; u < 1; u += 0.001 {
			dawson += 0.001 * x * math.Exp(x*x*(u*u-1))
		}
		if want := 1.5 + 2*math.Sqrt2/1.5*dawson; math.Abs(r.Real[j]-want) > 0.06 || r.RealError[j] <= 0 {
			t.Fatalf("at ω = %g the real part is %g ± %g, want %g", omega, r.Real[j], r.RealError[j], want)
		}
	}
}

func TestASpectrumThatChangesSign(t *testing.T) {
	peaks := [][3]float64{{0.3, -1.5, 0.5}, {-0.3, 1.2, 0.5}}
	times := span(61, 0, 10)
	for _, ch := range []Channel{
		{Data: matsubara(1, 0, evenNoise, peaks...), Settings: matsubaraSettings()},
		{Data: noisy(times, integrate(times, fermionAt(10), peaks...), 1e-5), Settings: twoBandSettings()},
	} {
		if r := run(t, ch); r.Status != "poor-fit" || !says(r.Warnings, "give --signed") {
			t.Errorf("as a positive spectrum it is %s, with the warnings %q", r.Status, r.Warnings)
		}
		ch.Settings.Signed, ch.Settings.Smear, ch.Settings.NoBand, ch.Settings.Bootstrap = true, 1, false, 3
		r := run(t, ch)
		wantSmeared(t, r.Smeared, 0.05, peaks...)
		found := slices.DeleteFunc(r.Peaks, func(p Peak) bool { return !p.Resolved })
		if r.Status != "ok" || len(found) != 2 || !says(r.Notes, "∫|S| dω ≤ 1") {
			t.Fatalf("it is %s, with the peaks %+v and the notes %q", r.Status, found, r.Notes)
		}
		for i, p := range found {
			if math.Abs(p.Position-peaks[i][1]) > 0.25 || math.Abs(p.Weight.Value-peaks[i][0]) > 0.05 || p.Height*peaks[i][0] < 0 {
				t.Errorf("got the peak %+v, want %v", p, peaks[i])
			}
		}
	}
}

func TestHalfOfAFermionsTimes(t *testing.T) {
	peaks := [][3]float64{{0.4, -2, 0.5}, {0.2, 0, 0.08}, {0.4, 2, 0.5}}
	times := span(81, 0, 20)
	ch := Channel{Data: noisy(times, integrate(times, fermionAt(40), peaks...), 1e-4), Settings: Settings{Kernel: "fermion", Beta: 40, NoBand: true, Smear: 0.8}}
	for _, low := range []*float64{nil, new(-30.0)} {
		ch.Settings.OmegaMin = low
		r := run(t, ch)
		if math.Abs(r.Weight.Value-0.6) > 0.05 || r.Weight.Error < 0.15 || !r.Moments[0].holds(0.9999, 0.25) || !says(r.Warnings, "--symmetric") {
			t.Errorf("the weight is %+v within %+v, and the warnings are %q", r.Weight, r.Moments, r.Warnings)
		}
		wantSmeared(t, r.Smeared, 0.2, peaks...)
	}
	ch.Settings.OmegaMin, ch.Settings.Symmetric, ch.Settings.Windows = nil, true, [][2]float64{{-9, -0.6}, {-0.6, 9}}
	r := run(t, ch)
	wantSmeared(t, r.Smeared, 0.02, peaks...)
	if len(r.Warnings) > 0 || !r.Windows[0].holds(0.399, 0.03) || !r.Windows[1].holds(0.601, 0.03) || len(r.Omega) != 513 || r.Omega[0] != -r.Omega[512] {
		t.Errorf("as symmetric, it has the windows %+v and the warnings %q", r.Windows, r.Warnings)
	}
	wantPeaks(t, r, 1, -2, 0, 2)
}

func TestNegativeFrequenciesAtZeroTemperature(t *testing.T) {
	times := span(41, 0, 6)
	exact := integrate(times, func(tau, w float64) float64 { return math.Exp(-tau * w) }, [3]float64{0.5, -0.4, 0.05}, [3]float64{0.5, 3, 0.4})
	for _, low := range []*float64{nil, new(-2.0)} {
		r := run(t, Channel{Data: noisy(times, exact, 1e-4), Settings: Settings{Kernel: "zero-temperature", OmegaMin: low, NoBand: true}})
		if wantPeaks(t, r, 1, -0.4, 3); says(r.Warnings, "ω < 0") != (low == nil) {
			t.Errorf("the warnings are %q", r.Warnings)
		}
	}
}

func TestSymmetrisedDataCountOnce(t *testing.T) {
	times := span(80, 0, 10)
	whole := noisy(times, integrate(times, bosonAt(10), [3]float64{1, 1, 0.3}), 1e-4)
	half := Data{Points: times[:40], Values: whole.Values[:40], Errors: whole.Errors[:40]}
	for i, value := range half.Values {
		whole.Values[79-i] = value
	}
	s := Settings{Beta: 10, NoBand: true}
	got, want := run(t, Channel{Data: whole, Settings: s}), run(t, Channel{Data: half, Settings: s})
	if math.Abs(got.Weight.Error/want.Weight.Error-1) > 0.02 || got.Dof != want.Dof {
		t.Errorf("both halves give %+v with %d degrees of freedom, and one %+v with %d", got.Weight, got.Dof, want.Weight, want.Dof)
	}
}
