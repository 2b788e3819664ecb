package synth

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit/sample"
)

func (s Set) named(name string) sample.Correlator {
	return s.Correlators[slices.IndexFunc(s.Correlators, func(c sample.Correlator) bool { return c.Name == name })]
}

// linePulls compares every point between source and sink with the truth.
func (s Set) linePulls(bin int) (pulls []float64) {
	for _, current := range s.Truth.ThreePoint.Currents {
		for _, sinkTime := range s.Truth.Options.SinkTimes {
			mean, stdErr := s.named(current.Line(sinkTime)).Bin(bin).MeanAndError()
			for t := range sinkTime + 1 {
				pulls = append(pulls, (mean[t]-s.Truth.ThreePointMean(current, t, sinkTime))/stdErr[t])
			}
		}
	}
	return pulls
}

func TestLinesScatterAboutTheTruth(t *testing.T) {
	for _, family := range []string{Nucleon, "charges", "transition"} {
		var pulls []float64
		for seed := range uint64(150) {
			pulls = append(pulls, generate(t, family, Options{Seed: seed, Configurations: 50}).linePulls(1)...)
		}
		if centre, width := stat.MeanStdDev(pulls, nil); !(math.Abs(centre) < 0.2 && math.Abs(width-1) < 0.15) {
			t.Errorf("%s: pulls are %.2f ± %.2f", family, centre, width)
		}
	}
}

func TestOscillatingStatesAreNegativeOnEvenSlices(t *testing.T) {
	truth := Truth{
		States:      []State{{Energy: 0.5}, {Energy: 1, Oscillating: true}},
		Correlators: []Signal{{"source", []float64{4, 0}}, {"sink", []float64{0, -9}}},
	}
	got := truth.ThreePointMean(Current{Elements: []MatrixElement{{0, 1, 0.5}}}, 1, 5)
	if want := -3 * math.Exp(-4.5); math.Abs(got-want) > 1e-15 {
		t.Errorf("C3(1, 5) = %g, want %g", got, want)
	}
}

func TestNucleonHasItsStatedNoise(t *testing.T) {
	set := generate(t, Nucleon, Options{Configurations: 20000})
	// relative is the noise as a share of the signal, scaled to the mean of 800 configurations.
	relative := func(name string, slice int) (values []float64) {
		c := set.named(name)
		for config := range c.Configs() {
			values = append(values, c.Row(config)[slice])
		}
		floats.Scale(1/stat.Mean(values, nil)/math.Sqrt(800), values)
		return values
	}
	own := func(slice, sinkTime int) []float64 {
		values := relative(Current{Name: "gA"}.Line(sinkTime), slice)
		floats.Sub(values, relative(Nucleon, sinkTime))
		truth := set.Truth
		floats.Scale(truth.ThreePointMean(truth.ThreePoint.Currents[0], slice, sinkTime)/(1.27*truth.Mean(0, sinkTime)), values)
		return values
	}
	for name, c := range map[string]struct{ got, want float64 }{
		"two-point error":       {stat.StdDev(relative(Nucleon, 10), nil), 0.002 * math.Exp(1.7)},
		"two-point correlation": {stat.Correlation(relative(Nucleon, 3), relative(Nucleon, 5), nil), 0.81},
		"own error":             {stat.StdDev(own(4, 10), nil), 0.001 * math.Exp(2.5)},
		"own correlation":       {stat.Correlation(own(4, 10), own(5, 11), nil), 0.49},
	} {
		if math.Abs(c.got/c.want-1) > 0.04 {
			t.Errorf("%s: %.4f, want %.4f", name, c.got, c.want)
		}
	}
}

func TestSomeChargesAreOddUnderReflection(t *testing.T) {
	odd := 0
	for seed := range uint64(20) {
		truth := generate(t, "charges", Options{Seed: seed, Configurations: 2}).Truth
		for _, current := range truth.ThreePoint.Currents {
			want := 1.0
			if current.Odd {
				want, odd = -1, odd+1
			}
			if got := truth.ThreePointMean(current, 1, 6) / truth.ThreePointMean(current, 5, 6); !(math.Abs(got-want) < 1e-9) {
				t.Errorf("seed %d: %s changes by %g under reflection, want %g", seed, current.Name, got, want)
			}
		}
	}
	if odd == 0 {
		t.Error("no current is odd")
	}
}

func TestMeasuredCurrentAgreesWithTheTransferMatrix(t *testing.T) {
	set := generate(t, "anharmonic-current", Options{Seed: 3, Configurations: 6000})
	if worst := floats.Norm(set.linePulls(30), math.Inf(1)); !(worst < 4) {
		t.Errorf("a point is %.1fσ off", worst)
	}
	if mean, stdErr := set.Correlators[1].Bin(30).MeanAndError(); stdErr[2] > 0.02*mean[2] {
		t.Errorf("%g ± %g is too noisy to tell", mean[2], stdErr[2])
	}
}

func TestBadSinkTimesAreNamed(t *testing.T) {
	for _, c := range []struct {
		family, want string
		sinkTimes    []int
	}{{"pion", "no sink times", []int{8}}, {Nucleon, "between 2 and 20", []int{8, 21}}, {Nucleon, "given twice", []int{8, 9, 8}}} {
		if _, err := Generate(c.family, Options{SinkTimes: c.sinkTimes}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
