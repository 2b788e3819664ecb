package spectrum

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format"
)

// The values of Input.Resampled.
const (
	jackknifeSamples = "jackknife"
	bootstrapSamples = "bootstrap"
)

// undoResampling turns resamples of the mean into rows that scatter as bins do.
func (r *Request) undoResampling(d *spectral.Data) error {
	kind := r.Input.Resampled
	if kind == "" {
		return nil
	}
	if len(d.Bins) == 0 {
		return fmt.Errorf("these are means, not %s samples; leave out --resampled", kind)
	}
	rows := sample.Correlator{Times: len(d.Points), Values: d.Bins}
	if r.axis() == format.FermionicFrequency {
		rows.Times *= 2
	}
	factor := 1 - float64(rows.Configs())
	if kind == bootstrapSamples {
		if r.Settings.Bin > 1 {
			return errors.New("bootstrap samples have no order, so they cannot be binned; leave out --bin")
		}
		factor, r.Settings.Bin = math.Sqrt(float64(rows.Configs())), 1
	}
	mean, _ := rows.MeanAndError()
	d.Bins = make([]float64, len(rows.Values))
	for i, value := range rows.Values {
		centre := mean[i%rows.Times]
		d.Bins[i] = centre + float64(factor*(value-centre)) // unfused, for the same bits on every machine
	}
	return nil
}

// readErrors takes a list that may start with the negative frequencies that the values skipped.
func (r Request) readErrors(d *spectral.Data, skipped int, warn func(string)) error {
	if r.ErrorsPath == "" {
		return nil
	}
	if len(d.Values) == 0 {
		return errors.New("bins have their own errors; leave out --errors-file")
	}
	re, im, err := format.ReadErrors(r.ErrorsPath, format.Options{Warn: warn})
	if err != nil {
		return err
	}
	if im == nil {
		im = re
	}
	count := len(d.Points)
	if len(re) != count && len(re) != count+skipped {
		return fmt.Errorf("%s lists %d errors, but there are %d times or frequencies", r.ErrorsPath, len(re), count)
	}
	re, im = re[len(re)-count:], im[len(im)-count:]
	switch d.Covariance = nil; {
	case len(d.Values) > count:
		d.Errors = slices.Concat(re, im)
	case r.axis() == format.FermionicFrequency:
		d.Errors = im
	default:
		d.Errors = re
	}
	return nil
}

func (r Request) readCovariance(d *spectral.Data, warn func(string)) error {
	if r.CovariancePath == "" {
		return nil
	}
	table, err := format.ReadTable(r.CovariancePath, format.Options{Warn: warn})
	if err != nil {
		return err
	}
	if size := len(d.Values); len(table.Rows) != size || size == 0 || len(table.Rows[0]) != size {
		return fmt.Errorf("%s is not the %d × %d covariance of these values (bins need none)", r.CovariancePath, size, size)
	}
	d.Covariance = slices.Concat(table.Rows...)
	return nil
}
