package repro

import (
	"math"
	"math/rand/v2"
	"testing"
)

var specials = []float64{0, math.Copysign(0, -1), 1, -1, 0.5, 2, -2, 3, 65, -65, 1e-300, 1e300, -1e300, math.Inf(1), math.Inf(-1), math.NaN()}

func agrees(got, want, tolerance float64) bool {
	if math.IsNaN(want) || math.IsInf(want, 0) || want == 0 {
		return math.IsNaN(got) && math.IsNaN(want) || math.Float64bits(got) == math.Float64bits(want)
	}
	return math.Abs(got-want) <= tolerance*math.Abs(want)+math.SmallestNonzeroFloat64
}

// arguments are spread evenly up to a size, and evenly in their logarithm below it.
func arguments(size float64) (xs []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		x, small := size*rng.Float64(), math.Exp(math.Log(size)-rng.Float64()*(math.Log(size)+40))
		xs = append(xs, x, -x, small, -small, 1+small, 4*rng.Float64())
	}
	return xs
}

func TestFunctionsAgreeWithMath(t *testing.T) {
	for name, c := range map[string]struct {
		own, theirs     func(float64) float64
		size, tolerance float64
	}{
		"Exp": {Exp, math.Exp, 708, 5e-16}, "Expm1": {Expm1, math.Expm1, 700, 1e-15}, "Log": {Log, math.Log, 1e300, 4e-16},
		"Log1p": {Log1p, math.Log1p, 1e300, 1e-15}, "Log10": {Log10, func(x float64) float64 { return math.Log(x) / math.Ln10 }, 1e300, 1e-15},
		"Sinh": {Sinh, math.Sinh, 700, 1e-15}, "Cosh": {Cosh, math.Cosh, 700, 1e-15}, "Tanh": {Tanh, math.Tanh, 700, 1e-15},
		"Asinh": {Asinh, math.Asinh, 1e300, 1e-15}, "Acosh": {Acosh, math.Acosh, 1e300, 1e-15}, "Atanh": {Atanh, math.Atanh, 1, 1e-15},
		"Sin": {Sin, math.Sin, 1e4, 1e-15}, "Cos": {Cos, math.Cos, 1e4, 1e-15}, "Tan": {Tan, math.Tan, 1e4, 5e-15}, "Atan": {Atan, math.Atan, 1e300, 1e-15},
		// math.Asin and math.Acos lose digits near 1.
		"Asin": {Asin, math.Asin, 1, 1e-13}, "Acos": {Acos, math.Acos, 1, 1e-11},
	} {
		for _, x := range append(arguments(c.size), specials...) {
			if periodic := c.size == 1e4; periodic && math.Abs(x) == 1e300 {
				continue
			}
			if got, want := c.own(x), c.theirs(x); !agrees(got, want, c.tolerance) {
				t.Errorf("%s(%v) = %v, want %v", name, x, got, want)
				break
			}
		}
	}
}

func TestFunctionsOfTwoAgreeWithMath(t *testing.T) {
	xs, ys := append(arguments(1e3)[:300], specials...), append(arguments(90)[300:600], specials...)
	for _, x := range xs {
		for _, y := range ys {
			if got, want := Pow(x, y), math.Pow(x, y); !agrees(got, want, 4e-16*(1+math.Abs(y)+math.Abs(y*math.Log(math.Abs(x))))) && got != want {
				t.Fatalf("Pow(%v, %v) = %v, want %v", x, y, got, want)
			}
			if got, want := Hypot(x, y), math.Hypot(x, y); !agrees(got, want, 5e-16) {
				t.Fatalf("Hypot(%v, %v) = %v, want %v", x, y, got, want)
			}
			// math.Atan2 has the wrong sign where y/x underflows.
			if got, want := Atan2(y, x), math.Copysign(math.Atan2(y, x), y); !agrees(got, want, 1e-15) {
				t.Fatalf("Atan2(%v, %v) = %v, want %v", y, x, got, want)
			}
		}
	}
}

func TestTheEndsOfTheRange(t *testing.T) {
	for i, c := range [][2]float64{
		{Exp(709.78), 1.7928227943945155e308}, {Exp(709.79), math.Inf(1)}, {Exp(-740), 4.2e-322}, {Exp(-745.5), 0},
		{Log(5e-324), -744.4400719213812}, {Cosh(710), 1.1169973830808557e308}, {Hypot(3e-320, 4e-320), 5e-320},
	} {
		if !agrees(c[0], c[1], 1e-15) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	for decade := -300; decade <= 300; decade++ {
		if got := Log10(math.Pow10(decade)); got != float64(decade) {
			t.Errorf("Log10(1e%d) = %v", decade, got)
		}
	}
}

func BenchmarkFunctions(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name string
		f    func(float64) float64
	}{
		{"Exp", Exp}, {"math.Exp", math.Exp}, {"Log", Log}, {"math.Log", math.Log}, {"Expm1", Expm1}, {"math.Expm1", math.Expm1},
		{"Pow", func(x float64) float64 { return Pow(x, 0.3) }}, {"math.Pow", func(x float64) float64 { return math.Pow(x, 0.3) }},
		{"Hypot", func(x float64) float64 { return Hypot(x, 1) }}, {"math.Hypot", func(x float64) float64 { return math.Hypot(x, 1) }},
		{"Normal", func(float64) float64 { return Normal(rng) }}, {"rand.NormFloat64", func(float64) float64 { return rng.NormFloat64() }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				c.f(0.01 * float64(1+i&255))
			}
		})
	}
}
