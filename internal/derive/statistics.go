package derive

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/internal/repro"
)

// oneSigma is the probability below the mean less one standard deviation.
const oneSigma = 0.158655

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func countKept(leftOut []bool) (n int) {
	for _, out := range leftOut {
		if !out {
			n++
		}
	}
	return n
}

// kept returns the finite values that are not left out.
func kept(values []float64, leftOut []bool) []float64 {
	good := make([]float64, 0, len(values))
	for k, value := range values {
		if !leftOut[k] && finite(value) {
			good = append(good, value)
		}
	}
	return good
}

// centred subtracts the mean in place. Equal values become exactly 0.
func centred(values []float64) []float64 {
	if len(values) > 0 {
		floats.AddConst(-values[0], values)
		floats.AddConst(-repro.Sum(values)/float64(len(values)), values)
	}
	return values
}

// deviation is the standard deviation of the kept values, even if their squares would overflow or vanish.
func deviation(values []float64, leftOut []bool) float64 {
	good := centred(kept(values, leftOut))
	return repro.Norm(good) / math.Sqrt(float64(max(len(good)-1, 1)))
}

// standardised has mean 0 and length 1, unless all values are equal, and 0 where none is kept.
func standardised(values []float64, leftOut []bool) []float64 {
	good, unit := centred(kept(values, leftOut)), make([]float64, len(values))
	length := repro.Norm(good)
	for k, value := range values {
		if length > 0 && !leftOut[k] && finite(value) {
			unit[k], good = good[0]/length, good[1:]
		}
	}
	return unit
}

// intervalAbout gives the 16% and 84% points of two values or more, with their median moved to centre.
func intervalAbout(centre float64, values []float64) [2]float64 {
	slices.Sort(values)
	quantile := func(p float64) float64 {
		position := float64(p * float64(len(values)-1))
		i := min(int(position), len(values)-2)
		return values[i] + float64((position-float64(i))*(values[i+1]-values[i]))
	}
	return [2]float64{centre + (quantile(oneSigma) - quantile(0.5)), centre + (quantile(1-oneSigma) - quantile(0.5))}
}
