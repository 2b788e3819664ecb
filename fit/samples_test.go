package fit_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/fittest"
	"github.com/evofit/evofit/internal/synth"
)

func spreadOf(rows [][]float64, column int) float64 {
	var values []float64
	for _, row := range rows {
		values = append(values, row[column])
	}
	return stat.StdDev(values, nil)
}

// The statistical part of an error is the scatter of the value over new data of the same spectrum.
func TestStatisticalRowsScatterAsRepeatedFitsDo(t *testing.T) {
	var values, claimed [][]float64
	for seed := range uint64(40) {
		data := meson()
		data.seed = seed
		r := fitted(t, fit.Settings{}, data.measure("meson"))
		part := r.Samples.Statistical
		values = append(values, []float64{r.States[0].Energy, r.Correlators[0].Terms[0].Amplitude})
		claimed = append(claimed, []float64{spreadOf(part.Energies, 0), spreadOf(part.Amplitudes, 0)})
		if got, want := claimed[seed][0], r.States[0].StatError; want < 0.99*r.States[0].Error && math.Abs(got/want-1) > 1e-6 {
			t.Errorf("seed %d: the rows scatter by %g, and stat_error is %g", seed, got, want)
		}
	}
	for column, name := range []string{"E0", "A0"} {
		mean := 0.0
		for _, row := range claimed {
			mean += row[column] / float64(len(claimed))
		}
		if ratio := mean / spreadOf(values, column); ratio < 0.75 || ratio > 1.4 {
			t.Errorf("the statistical error of %s is %.2f times its scatter", name, ratio)
		}
	}
}

func TestAMatrixElementsErrorIsStatisticalUnlessItIsAssumed(t *testing.T) {
	for _, test := range []struct {
		sinkTimes []int
		low, high float64
	}{{[]int{8}, 0, 0.5}, {[]int{20, 22, 24}, 0.6, 1.2}} {
		r := fitted(t, inProton, protonData(test.sinkTimes...)...)
		if share := spreadOf(r.Samples.Statistical.MatrixElements, 0) / r.MatrixElements[0].Error; share < test.low || share > test.high {
			t.Errorf("with the sink times %v, %.2f of the error is statistical", test.sinkTimes, share)
		}
	}
}

func TestOverlapsHaveRowsOnEveryRoute(t *testing.T) {
	ch := fittest.Channel(t, "matrix", synth.Options{Seed: 1})
	for _, settings := range []fit.Settings{{}, {GEVP: true}, {Errors: "best"}} {
		settings.Matrix = ch.Settings.Matrix
		r, column := fitted(t, settings, ch.Correlators...), 0
		if (r.Samples.Statistical == nil) != (settings.Errors == "best") {
			t.Errorf("%+v: the statistical rows are %v", settings, r.Samples.Statistical)
		}
		for _, operator := range r.Operators {
			for _, term := range operator.Terms {
				if ratio := spreadOf(r.Samples.Overlaps, column) / term.Error; term.State == 0 && math.Abs(ratio-1) > 0.15 {
					t.Errorf("%+v: the rows of operator %s scatter %.2f times as its error", settings, operator.Name, ratio)
				}
				column++
			}
		}
		if column == 0 || column != len(r.Samples.Overlaps[0]) {
			t.Errorf("%+v: %d overlaps have %d columns", settings, column, len(r.Samples.Overlaps[0]))
		}
	}
}
