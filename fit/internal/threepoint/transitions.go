package threepoint

import (
	"math"

	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// This file is the prior of the matrix elements. Its one scale is S, the largest ratio that a part shows.
//
//	V_00   is as good as free.
//	V_nm   is N(0, w·S), for a factor w that the chains sample, so the elements that the data see set
//	       the size of those that they do not.
//	V_nn   is N(V_00/2, S·√(1+w²)). Its term hardly depends on t, so k sink times fix at most k of
//	       these, and small off-diagonal elements say nothing of them.

// groundReach is the width of V_00 over that of a V_nn. A larger one costs digits where data are precise.
const groundReach = 4

// likeness is the mean of V_nn over V_00: halfway between a conserved charge's and that of unrelated
// states. Both extremes cover the synthetic families a little less well.
const likeness = 0.5

// addTransitions gives a bridge its curves and its parts.
func addTransitions(bridge *posterior.Bridge, ends Ends, parts []*Part, towers int) {
	rows := 0
	for _, p := range parts {
		own := posterior.Part{First: rows, Rows: len(p.Sites)}
		p.addUnknowns(&own, ends)
		bridge.Parts, rows = append(bridge.Parts, own), rows+own.Rows
	}
	for end, h := range ends {
		bridge.Ends[end] = make([]*posterior.Curve, towers)
		for _, tower := range h.Towers {
			curve := &posterior.Curve{Points: simd.Pad(rows)}
			for _, p := range parts {
				for i, site := range p.Sites {
					// The source's curve takes all that both ground states give, over the point's error.
					lags := [2]int{site.T, site.Sink - site.T}
					log, sign := tower.leg(lags[end])-h.Towers[0].leg(lags[end]), tower.sign(lags[end])
					if end == 0 {
						log += ends[0].Towers[0].leg(lags[0]) + ends[1].Towers[0].leg(lags[1]) - repro.Log(p.StdErr[i])
						sign *= ends.Sign()
					}
					curve.Lags, curve.Factors = append(curve.Lags, float64(lags[end])), append(curve.Factors, sign*repro.Exp(log))
				}
			}
			padding := make([]float64, curve.Points-rows)
			curve.Lags, curve.Factors = append(curve.Lags, padding...), append(curve.Factors, padding...)
			bridge.Ends[end][tower.Number] = curve
		}
	}
}

// unit is the error of point i over the sizes of its ends, which makes its pull a ratio.
func (p *Part) unit(ends Ends, i int) float64 {
	site := p.Sites[i]
	return repro.Exp(repro.Log(p.StdErr[i]) - ends[0].size(site.T) - ends[1].size(site.Sink-site.T))
}

// Scale is S. Each point counts with two errors less, so that the noisiest does not set it.
func (p *Part) Scale(ends Ends) float64 {
	const margin = 2
	largest, sharpest := 0.0, math.Inf(1)
	for i := range p.Sites {
		stdErr := p.unit(ends, i)
		largest, sharpest = max(largest, (p.Pull(i)-margin)*stdErr), min(sharpest, stdErr)
	}
	return max(largest, sharpest)
}

// addUnknowns begins with V_00, if the part has it.
func (p *Part) addUnknowns(part *posterior.Part, ends Ends) {
	scale := p.Scale(ends)
	add := func(unknown, from, to int, weight float64) {
		part.Transitions = append(part.Transitions, posterior.Transition{Unknown: unknown, Levels: [2]int{from, to}, Weight: weight})
	}
	for a, source := range ends[0].Towers {
		for b, sink := range ends[1].Towers {
			for k := range source.Levels * sink.Levels {
				n, m, unknown := k/sink.Levels, k%sink.Levels, len(part.Widths)
				from, to, diagonal := source.First+n, sink.First+m, a == b && n == m
				if p.Mirror != 0 && from > to || p.Mirror < 0 && from == to {
					continue
				}
				if add(unknown, from, to, 1); p.Mirror != 0 && from != to {
					add(unknown, to, from, p.Mirror)
				}
				width := posterior.Width{Loose: scale}
				switch {
				case diagonal && a == 0 && n == 0:
					width = posterior.Width{Firm: groundReach * scale, Loose: groundReach * scale}
				case diagonal && a == 0:
					add(0, from, to, likeness)
					fallthrough
				case diagonal:
					width.Firm = scale
				}
				part.Widths = append(part.Widths, width)
			}
		}
	}
}
