package model

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/genome"
)

// Reconcile gives each off-diagonal element the range and sign of its two diagonal ones, and drops
// it with them.
func (Matrix) Reconcile(drafts []series.Draft, leftOut []series.Element) (kept []series.Draft) {
	diagonal := map[int]series.Reading{}
	for _, d := range drafts {
		if d.Whole.Diagonal() {
			diagonal[d.Whole.Left] = d.Reading
		}
	}
	for _, d := range drafts {
		e := d.Whole.Element
		left, hasLeft := diagonal[e.Left]
		right, hasRight := diagonal[e.Right]
		d.Negative = (hasLeft || hasRight) && (left.Negative || !hasLeft) && (right.Negative || !hasRight)
		if e.Shape.TMax == nil && (hasLeft || hasRight) {
			d.TMax = min(d.TMax, max(left.TMax, right.TMax))
		}
		orphan := slices.ContainsFunc(leftOut, func(lost series.Element) bool {
			return lost.Diagonal() && (lost.Left == e.Left || lost.Left == e.Right)
		})
		if !orphan && len(d.Cut().Sites) >= series.FewestSlices {
			kept = append(kept, d)
		}
	}
	return kept
}

// Alone allows a diagonal element, whose amplitudes are squares, signs only if the user insists.
func (k Matrix) Alone(allowed []Class) (Kind, []Class) {
	insisted := allowed[0].Signed
	return k.Diagonal, slices.DeleteFunc(allowed, func(c Class) bool { return c.Signed && !insisted })
}

// Join lets the diagonal decide whether states oscillate, and vote on their sign. Overlaps always
// have signs.
func (Matrix) Join(solos []Solo, needed Class, _ []Class) (Options, []Class) {
	vote := 0.0
	for _, solo := range solos {
		if m := slices.IndexFunc(solo.Fit.States, func(state genome.State) bool { return state.Oscillating }); m >= 0 {
			vote += solo.Fit.Rows[0][m].Amplitude
		}
	}
	return Options{NegativeOscillation: vote < 0}, []Class{{Oscillating: needed.Oscillating}}
}
