package fit_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
)

var (
	matrixEnergies = []float64{0.3, 0.55, 1.1}
	matrixOverlaps = map[string][]float64{"loc": {0.8, 0.9, 1}, "smr": {1, -0.4, 0.2}}
)

func matrixElements(pattern string, sign func(t float64, state int) float64) []sample.Correlator {
	var elements []sample.Correlator
	for _, source := range []string{"loc", "smr"} {
		for _, sink := range []string{"loc", "smr"} {
			r := meson()
			r.size, r.seed, r.configurations = mirrored(48, 1, decays(1, 0.3)), uint64(len(elements)), 400
			r.curve = mirrored(48, 1, func(t float64) (sum float64) {
				for n, energy := range matrixEnergies {
					sum += sign(t, n) * matrixOverlaps[source][n] * matrixOverlaps[sink][n] * math.Exp(-energy*t)
				}
				return sum
			})
			elements = append(elements, r.measure(fmt.Sprintf(pattern, source, sink)))
		}
	}
	return elements
}

func positive(float64, int) float64 { return 1 }

func TestMatrixAmplitudesFactorise(t *testing.T) {
	for pattern, names := range map[string]string{"V.{i}{j}": "V.%s%s", "{i}_{j}.re": "%s_%s.re"} {
		result := fitted(t, fit.Settings{Matrix: pattern}, matrixElements(names, positive)...)
		if wantEnergies(t, result, matrixEnergies[:2]...); math.Abs(result.States[2].Energy-matrixEnergies[2]) > 3*result.States[2].Error {
			t.Errorf("the top state is %+v; want %g", result.States[2], matrixEnergies[2])
		}
		if len(result.Correlators) != 3 || len(result.Operators) != 2 {
			t.Fatalf("got %d elements of %d operators; want 3 of 2", len(result.Correlators), len(result.Operators))
		}
		for _, operator := range result.Operators {
			for n, want := range matrixOverlaps[operator.Name] {
				// The top state stands for all above it, so it is not held to z·z.
				if got := operator.Terms[n]; math.Abs(got.Amplitude-want) > 4*got.Error || n < 2 && got.Error > 0.05 {
					t.Errorf("overlap %d of %s is %+v; want %g", n, operator.Name, got, want)
				}
			}
		}
	}
}

func TestMatrixMayBeNegativeOrStaggered(t *testing.T) {
	for name, sign := range map[string]func(float64, int) float64{
		"negative": func(float64, int) float64 { return -1 },
		"staggered": func(t float64, state int) float64 {
			if state == 1 {
				return -math.Cos(math.Pi * t)
			}
			return 1
		},
	} {
		result := fitted(t, fit.Settings{Matrix: "V.{i}{j}"}, matrixElements("V.%s%s", sign)...)
		wantEnergies(t, result, matrixEnergies...)
		if got := result.Correlators[0].Terms[1].Amplitude; math.Abs(got+0.81) > 0.1 || result.States[1].Oscillating != (name == "staggered") {
			t.Errorf("%s: the second state is %+v with amplitude %g; want -0.81", name, result.States[1], got)
		}
	}
}
