package gather

import "cmp"

// A three-point function may be flat, or peak anywhere up to its sink, so its shape says nothing of
// its source. It follows what is stated, or else the two-point functions beside it.

// TimeOrigin says how a correlator came by its t = 0.
type TimeOrigin struct {
	// Shifted marks a two-point function whose source was found in its numbers, away from t = 0.
	// Moving adds that each configuration had its own.
	Shifted, Moving bool
	// Unsettled marks a three-point function that runs on beyond its sink, and was left as it came
	// because nothing said where its source is.
	Unsettled bool
}

// SinkTimeOf is false for all but three-point functions.
func (c *Collection) SinkTimeOf(name string) (int, bool) {
	if c.SinkTime == nil {
		return 0, false
	}
	return c.SinkTime(name)
}

// moveLine puts the source of a three-point function at t = 0. found gives, by their length, where
// the two-point functions had theirs.
func (c *Collection) moveLine(s *series, sink int, found map[int]int) error {
	if s.FirstT >= 0 && s.FirstT+s.filled() <= sink+1 {
		return nil // It ends at its sink, so it counts from its source already.
	}
	source := *cmp.Or(c.SourceTime, &s.Source)
	if source == 0 && c.SourceTime == nil && s.FirstT == 0 {
		source = found[s.Times]
	}
	at, times := source-s.FirstT, s.Times
	switch {
	case source == 0 && (s.FirstT >= 0 || c.SourceTime == nil):
		s.TimeOrigin.Unsettled = c.SourceTime == nil
		return nil
	case at >= times:
		return s.sourceOutside(source)
	case at <= 0:
		s.FirstT = -at
	default:
		s.FirstT = 0
		s.rearrange(times, func(_, i int) (int, float64) { return (at + i) % times, 1 })
	}
	if at+sink >= times && at > 0 {
		c.Warnf(s.first, "%q was shifted from its source at t=%d, and its sink lies across the boundary; "+
			"check its sign, which antiperiodic quarks flip for a baryon", s.Name, source)
	} else if c.SourceTime == nil {
		c.Warnf(s.first, "the source of %q is taken to be at t=%d, so time is counted from there; --source-time 0 leaves it", s.Name, source)
	}
	return nil
}
