// Package resampled takes jackknife and bootstrap samples back to rows that a fit can use.
package resampled

import (
	"fmt"
	"math"

	"github.com/evofit/evofit/fit/sample"
)

// The values of the setting "resampled".
const (
	No        = "no"
	Jackknife = "jackknife"
	Bootstrap = "bootstrap"
)

// Kind reads "no" as the zero value, so that it equals leaving the setting out.
func Kind(value string) (string, error) {
	if value == No {
		return "", nil
	}
	return value, nil
}

// Undo turns resamples of the mean into rows that scatter as configurations do.
func Undo(c sample.Correlator, kind string) (sample.Correlator, error) {
	n := float64(c.Configs())
	switch {
	case kind == "":
		return c, nil
	case c.Gaussian:
		return c, fmt.Errorf("these are means with errors, not %s samples; leave out --resampled", kind)
	case kind == Jackknife:
		return stretched(c, 1-n), nil
	}
	// The label keeps the rows from being drawn together with equally many configurations.
	c.Gaussian, c.Ensemble, c.Replicas = true, "bootstrap samples "+c.Ensemble, nil
	return stretched(c, math.Sqrt(n)), nil
}

// stretched multiplies every deviation from the mean by factor. It leaves c's values alone.
func stretched(c sample.Correlator, factor float64) sample.Correlator {
	mean, _ := c.MeanAndError()
	values := make([]float64, len(c.Values))
	for i, value := range c.Values {
		center := mean[i%c.Times]
		values[i] = center + float64(factor*(value-center)) // unfused, for the same bits on every machine
	}
	c.Values = values
	return c
}
