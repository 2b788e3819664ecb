package series

import (
	"slices"
	"strconv"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/sample"
)

// WarnOfAnomalies looks for what makes a sample unfit for any analysis.
func WarnOfAnomalies(correlators []sample.Correlator, r *notes.List) {
	var drifting, afflicted []string
	var outliers []int
	for _, c := range correlators {
		if c.Gaussian {
			continue
		}
		if c.Drifts() {
			drifting = append(drifting, c.Name)
		}
		if found := c.Outliers(); len(found) > 0 {
			afflicted, outliers = append(afflicted, c.Name), append(outliers, found...)
		}
	}
	if len(drifting) > 0 {
		r.Warn("the values of %s drift along the Monte Carlo history, which may not be thermalised; leave out the first configurations",
			notes.Names(drifting))
	}
	if len(outliers) > 0 {
		const many = 6 // More outliers than a user would look up one by one.
		slices.Sort(outliers)
		var numbers []string
		for _, config := range slices.Compact(outliers) {
			numbers = append(numbers, strconv.Itoa(config+1))
		}
		if len(numbers) >= many {
			r.Warn("the noise of %s has heavy tails, so late slices and their errors are unreliable; check that a lower --tmax gives the same energies",
				notes.Names(afflicted))
			return
		}
		r.Warn("outlying configurations in %s: number %s, counting from 1. They are kept; check those measurements",
			notes.Names(afflicted), notes.Names(numbers))
	}
}
