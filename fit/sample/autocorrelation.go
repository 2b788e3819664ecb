package sample

import (
	"math"

	"github.com/evofit/evofit/internal/repro"
)

// Autocorrelation describes the memory of one observable's Monte Carlo history.
type Autocorrelation struct {
	// Tau is the integrated autocorrelation time, 0.5 for independent configurations.
	Tau, TauError float64
	// rho is the normalised autocorrelation function, from lag 1 to the end of the window.
	rho []float64
	// evidence is the pull by which the first lags differ from no memory at all.
	evidence float64
}

// Significant reports whether the history has a memory that chance does not explain.
func (a Autocorrelation) Significant() bool { return a.Tau > 0.5 && a.evidence > significance }

// Slower reports whether a has the longer memory. One that is significant beats one that is not.
func (a Autocorrelation) Slower(b Autocorrelation) bool {
	if a.Significant() != b.Significant() {
		return a.Significant()
	}
	return a.Tau > b.Tau
}

// Remaining is the factor by which bins of the given size still underestimate a variance.
func (a Autocorrelation) Remaining(bin int) float64 {
	if !a.Significant() {
		return 1
	}
	captured := 0.5
	for i, rho := range a.rho {
		captured += float64(max(0, 1-float64(i+1)/float64(bin)) * rho)
	}
	return max(1, a.Tau/max(captured, 0.5))
}

// SlowestMode returns the longest memory among the averages over early, middle and late times, of
// correlators that share their configurations.
func SlowestMode(correlators ...Correlator) Autocorrelation {
	var histories [windows][][]float64
	for _, c := range correlators {
		for w, history := range c.standardized().windowAverages() {
			histories[w] = append(histories[w], history)
		}
	}
	slowest := Autocorrelation{Tau: 0.5}
	for _, window := range histories {
		if len(window) == 0 {
			continue
		}
		if a := integrate(window, correlators[0].histories()); a.Slower(slowest) {
			slowest = a
		}
	}
	return slowest
}

// These are set by judgement.
const (
	// windows of time are tested apart. More would find a slow mode that few slices show, but the
	// largest of more estimates leans higher.
	windows = 3
	// significance is the pull from which data are binned. A lower one bins by chance, and a higher
	// one misses short memories.
	significance = 3
	// evidenceLags hold most of the evidence, and looking at more would invite chance.
	evidenceLags = 4
)

// integrate pools the autocorrelation functions of several histories, and sums up to the window
// of U. Wolff, hep-lat/0306017, with that paper's error and its correction for the estimated mean.
func integrate(histories [][]float64, replicas []int) Autocorrelation {
	const windowFactor = 2 // Wolff's S
	a := Autocorrelation{Tau: 0.5}
	n := float64(len(histories[0]))
	variance := autocovariance(histories, replicas, 0)
	if !(variance > 0) {
		return a
	}
	for lag := 1; float64(lag) < n/2; lag++ {
		a.rho = append(a.rho, autocovariance(histories, replicas, lag)/variance)
		a.Tau += a.rho[lag-1]
		// Without memory each ρ is about ±1/√n, so this is a pull.
		if lag <= evidenceLags {
			a.evidence = max(a.evidence, (a.Tau-0.5)*math.Sqrt(n/float64(lag)))
		}
		if a.Tau <= 0.5 {
			break
		}
		decay := windowFactor / repro.Log((2*a.Tau+1)/(2*a.Tau-1))
		if repro.Exp(-float64(lag)/decay) < decay/math.Sqrt(float64(lag)*n) {
			break
		}
	}
	window := float64(len(a.rho))
	a.Tau = max(0.5, a.Tau*(1+(2*window+1)/n))
	a.TauError = a.Tau * math.Sqrt(4*max(window+0.5-a.Tau, 0.5)/n)
	return a
}

func autocovariance(histories [][]float64, replicas []int, lag int) float64 {
	var sum, pairs float64
	for _, history := range histories {
		for _, length := range replicas {
			if length > lag {
				sum += repro.Dot(history[:length-lag], history[lag:length])
				pairs += float64(length - lag)
			}
			history = history[length:]
		}
	}
	return sum / max(pairs, 1)
}
