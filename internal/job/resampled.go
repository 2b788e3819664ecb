package job

import (
	"fmt"
	"math"

	"github.com/evofit/evofit/fit/sample"
)

// The values of the setting "resampled".
const (
	notResampled     = "no"
	jackknifeSamples = "jackknife"
	bootstrapSamples = "bootstrap"
)

// resampling reads "no" as the zero value, so that it equals leaving the setting out.
func resampling(value string) (string, error) {
	if value == notResampled {
		return "", nil
	}
	return value, nil
}

// undoResampling turns resamples of the mean into rows that scatter as configurations do.
func undoResampling(c sample.Correlator, kind string) (sample.Correlator, error) {
	n := float64(c.Configs())
	switch {
	case kind == "":
		return c, nil
	case c.Gaussian:
		return c, fmt.Errorf("these are means with errors, not %s samples; leave out --resampled", kind)
	case kind == jackknifeSamples:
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
