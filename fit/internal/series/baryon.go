package series

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/snr"
)

// This file reads a correlator that has a signal from each end of the lattice, and noise between.

// HasBaryon reports whether the model "baryon" is asked for.
func (a *Assembly) HasBaryon() bool { return slices.ContainsFunc(a.Elements, Element.isBaryon) }

func (e Element) isBaryon() bool { return e.Shape.Model == spec.ModelBaryon }

// FarEnd is the period, or else the even time at which the data end.
func (e *Element) FarEnd() int { return cmp.Or(e.KnownPeriod(), e.LastT()+e.LastT()%2) }

func (a *Assembly) checkBaryons() error {
	if !a.HasBaryon() {
		return nil
	}
	for _, e := range a.Elements {
		if !e.isBaryon() {
			return fmt.Errorf("correlator %q is no baryon, though others of its channel are; give all the model baryon, or fit them apart with --each", e.Name)
		}
		if e.LastT() <= e.FarEnd()/2+FewestSlices {
			return fmt.Errorf("correlator %q ends at t=%d, and a parity partner shows only near the period %d; give all slices, or use --model exp",
				e.Name, e.LastT(), e.FarEnd())
		}
	}
	return nil
}

// LastUseful is the depth at which a range ends. A few slices of noise beyond the signal keep the cut
// from selecting on the data.
func (p Profile) LastUseful() int {
	return min(p.Sites[max(p.CountFrom(p.LastSignal())-1-snr.QuietSlices, 0)].Depth, p.LastUnskewed())
}

// ReadBaryon cuts the range where the signal ends from each side. It fails if there is none forwards.
func (p Profile) ReadBaryon(element int) (r Reading, ok bool) {
	end := p.FarEnd()
	forward, backward := p.Within(0, end/2), p.Within(end/2+1, end).Between(end)
	if !forward.HasSignal() {
		return r, false
	}
	r = Reading{Element: element, Sink: end, Negative: forward.IsNegative()}
	r.TMin, r.TMax = p.Range(0)
	if r.Gap = [2]int{forward.LastUseful() + 1, end / 2}; len(backward.Sites) > 0 {
		r.Gap[1] = end - backward.LastUseful() - 1
	}
	if r.Gap[0] > r.Gap[1] {
		r.Gap = [2]int{}
	}
	return r, true
}

// outside leaves out a gap, unless that is the zero value.
func (p Profile) outside(gap [2]int) Profile {
	kept := Profile{Element: p.Element, Bins: p.Bins}
	for i, site := range p.Sites {
		if site.T < gap[0] || site.T > gap[1] || gap[1] == 0 {
			kept.add(site, p.Mean[i], p.StdErr[i], p.Deviations[i])
		}
	}
	return kept
}
