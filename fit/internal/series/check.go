package series

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
)

// FewestSlices is what one state needs to leave a degree of freedom.
const FewestSlices = 3

// Assemble returns a channel's elements, or says what is wrong with its data or settings.
func Assemble(ch spec.Channel) (Assembly, error) {
	if err := ch.Settings.Validate(); err != nil {
		return Assembly{}, err
	}
	if len(ch.Correlators) == 0 {
		return Assembly{}, fmt.Errorf("channel %q has no correlators", ch.Name)
	}
	for _, c := range ch.Correlators {
		if err := CheckValues(c, ch.Settings.Bin); err != nil {
			return Assembly{}, err
		}
	}
	a, err := merge(ch)
	if err != nil {
		return a, err
	}
	if err := a.checkBaryons(); err != nil {
		return a, err
	}
	fitted := a.Elements
	if a.GEVP {
		fitted = a.standIns(ch.Settings)
	}
	for _, e := range fitted {
		if err := e.checkRange(); err != nil {
			return a, fmt.Errorf("correlator %q %w", e.Name, err)
		}
	}
	return a, CheckOverrides(ch, fitted)
}

// CheckOverrides allows the names of the channel's correlators, and of those that a GEVP makes of them.
func CheckOverrides(ch spec.Channel, fitted []Element) error {
	var names []string
	for _, c := range ch.Correlators {
		names = append(names, c.Name)
	}
	for _, e := range fitted {
		if !slices.Contains(names, e.Name) {
			names = append(names, e.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(ch.Settings.Correlators)) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("the settings name a correlator %q, but channel %q has only %s; correct the name or remove it",
				name, ch.Name, notes.Names(names))
		}
	}
	return nil
}

// CheckValues refuses a table that is ragged, too short or not finite.
func CheckValues(c sample.Correlator, bin int) error {
	if err := checkTable(c, bin); err != nil {
		return fmt.Errorf("correlator %q %w", c.Name, err)
	}
	return nil
}

func checkTable(c sample.Correlator, bin int) error {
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
	if simd.Finite(repro.Sum(c.Values)) { // Any NaN or infinity shows in the sum, which is quick to take.
		return nil
	}
	for i, value := range c.Values {
		if t := i % c.Times; !simd.Finite(value) || math.IsNaN(c.Values[t]) {
			if math.IsNaN(value) && math.IsNaN(c.Values[t]) {
				continue
			}
			return fmt.Errorf("has a value that is not finite at t=%d, seen by configuration %d; remove that configuration or slice",
				c.FirstT+t, i/c.Times+1)
		}
	}
	return nil
}

func (e *Element) checkRange() error {
	period := e.KnownPeriod()
	if period > 0 && e.LastT() > period {
		return fmt.Errorf("runs to t=%d, beyond the period %d; correct --period or --first-t", e.LastT(), period)
	}
	// Folding keeps at least these slices, so most data need not be searched for a symmetry.
	if e.admitted((e.LastT()-1)/2) >= FewestSlices {
		return nil
	}
	last := e.LastT()
	if symmetry := e.Mirror(); symmetry.Sign != 0 {
		last = min(last, symmetry.Period/2)
	}
	count := e.admitted(last)
	if count < FewestSlices && e.Shape.Model == spec.Auto && last < min(e.LastT(), FewestSlices) {
		return fmt.Errorf("is symmetric over only %d slices, too few for a two-point function; if it is a three-point function, give --three-point, --source and --sink", e.Times)
	}
	if count < FewestSlices {
		return fmt.Errorf("has %d slices in the fit range, and a fit needs %d; it has data for t=%d..%d once folded, so widen --tmin, --tmax or --times",
			count, FewestSlices, e.FirstT, last)
	}
	return nil
}

// admitted counts the measured slices up to a time that the user allows.
func (e *Element) admitted(last int) (count int) {
	for t := e.FirstT; t <= last; t++ {
		if e.Admits(t) && !math.IsNaN(e.Values[t-e.FirstT]) {
			count++
		}
	}
	return count
}
