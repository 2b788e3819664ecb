package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
)

// fewestSlices is what one state needs to leave a degree of freedom.
const fewestSlices = 3

// Check reports what is wrong with a channel's data or settings, without fitting anything.
func Check(ch Channel) error {
	_, err := checked(ch)
	return err
}

func checked(ch Channel) (assembly, error) {
	if err := ch.Settings.Validate(); err != nil {
		return assembly{}, err
	}
	if len(ch.Correlators) == 0 {
		return assembly{}, fmt.Errorf("channel %q has no correlators", ch.Name)
	}
	for _, c := range ch.Correlators {
		if err := checkValues(c, ch.Settings.Bin); err != nil {
			return assembly{}, fmt.Errorf("correlator %q %w", c.Name, err)
		}
	}
	a, err := assemble(ch)
	if err != nil {
		return a, err
	}
	for _, e := range a.elements {
		if err := e.checkRange(); err != nil {
			return a, fmt.Errorf("correlator %q %w", e.Name, err)
		}
	}
	return a, nil
}

func checkValues(c sample.Correlator, bin int) error {
	if c.Times < 1 || len(c.Values)%c.Times != 0 || c.FirstT < 0 {
		return fmt.Errorf("has %d values in rows of %d from t=%d; it needs whole rows and t ≥ 0", len(c.Values), c.Times, c.FirstT)
	}
	if c.Configs() < 2 {
		return fmt.Errorf("has %d configuration; errors need at least 2. Give each configuration's values, or means with their errors", c.Configs())
	}
	if c.Bins(1) != c.Configs() || slices.ContainsFunc(c.Replicas, func(length int) bool { return length < 0 }) {
		return fmt.Errorf("has %d configurations but replicas of %v; they must add up", c.Configs(), c.Replicas)
	}
	if c.Bins(bin) < 2 && !c.Gaussian {
		return fmt.Errorf("has %d configurations, which make fewer than 2 bins of %d; lower --bin", c.Configs(), bin)
	}
	for i, value := range c.Values {
		if t := i % c.Times; !finite(value) || math.IsNaN(c.Values[t]) {
			if math.IsNaN(value) && math.IsNaN(c.Values[t]) {
				continue
			}
			return fmt.Errorf("has a value that is not finite at t=%d, seen by configuration %d; remove that configuration or slice",
				c.FirstT+t, i/c.Times+1)
		}
	}
	return nil
}

func (e element) checkRange() error {
	period := e.period()
	if period > 0 && e.LastT() > period {
		return fmt.Errorf("runs to t=%d, beyond the period %d; correct --period or --first-t", e.LastT(), period)
	}
	last := e.LastT()
	if symmetry := e.mirror(); symmetry.Sign != 0 {
		last = min(last, symmetry.Period/2)
	}
	count := 0
	for t := e.FirstT; t <= last; t++ {
		if e.shape.admits(t) && !math.IsNaN(e.Values[t-e.FirstT]) {
			count++
		}
	}
	if count < fewestSlices {
		return fmt.Errorf("has %d slices in the fit range, and a fit needs %d; it has data for t=%d..%d once folded, so widen --tmin, --tmax or --times",
			count, fewestSlices, e.FirstT, last)
	}
	return nil
}

// admits reports whether the user allows a slice. Contact terms spoil t=0, so it must be asked for.
func (s Shape) admits(t int) bool {
	first := 1
	if s.TMin != nil {
		first = *s.TMin
	} else if len(s.Times) > 0 {
		first = 0
	}
	return t >= first && (s.TMax == nil || t <= *s.TMax) && (len(s.Times) == 0 || slices.Contains(s.Times, t))
}

func finite(x float64) bool { return x-x == 0 }
