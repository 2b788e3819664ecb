package numeral

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]float64{
		"1.0D-03": 1e-3, "-.5d+2": -50, "1.5-100": 1.5e-100, "2.5*^-3": 2.5e-3, "+7": 7, "5.": 5, "1e-320": 1e-320, "-Infinity": math.Inf(-1),
	} {
		if got, ok := Parse([]byte(text), '.'); !ok || got != want {
			t.Errorf("%s gives %g, %v", text, got, ok)
		}
	}
	for _, text := range []string{"1,5", "1s0", "1-100", "2026-01-05", "1e", "-", ".", "1.5-", "0x1p3", "1_000", "1 5", "1.2.3"} {
		if got, ok := Parse([]byte(text), '.'); ok {
			t.Errorf("%s gives %g", text, got)
		}
	}
}

func TestParseWithError(t *testing.T) {
	for text, want := range map[string][2]float64{
		"0.41623(12)": {0.41623, 0.00012}, "548(13)": {548, 13}, "343.1(8.6)": {343.1, 8.6}, "-1.25(50)e-03": {-1.25e-3, 0.5e-3},
	} {
		if mean, stdErr, ok := WithError([]byte(text)); !ok || mean != want[0] || math.Abs(stdErr/want[1]-1) > 1e-15 {
			t.Errorf("%s gives %g ± %g, %v", text, mean, stdErr, ok)
		}
	}
}

func checkAgainstStrconv(t *testing.T, text string) {
	want, err := strconv.ParseFloat(text, 64)
	// What lies beyond a cell, in its capacity, must not count.
	for _, beyond := range []string{"", "12345678", strings.Repeat("1", 80), strings.Repeat(" ", 80), strings.Repeat(".5e1", 20), strings.Repeat("e1 ", 30)} {
		cell := []byte(text + beyond)[:len(text)]
		if got, ok := Parse(cell, '.'); err == nil && ok && math.Float64bits(got) != math.Float64bits(want) && !math.IsNaN(want) {
			t.Fatalf("%s gives %v, but strconv gives %v", text, got, want)
		}
		if got, _, ok := AppendPlain(nil, cell, '.', ';'); ok && err == nil && math.Float64bits(got[0]) != math.Float64bits(want) {
			t.Fatalf("%s gives %v in a line, but strconv gives %v", text, got, want)
		}
		if _, ok := Plain(cell, '.'); ok && err != nil && !strings.ContainsAny(text, "dD") {
			t.Fatalf("%q is taken for a number", text)
		}
	}
}

func TestDecimalsRoundAsInStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 50_000 {
		value := math.Ldexp(random.NormFloat64(), random.IntN(2000)-1000)
		checkAgainstStrconv(t, strconv.FormatFloat(value, 'e', random.IntN(21), 64))
		checkAgainstStrconv(t, strconv.FormatFloat(random.ExpFloat64()/100, 'f', random.IntN(24), 64))
		checkAgainstStrconv(t, strconv.FormatUint(random.Uint64()>>random.IntN(14), 10))
		// The hardest cases lie halfway between two floats.
		halfway := new(big.Float).SetPrec(60).Add(big.NewFloat(value), big.NewFloat(math.Nextafter(value, 0)))
		checkAgainstStrconv(t, halfway.SetMantExp(halfway, -1).Text('e', 18))
	}
}

func BenchmarkParseNumber(b *testing.B) {
	for _, style := range []string{"%.6g", "%.17g", "%.18e"} {
		var cells [][]byte
		for i := range 1000 {
			cells = append(cells, fmt.Appendf(nil, style, math.Exp(-float64(i)/50)))
		}
		b.Run(style+"/evofit", func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				Parse(cells[i%len(cells)], '.')
			}
		})
		b.Run(style+"/strconv", func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				_, _ = strconv.ParseFloat(string(cells[i%len(cells)]), 64)
			}
		})
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"1.25e-09", "9007199254740993", "0.000123456789012345678", "1.5-100", "0.41623(12)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		checkAgainstStrconv(t, text)
		if _, stdErr, ok := WithError([]byte(text)); ok && !(stdErr >= 0) {
			t.Errorf("%q has the error %g", text, stdErr)
		}
	})
}

func TestNamesSortByTheirNumbers(t *testing.T) {
	want := []string{"a", "c2", "c2x", "c010", "c11", "cfg_20", "cfg_100"}
	got := slices.Clone(want)
	slices.Reverse(got)
	if slices.SortFunc(got, Compare); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
