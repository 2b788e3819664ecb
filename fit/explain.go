package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
)

// This file puts the survey's choices, and a poor fit's causes, into words.

func (s *surveyor) explain() {
	var models, negative, shortened []string
	named := map[string][]string{}
	for k, r := range s.Readings {
		e := s.elements[r.Element]
		model := "a sum of plain exponentials, as no symmetry in time shows"
		if symmetry := r.Symmetry; symmetry.Sign != 0 {
			model = fmt.Sprintf("%s with period %d", r.model(), symmetry.Period)
			if 2*e.LastT() > symmetry.Period+1 {
				model += ", folded"
			}
		}
		if e.shape.Model == auto {
			if !slices.Contains(models, model) {
				models = append(models, model)
			}
			named[model] = append(named[model], e.Name)
		}
		if r.Negative {
			negative = append(negative, e.Name)
		}
		if e.shape.TMax == nil && r.TMax < s.profiles[k].within(0, e.LastT()).times[0] {
			shortened = append(shortened, fmt.Sprintf("%s at t=%d", e.Name, r.TMax))
		}
	}
	for _, model := range models {
		s.note("model of %s: %s", summarizeNames(named[model]), model)
	}
	if len(negative) > 0 {
		s.note("negative overall: %s", summarizeNames(negative))
	}
	if len(shortened) > 0 {
		s.note("the range ends where the signal fades, turns up or is ruled by a few configurations: %s", summarizeNames(shortened))
	}
	if s.Class.Oscillating && s.settings.Oscillating != on {
		s.note("oscillating states are allowed, because the data cannot be described without them")
	}
	if s.Class.Signed && s.settings.Amplitudes != amplitudesSigned {
		s.note("amplitudes may have either sign, because one sign cannot describe the data")
	}
}

func (s *surveyor) explainCovariance(p *Problem) {
	const few = 12
	b := p.leadingBlock()
	bins, points := b.noise.Bins, len(b.times)
	switch b.whitening.Method {
	case whiten.Shrunk:
		if b.noise.Exact {
			s.warn("the given covariance is singular, so correlations beyond near neighbours are shrunk; the samples themselves would serve better")
			break
		}
		s.note("%d bins cannot give the full covariance of %d points, so correlations beyond near neighbours are shrunk (by %.0f%%), and errors grow by %.0f%%",
			bins, points, 100*b.whitening.Shrinkage, 100*(b.errorScale()-1))
	case whiten.SVDCut:
		s.note("an SVD cut raised %.0f of %d eigenvalues of the correlation matrix", b.whitening.Shrinkage*float64(points), points)
	case whiten.Uncorrelated:
		if !s.settings.Uncorrelated {
			s.warn("%d bins can measure no correlation, so the fit is uncorrelated", bins)
		}
		s.note("the fit is uncorrelated; its errors, p-value and state count still allow for the correlations")
	case whiten.Given:
		if c := p.series[b.members[0]]; len(c.times) > 1 && math.Abs(simd.Dot(c.deviations[0], c.deviations[1])) < 1e-9 {
			s.warn("the data give errors but no correlations between time slices. If those are correlated, as Monte Carlo data are, the errors are too small; give the samples or the covariance")
		}
	case whiten.Full:
	}
	if bins < few && !b.noise.Exact {
		s.warn("with only %d bins the errors are themselves uncertain; more configurations would help", bins)
	}
	if len(b.members) > 1 && b.whitening.Method != whiten.Uncorrelated {
		s.note("the noise that correlators share is part of the covariance")
	}
	first := p.series[0]
	if i := slices.IndexFunc(p.series, func(c *series) bool { return c.Configs() != first.Configs() && !c.Gaussian }); i >= 0 && !first.Gaussian {
		s.warn("%s has %d configurations and %s has %d, so they are treated as independent; give them the same ones if they share an ensemble",
			first.Name, first.Configs(), p.series[i].Name, p.series[i].Configs())
	}
}

// leadingBlock is the one with the fewest bins for each point, whose treatment a result reports.
func (p *Problem) leadingBlock() *block {
	return slices.MinFunc(p.blocks, func(a, b *block) int { return a.noise.Bins*len(b.times) - b.noise.Bins*len(a.times) })
}

// diagnose says where a poor fit fails, and what might mend it.
func (s *Solver) diagnose(best *form) string {
	s.evaluate(&best.Genotype)
	var early, late, total float64
	worst, worstSeries, worstTime := 0.0, 0, 0
	for k := range s.work {
		w := &s.work[k]
		first, last := w.times[max(w.rows-1, 0)], w.times[0]
		for row, residual := range w.from(len(w.linear))[:w.rows] {
			square, t := residual*residual, w.times[row]
			total += square
			if 3*(t-first) < last-first {
				early += square
			} else if 3*(last-t) < last-first {
				late += square
			}
			if square > worst {
				worst, worstSeries, worstTime = square, w.members[w.noise.Points[row].Series], t
			}
		}
	}
	where := fmt.Sprintf("The largest misfit is in %s near t=%d", s.series[worstSeries].Name, worstTime)
	switch {
	case s.settings.Oscillating == off || s.settings.Amplitudes == amplitudesPositive:
		return where + ". The data may need oscillating states or negative amplitudes: leave out --oscillating and --amplitudes"
	case best.Dof < 3:
		return "The range has too few slices for another state: widen it, to --tmin 0 if need be"
	case s.priorChi2(&best.Genotype) > total:
		return "The priors disagree with the data: widen them or leave them out"
	case early > 0.6*total:
		return where + ". Early times do not follow the model: raise --tmin, or leave it out, and check --first-t"
	case late > 0.6*total:
		return where + ". Late times do not follow the model: check --period and --model, lower --tmax, or try --constant"
	case s.factorised():
		return where + ". The amplitudes may not factorise: try --gevp, or fit without --matrix"
	default:
		return where + ". The misfit is spread over the range, so the model or the errors are wrong: check --model and --period, try a larger --bin, or give --resampled if the rows are jackknife samples"
	}
}
