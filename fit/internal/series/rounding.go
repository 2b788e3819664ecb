package series

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/sample"
)

// WithoutRoundedSlices marks as unmeasured the slices whose noise is lost in the rounding of the
// file, as happens to the tail of a correlator printed with fixed decimals. Their means are
// biased and their errors are too small.
func WithoutRoundedSlices(correlators []sample.Correlator, r *notes.List) []sample.Correlator {
	correlators = slices.Clone(correlators)
	var names []string
	for k, c := range correlators {
		rounded, varying := roundedSlices(c)
		if !varying {
			continue
		}
		c.Values = slices.Clone(c.Values)
		for config := range c.Configs() {
			for _, i := range rounded {
				c.Row(config)[i] = math.NaN()
			}
		}
		correlators[k], names = c, append(names, c.Name)
	}
	if len(names) > 0 {
		r.Warn("some slices of %s are left out, because rounding has erased their noise; save the data with more digits", notes.Names(names))
	}
	return correlators
}

// roundedSlices finds the columns in which consecutive values are often equal. A column that
// never varies may be exact by construction, so only one that does is evidence.
// Rejected Monte Carlo steps repeat every column alike, so the least repetitive sets the baseline.
func roundedSlices(c sample.Correlator) (rounded []int, varying bool) {
	const (
		// Both are set by judgement. Lower values would take chance repeats for rounding, and higher
		// ones would keep more biased slices.
		fewest = 16  // pairs of consecutive values
		often  = 0.3 // of those pairs
	)
	pairs := c.Configs() - 1
	if c.Gaussian || pairs < fewest {
		return nil, false
	}
	repeats := countRepeats(c.Values, c.Times)
	baseline := slices.Min(repeats)
	for i, count := range repeats {
		if float64(count-baseline) > often*float64(pairs-baseline) {
			rounded, varying = append(rounded, i), varying || count < pairs && !isExact(c, i)
		}
	}
	return rounded, varying
}

// countRepeats counts in each column the values that equal the next, or are unmeasured.
func countRepeats(values []float64, columns int) []int {
	repeats, next := make([]int, columns), values[columns:]
	for i := 0; i < len(next); i += 4 {
		// Repeats are rare, and one product rules out four.
		if i+4 <= len(next) {
			a, b := values[i:i+4], next[i:i+4]
			if math.Abs((a[0]-b[0])*(a[1]-b[1])*(a[2]-b[2])*(a[3]-b[3])) > 0 {
				continue
			}
		}
		for k := i; k < min(i+4, len(next)); k++ {
			if values[k] == next[k] || math.IsNaN(values[k]) {
				repeats[k%columns]++
			}
		}
	}
	return repeats
}

// isExact reports a column that varies only in the last bits, as a principal correlator does at t0.
func isExact(c sample.Correlator, column int) bool {
	const lastBits = 1e-11
	for config := range c.Configs() {
		if math.Abs(c.Row(config)[column]-c.Values[column]) > lastBits*math.Abs(c.Values[column]) {
			return false
		}
	}
	return true
}
