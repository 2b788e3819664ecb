// Package gather joins rows into correlators, and holds them to the rules that all formats share.
// It orders configurations by their identity, averages their sources, and notices what must not be
// fitted as it stands: rows of zeros, data given twice, and a source away from t = 0.
package gather

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format/raw"
)

// Correlator is a sample.Correlator with what else is known of it.
type Correlator struct {
	sample.Correlator
	Identity
	TimeOrigin TimeOrigin
	// Imaginary, Errors and ImaginaryErrors are nil, or laid out as Values.
	Imaginary, Errors, ImaginaryErrors []float64
	// Points holds the time or frequency of each column where those are not whole steps.
	Points []float64
}

// Identity says on which configurations a correlator was measured.
type Identity struct {
	// IDs has one for each row, or is nil where the rows are known only by their position.
	IDs []raw.Config
	// Counted is the number of rows that the file had, if IDs are only their positions there.
	Counted int
	// Origin is the file's name for the ensemble.
	Origin string
}

// Positions numbers rows from 1.
func Positions(rows int) []raw.Config {
	ids := make([]raw.Config, rows)
	for i := range ids {
		ids[i].Number = float64(i + 1)
	}
	return ids
}

// layers returns the lists that are laid out as configurations × times.
func (c *Correlator) layers() []*[]float64 {
	return slices.DeleteFunc([]*[]float64{&c.Values, &c.Imaginary, &c.Errors, &c.ImaginaryErrors}, func(l *[]float64) bool { return *l == nil })
}

// keep leaves the given rows, in their given order.
func (c *Correlator) keep(rows []int) {
	if c.IDs == nil {
		c.IDs, c.Counted = Positions(c.Configs()), c.Configs()
	}
	c.IDs = pick(c.IDs, 1, rows)
	for _, layer := range c.layers() {
		*layer = pick(*layer, c.Times, rows)
	}
}

func pick[T any](values []T, width int, rows []int) []T {
	picked := make([]T, 0, len(rows)*width)
	for _, row := range rows {
		picked = append(picked, values[row*width:][:width]...)
	}
	return picked
}

// rearrange fills each row's slice i of times with the slice that from gives, times a sign.
func (c *Correlator) rearrange(times int, from func(row, i int) (slice int, sign float64)) {
	rows := c.Configs()
	for _, layer := range c.layers() {
		moved := make([]float64, 0, rows*times)
		for row := range rows {
			for i := range times {
				slice, sign := from(row, i)
				moved = append(moved, sign*(*layer)[row*c.Times+slice])
			}
		}
		*layer = moved
	}
	c.Times = times
}

// sketch is the mean and error of each slice, from a bounded sample of the rows.
type sketch struct{ mean, stdErr []float64 }

// sketchRows are enough to show any slice that stands out from its noise.
const sketchRows = 128

// sampled returns at most so many rows, evenly spread.
func (c *Correlator) sampled(most int) sample.Correlator {
	n := c.Configs()
	rows := make([]int, min(n, most))
	for i := range rows {
		rows[i] = i * n / len(rows)
	}
	return sample.Correlator{Times: c.Times, Values: pick(c.Values, c.Times, rows)}
}

func (c *Correlator) sketch() (s sketch) {
	if c.Gaussian {
		s.mean, s.stdErr = c.MeanAndError()
	} else {
		s.mean, s.stdErr = c.sampled(sketchRows).MeanAndError()
	}
	return s
}

// signal is true of a slice that noise alone would give once in 15,000 tries.
func (s sketch) signal(i int) bool { return math.Abs(s.mean[i]) > 4*s.stdErr[i] }
