package spectral

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func (b Bounded) holds(truth, halfWidth float64) bool {
	return b.Low <= truth && truth <= b.High && b.Low <= b.Value && b.Value <= b.High && b.High-b.Low <= 2*halfWidth
}

// wantSmeared compares with Gaussian peaks, whose widths add in quadrature to the smearing.
func wantSmeared(t *testing.T, s *Smeared, halfWidth float64, peaks ...[3]float64) {
	t.Helper()
	var misses []string
	for i, omega := range s.Omega {
		truth := 0.0
		for _, p := range peaks {
			truth += p[0] * gaussian(p[1], math.Hypot(p[2], s.Width))(omega)
		}
		if math.Abs(truth) > 1e-3 && !(Bounded{s.Value[i], s.Low[i], s.High[i]}).holds(truth, halfWidth) {
			misses = append(misses, fmt.Sprintf("%g at %g, not in [%g, %g]", truth, omega, s.Low[i], s.High[i]))
		}
	}
	if len(misses) > len(s.Omega)/20 {
		t.Errorf("of %d smeared bounds, these miss the truth or are too wide: %q", len(s.Omega), misses)
	}
}

func TestBoundsHoldTheTruth(t *testing.T) {
	times, exact := twoBands()
	s := twoBandSettings()
	s.Smear, s.Windows = 0.7, [][2]float64{{-0.5, 50}, {-1000, -999}}
	r := run(t, Channel{Data: noisy(times, exact, 1e-4), Settings: s})
	wantSmeared(t, r.Smeared, 0.04, [3]float64{0.4, -2, 0.4}, [3]float64{0.6, 1, 0.3})
	if !r.Windows[0].holds(0.6, 0.01) || !r.Windows[1].holds(0, 1e-6) {
		t.Errorf("the windows are %+v", r.Windows)
	}
	for order, truth := range []float64{1, -0.2, 0.4*4.16 + 0.6*1.09} {
		if m := r.Moments[order]; m.Order != order || !m.holds(truth, 0.1) {
			t.Errorf("moment %d is %+v, want %g", order, m, truth)
		}
	}
}

func TestTheSmearingFollowsThePrecision(t *testing.T) {
	times, exact := twoBands()
	width := func(noise float64) float64 {
		return run(t, Channel{Data: noisy(times, exact, noise), Settings: twoBandSettings()}).Smeared.Width
	}
	if coarse, fine := width(1e-2), width(1e-6); coarse < 2*fine {
		t.Errorf("noisy data are smeared by %g, and precise ones by %g", coarse, fine)
	}
}

func bosonAt(beta float64) func(tau, omega float64) float64 {
	return func(tau, omega float64) float64 { return math.Exp(-tau*omega) + math.Exp((tau-beta)*omega) }
}

func TestPreciseLevelsBetweenFrequencies(t *testing.T) {
	times, levels := span(65, 0, 8), [][3]float64{{0.3, 0.6137, 0}, {0.7, 1.9713, 0}}
	d := noisy(times, integrate(times, bosonAt(16), levels...), 1e-8)
	r := run(t, Channel{Data: d, Settings: Settings{Beta: 16, Smear: 0.2, NoBand: true}})
	wantPeaks(t, r, 1, 0.6137, 1.9713)
	wantSmeared(t, r.Smeared, 0.02, levels...)
	if r.ErrorScale != 1 {
		t.Errorf("the grid's coarseness was taken for noise: the errors were scaled by %g", r.ErrorScale)
	}
}

func TestTheWeightIsOpenWithoutTimeZero(t *testing.T) {
	times := span(24, 1, 24)
	d := noisy(times, integrate(times, bosonAt(48), [3]float64{0.02, 0.4, 0.03}, [3]float64{0.4, 2.2, 0.4}), 1e-5)
	r := run(t, Channel{Data: d, Settings: Settings{Beta: 48, Bootstrap: 5, Windows: [][2]float64{{0, 0.8}}}})
	if math.Abs(r.Weight.Value-0.42) > 2*r.Weight.Error || !r.Moments[0].holds(0.42, 10) || !r.Windows[0].holds(0.02, 0.01) || !says(r.Warnings, "τ starts at 1") {
		t.Errorf("the weight is %+v within %+v, the window %+v, and the warnings %q", r.Weight, r.Moments[0], r.Windows, r.Warnings)
	}
}

func TestAnEdgeHasNoPrecisePosition(t *testing.T) {
	for _, level := range []string{"small", "large"} {
		ch, _ := benchmark(t, "edge", level, Settings{NoBand: true})
		peaks := slices.DeleteFunc(run(t, ch).Peaks, func(p Peak) bool { return !p.Resolved })
		if len(peaks) != 1 || peaks[0].Low > 7.06 || peaks[0].Position-7.06 > 3*peaks[0].Error {
			t.Errorf("an edge at 7.06 has the resolved peaks %+v", peaks)
		}
	}
}
