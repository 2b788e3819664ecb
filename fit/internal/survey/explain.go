package survey

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
	"github.com/evofit/evofit/fit/spec"
)

// This file puts the choices into words.

func (s *surveyor) explain() {
	var shapes, negative, delayed, shortened []string
	named, unstated := map[string][]string{}, 0
	for _, d := range s.drafts {
		e, r := d.Whole, d.Reading
		shape := "a sum of plain exponentials, as no symmetry in time shows"
		if symmetry := r.Symmetry; symmetry.Sign != 0 {
			shape = fmt.Sprintf("%s with period %d", series.ModelName(symmetry), symmetry.Period)
			if 2*e.LastT() > symmetry.Period+1 {
				shape += ", folded"
			}
		}
		if e.Shape.Model == spec.Auto {
			if !slices.Contains(shapes, shape) {
				shapes = append(shapes, shape)
			}
			named[shape] = append(named[shape], e.Name)
		}
		if r.Negative {
			negative = append(negative, e.Name)
		}
		if r.Sink > 0 && e.KnownPeriod() == 0 {
			unstated = r.Sink
		}
		if s.settings.Thermal != nil && *s.settings.Thermal > 0 && r.Symmetry.Period == 0 && e.KnownPeriod() == 0 && r.Sink == 0 {
			s.Warn("the period of %s is not known, so its thermal term is exp(-%g·t); give --period", e.Name, *s.settings.Thermal)
		}
		usable := e.Within(0, e.LastT())
		if first, _ := d.Cut().Range(s.choices.Start); first > usable.LeastDepth() {
			delayed = append(delayed, fmt.Sprintf("%s at t=%d", e.Name, first))
		}
		if e.Shape.TMax == nil && r.Sink == 0 && r.TMax < usable.LastTime() {
			shortened = append(shortened, fmt.Sprintf("%s at t=%d", e.Name, r.TMax))
		}
	}
	for _, shape := range shapes {
		s.Note("model of %s: %s", notes.Names(named[shape]), shape)
	}
	if unstated > 0 {
		s.Note("the parity partner runs backwards from t=%d, where the data end", unstated)
	}
	if len(negative) > 0 {
		s.Note("negative overall: %s", notes.Names(negative))
	}
	if len(delayed) > 0 {
		s.Note("the range begins late, because earlier slices do not follow the model: %s", notes.Names(delayed))
	}
	if len(shortened) > 0 {
		s.Note("the range ends where the signal fades, turns up or is ruled by a few configurations: %s", notes.Names(shortened))
	}
	if s.choices.Class.Oscillating && s.settings.Oscillating != spec.On {
		s.Note("oscillating states are allowed, because the data cannot be described without them")
	}
	if s.choices.Class.Signed && s.settings.Amplitudes != spec.AmplitudesSigned {
		s.Note("amplitudes may have either sign, because one sign cannot describe the data")
	}
}

// ExplainWeights says how a problem treats its covariance.
func ExplainWeights(p *lsq.Problem, r *notes.List) {
	const roundoff = 1e-9
	const few = 12 // bins, whose errors are uncertain by a fifth
	g := noise.Leading(p.Groups)
	bins, points := g.Noise.Bins, len(g.Sites)
	switch g.Whitening.Method {
	case whiten.Shrunk:
		if g.Noise.Exact {
			r.Warn("the given covariance is singular, so correlations beyond near neighbours are shrunk; the samples themselves would serve better")
			break
		}
		r.Note("%d bins cannot give the full covariance of %d points, so correlations beyond near neighbours are shrunk (by %.0f%%), and errors grow by %.0f%%",
			bins, points, 100*g.Whitening.Shrinkage, 100*(g.ErrorScale()-1))
	case whiten.SVDCut:
		r.Note("an SVD cut raised %.0f of %d eigenvalues of the correlation matrix", g.Whitening.Shrinkage*float64(points), points)
	case whiten.Uncorrelated:
		if !p.Settings.Uncorrelated {
			r.Warn("%d bins can measure no correlation, so the fit is uncorrelated", bins)
		}
		r.Note("the fit is uncorrelated; its errors, p-value and state count still allow for the correlations")
	case whiten.Given:
		if c := p.Series[g.Members[0]]; len(c.Sites) > 1 && math.Abs(simd.Dot(c.Deviations[0], c.Deviations[1])) < roundoff {
			r.Warn("the data give errors but no correlations between time slices. If those are correlated, as Monte Carlo data are, the errors are too small; give the samples or the covariance")
		}
	case whiten.Full:
	}
	if bins < few && !g.Noise.Exact {
		r.Warn("with only %d bins the errors are themselves uncertain; more configurations would help", bins)
	}
	if len(g.Members) > 1 && g.Whitening.Method != whiten.Uncorrelated {
		r.Note("the noise that correlators share is part of the covariance")
	}
	first := p.Series[0]
	if i := slices.IndexFunc(p.Series, func(c *series.Series) bool { return c.Configs() != first.Configs() && !c.Gaussian }); i >= 0 && !first.Gaussian {
		r.Warn("%s has %d configurations and %s has %d, so they are treated as independent; give them the same ones if they share an ensemble",
			first.Name, first.Configs(), p.Series[i].Name, p.Series[i].Configs())
	}
}
