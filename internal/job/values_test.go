package job

import (
	"math"
	"slices"
	"testing"
)

func TestEstimatesReadAsPhysicistsWriteThem(t *testing.T) {
	for value, want := range map[string][2]float64{
		"0.41(2)": {0.41, 0.02}, "0.41623(12)": {0.41623, 0.00012}, "1.0(15)": {1, 1.5}, "3.1(1.2)": {3.1, 1.2}, "12(3)": {12, 3},
		"4.1(2)e-1": {0.41, 0.02}, ".5(1)": {0.5, 0.1}, "1+-0.3": {1, 0.3}, "1e-1+/-2e-2": {0.1, 0.02}, "1±2": {1, 2},
	} {
		if mean, width, ok := estimate(value); !ok || mean != want[0] || math.Abs(width/want[1]-1) > 1e-15 {
			t.Errorf("%s gave %g ± %g", value, mean, width)
		}
	}
	for _, values := range [][]string{{"0.4(1)"}, {"E0=0.4"}, {"E0=0.4(0)"}, {"E0=-1+-1"}, {"E0=nan+-1"}, {"E0=1(1)", "E0=2(1)"}} {
		if got, err := priors(values); err == nil {
			t.Errorf("%q gave %v", values, got)
		}
	}
}

func TestTimeLists(t *testing.T) {
	if got := must(times([]string{"9, 3,4-8:2", "8..10"})); !slices.Equal(got, []int{3, 4, 6, 8, 9, 10}) {
		t.Errorf("got %v", got)
	}
	for _, value := range []string{"", "-1", "5-3", "1-9:0", "a", "1-99999999999"} {
		if got, err := times([]string{value}); err == nil {
			t.Errorf("%q gave %v", value, got)
		}
	}
}
