package fit

import (
	"fmt"
	"math"
	"slices"
)

const (
	// poorFit is the p-value below which a fit is flagged, and marginalFit that for a warning.
	poorFit     = 1e-3
	marginalFit = 1e-2
	// fewResamples leave an error uncertain by 7%.
	fewResamples = 100
)

// resolved asks that nearly all of the weight holds the state, and that its error is small beside
// its energy and its gap. The heaviest excited state of a parity takes up all that lies above it,
// so it must also be precise, which a blend of many levels seldom is across ranges.
func (s *Solver) resolved(plan Plan, estimates []estimate, m int) bool {
	const (
		leastSupport = 0.8
		loosest      = 0.2  // error over energy
		loosestOnTop = 0.03 // likewise
	)
	best, own := &plan.Forms[0], estimates[m]
	support, gap, top := 0.0, own.Value, true
	for _, f := range plan.Forms {
		if f.Match[m] >= 0 {
			support += f.Weight
		}
	}
	for k, other := range best.States {
		if other.Oscillating == best.States[m].Oscillating && k != m {
			top = top && k < m
			if k < m && s.showcase(best, k) == s.showcase(best, m) {
				gap = math.Abs(own.Value - estimates[k].Value)
			}
		}
	}
	limit := loosest
	if top && levelOf(best.States, m) > 0 {
		limit = loosestOnTop
	}
	return support >= leastSupport && !s.hardlyDecays(own.Value, own.Error) &&
		own.Error < limit*own.Value && own.Error < gap/2 && (s.suspicion[m] < 1 || own.Error < loosestOnTop*own.Value)
}

// hardlyDecays reports a state that cannot be told from a constant over the longest range.
func (p *Problem) hardlyDecays(energy, stdErr float64) bool {
	fall := energy * float64(slices.MaxFunc(p.series, func(a, b *series) int { return a.times[0] - b.times[0] }).times[0])
	return fall < 0.05 || fall < 1 && energy < 3*stdErr
}

// judge sets the status, and warns of all that the finished fit shows.
func (s *Solver) judge(result *Result, best *form, r *remarks) {
	quality := fmt.Sprintf("χ²/dof = %.3g/%d, p = %.2g", result.Chi2, result.Dof, result.PValue)
	switch {
	case result.PValue < poorFit:
		result.Status = StatusPoorFit
		r.warn("poor fit (%s). %s", quality, s.diagnose(best))
	case result.PValue < marginalFit:
		r.warn("marginal fit (%s); look at the residuals before you use it", quality)
	}
	for m := range result.States {
		result.States[m].Resolved = result.States[m].Resolved && hasAmplitude(result, m)
	}
	if ground := result.States[0]; s.hardlyDecays(ground.Energy, ground.Error) || s.hasFlatState(&best.Genotype) {
		if s.hardlyDecays(best.States[0].Energy, 0) {
			result.Status = StatusPoorFit
		}
		r.warn("the lightest state hardly decays, so the data may hold a constant; try --constant, or check --period")
	} else if !ground.Resolved {
		r.warn("the lightest state is not resolved; do not rely on it without more data")
	}
	if !s.factorised() && len(best.Rows) > 1 && !anyKin(&best.Genotype) {
		r.note("no two correlators share a ground state; if they have different quantum numbers, fit them apart with --each")
	}
	stats := result.Statistics
	if stats.FailedResamples > 0 {
		report := r.note
		if 100*stats.FailedResamples > stats.Resamples {
			report = r.warn
		}
		report("the fit failed on %d of %d resamples, which are left out of the errors", stats.FailedResamples, stats.Resamples)
	}
	if stats.Resamples < fewResamples && !s.settings.Jackknife {
		r.warn("%d resamples give only rough errors; raise --bootstrap before you publish", stats.Resamples)
	}
	for _, prior := range s.settings.Priors {
		if prior.stateIn(&best.Genotype) < 0 {
			r.warn("the prior on %s has no effect, because the data do not need that state", prior.label())
		}
	}
}

// hasAmplitude is false for a state that only a prior keeps in the fit.
func hasAmplitude(result *Result, state int) bool {
	return slices.ContainsFunc(result.Correlators, func(c CorrelatorFit) bool {
		return slices.ContainsFunc(c.Terms, func(term Term) bool { return term.State == state && math.Abs(term.Amplitude) > term.Error })
	})
}
