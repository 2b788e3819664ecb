package job

import (
	"fmt"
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

func TestPatterns(t *testing.T) {
	for _, test := range []struct{ pattern, name, want string }{
		{"pi*", "pion/p0", "map[]"},
		{"pi", "pion", ""},
		{"V.0?", "Vx01", ""},
		{"c[!0-3]", "c4", "map[]"},
		{"c[0,1]", "c[0,1]", "map[]"},
		{"c(1)+[", "c(1)+[", "map[]"},
		{"{pi,rho*}_x", "rho2_x", "map[]"},
		{"{m}.{i}{j}", "1s0.gd", "map[i:g j:d m:1s0]"},
		{"V.{i}{i}", "V.11", "map[i:1]"},
		{"V.{i}{i}", "V.10", ""},
		{"caf\u00e9?", "cafe\u0301π", "map[]"},
	} {
		got := ""
		if found, ok := must(compilePattern(test.pattern)).match(test.name); ok {
			got = fmt.Sprint(found)
		}
		if got != test.want {
			t.Errorf("%q on %q gave %q, want %q", test.pattern, test.name, got, test.want)
		}
	}
}
