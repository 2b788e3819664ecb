package lanczos

// This file sets the weight below which a root is taken for noise.

// cutShare leaves room for a true state's weight to fall as later steps split it.
const cutShare = 0.1

// physicalSteps is the last step up to which all roots are those of decaying states with positive weights.
func (r *recurrence) physicalSteps(oscillating bool) int {
	lowest := 0.0
	if oscillating {
		lowest = -1
	}
	for m := 1; m <= r.steps; m++ {
		if r.beta[m-1] <= 0 || r.rootsAbove(m, 1) > 0 || r.rootsAbove(m, lowest) < m {
			return m - 1
		}
	}
	return r.steps
}

// weightCut is a share of the least weight at a physical step m.
func (r *recurrence) weightCut(m int) float64 {
	const halvings = 40
	least := 1.0
	for rank := range m {
		low, high := -1.0, 1.0
		for range halvings {
			if middle := float64((low + high) / 2); r.rootsAbove(m, middle) > rank {
				low = middle
			} else {
				high = middle
			}
		}
		_, _, weight := r.at(m, low)
		least = min(least, weight)
	}
	return cutShare * least
}

// rootsAbove counts by Sturm's rule, which needs every beta up to step m to be positive.
func (r *recurrence) rootsAbove(m int, x float64) (count int) {
	ratio := 1.0
	for k := range m {
		if k == 0 {
			ratio = x - r.alpha[0]
		} else {
			ratio = x - r.alpha[k] - r.beta[k]/ratio
		}
		if ratio < 0 {
			count++
		}
	}
	return count
}
