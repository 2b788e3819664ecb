package repro

import "math"

// Select returns the value that sorting would put at i, and moves it there, with no larger one before it
// and no smaller one after. A selection without branches is several times faster than a sort.
func Select(values []float64, i int) float64 {
	for rest, at := values, i; len(rest) > 1; {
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
	return values[i]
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
