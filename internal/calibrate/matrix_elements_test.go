package calibrate

import (
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/synth"
)

func TestMissingElementsCountAsMissesAndOddOnesNotAtAll(t *testing.T) {
	current := func(name string, value float64) synth.Current {
		return synth.Current{Name: name, Odd: value == 0, Elements: []synth.MatrixElement{{Value: value}}}
	}
	got := CoverElements(Estimates([]Trial{{
		Truth: synth.Truth{ThreePoint: &synth.ThreePoint{Currents: []synth.Current{
			current("near", 1), current("far", -2), current("off", -1), current("lost", 1), current("odd", 0),
		}}},
		Result: fit.Result{Status: fit.StatusOK, MatrixElements: []fit.MatrixElement{
			{Current: "far", Value: -1, Error: 0.25}, {Current: "near", Value: 1.5, Error: 1, Resolved: true},
			{Current: "off", Value: -0.25, Error: 0.5}, {Current: "odd", Error: 1}, {Current: "near", SinkState: 1, Value: 9, Error: 1},
		}},
	}}))
	want := ElementCoverage{Count: 4, Within1: 25, Beyond3: 50, Resolved: 25, OK: 100, MedianBias: -0.75, MedianError: 0.5, MedianPull: -1.5}
	if got != want {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	if failures := ThreePointKinds[0].Failures(got); len(failures) != 3 {
		t.Errorf("the failures are %q, want all three", failures)
	}
}
