package spread

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/internal/repro"
)

// oneSigma is the probability below the mean less one standard deviation.
const oneSigma = 0.158655

// Estimate is a column's value, with the standard deviation and the 16% and 84% points of its samples.
type Estimate struct {
	Value, Error float64
	Interval     [2]float64
}

// Estimate needs two samples or more.
func (c *Column) Estimate() Estimate {
	ranked := slices.Clone(c.Samples)
	quantile := func(p float64) float64 {
		position := float64(p * float64(len(ranked)-1))
		i := min(int(position), len(ranked)-2)
		above := repro.Select(ranked, i+1)
		below := floats.Max(ranked[:i+1])
		return below + float64((position-float64(i))*(above-below))
	}
	e := Estimate{Value: quantile(0.5), Error: Deviation(c.Samples), Interval: [2]float64{quantile(oneSigma), quantile(1 - oneSigma)}}
	if c.Centre != nil {
		shift := *c.Centre - e.Value
		e.Value, e.Interval = *c.Centre, [2]float64{e.Interval[0] + shift, e.Interval[1] + shift}
	}
	return e
}

// Deviation is the standard deviation, even of values whose squares would overflow or vanish.
func Deviation(samples []float64) float64 {
	if len(samples) < 2 {
		return 0
	}
	unit := float64(floats.Max(samples)/2) - float64(floats.Min(samples)/2)
	if unit == 0 {
		return 0
	}
	var sum, squares float64
	for _, value := range samples {
		step := value/unit - samples[0]/unit
		sum, squares = sum+step, squares+float64(step*step)
	}
	n := float64(len(samples))
	return unit * math.Sqrt(max(squares-sum*sum/n, 0)/(n-1))
}
