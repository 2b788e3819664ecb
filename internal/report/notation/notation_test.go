package notation

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestWithError(t *testing.T) {
	for _, c := range []struct {
		value, err float64
		want       string
	}{
		{0.416234, 0.000123, "0.41623(12)"},
		{-0.99, 0.16, "-0.99(16)"},
		{1.52, 1.24, "1.5(1.2)"},
		{0.5, 0.0996, "0.50(10)"},
		{0.5, 0.996, "0.5(1.0)"},
		{925.3, 9.96, "925(10)"},
		{1234, 152, "1230(150)"},
		{0.3, 2e5, "0.0(2.0)e5"},
		{52340, 1500, "5.23(15)e4"},
		{-0.0001, 0.25, "0.00(25)"},
		{0, 0.003, "0.0000(30)"},
		{4.77e-20, 1.02e-21, "4.77(10)e-20"},
		{1e-9, 3.1e-7, "0.0(3.1)e-7"},
		{2.5e12, 4e9, "2.5000(40)e12"},
		{3e-310, 2e-311, "3.00(20)e-310"},
		{0.25, 0, "0.25"},
	} {
		if got := WithError(c.value, c.err); got != c.want {
			t.Errorf("WithError(%g, %g) = %s, want %s", c.value, c.err, got, c.want)
		}
	}
}

func TestWithErrorReadsBack(t *testing.T) {
	pattern := regexp.MustCompile(`^(-?\d+(?:\.(\d+))?)\(([\d.]+)\)(e-?\d+)?$`)
	rapid.Check(t, func(t *rapid.T) {
		err := math.Pow(10, rapid.Float64Range(-200, 200).Draw(t, "log error"))
		value := err * rapid.Float64Range(-1e9, 1e9).Draw(t, "significance")
		text := WithError(value, err)
		parts := pattern.FindStringSubmatch(text)
		if parts == nil {
			t.Fatalf("%s is not in the notation", text)
		}
		gotValue, _ := strconv.ParseFloat(parts[1]+parts[4], 64)
		gotErr, _ := strconv.ParseFloat(parts[3]+parts[4], 64)
		if !strings.Contains(parts[3], ".") {
			gotErr *= math.Pow10(-len(parts[2]))
		}
		if math.Abs(gotValue-value) > 0.051*err || math.Abs(gotErr-err) > 0.051*err {
			t.Fatalf("%g ± %g became %s", value, err, text)
		}
	})
}

func TestParseScale(t *testing.T) {
	for text, want := range map[string]Scale{
		"0.1fm":          {1973.269804, 0},
		"0.1000(5) fm":   {1973.269804, 9.86634902},
		"2.2GeV":         {2200, 0},
		"2.20(3)gev":     {2200, 30},
		"2200(30)MeV":    {2200, 30},
		"2200.0(1.5)MeV": {2200, 1.5},
	} {
		got, err := ParseScale(text)
		if err != nil || math.Abs(got.MeV-want.MeV)+math.Abs(got.Error-want.Error) > 1e-6 {
			t.Errorf("ParseScale(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "0.09", "0fm", "-0.1fm", "0.1(2)fm", "0,09fm", "NaNfm", "0.09nm"} {
		if got, err := ParseScale(text); err == nil {
			t.Errorf("ParseScale(%q) = %v, want an error", text, got)
		}
	}
}

func TestScaleAddsItsErrorInQuadrature(t *testing.T) {
	if mev, err := (&Scale{MeV: 2000, Error: 8}).Convert(0.5, 0.0015); mev != 1000 || math.Abs(err-5) > 1e-12 {
		t.Errorf("got %g ± %g MeV, want 1000 ± 5", mev, err)
	}
}
