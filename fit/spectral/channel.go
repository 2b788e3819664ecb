package spectral

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Channel is one function to continue. All its numbers are finite.
type Channel struct {
	Name string `json:"name"`
	// Q places the channel on the momentum axis of an S(q, ω) map.
	Q        *float64 `json:"q,omitempty"`
	Data     Data     `json:"data"`
	Settings Settings `json:"settings"`
}

// Data are measurements at imaginary times or Matsubara frequencies: either Values with Errors
// or a Covariance, or else Bins. Complex data list all real parts and then all imaginary parts,
// and so hold twice as many numbers as there are Points. Values alone are taken to have equal
// errors, whose size is read off their scatter.
type Data struct {
	// Points are the times τ or the frequencies ω_n, in ascending order.
	Points []float64 `json:"points"`
	Values []float64 `json:"values,omitempty"`
	// Errors are the standard errors of Values.
	Errors []float64 `json:"errors,omitempty"`
	// Covariance is that of Values, row after row. It may be singular, and overrides Errors.
	Covariance []float64 `json:"covariance,omitempty"`
	// Bins are independent measurements of Values, one after another.
	Bins []float64 `json:"bins,omitempty"`
}

const (
	minDataPoints = 3
	minBins       = 4
	// betaSlack lets τ exceed β by as much as a β typed with four digits can be off.
	betaSlack = 1e-3
	// spacingSlack is the error allowed in a Matsubara frequency, in units of π/β.
	spacingSlack = 0.05
	// steepestRise is the largest exponent of the zero-temperature kernel.
	steepestRise = 100
)

// Check cheaply finds what is wrong with a channel's settings or data.
func Check(ch Channel) error {
	if err := ch.Settings.Validate(); err != nil {
		return err
	}
	settings := ch.Settings.WithDefaults()
	if err := ch.Data.checkPoints(settings); err != nil {
		return err
	}
	if low := settings.OmegaMin; settings.Kernel == kernelZeroTemperature && low != nil {
		if least := -steepestRise / ch.Data.Points[len(ch.Data.Points)-1]; *low < least {
			return fmt.Errorf("omega-min is %g, at which exp(-τω) would outgrow all else; raise it above %.3g, or lower --tau-max", *low, least)
		}
	}
	if len(ch.Data.Bins) > 0 {
		return ch.Data.checkBins(settings)
	}
	return ch.Data.checkValues(settings)
}

// width is the number of values in one measurement. Bins of a complex kernel are complex.
func (d Data) width(k kernel) int {
	switch {
	case len(d.Bins) == 0:
		return len(d.Values)
	case k.complex:
		return 2 * len(d.Points)
	default:
		return len(d.Points)
	}
}

func (d Data) checkPoints(s Settings) error {
	if len(d.Points) < minDataPoints {
		return fmt.Errorf("there are %d points; a spectrum needs at least %d", len(d.Points), minDataPoints)
	}
	for i, point := range d.Points {
		if !finite(point) || math.Abs(point) > maxMagnitude || (i > 0 && point-d.Points[i-1] < 1/maxMagnitude) {
			return fmt.Errorf("point %d is at %g; times and frequencies must be finite and ascend", i+1, point)
		}
	}
	first, last := d.Points[0], d.Points[len(d.Points)-1]
	switch k := s.kernel(); {
	case k.matsubara:
		return d.checkMatsubara(s)
	case first < 0:
		return fmt.Errorf("the first time is %g; τ must not be negative", first)
	case k.thermal && last > s.Beta*(1+betaSlack):
		return fmt.Errorf("τ runs to %g, beyond beta = %g; give --beta in the units of τ, or a Matsubara --kernel", last, s.Beta)
	}
	return nil
}

func (d Data) checkMatsubara(s Settings) error {
	odd, form := 0.0, "2nπ/β"
	if s.Kernel == kernelFermionMatsubara {
		odd, form = 1, "(2n+1)π/β"
	}
	for _, wn := range d.Points {
		multiple := wn * s.Beta / math.Pi
		off := math.Abs(math.Remainder(multiple-odd, 2))
		if (wn == 0 && odd == 1) || (s.Beta > 0 && off > spacingSlack+float64(betaSlack*math.Abs(multiple))) {
			return fmt.Errorf("the frequency %g is not %s for any n; check --beta and --kernel, and that the first column is ω_n", wn, form)
		}
	}
	return nil
}

func (d Data) checkBins(s Settings) error {
	width := d.width(s.kernel())
	bins := len(d.Bins) / width / max(1, s.Bin)
	return errors.Join(
		require(len(d.Values)+len(d.Errors)+len(d.Covariance) == 0, "bins come without values, errors or a covariance"),
		require(len(d.Bins)%width == 0, "%d numbers do not make bins of %d values", len(d.Bins), width),
		require(finite(d.Bins...), "a bin holds a value that is not finite"),
		require(bins >= minBins, "there are %d bins; errors need at least %d", bins, minBins),
	)
}

func (d Data) checkValues(s Settings) error {
	count := len(d.Values)
	if count != len(d.Points) && (count != 2*len(d.Points) || !s.kernel().complex) {
		return fmt.Errorf("there are %d values for %d points, which does not suit the %s kernel", count, len(d.Points), s.Kernel)
	}
	if err := errors.Join(
		require(finite(d.Values...) && finite(d.Errors...) && finite(d.Covariance...), "a value or an error is not finite"),
		require(len(d.Errors) == 0 || len(d.Errors) == count, "there are %d errors for %d values", len(d.Errors), count),
		require(len(d.Covariance) == 0 || len(d.Covariance) == count*count,
			"the covariance has %d entries; %d values need %d × %d", len(d.Covariance), count, count, count),
		require(s.Bin <= 1, "bin is %d, but the data are averages; it needs bins", s.Bin),
	); err != nil {
		return err
	}
	if i := slices.IndexFunc(d.Errors, func(e float64) bool { return e < 0 }); i >= 0 {
		return fmt.Errorf("the error at %g is %g; errors must not be negative", d.Points[i%len(d.Points)], d.Errors[i])
	}
	return checkCovariance(d.Covariance, count)
}

func checkCovariance(covariance []float64, size int) error {
	const slack = 1e-3 // of a correlation, for files with few digits
	for at, entry := range covariance {
		i, j := at/size, at%size
		if i == j && entry < 0 {
			return fmt.Errorf("diagonal entry %d of the covariance is %g; a variance must not be negative", i+1, entry)
		}
		bound := math.Sqrt(covariance[i*size+i]) * math.Sqrt(covariance[j*size+j])
		if math.Abs(entry-covariance[j*size+i]) > slack*bound || math.Abs(entry) > (1+slack)*bound {
			return fmt.Errorf("entry (%d, %d) of the covariance is %g; it must equal its mirror image and not exceed σ·σ = %g",
				i+1, j+1, entry, bound)
		}
	}
	return nil
}
