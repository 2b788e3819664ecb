package repro

import "math"

// The Taylor series in x² of (sin x - x)/x³, (cos x - 1)/x² and (atan x - x)/x³.
var (
	sineSeries   = []float64{-1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 355687428096000}
	cosineSeries = []float64{-1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000}
	atanSeries   = []float64{
		-1.0 / 3, 1.0 / 5, -1.0 / 7, 1.0 / 9, -1.0 / 11, 1.0 / 13, -1.0 / 15, 1.0 / 17, -1.0 / 19, 1.0 / 21, -1.0 / 23, 1.0 / 25, -1.0 / 27,
		1.0 / 29, -1.0 / 31, 1.0 / 33, -1.0 / 35, 1.0 / 37, -1.0 / 39,
	}
)

// Sincos returns the sine and the cosine, to 1e-15 for |x| < 1e12. Beyond that, their error is that
// of a change in the last bit of x.
func Sincos(x float64) (sin, cos float64) {
	const quarterHigh = 0x1.921fb54442d18p0
	const quarterLow = math.Pi/2 - quarterHigh
	switch {
	case x == 0:
		return x, 1
	case x-x != 0:
		return math.NaN(), math.NaN()
	case math.Abs(x) > 1e12:
		x = math.Mod(x, 2*math.Pi)
	}
	quarters := math.Round(x * (2 / math.Pi))
	r := math.FMA(-quarters, quarterLow, math.FMA(-quarters, quarterHigh, x))
	z := r * r
	sin, cos = r+float64(r*z*polynomial(sineSeries, z)), 1+float64(z*polynomial(cosineSeries, z))
	for range int64(quarters) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}

// Sin returns the sine of [Sincos].
func Sin(x float64) float64 {
	sin, _ := Sincos(x)
	return sin
}

// Cos returns the cosine of [Sincos].
func Cos(x float64) float64 {
	_, cos := Sincos(x)
	return cos
}

// Tan returns the ratio of [Sincos].
func Tan(x float64) float64 {
	sin, cos := Sincos(x)
	return sin / cos
}

// Atan returns the inverse of Tan, to 1e-15.
func Atan(x float64) float64 {
	const tanEighthPi = math.Sqrt2 - 1
	a, offset := math.Abs(x), 0.0
	if a > 1/tanEighthPi {
		a, offset = -1/a, math.Pi/2
	} else if a > tanEighthPi {
		a, offset = (a-1)/(a+1), math.Pi/4
	}
	z := a * a
	return math.Copysign(offset+(a+float64(a*z*polynomial(atanSeries, z))), x)
}

// Atan2 returns the angle of the point (x, y), to 1e-15.
func Atan2(y, x float64) float64 {
	if x == 0 || y == 0 || x-x != 0 || y-y != 0 {
		return math.Atan2(y, x) //nolint:forbidigo // It is a multiple of π/4, or NaN.
	}
	if x < 0 {
		return Atan(y/x) + math.Copysign(math.Pi, y)
	}
	return Atan(y / x)
}

// Asin returns the inverse of Sin, to 1e-15.
func Asin(x float64) float64 { return Atan2(x, math.Sqrt((1-x)*(1+x))) }

// Acos returns the inverse of Cos, to 1e-15.
func Acos(x float64) float64 { return Atan2(math.Sqrt((1-x)*(1+x)), x) }
