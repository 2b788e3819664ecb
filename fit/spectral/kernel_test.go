package spectral

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spectral/internal/grid"
)

func TestEveryKernelRecoversItsPeaks(t *testing.T) {
	const beta = 10.0
	bose := func(tau, w float64) float64 { return math.Exp(-tau*w) + math.Exp((tau-beta)*w) }
	times, bosonic := span(81, 0, beta/2), span(40, 0, 78*math.Pi/beta)
	for kernel, c := range map[string]struct {
		points []float64
		at     func(point, omega float64) float64
	}{
		"boson":            {times, bose},
		"fermion":          {span(81, 0, beta), fermionAt(beta)},
		"zero-temperature": {times, func(tau, w float64) float64 { return math.Exp(-tau * w) }},
		"susceptibility":   {times, func(tau, w float64) float64 { return w / 2 * bose(tau, w) / (1 - math.Exp(-beta*w)) }},
		"boson-matsubara":  {bosonic, func(wn, w float64) float64 { return w * w / (w*w + wn*wn) }},
	} {
		t.Run(kernel, func(t *testing.T) {
			for _, sign := range []float64{1, -1} {
				d := noisy(c.points, integrate(c.points, c.at, [3]float64{sign, 1, 0.15}, [3]float64{2 * sign, 4, 0.5}), 1e-5)
				r := run(t, Channel{Data: d, Settings: Settings{Kernel: kernel, Beta: beta, NoBand: true}})
				wantPeaks(t, r, 3, 1, 4)
				chi2 := 0.0
				for _, p := range r.Points {
					chi2 += (p.Value - p.Fit) * (p.Value - p.Fit) / (p.Error * p.Error)
				}
				if math.Abs(chi2-r.Chi2) > 0.5 {
					t.Errorf("the compressed χ² is %g, but the points give %g", r.Chi2, chi2)
				}
			}
		})
	}
}

func TestFermionicMatsubaraData(t *testing.T) {
	wn := span(30, math.Pi/10, 59*math.Pi/10)
	part := func(take func(complex128) float64, peaks ...[3]float64) []float64 {
		return integrate(wn, func(wn, w float64) float64 { return take(1 / complex(-w, wn)) }, peaks...)
	}
	re, im := func(z complex128) float64 { return real(z) }, func(z complex128) float64 { return imag(z) }
	settings := Settings{Kernel: "fermion-matsubara", Beta: 10, NoBand: true}
	peaks := [][3]float64{{0.4, -2, 0.4}, {0.6, 1, 0.3}}
	wantPeaks(t, run(t, Channel{Data: noisy(wn, slices.Concat(part(re, peaks...), part(im, peaks...)), 1e-4), Settings: settings}), 1, -2, 1)
	// The imaginary part alone stands for a symmetric spectrum.
	wantPeaks(t, run(t, Channel{Data: noisy(wn, part(im, peaks[1]), 1e-4), Settings: settings}), 0.6, -1, 1)
}

func TestNoOverflowAtBeta2000(t *testing.T) {
	times := span(1001, 0, 2000)
	d := noisy(times, integrate(times, fermionAt(2000), [3]float64{0.5, -0.5, 0.08}, [3]float64{0.5, 0.01, 0.002}), 1e-5)
	s := Settings{Kernel: "fermion", Beta: 2000, NoBand: true}
	wantPeaks(t, run(t, Channel{Data: d, Settings: s}), 1, -0.5, 0.01)

	s.OmegaMax, s.Points = new(20.0), 401
	r := run(t, Channel{Data: d, Settings: s})
	if wantPeaks(t, r, 1, -0.5, 0.01); !says(r.Warnings, "denser near") {
		t.Errorf("the grid was refined without a word: %q", r.Warnings)
	}
	s.Grid = "uniform"
	if r := run(t, Channel{Data: d, Settings: s}); r.Status != "poor-fit" || !says(r.Warnings, "--grid refined") {
		t.Errorf("a hopeless grid gives %s, %q", r.Status, r.Warnings)
	}
}

func TestBosonMomentsFollowDetailedBalance(t *testing.T) {
	s := Settings{Kernel: "boson", Beta: 0.7}
	for order := -1; order <= 3; order++ {
		want := math.Pow(2, float64(order)) + math.Pow(-2, float64(order))*math.Exp(-1.4)
		if got := s.momentKernel(order, 2); math.Abs(got-want) > 1e-14 {
			t.Errorf("moment %d has the kernel %g, want %g", order, got, want)
		}
	}
	if got := s.momentKernel(-1, 0); got != s.Beta {
		t.Errorf("the inverse moment's kernel at 0 is %g, want β", got)
	}
}

func TestBlurKeepsTheWeightAndAddsTheVariance(t *testing.T) {
	for _, g := range []grid.Grid{grid.Uniform(-20, 20, 401), grid.Refined(-20, 20, 0.5, 401)} {
		spike := make([]float64, len(g))
		spike[200] = 3
		blurred := g.Blur(spike, 1.5)
		if mean, spread := g.MeanAndSpread(blurred); math.Abs(floats.Sum(blurred)-3) > 1e-9 || math.Abs(mean) > 1e-9 || math.Abs(spread-1.5) > 1e-3 {
			t.Errorf("weight %g, mean %g, spread %g", floats.Sum(blurred), mean, spread)
		}
	}
}
