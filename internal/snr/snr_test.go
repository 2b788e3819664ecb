package snr

import (
	"slices"
	"testing"
)

func TestTheSignalEndsWhereItSinksForGood(t *testing.T) {
	const none = -1
	for name, test := range map[string]struct {
		byTime []float64
		end    int
	}{
		"clear throughout":         {[]float64{90, 60, 30, 10}, 3},
		"fading":                   {[]float64{90, 30, 6, 2.5, 1, 0.2}, 3},
		"through a zero":           {[]float64{90, 30, 1, 0.5, 2.5, 1, 1, 1}, 4},
		"a late chance excess":     {[]float64{90, 30, 1, 1, 1, 2.5}, 1},
		"a late, certain signal":   {[]float64{90, 30, 1, 1, 1, 1, 20, 1}, 6},
		"noise":                    {[]float64{2.5, 1, 3, 0.3}, none},
		"one slice gives no slope": {[]float64{90, 1, 1, 1}, none},
		"nothing":                  {nil, none},
	} {
		slices.Reverse(test.byTime)
		pulls, end := Pulls{Values: test.byTime, Bins: 100}, none
		if pulls.HasSignal() {
			end = len(pulls.Values) - 1 - pulls.End()
		}
		if end != test.end {
			t.Errorf("%s: the signal ends at %d; want %d", name, end, test.end)
		}
	}
}
