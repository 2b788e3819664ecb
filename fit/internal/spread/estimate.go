package spread

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
		below, above := neighbours(ranked, i)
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

// neighbours returns the values that sorting would put at i and i+1, and reorders the rest. A
// selection without branches is several times faster than a sort.
func neighbours(values []float64, i int) (below, above float64) {
	for rest, at := values, i+1; len(rest) > 1; {
		pivot := rest[len(rest)*3/8] // An earlier call leaves the middle ordered around its median.
		split := partition(rest, pivot)
		if split == 0 {
			if split = partition(rest, math.Nextafter(pivot, math.Inf(1))); at < split || split == 0 {
				break
			}
		}
		if at < split {
			rest = rest[:split]
		} else {
			rest, at = rest[split:], at-split
		}
	}
	return floats.Max(values[:i+1]), values[i+1]
}

// partition moves the values below the limit to the front, and counts them.
func partition(values []float64, limit float64) (count int) {
	for k, value := range values {
		values[k], values[count] = values[count], value
		step := 0
		if value < limit {
			step = 1
		}
		count += step
	}
	return count
}
