package fit

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/evofit/evofit/fit/internal/dense"
	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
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

// A resolved state is known to these shares. They trade how many states users may publish against
// how many of those are blends, and were tuned on the tuning set of docs/calibration.md.
const (
	// loosest bounds its error over its energy, and loosestInGap over its distance from a neighbour.
	loosest, loosestInGap = 0.2, 0.5
	// loosestOnTop is for an excited state with no level above it, which takes up all the rest.
	loosestOnTop = 0.03
)

// resolved reports whether a found level is one state, as far as the data can tell.
func (s *summarizer) resolved(k int) bool { return s.isSharp(k) && !s.table.Levels[k].Unsettled }

// isSharp asks for an error well below the gaps, which a level lacks where the posterior holds both
// one state and two in its place. It must also show in some correlator, lie where the best form has
// it, and owe its number to resolved levels below.
func (s *summarizer) isSharp(k int) bool {
	level, own := s.table.Levels[k], s.estimates[k]
	limit, below, top := loosest*own.Value, model.None, true
	for j, other := range s.table.Levels {
		if other.Tower == level.Tower && j != k {
			limit = min(limit, loosestInGap*math.Abs(s.estimates[j].Value-own.Value))
			if top = top && j < k; j < k {
				below = j
			}
		}
	}
	if top && below != model.None {
		limit = min(limit, loosestOnTop*own.Value)
	}
	bounded := own.Value+boundPull*own.Error >= s.Space.MaxEnergy || own.Value-boundPull*own.Error <= s.Space.MinEnergy
	moved := math.Abs(own.Value-s.best.States[level.Found].Energy) > movedPull*repro.Hypot(own.Error, s.best.Errors[level.Found])
	return own.Error < limit && !bounded && !moved && !s.hardlyDecays(own.Value, own.Error) && s.shows(k, below) &&
		(below == model.None || s.resolved(below))
}

// An energy within boundPull errors of a bound is held by it. One that is movedPull errors from the
// best form's is not the state that the search found. Both are conventions.
const boundPull, movedPull = 2, 3

// shows asks for a correlator in which a level has an amplitude, and is not buried. It is buried if
// the next level outweighs it until it has itself lost a factor e on the one below, as happens at the
// foot of a continuum. Its energy is then that of whatever lies beneath.
func (s *summarizer) shows(level, below int) bool {
	for j, c := range s.table.Columns {
		own := s.estimates[j]
		if c.Role != model.Amplitude || c.States[0] != level || 2*math.Abs(own.Value) <= own.Interval[1]-own.Interval[0] {
			continue
		}
		next := slices.IndexFunc(s.table.Columns, func(other spread.Column) bool {
			return other.Role == model.Amplitude && other.Owner == c.Owner && other.States[0] == level+1
		})
		if below == model.None || next < 0 || s.table.Levels[level+1].Tower != s.table.Levels[level].Tower {
			return true
		}
		energy := s.estimates[level].Value
		if repro.Log(math.Abs(s.estimates[next].Value/own.Value))/(s.estimates[level+1].Value-energy) < 1/(energy-s.estimates[below].Value) {
			return true
		}
	}
	return false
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

// judge flags a fit by its p-value.
func judge(result *Result, r *notes.List, what string, remedy func() string) {
	quality := fmt.Sprintf("χ²/dof = %.3g/%d, p = %.2g", result.Chi2, result.Dof, result.PValue)
	switch {
	case result.PValue < poorFit:
		result.Status = StatusPoorFit
		r.Warn("poor %s (%s). %s", what, quality, remedy())
	case result.PValue < marginalFit:
		r.Warn("marginal %s (%s); look at the residuals before you use it", what, quality)
	}
}

// giveVerdict sets the status, and warns of all that the finished fit shows.
func (s *summarizer) giveVerdict() {
	result, best, r := &s.result, s.best, &s.List
	judge(result, r, "fit", func() string { return s.diagnose(best) })
	for k, level := range s.table.Levels {
		if level.Unsettled && (k == level.Tower || s.isSharp(k)) {
			r.Warn("the Markov chains disagree on the state near %.3g, so it is not resolved; raise --bootstrap above 2000 to run them longer", s.estimates[k].Value)
			break
		}
	}
	if ground := result.States[0]; s.Traits.Floor > 0 && s.HasFlatState(&best.Genotype) {
		r.Warn("the lightest state falls hardly faster than the thermal term, and may be part of it; check --thermal and --period")
	} else if s.hardlyDecays(ground.Energy, ground.Error) || s.HasFlatState(&best.Genotype) {
		if s.hardlyDecays(best.States[0].Energy, 0) {
			result.Status = StatusPoorFit
		}
		r.Warn("the lightest state hardly decays, so the data may hold a constant; try --constant, or check --period")
	} else if !ground.Resolved {
		r.Warn("the lightest state is not resolved; do not rely on it without more data")
	}
	if len(s.Series) > 1 && len(dense.Kin(s.Problem, &best.Genotype)) == len(s.Series) {
		r.Note("no two correlators share a ground state; if they have different quantum numbers, fit them apart with --each")
	}
	stats := result.Statistics
	if stats.FailedResamples > 0 {
		report := r.Note
		if 100*stats.FailedResamples > failuresInHundred*stats.Resamples {
			report = r.Warn
		}
		report("the fit failed, or split a state, on %d of %d resamples, which are left out of the errors", stats.FailedResamples, stats.Resamples)
	}
	if stats.Resamples < fewResamples && (!s.Settings.Jackknife || len(s.plan.Tunings) > 0) {
		r.Warn("%d resamples give only rough errors; use a larger --bootstrap before you publish", stats.Resamples)
	}
	for _, prior := range s.Settings.Priors {
		if !s.hasLevel(prior) {
			r.Warn("the prior on %s has no effect, because the data do not need that state", label(prior, s.Traits.Backward))
		}
	}
}

func (s *summarizer) hasLevel(prior Prior) bool {
	alike := 0
	for _, state := range s.result.States {
		if state.Oscillating == prior.Oscillating && state.Spectrum == prior.Spectrum {
			alike++
		}
	}
	return prior.Level < alike
}

// label names a prior's level as the user does.
func label(p Prior, backward bool) string {
	marks, suffix := "", ""
	if p.Spectrum == 1 && backward {
		marks = "b"
	} else if p.Spectrum > 0 {
		suffix = fmt.Sprintf(" of spectrum %d", p.Spectrum)
	}
	if p.Oscillating {
		marks += "o"
	}
	return "E" + marks + strconv.Itoa(p.Level) + suffix
}

// diagnose says where a poor fit fails, and what might mend it.
func (s *summarizer) diagnose(best *forms.Form) string {
	const most = 0.6 // of χ², within a third of the range; it only chooses the words
	s.Evaluate(&best.Genotype)
	var early, late, total float64
	worst, worstSeries, worstTime := 0.0, 0, 0
	for k := range s.Work {
		w := &s.Work[k]
		residuals := w.Residual()
		first, last := w.Sites[max(len(residuals)-1, 0)].Depth, w.Sites[0].Depth
		for row, residual := range residuals {
			square, depth := float64(residual*residual), w.Sites[row].Depth
			total += square
			if 3*(depth-first) < last-first {
				early += square
			} else if 3*(last-depth) < last-first {
				late += square
			}
			if square > worst {
				worst, worstSeries, worstTime = square, w.Owners[row], w.Sites[row].T
			}
		}
	}
	where := fmt.Sprintf("The largest misfit is in %s near t=%d", s.Series[worstSeries].Name, worstTime)
	switch {
	case s.Settings.Oscillating == spec.Off || s.Settings.Amplitudes == spec.AmplitudesPositive:
		return where + ". The data may need oscillating states or negative amplitudes: leave out --oscillating and --amplitudes"
	case best.Dof < 3:
		return "The range has too few slices for another state: widen it, to --tmin 0 if need be"
	case s.PriorChi2(&best.Genotype) > total:
		return "The priors disagree with the data: widen them or leave them out"
	case early > most*total:
		return where + ". Early times do not follow the model: raise --tmin, or leave it out, and check --first-t"
	case late > most*total:
		return where + ". Late times do not follow the model: check --period and --model, lower --tmax, or try --constant"
	case s.Traits.Advice != "":
		return where + ". " + s.Traits.Advice
	default:
		return where + ". The misfit is spread over the range, so the model or the errors are wrong: check --model and --period, try a larger --bin, or give --resampled if the rows are jackknife samples"
	}
}
