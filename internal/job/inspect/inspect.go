// Package inspect describes correlators without fitting them.
package inspect

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format/interpret"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/snr"
)

// Inspection describes the channels that a job would fit.
type Inspection struct {
	Channels []ChannelFacts `json:"channels"`
}

// ChannelFacts describes one channel.
type ChannelFacts struct {
	Name  string   `json:"name"`
	Files []string `json:"files"`
	// Matrix and ThreePoint are values for --matrix and --three-point that the correlators' names suggest.
	Matrix      string            `json:"matrix,omitempty"`
	ThreePoint  string            `json:"three_point,omitempty"`
	Correlators []CorrelatorFacts `json:"correlators"`
	// Roles says what each axis, column or part of a name was taken for, and why.
	Roles []interpret.Finding `json:"roles"`

	// Place names the files in a few words.
	Place string `json:"-"`
}

// CorrelatorFacts describes one correlator.
type CorrelatorFacts struct {
	Name string `json:"name"`
	// Configurations is 0 for means with errors and for bootstrap samples.
	Configurations int `json:"configurations"`
	FirstT         int `json:"first_t"`
	LastT          int `json:"last_t"`
	// Symmetry is "cosh", "sinh" or "none".
	Symmetry string `json:"symmetry"`
	Period   int    `json:"period,omitempty"`
	// SinkTime is that of a three-point function.
	SinkTime int `json:"sink_time,omitempty"`
	// SignalToNoise is the largest mean/error of any slice after folding. SignalEnd is the last
	// time before the signal fades, and nil without one.
	SignalToNoise float64  `json:"signal_to_noise"`
	SignalEnd     *int     `json:"signal_end"`
	TauInt        float64  `json:"tau_int"`
	TauIntError   float64  `json:"tau_int_error"`
	Remarks       []string `json:"remarks,omitempty"`
}

// Describe measures a correlator. The period is 0 unless the user gave one, and resampled names the
// kind of samples that the rows were made from, if any.
func Describe(c sample.Correlator, period int, resampled string) CorrelatorFacts {
	symmetry := c.Symmetry(cmp.Or(period, c.Period))
	facts := CorrelatorFacts{
		Name: c.Name, FirstT: c.FirstT, LastT: c.LastT(), Period: symmetry.Period,
		Symmetry: map[int]string{1: "cosh", -1: "sinh", 0: "none"}[symmetry.Sign],
	}
	facts.measure(c, c.Fold(symmetry), resampled)
	return facts
}

func (f *CorrelatorFacts) measure(c, folded sample.Correlator, resampled string) {
	f.measureSignal(folded)
	if resampled != "" {
		f.Remarks = []string{fmt.Sprintf("%d %s samples", c.Configs(), resampled)}
	} else if c.Gaussian {
		f.Remarks = []string{"means with errors"}
	}
	if c.Gaussian {
		return
	}
	f.Configurations = c.Configs()
	if len(c.Replicas) > 1 {
		f.Remarks = append(f.Remarks, fmt.Sprintf("%d replicas", len(c.Replicas)))
	}
	if folded.Times > 0 {
		f.measureHistory(folded)
	}
}

// measureSignal ends the signal by the fit's own rule.
func (f *CorrelatorFacts) measureSignal(c sample.Correlator) {
	mean, stdErr := c.MeanAndError()
	pulls := snr.Pulls{Bins: c.Configs(), Exact: c.Gaussian}
	var times []int
	for i := range slices.Backward(mean) {
		if pull := math.Abs(mean[i]) / stdErr[i]; !math.IsNaN(pull) && !math.IsInf(pull, 0) {
			f.SignalToNoise = max(f.SignalToNoise, pull)
			times, pulls.Values = append(times, c.FirstT+i), append(pulls.Values, pull)
		}
	}
	if pulls.HasSignal() {
		f.SignalEnd = &times[pulls.End()]
	}
}

func (f *CorrelatorFacts) measureHistory(c sample.Correlator) {
	slow := sample.SlowestMode(c)
	f.TauInt, f.TauIntError = slow.Tau, slow.TauError
	if slow.Significant() {
		f.Remarks = append(f.Remarks, "autocorrelated")
	}
	if c.Drifts() {
		f.Remarks = append(f.Remarks, "drifts")
	}
	var rows []string
	for _, row := range c.Outliers() {
		rows = append(rows, strconv.Itoa(row+1))
	}
	if rows != nil {
		f.Remarks = append(f.Remarks, "outliers in row "+suggest.List(rows))
	}
}
