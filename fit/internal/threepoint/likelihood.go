package threepoint

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// Likelihood is the two-point and three-point data of one window. It does not change once made.
type Likelihood struct {
	Parts []*Part
	// Groups are the posterior's: that of the two-point functions, and then the bridged ones.
	Groups []posterior.Group
	// Noise has a group for each bridged one, to be resampled.
	Noise    *lsq.Problem
	Goodness lsq.Goodness

	batches []*batch
}

// NewLikelihood takes the bins and the settings from the problem of a hadron.
func NewLikelihood(p *lsq.Problem, hadrons []Hadron, parts []*Part, towers int) *Likelihood {
	l := &Likelihood{Parts: parts, batches: newBatches(hadrons, parts, p.Settings, p.Choices.Binning.Window)}
	var groups []*noise.Group
	var tangents []lsq.Tangent
	for _, b := range l.batches {
		groups, tangents = append(groups, b.Group), append(tangents, b.tangent(hadrons))
	}
	l.Noise = p.WithGroups(groups)
	l.Goodness = l.Noise.GoodnessAlong(tangents)
	variance := slices.Max(l.Noise.VariancesAlong(tangents))
	l.Groups = append(l.Groups, l.batches[0].twoPointGroup(variance))
	for _, b := range l.batches {
		g := b.bridgedGroup(variance)
		addTransitions(g.Bridge, EndsOf(hadrons), b.parts, towers)
		l.Groups = append(l.Groups, g)
	}
	return l
}

// Points counts the data.
func (l *Likelihood) Points() (count int) {
	for _, g := range l.Groups {
		count += g.Rows
	}
	return count
}

// Shifts turns consecutive changes in the whitened data of Noise into those of Groups.
func (l *Likelihood) Shifts(whitened [][]float64) [][]float64 {
	shifts := whitened[:1:1]
	for k, b := range l.batches {
		var own []float64
		for shift := range slices.Chunk(whitened[k], len(b.Data)) {
			own = append(own, b.coloured(shift)...)
		}
		shifts = append(shifts, own)
	}
	return shifts
}

// tangent spans a fit with the hadrons' own states, and the transitions that leave one end in its
// ground state. It leads with the first matrix element.
func (b *batch) tangent(hadrons []Hadron) lsq.Tangent {
	t, ends := lsq.Tangent{Rows: len(b.rows)}, EndsOf(hadrons)
	extend := func(member int, curve func(series.Site) float64) []float64 {
		var values []float64
		for _, site := range b.all[member].Sites {
			values = append(values, curve(site))
		}
		return t.Extend(b.whitened(member, values))
	}
	for member, h := range hadrons {
		for _, term := range h.Terms {
			decay := func(s series.Site) float64 {
				return term.sign(s.T) * repro.Exp(-term.Energy*float64(s.T-h.LeastDepth()))
			}
			extend(member, decay)
			extend(member, func(s series.Site) float64 { return float64(s.T) * decay(s) })
		}
	}
	for k, p := range slices.Backward(b.parts) {
		for n, source := range slices.Backward(ends[0].Terms) {
			for m, sink := range slices.Backward(ends[1].Terms) {
				if m > 0 && n > 0 || p.Mirror != 0 && m < n {
					continue
				}
				transition := func(t, rest int) float64 {
					return source.sign(t) * sink.sign(rest) * repro.Exp(source.leg(t)+sink.leg(rest))
				}
				if added := extend(len(hadrons)+k, func(s series.Site) float64 {
					return transition(s.T, s.Sink-s.T) + float64(p.Mirror*transition(s.Sink-s.T, s.T))
				}); added != nil {
					t.Leading = added
				}
			}
		}
	}
	if t.Leading == nil {
		t.Leading = t.Basis[:simd.Pad(t.Rows)]
	}
	return t
}
