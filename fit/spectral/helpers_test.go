package spectral

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/internal/synth"
)

func run(t testing.TB, ch Channel) Result {
	t.Helper()
	p := prepare(t, ch)
	result := p.Combine([]Block{p.Run(1, 0, p.Tasks())})
	if _, err := json.Marshal(result); err != nil {
		t.Fatalf("the result is not finite: %v", err)
	}
	return result
}

func prepare(t testing.TB, ch Channel) *Problem {
	t.Helper()
	setup, err := Survey(ch)
	if err != nil {
		t.Fatal(err)
	}
	p, err := NewProblem(ch, setup)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

var benchmarks sync.Map

// benchmark returns a case of the paper, or of the other shapes, on its own grid.
func benchmark(t testing.TB, shape, level string, s Settings) (Channel, synth.Spectrum) {
	t.Helper()
	cached, found := benchmarks.Load(shape + level)
	if !found {
		made, err := synth.GenerateSpectrum(shape, level, 1)
		if err != nil {
			t.Fatal(err)
		}
		cached, _ = benchmarks.LoadOrStore(shape+level, made)
	}
	c := cached.(synth.Spectrum)
	s.Kernel, s.Beta, s.OmegaMin, s.OmegaMax, s.Points = c.Kernel, c.Beta, &c.Omega[0], &c.Omega[len(c.Omega)-1], len(c.Omega)
	return Channel{Name: c.Name, Settings: s, Data: Data{Points: c.Tau, Values: slices.Clone(c.Values), Errors: slices.Clone(c.Errors)}}, c
}

// integrate makes exact data from Gaussian peaks, each given as weight, centre and width.
func integrate(points []float64, kernel func(point, omega float64) float64, peaks ...[3]float64) []float64 {
	values := make([]float64, len(points))
	for _, peak := range peaks {
		for z := -5.0; z <= 5; z += 0.125 {
			for i, point := range points {
				values[i] += peak[0] * 0.125 * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) * kernel(point, peak[1]+z*peak[2])
			}
		}
	}
	return values
}

func noisy(points, exact []float64, noise float64) Data {
	rng := rand.New(rand.NewPCG(7, 8))
	d := Data{Points: points}
	for _, value := range exact {
		d.Values, d.Errors = append(d.Values, value+noise*rng.NormFloat64()), append(d.Errors, noise)
	}
	return d
}

func span(count int, first, last float64) []float64 {
	return floats.Span(make([]float64, count), first, last)
}

// fermionAt is written without regard to the package's own kernel.
func fermionAt(beta float64) func(tau, omega float64) float64 {
	return func(tau, omega float64) float64 { return 1 / (math.Exp(tau*omega) + math.Exp((tau-beta)*omega)) }
}

// twoBands are exact fermionic data at β = 10, with peaks at -2 and 1.
func twoBands() (times, values []float64) {
	times = span(61, 0, 10)
	return times, integrate(times, fermionAt(10), [3]float64{0.4, -2, 0.4}, [3]float64{0.6, 1, 0.3})
}

func twoBandSettings() Settings { return Settings{Kernel: "fermion", Beta: 10, NoBand: true} }

// wantPeaks checks the resolved peaks to three of their errors, and the weight to 1%.
func wantPeaks(t *testing.T, r Result, weight float64, positions ...float64) {
	t.Helper()
	peaks := slices.DeleteFunc(slices.Clone(r.Peaks), func(p Peak) bool { return !p.Resolved })
	if r.Status != "ok" || len(peaks) != len(positions) || math.Abs(r.Weight.Value/weight-1) > 0.01 {
		t.Fatalf("status %s, weight %g, peaks %+v, warnings %q; want weight %g and peaks at %v", r.Status, r.Weight.Value, r.Peaks, r.Warnings, weight, positions)
	}
	for i, p := range peaks {
		if off := math.Abs(p.Position - positions[i]); off > 3*p.Error || off > 0.15*math.Abs(positions[i]) {
			t.Errorf("a peak is at %g ± %g, want %g", p.Position, p.Error, positions[i])
		}
	}
}

func says(messages []string, words string) bool {
	return slices.ContainsFunc(messages, func(m string) bool { return strings.Contains(m, words) })
}
