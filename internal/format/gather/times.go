package gather

import (
	"math"
	"slices"
)

// settleTimes puts the source at t = 0, and drops the padding at the end.
func (c *Collection) settleTimes(all []*series) error {
	for _, s := range all {
		if c.FirstT != nil {
			s.FirstT = *c.FirstT
		}
	}
	if !c.Function {
		if err := c.moveSources(all); err != nil {
			return err
		}
	}
	for _, s := range all {
		if s.FirstT < 0 {
			return s.first.Errorf("%q starts at t=%d; give the time of its first slice, counted from the source, with --first-t, "+
				"or --source-time 0 if the source is at t=0", s.Name, s.FirstT)
		}
		if !c.Function {
			c.trim(s)
		}
		if t := slices.IndexFunc(s.Row(0), math.IsNaN); t >= 0 {
			c.Warnf(s.first, "%q has no value at t=%d on any configuration; such slices are not fitted", s.Name, s.FirstT+t)
		}
	}
	return nil
}

// leastPadding is the shortest tail of empty or zero slices that is padding. The one or two that a
// derivative or a boundary leaves are part of the lattice.
const leastPadding = 3

// trim drops padding, which would pass for a longer lattice. Beyond a sink it is no surprise.
func (c *Collection) trim(s *series) {
	times := s.filled()
	sink, isLine := c.SinkTimeOf(s.Name)
	if isLine {
		times = max(times, sink+1-s.FirstT)
	}
	if times < leastPadding || times > s.Times-leastPadding {
		return
	}
	if !isLine {
		c.Warnf(s.first, "%q is empty or zero from t=%d on, and was cut there", s.Name, s.FirstT+times)
	}
	s.rearrange(times, func(_, i int) (int, float64) { return i, 1 })
}

// filled counts the slices up to the last that is neither empty nor zero.
func (s *series) filled() (times int) {
	for row := 0; row < s.Configs() && times < s.Times; row++ {
		values := s.Row(row)
		for t := times; t < s.Times; t++ {
			if math.Abs(values[t]) > 0 {
				times = t + 1
			}
		}
	}
	return times
}
