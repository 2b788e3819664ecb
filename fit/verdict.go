package fit

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/evofit/evofit/fit/internal/average"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/spread"
)

// These set the status and the warnings. Stricter values flag more wrong fits, and more right ones.
const (
	// poorFit is the p-value below which a fit is flagged, and marginalFit that for a warning. By
	// convention, they are the shares of true models that are flagged.
	poorFit     = 1e-3
	marginalFit = 1e-2
	// fewResamples leave an error uncertain by 7%.
	fewResamples = 100
	// failuresInHundred is the share of failed resamples that gets a warning, by judgement.
	failuresInHundred = 1
	// A state is a constant if its logarithm falls by under flatFall over the longest range, or by
	// under 1 with an energy within flatPull errors of 0. Both are set by judgement.
	flatFall, flatPull = 0.05, 3
)

// resolved asks that nearly all of the weight holds the state, and that its error is small beside
// its energy and its gap. The heaviest excited state of a tower takes up all that lies above it,
// so it must also be precise, which a blend of many levels seldom is across ranges.
func (s *summarizer) resolved(plan Plan, estimates []spread.Estimate, m int) bool {
	const ( // Set by judgement, and checked on the synthetic families.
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
		if other.SameTower(best.States[m]) && k != m {
			top = top && k < m
			if k < m && average.Showcase(s.Problem, best, k) == average.Showcase(s.Problem, best, m) {
				gap = math.Abs(own.Value - estimates[k].Value)
			}
		}
	}
	limit := loosest
	if top && lsq.Level(best.States, m) > 0 {
		limit = loosestOnTop
	}
	return support >= leastSupport && !s.hardlyDecays(own.Value, own.Error) &&
		own.Error < limit*own.Value && own.Error < gap/2 && (s.Suspicion[m] < 1 || own.Error < loosestOnTop*own.Value)
}

// hardlyDecays reports a state that cannot be told from a constant over the longest range.
func (s *summarizer) hardlyDecays(energy, stdErr float64) bool {
	latest := 0
	for _, c := range s.Series {
		latest = max(latest, c.LastTime())
	}
	fall := energy * float64(latest)
	return fall < flatFall || fall < 1 && energy < flatPull*stdErr
}

// giveVerdict sets the status, and warns of all that the finished fit shows.
func (s *summarizer) giveVerdict(result *Result, best *average.Form, r *notes.List) {
	quality := fmt.Sprintf("χ²/dof = %.3g/%d, p = %.2g", result.Chi2, result.Dof, result.PValue)
	switch {
	case result.PValue < poorFit:
		result.Status = StatusPoorFit
		r.Warn("poor fit (%s). %s", quality, s.diagnose(best))
	case result.PValue < marginalFit:
		r.Warn("marginal fit (%s); look at the residuals before you use it", quality)
	}
	for m := range result.States {
		result.States[m].Resolved = result.States[m].Resolved && hasAmplitude(result, m)
	}
	if ground := result.States[0]; s.hardlyDecays(ground.Energy, ground.Error) || s.HasFlatState(&best.Genotype) {
		if s.hardlyDecays(best.States[0].Energy, 0) {
			result.Status = StatusPoorFit
		}
		r.Warn("the lightest state hardly decays, so the data may hold a constant; try --constant, or check --period")
	} else if !ground.Resolved {
		r.Warn("the lightest state is not resolved; do not rely on it without more data")
	}
	if s.Traits.Sparse && len(best.Rows) > 1 && !average.AnyKin(&best.Genotype) {
		r.Note("no two correlators share a ground state; if they have different quantum numbers, fit them apart with --each")
	}
	stats := result.Statistics
	if stats.FailedResamples > 0 {
		report := r.Note
		if 100*stats.FailedResamples > failuresInHundred*stats.Resamples {
			report = r.Warn
		}
		report("the fit failed on %d of %d resamples, which are left out of the errors", stats.FailedResamples, stats.Resamples)
	}
	if stats.Resamples < fewResamples && !s.Settings.Jackknife {
		r.Warn("%d resamples give only rough errors; raise --bootstrap before you publish", stats.Resamples)
	}
	for _, prior := range s.Settings.Priors {
		if lsq.StateOf(prior, &best.Genotype) < 0 {
			r.Warn("the prior on %s has no effect, because the data do not need that state", label(prior))
		}
	}
}

// hasAmplitude is false for a state that only a prior keeps in the fit.
func hasAmplitude(result *Result, state int) bool {
	return slices.ContainsFunc(result.Correlators, func(c CorrelatorFit) bool {
		return slices.ContainsFunc(c.Terms, func(term Term) bool { return term.State == state && math.Abs(term.Amplitude) > term.Error })
	})
}

func label(p Prior) string {
	name := "E" + strconv.Itoa(p.Level)
	if p.Oscillating {
		name = "Eo" + strconv.Itoa(p.Level)
	}
	if p.Spectrum > 0 {
		name += fmt.Sprintf(" of spectrum %d", p.Spectrum)
	}
	return name
}
