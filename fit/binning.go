package fit

import (
	"math"
	"slices"
	"strconv"

	"github.com/evofit/evofit/fit/sample"
)

// binning says how autocorrelation is dealt with.
type binning struct {
	Bin int     `json:"bin"`
	Tau float64 `json:"tau"`
	// Window is the number of neighbouring bins that are resampled together. The covariance needs
	// many bins and the errors need long ones, and overlapping windows serve both.
	Window int `json:"window"`
	// Missed is the factor by which the windows still underestimate a variance.
	Missed float64 `json:"missed"`
}

const (
	// Bins of 4 τ_int are nearly independent. Bins of 2 serve where those would be too few.
	longBinInTau, ampleBins   = 4, 50
	shortBinInTau, fewestBins = 2, 20

	binsInWindow = 3
)

// SharedBin returns the bin size that a channel would choose by itself.
func SharedBin(ch Channel) int {
	slow, configs := measureMemory(withoutRoundedSlices(ch.Correlators, new(remarks)))
	return binFor(slow, configs)
}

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
			if sameConfigurations(first, c) {
				ensemble = append(ensemble, c)
			}
			return sameConfigurations(first, c)
		})
		configs = min(configs, first.Configs())
		if s := sample.SlowestMode(ensemble...); s.Slower(slow) {
			slow = s
		}
	}
	return slow, configs
}

func chooseBinning(ch Channel, correlators []sample.Correlator, r *remarks) binning {
	slow, configs := measureMemory(correlators)
	b := binning{Bin: ch.Settings.Bin, Tau: slow.Tau, Window: 1, Missed: 1}
	if b.Bin > 0 {
		if missed := math.Sqrt(slow.Remaining(b.Bin)); missed > 1.2 {
			r.warn("the data are autocorrelated (τ_int = %.1f ± %.1f), so with bins of %d errors may be %.1f times too small; leave out --bin",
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
		r.note("τ_int = %.1f ± %.1f, so configurations are averaged in bins of %d, and errors grow by %.0f%% for the longest memories",
			slow.Tau, slow.TauError, b.Bin, 100*(math.Sqrt(b.Missed)-1))
		if float64(configs) < 40*slow.Tau {
			r.warn("the history is only %.0f autocorrelation times long, so the errors are themselves uncertain; more configurations would help",
				float64(configs)/slow.Tau)
		}
	case b.Bin > own:
		r.note("configurations are averaged in bins of %d, as other channels of this ensemble need", b.Bin)
	}
	return b
}

// warnOfAnomalies looks for what makes a sample unfit for any analysis.
func warnOfAnomalies(correlators []sample.Correlator, r *remarks) {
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
		r.warn("the values of %s drift along the Monte Carlo history, which may not be thermalised; leave out the first configurations",
			summarizeNames(drifting))
	}
	if len(outliers) > 0 {
		const many = 6
		slices.Sort(outliers)
		var numbers []string
		for _, config := range slices.Compact(outliers) {
			numbers = append(numbers, strconv.Itoa(config+1))
		}
		if len(numbers) >= many {
			r.warn("the noise of %s has heavy tails, so late slices and their errors are unreliable; check that a lower --tmax gives the same energies",
				summarizeNames(afflicted))
			return
		}
		r.warn("outlying configurations in %s: number %s, counting from 1. They are kept; check those measurements",
			summarizeNames(afflicted), summarizeNames(numbers))
	}
}
