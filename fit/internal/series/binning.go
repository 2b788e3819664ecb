package series

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
)

// Binning says how autocorrelation is dealt with.
type Binning struct {
	Bin int     `json:"bin"`
	Tau float64 `json:"tau"`
	// Window is the number of neighbouring bins that are resampled together. The covariance needs
	// many bins and the errors need long ones, and overlapping windows serve both.
	Window int `json:"window"`
	// Missed is the factor by which the windows still underestimate a variance.
	Missed float64 `json:"missed"`
}

// Long bins are independent but leave few for the covariance. All of these are set by judgement, and
// checked by the coverage of the synthetic family "autocorrelated".
const (
	// Bins of 4 τ_int are nearly independent. Bins of 2 serve where those would be too few.
	longBinInTau, ampleBins   = 4, 50
	shortBinInTau, fewestBins = 2, 20
	// binsInWindow trades the memory that a window misses against the noise of the errors.
	binsInWindow = 3
)

// These decide only when to warn, and are set by judgement.
const (
	// tolerableShortfall is the factor by which the user's bins may leave errors too small.
	tolerableShortfall = 1.2
	// shortHistory, in τ_int, leaves τ_int itself uncertain by over half.
	shortHistory = 40
)

// ValidBinning reports whether ChooseBinning could have returned b.
func ValidBinning(b Binning) bool {
	return b.Bin >= 1 && b.Window >= 1 && b.Window <= binsInWindow && b.Missed >= 1
}

// OwnBin returns the bin size that some correlators need.
func OwnBin(correlators ...sample.Correlator) int { return binFor(measureMemory(correlators)) }

func binFor(slow sample.Autocorrelation, configs int) int {
	if !slow.Significant() {
		return 1
	}
	long := min(int(math.Round(longBinInTau*slow.Tau)), configs/ampleBins)
	short := min(int(math.Round(shortBinInTau*slow.Tau)), configs/fewestBins)
	return max(1, long, short)
}

// measureMemory returns the autocorrelation of the slowest ensemble, and the shortest's length.
func measureMemory(correlators []sample.Correlator) (slow sample.Autocorrelation, configs int) {
	slow.Tau, configs = 0.5, math.MaxInt
	rest := slices.DeleteFunc(slices.Clone(correlators), func(c sample.Correlator) bool { return c.Gaussian || c.Configs() < 2 })
	for len(rest) > 0 {
		first := rest[0]
		var ensemble []sample.Correlator
		rest = slices.DeleteFunc(rest, func(c sample.Correlator) bool {
			if SameConfigurations(first, c) {
				ensemble = append(ensemble, c)
			}
			return SameConfigurations(first, c)
		})
		configs = min(configs, first.Configs())
		if s := sample.SlowestMode(ensemble...); s.Slower(slow) {
			slow = s
		}
	}
	return slow, configs
}

// ChooseBinning follows the settings, or else the autocorrelation time.
func ChooseBinning(ch spec.Channel, correlators []sample.Correlator, r *notes.List) Binning {
	slow, configs := measureMemory(correlators)
	b := Binning{Bin: ch.Settings.Bin, Tau: slow.Tau, Window: 1, Missed: 1}
	if b.Bin > 0 {
		if missed := math.Sqrt(slow.Remaining(b.Bin)); missed > tolerableShortfall {
			r.Warn("the data are autocorrelated (τ_int = %.1f ± %.1f), so with bins of %d errors may be %.1f times too small; leave out --bin",
				slow.Tau, slow.TauError, b.Bin, missed)
		}
		return b
	}
	own := binFor(slow, configs)
	b.Bin = max(own, min(ch.MinBin, configs/fewestBins))
	for b.Bin > 1 && slices.ContainsFunc(correlators, func(c sample.Correlator) bool { return !c.Gaussian && c.Bins(b.Bin) < fewestBins/2 }) {
		b.Bin-- // Short replicas fill no long bins.
	}
	if b.Bin > 1 {
		b.Window = binsInWindow
	}
	b.Missed = slow.Remaining(b.Bin * b.Window)
	switch {
	case slow.Significant():
		r.Note("τ_int = %.1f ± %.1f, so configurations are averaged in bins of %d, and errors grow by %.0f%% for the longest memories",
			slow.Tau, slow.TauError, b.Bin, 100*(math.Sqrt(b.Missed)-1))
		if float64(configs) < shortHistory*slow.Tau {
			r.Warn("the history is only %.0f autocorrelation times long, so the errors are themselves uncertain; more configurations would help",
				float64(configs)/slow.Tau)
		}
	case b.Bin > own:
		r.Note("configurations are averaged in bins of %d, as other channels of this ensemble need", b.Bin)
	}
	return b
}
