package format

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/evofit/evofit/fit/sample"
)

// blockValues is the size that blocks grow to. Rows are gathered in blocks and joined once,
// because one slice that grows by appending would leave several times its size as garbage.
const blockValues = 1 << 16

// collection gathers a data set's rows and holds them to the rules that all formats share.
type collection struct {
	opts   Options
	order  []*series
	byName map[string]*series
	values int
	// rejected says that opts.Select has turned a correlator away.
	rejected bool
	warned   map[string]bool
	// inspect, if set, sees each series as it grows, and may stop the reading with an error.
	inspect func(*series) error
	last    place
}

// series is a correlator that is still being read. Its Values hold the first row alone.
type series struct {
	sample.Correlator
	first  place
	rows   int
	blocks [][]float64
}

func (c *collection) keeps(name string) bool {
	keep := c.opts.Select == nil || c.opts.Select(name)
	c.rejected = c.rejected || !keep
	return keep
}

// warnf passes on each kind of remark once, however many files give cause for it.
func (c *collection) warnf(at place, format string, args ...any) {
	if c.opts.Warn != nil && !c.warned[format] {
		c.warned[format] = true
		c.opts.Warn(at.String() + ": " + fmt.Sprintf(format, args...))
	}
}

// add copies part's rows to the end of the correlator of that name.
func (c *collection) add(at place, part sample.Correlator) error {
	s, err := c.admit(at, part)
	if err != nil {
		return err
	}
	if n := len(s.blocks); n == 0 || cap(s.blocks[n-1])-len(s.blocks[n-1]) < len(part.Values) {
		rows := max(part.Configs(), min(s.rows/4, blockValues/s.Times))
		s.blocks = append(s.blocks, make([]float64, 0, rows*s.Times))
	}
	last := &s.blocks[len(s.blocks)-1]
	*last = append(*last, part.Values...)
	return nil
}

// adopt is add without the copy.
func (c *collection) adopt(at place, part sample.Correlator) error {
	s, err := c.admit(at, part)
	if err == nil {
		s.blocks = append(s.blocks, slices.Clip(part.Values))
	}
	return err
}

// admit checks part against the limits and against the rows before it, and counts it.
func (c *collection) admit(at place, part sample.Correlator) (*series, error) {
	c.last = at
	if err := c.room(at, len(part.Values)); err != nil {
		return nil, err
	}
	c.values += len(part.Values)
	s, err := c.byName[part.Name], error(nil)
	if s == nil {
		s, err = c.begin(at, part)
	} else {
		err = s.continueWith(at, part)
	}
	if err != nil {
		return nil, err
	}
	for row := range slices.Chunk(part.Values, s.Times) {
		s.rows++
		if err := s.checkFinite(at, row); err != nil {
			return nil, err
		}
	}
	if c.inspect != nil {
		return s, c.inspect(s)
	}
	return s, nil
}

// room refuses a number of further values that would pass the limit.
func (c *collection) room(at place, values int) error {
	if values > maxValues-c.values {
		return at.errorf("the data set is over the limit of %d numbers; read a part of it with --select", maxValues)
	}
	return nil
}

func (c *collection) begin(at place, part sample.Correlator) (*series, error) {
	switch {
	case len(part.Name) > maxNameBytes:
		return nil, at.errorf("the name %s is over the limit of %d bytes", quote([]byte(part.Name)), maxNameBytes)
	case !utf8.ValidString(part.Name) || strings.ContainsFunc(part.Name, unicode.IsControl):
		return nil, at.errorf("the name %q holds control characters or is not UTF-8; rename it", part.Name)
	case len(c.order) == maxCorrelators:
		return nil, tooManyCorrelators(at)
	case part.Times > maxTimes:
		return nil, tooManyTimes(at, part.Name)
	case part.Configs() == 0:
		return nil, at.damagedf("%q has no values", part.Name)
	}
	s := &series{Correlator: part, first: at}
	s.Values = slices.Clone(part.Row(0))
	c.order, c.byName[part.Name] = append(c.order, s), s
	return s, nil
}

func tooManyCorrelators(at place) error {
	return at.errorf("the data set is over the limit of %d correlators; read a part of it with --select", maxCorrelators)
}

func tooManyTimes(at place, name string) error {
	return at.errorf("%q is over the limit of %d time slices", name, maxTimes)
}

func (s *series) continueWith(at place, part sample.Correlator) error {
	switch {
	case s.Gaussian || part.Gaussian:
		return at.errorf("%q was already read from %s, and means cannot be joined to other data", s.Name, s.first)
	case part.Times != s.Times:
		return at.damagedf("%q has %d values here but %d at %s; every configuration needs the same time slices",
			s.Name, part.Times, s.Times, s.first)
	case part.FirstT != s.FirstT:
		return at.errorf("%q starts at t=%d here but at t=%d in %s", s.Name, part.FirstT, s.FirstT, s.first)
	}
	if s.Replicas != nil || part.Replicas != nil {
		s.Replicas = slices.Concat(histories(s.Replicas, s.rows), histories(part.Replicas, part.Configs()))
	}
	if part.Ensemble != "" {
		s.Ensemble += "+" + part.Ensemble
	}
	return nil
}

func histories(replicas []int, rows int) []int {
	if replicas == nil {
		return []int{rows}
	}
	return replicas
}

// checkFinite allows NaN only in slices that are missing from every configuration.
func (s *series) checkFinite(at place, row []float64) error {
	for t, value := range row {
		if math.Abs(value) <= math.MaxFloat64 && !math.IsNaN(s.Values[t]) {
			continue
		}
		const advice = "%q is %s at t=%d on configuration %d; mend or delete that configuration"
		switch here, first := math.IsNaN(value), math.IsNaN(s.Values[t]); {
		case math.IsInf(value, 0):
			return at.errorf(advice, s.Name, "infinite", s.FirstT+t, s.rows)
		case here && !first:
			return at.damagedf(advice, s.Name, "NaN or empty", s.FirstT+t, s.rows)
		case first && !here:
			return s.first.errorf(advice, s.Name, "NaN or empty", s.FirstT+t, 1)
		}
	}
	return nil
}

// correlators ends the reading. It leaves out, with a warning, what cannot be a correlator.
func (c *collection) correlators() ([]sample.Correlator, error) {
	var found []sample.Correlator
	var flaws []error
	for _, s := range c.order {
		if flaw := s.flaw(); flaw != nil {
			flaws = append(flaws, flaw)
			continue
		}
		if c.opts.FirstT != nil {
			s.FirstT = *c.opts.FirstT
		}
		if s.FirstT < 0 {
			return nil, s.first.errorf("%q starts at t=%d; give the time of its first slice, counted from the source, with --first-t", s.Name, s.FirstT)
		}
		c.remarkOn(s, found)
		found = append(found, s.join())
	}
	switch {
	case len(found) == 0 && len(flaws) > 0:
		return nil, flaws[0]
	case len(found) == 0 && !c.rejected:
		return nil, c.last.errorf("holds no correlators")
	case len(flaws) > 0 && c.opts.Warn != nil:
		c.opts.Warn(fmt.Sprintf("%v (left out: %d of %d entries)", flaws[0], len(flaws), len(c.order)))
	}
	return found, nil
}

func (s *series) flaw() error {
	switch {
	case s.Times == 1:
		return s.first.errorf("%q has one value a configuration, so it is not a correlator", s.Name)
	case s.rows == 1:
		return s.first.errorf("%q has only one configuration, and errors need several; give the files of all configurations together", s.Name)
	case !slices.ContainsFunc(s.Values, func(v float64) bool { return !math.IsNaN(v) }):
		return s.first.errorf("%q is NaN or empty throughout", s.Name)
	}
	return nil
}

func (c *collection) remarkOn(s *series, earlier []sample.Correlator) {
	if t := slices.IndexFunc(s.Values, math.IsNaN); t >= 0 {
		c.warnf(s.first, "%q has no value at t=%d on any configuration; such slices are not fitted", s.Name, s.FirstT+t)
	}
	if len(earlier) > 0 && !s.Gaussian && !earlier[0].Gaussian && s.rows != earlier[0].Configs() {
		c.warnf(s.first, "%q has %d configurations but %q has %d; all are kept, but the two cannot be resampled together",
			s.Name, s.rows, earlier[0].Name, earlier[0].Configs())
	}
}

func (s *series) join() sample.Correlator {
	whole := s.Correlator
	whole.Values = s.blocks[0]
	if len(s.blocks) > 1 {
		// Unlike slices.Concat, make does not clear memory that is fresh from the system.
		whole.Values = make([]float64, 0, s.rows*s.Times)
		for _, block := range s.blocks {
			whole.Values = append(whole.Values, block...)
		}
	}
	s.blocks = nil
	return whole
}
