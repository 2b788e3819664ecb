package job

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/printable"
)

// signalPull is how many standard errors from zero a slice must lie to count as signal.
const signalPull = 3

// Inspection describes the channels that a job would fit.
type Inspection struct {
	Channels []ChannelFacts `json:"channels"`
}

// ChannelFacts describes one channel.
type ChannelFacts struct {
	Name  string   `json:"name"`
	Files []string `json:"files"`
	// Matrix is a value for --matrix that the correlators' names suggest.
	Matrix      string            `json:"matrix,omitempty"`
	Correlators []CorrelatorFacts `json:"correlators"`

	place string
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
	// SignalToNoise is the largest mean/error of any slice after folding. SignalEnd is the last
	// time before the signal fades, and nil without one.
	SignalToNoise float64  `json:"signal_to_noise"`
	SignalEnd     *int     `json:"signal_end"`
	TauInt        float64  `json:"tau_int"`
	TauIntError   float64  `json:"tau_int_error"`
	Remarks       []string `json:"remarks,omitempty"`
}

// Inspect reads the data as Prepare does, but describes even what could not be fitted.
func (j *Job) Inspect(threads int, warn func(message string)) (Inspection, error) {
	p, err := j.plan(storeBudget, threads, warn)
	if err != nil {
		return Inspection{}, err
	}
	channels := make([]ChannelFacts, len(p.channels))
	return Inspection{channels}, inParallel(len(channels), threads, func(i int) (func() error, error) {
		loaded, err := p.load(i)
		return func() error {
			channels[i] = describeChannel(p.channels[i], loaded)
			return nil
		}, err
	})
}

func describeChannel(c *channel, loaded fit.Channel) ChannelFacts {
	facts := ChannelFacts{Name: c.name, place: c.place()}
	for _, from := range c.sources {
		facts.Files = append(facts.Files, from.Paths...)
	}
	var names []string
	for i, correlator := range loaded.Correlators {
		facts.Correlators = append(facts.Correlators, describe(correlator, c.members[i].options))
		names = append(names, correlator.Name)
	}
	facts.Matrix = matrixPattern(names)
	return facts
}

func describe(c sample.Correlator, o options) CorrelatorFacts {
	symmetry := c.Symmetry(cmp.Or(o.fit.Period, c.Period))
	facts := CorrelatorFacts{
		Name: c.Name, FirstT: c.FirstT, LastT: c.LastT(), Period: symmetry.Period,
		Symmetry: map[int]string{1: "cosh", -1: "sinh", 0: "none"}[symmetry.Sign],
	}
	folded := c.Fold(symmetry)
	facts.measureSignal(folded)
	if o.resampled != "" {
		facts.Remarks = []string{fmt.Sprintf("%d %s samples", c.Configs(), o.resampled)}
	} else if c.Gaussian {
		facts.Remarks = []string{"means with errors"}
	}
	if c.Gaussian {
		return facts
	}
	facts.Configurations = c.Configs()
	if len(c.Replicas) > 1 {
		facts.Remarks = append(facts.Remarks, fmt.Sprintf("%d replicas", len(c.Replicas)))
	}
	if folded.Times > 0 {
		facts.measureHistory(folded)
	}
	return facts
}

// measureSignal lets the signal pass one weak slice, as a staggered correlator's may.
func (f *CorrelatorFacts) measureSignal(c sample.Correlator) {
	mean, stdErr := c.MeanAndError()
	weak := 0
	for i := range mean {
		pull := math.Abs(mean[i]) / stdErr[i]
		if math.IsNaN(pull) || math.IsInf(pull, 0) {
			continue
		}
		f.SignalToNoise = max(f.SignalToNoise, pull)
		if pull >= signalPull && weak < 2 {
			f.SignalEnd, weak = new(c.FirstT+i), 0
		} else if f.SignalEnd != nil {
			weak++
		}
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
		f.Remarks = append(f.Remarks, "outliers in row "+listed(rows))
	}
}

// matrixNames are the ways in which an element's name commonly ends: "V.0.1" or "V.01".
var matrixNames = []*regexp.Regexp{
	regexp.MustCompile(`^(.*?)([^._\-/]+)([._\-])([^._\-/]+)$`),
	regexp.MustCompile(`^(.*)(.)()(.)$`),
}

// matrixPattern returns the pattern of the names if they form a square matrix or a triangle of one.
func matrixPattern(names []string) string {
	for _, form := range matrixNames {
		var patterns, rows, columns []string
		for _, name := range names {
			if parts := form.FindStringSubmatch(name); parts != nil {
				patterns = append(patterns, parts[1]+"{i}"+parts[3]+"{j}")
				rows, columns = append(rows, parts[2]), append(columns, parts[4])
			}
		}
		n := len(distinct(rows))
		if len(patterns) == len(names) && len(distinct(patterns)) == 1 && n > 1 &&
			slices.Equal(distinct(rows), distinct(columns)) && (len(names) == n*n || 2*len(names) == n*(n+1)) {
			return patterns[0]
		}
	}
	return ""
}

func distinct(values []string) []string { return slices.Compact(slices.Sorted(slices.Values(values))) }

// Print writes a table for each channel.
func (in Inspection) Print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.DiscardEmptyColumns)
	for i, c := range in.Channels {
		if i > 0 {
			fmt.Fprintln(table)
		}
		fmt.Fprintf(table, "%s (from %s)\n", printable.Line(c.Name), printable.Line(c.place))
		fmt.Fprintln(table, "  correlator\tconfigs\tt\tsymmetry\tbest S/N\tsignal to\tτ_int")
		for _, f := range c.Correlators {
			fmt.Fprintf(table, "  %s\n", strings.Join(f.cells(), "\t"))
		}
		if c.Matrix != "" {
			fmt.Fprintf(table, "  The names form a matrix: try --matrix '%s'\n", strings.ReplaceAll(printable.Line(c.Matrix), "'", `'\''`))
		}
	}
	return table.Flush()
}

func (f CorrelatorFacts) cells() []string {
	configurations, symmetry, end, tau := "-", f.Symmetry, "none", "-"
	if f.Configurations > 0 {
		configurations = strconv.Itoa(f.Configurations)
	}
	if f.Period > 0 {
		symmetry += fmt.Sprintf(", T=%d", f.Period)
	}
	if f.SignalEnd != nil {
		end = fmt.Sprintf("t=%d", *f.SignalEnd)
	}
	if f.TauInt > 0 {
		tau = fmt.Sprintf("%.2f ± %.2f", f.TauInt, f.TauIntError)
	}
	if f.Remarks != nil {
		tau += "  " + strings.Join(f.Remarks, "; ")
	}
	return []string{
		printable.Line(f.Name), configurations, fmt.Sprintf("%d..%d", f.FirstT, f.LastT), symmetry,
		fmt.Sprintf("%.1f", f.SignalToNoise), end, tau,
	}
}
