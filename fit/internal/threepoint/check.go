package threepoint

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
)

func (a *Assembly) checkCurrent(k int) error {
	current, usable := a.Currents[k], false
	for j, line := range current.Lines {
		if j > 0 && line.SinkTime == current.Lines[j-1].SinkTime {
			return fmt.Errorf("%s and %s are both the current %q at T=%d; tell them apart by a placeholder, as in --three-point '{current}_T{T}'",
				line.Name, current.Lines[j-1].Name, current.Name, line.SinkTime)
		}
		if err := a.checkLength(line); err != nil {
			return err
		}
		if a.repeatsOthers(k, line) {
			return fmt.Errorf("%s is on every configuration a sum of multiples of other currents or of the two-point function, so it has no noise of its own; leave it out with --select, and form such sums from the results",
				line.Name)
		}
		usable = usable || len(line.times(Window{}, len(a.Hadrons) == 1)) > 0
	}
	if !usable {
		return fmt.Errorf("the current %q has no slice to fit between its source and its sinks; lower --tmin, which counts from both ends", current.Name)
	}
	return nil
}

// column returns a slice on every configuration, less the first one's, or nil if it is absent or never varies.
func column(c sample.Correlator, t int) []float64 {
	if t < c.FirstT || t > c.LastT() {
		return nil
	}
	values := make([]float64, c.Configs())
	for k := range values {
		values[k] = c.Row(k)[t-c.FirstT] - c.Values[t-c.FirstT]
	}
	size := repro.MaxAbs(values)
	if !(size > 0) || floats.HasNaN(values) {
		return nil
	}
	for k := range values {
		values[k] /= size
	}
	return values
}

// measured returns the first and last time at which a correlator varies. Files pad lines with zeros or NaN.
func measured(c sample.Correlator) (first, last int) {
	first, last = c.FirstT, c.LastT()
	for first <= last && column(c, first) == nil {
		first++
	}
	for last >= first && column(c, last) == nil {
		last--
	}
	return first, last
}

// checkLength accepts a line that ends at its sink, or as far before it as it begins after the source.
// A longer one must be as long as the two-point functions or as a line of another sink time, since
// its T is otherwise more likely wrong.
func (a *Assembly) checkLength(line Line) error {
	first, last := measured(line.Correlator)
	if first > last {
		return fmt.Errorf("%s is the same on every configuration, so it has no errors; leave it out with --select", line.Name)
	}
	whole := false
	for _, hadron := range a.Hadrons {
		c := hadron.Correlators[0]
		whole = whole || last >= c.LastT()
		if period := max(hadron.Settings.Period, c.Period); period > 0 && line.SinkTime >= period {
			return fmt.Errorf("%s has the sink time T=%d by its name, which is not within the period %d; correct --three-point or --period", line.Name, line.SinkTime, period)
		}
	}
	endsAlike := func(other Line) bool {
		if other.SinkTime == line.SinkTime {
			return false
		}
		_, end := measured(other.Correlator)
		return end == last
	}
	if last+first < line.SinkTime || last > line.SinkTime && !whole && !slices.ContainsFunc(a.lines(), endsAlike) {
		remedy := "correct --three-point or the name"
		if first == 0 && last == line.SinkTime-2 {
			remedy = "if it begins at t=1, give first-t for these lines alone, in a job file's [[correlator]] table"
		}
		return fmt.Errorf("%s has the sink time T=%d by its name, but holds t=%d..%d, not 0..T, 1..T-1 or all time slices; %s",
			line.Name, line.SinkTime, first, last, remedy)
	}
	return nil
}

// repeatsOthers reports whether a line's middle follows from the currents before it and the two-point
// function, as an isovector current does from those of two flavours. The fit would count it as evidence
// that all excited matrix elements are small.
func (a *Assembly) repeatsOthers(current int, line Line) bool {
	const (
		// A file of six digits leaves this share of a variance, or less, where the noise is 1%.
		rounding = 1e-7
		// With fewer spare configurations chance could leave as little.
		spare = 4
	)
	columns := [][]float64{column(a.Hadrons[0].Correlators[0], line.SinkTime)}
	for _, earlier := range a.Currents[:current] {
		for _, other := range earlier.Lines {
			if other.SinkTime == line.SinkTime {
				columns = append(columns, column(other.Correlator, line.SinkTime/2))
			}
		}
	}
	own := column(line.Correlator, line.SinkTime/2)
	if own == nil || line.Configs() <= len(columns)+spare {
		return false
	}
	length := simd.Dot(own, own)
	columns = append(slices.DeleteFunc(columns, func(c []float64) bool { return c == nil }), own)
	for k, known := range columns[:len(columns)-1] {
		for _, later := range columns[k+1:] {
			simd.Axpy(later, -simd.Dot(later, known)/simd.Dot(known, known), known)
		}
	}
	return simd.Dot(own, own) < rounding*length
}
