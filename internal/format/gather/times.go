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

// trim drops a tail of empty or zero slices, which would pass for a longer lattice. The one or two
// that a derivative or a boundary leaves are part of the lattice.
func (c *Collection) trim(s *series) {
	const leastPadding = 3
	times := 0
	for row := 0; row < s.Configs() && times <= s.Times-leastPadding; row++ {
		for t, value := range s.Row(row) {
			if math.Abs(value) > 0 {
				times = max(times, t+1)
			}
		}
	}
	if times >= leastPadding && times <= s.Times-leastPadding {
		c.Warnf(s.first, "%q is empty or zero from t=%d on, and was cut there", s.Name, s.FirstT+times)
		s.rearrange(times, func(_, i int) (int, float64) { return i, 1 })
	}
}
