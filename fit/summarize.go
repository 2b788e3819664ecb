package fit

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit/internal/average"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/spread"
)

// summarizer holds the best form as the fit that was evaluated last.
type summarizer struct{ *score.Scorer }

// Summarize makes the channel's result from all of its resamples, in order.
func (p *Problem) Summarize(plan Plan, blocks []Block) Result {
	s, best := &summarizer{score.New(p.core)}, &plan.Forms[0]
	s.Priors = plan.Priors
	r := notes.Copy(s.Choices.Notes, s.Choices.Warnings)
	quantities := s.Basis.Quantities(&best.Genotype)
	centre := make([]float64, len(quantities))
	resample.CentralValues(centre, quantities, s.Solver, best)
	rows, failed := collectRows(blocks, 1+2*len(centre))
	if len(rows) < max(2, plan.Resamples/2) || !simd.AllFinite(centre) {
		r.Warn("the fit failed on %d of %d resamples, so there are no errors; try a narrower range, or check the data with evofit inspect",
			plan.Resamples-len(rows), plan.Resamples)
		return emptyResult(s.Name, StatusFailed, r)
	}
	estimates := make([]spread.Estimate, len(centre))
	for j := range estimates {
		ground := j < len(best.States) && lsq.Level(best.States, j) == 0
		estimates[j] = spread.NewEstimate(centre[j], column(rows, 1+j), column(rows, 1+len(centre)+j), spread.ClippingFor(s.Settings, ground))
	}
	result := Result{
		Name: s.Name, Status: StatusOK, Chi2: best.Chi2, Dof: best.Dof, PValue: lsq.PValue(s.Choices.Goodness, best.Chi2, best.Dof),
		Search: plan.Summary, Statistics: p.statistics(plan.Resamples, len(failed)),
	}
	order := s.reportStates(&result, plan, estimates)
	amplitudes := s.reportTerms(&result, best, quantities, estimates, order)
	result.Forms = s.reportForms(plan, order)

	chi2Dof := column(rows, 0)
	floats.Scale(1/float64(max(best.Dof, 1)), chi2Dof)
	result.Statistics.Chi2DofSpread = stat.StdDev(chi2Dof, nil)
	energies := make([]spread.Estimate, len(order))
	for m, place := range order {
		energies[place] = estimates[m]
	}
	result.Samples = Samples{Energies: spread.Tabulate(energies, failed), Amplitudes: spread.Tabulate(amplitudes, failed), Failed: failed}
	for _, row := range spread.Tabulate([]spread.Estimate{{Value: best.Chi2 / float64(max(best.Dof, 1)), Samples: chi2Dof}}, failed) {
		result.Samples.Chi2Dof = append(result.Samples.Chi2Dof, row[0])
	}
	s.giveVerdict(&result, best, &r)
	result.Notes, result.Warnings = r.Notes, r.Warnings
	return result
}

func emptyResult(name string, status Status, r notes.List) Result {
	return Result{Name: name, Status: status, Notes: r.Notes, Warnings: r.Warnings, States: []State{}, Correlators: []CorrelatorFit{}}
}

func collectRows(blocks []Block, width int) (rows [][]float64, failed []int) {
	for _, block := range blocks {
		for j, row := range block.Rows {
			if len(row) == width && simd.AllFinite(row) {
				rows = append(rows, row)
			} else {
				failed = append(failed, block.First+j)
			}
		}
	}
	return rows, failed
}

func column(rows [][]float64, j int) []float64 {
	values := make([]float64, len(rows))
	for k, row := range rows {
		values[k] = row[j]
	}
	return values
}

// reportStates returns each state's place in the result, since averaging may reorder them.
func (s *summarizer) reportStates(result *Result, plan Plan, estimates []spread.Estimate) (order []int) {
	best := &plan.Forms[0]
	s.Guard(&best.Genotype)
	ranking := make([]int, len(best.States))
	for m := range ranking {
		ranking[m] = m
	}
	slices.SortStableFunc(ranking, func(a, b int) int { return cmp.Compare(estimates[a].Value, estimates[b].Value) })
	order = make([]int, len(ranking))
	for place, m := range ranking {
		e := estimates[m]
		order[m] = place
		result.States = append(result.States, State{
			Energy: e.Value, Error: e.Error, StatError: e.StatError, Interval: [2]float64{max(e.Interval[0], 0), e.Interval[1]},
			Oscillating: best.States[m].Oscillating, Spectrum: best.States[m].Spectrum,
			Resolved: s.resolved(plan, estimates, m), IslandShare: plan.IslandShares[m],
		})
	}
	return order
}

// reportTerms describes the correlators and operators, and returns the correlators' amplitudes in
// the order of the result.
func (s *summarizer) reportTerms(result *Result, best *average.Form, quantities []model.Quantity, estimates []spread.Estimate, order []int) (amplitudes []spread.Estimate) {
	termsOf := func(role model.Role, owner int) (terms []Term, taken []spread.Estimate) {
		for place := range order {
			if j := slices.IndexFunc(quantities, func(q model.Quantity) bool { return q.Role == role && q.Owner == owner && order[q.States[0]] == place }); j >= 0 {
				terms, taken = append(terms, Term{State: place, Amplitude: estimates[j].Value, Error: estimates[j].Error}), append(taken, estimates[j])
			}
		}
		return terms, taken
	}
	for i, c := range s.Series {
		terms, taken := termsOf(model.Amplitude, i)
		amplitudes = append(amplitudes, taken...)
		described := CorrelatorFit{Name: c.Name, Model: series.ModelName(c.Symmetry), Terms: terms}
		described.TMin, described.TMax = c.Range(best.Start)
		if c.Symmetry.Sign != 0 {
			described.Period = c.Symmetry.Period
		}
		described.Points, described.EffectiveMass = s.curves(best, i)
		result.Correlators = append(result.Correlators, described)
	}
	for j, q := range quantities {
		if q.Role == model.Constant {
			result.Correlators[q.Owner].Constant = &Estimate{Value: estimates[j].Value, Error: estimates[j].Error}
		} else if q.Role == model.Overlap && q.Owner == len(result.Operators) {
			terms, _ := termsOf(model.Overlap, q.Owner)
			result.Operators = append(result.Operators, OperatorFit{Name: q.Name, Terms: terms})
		}
	}
	return amplitudes
}

func (s *summarizer) reportForms(plan Plan, order []int) []WeighedForm {
	var forms []WeighedForm
	for k, f := range plan.Forms {
		weighed := WeighedForm{Weight: f.Weight, Best: k == 0, TMin: max(f.Start, series.LeastDepth(s.Series)), Chi2: f.Chi2, Dof: f.Dof, TailSpacing: f.Variant.Tail.Spacing}
		for j, state := range f.States {
			level := FormLevel{Energy: state.Energy, Error: f.Errors[j], Oscillating: state.Oscillating, Spectrum: state.Spectrum, State: -1}
			if m := slices.Index(f.Match, j); m >= 0 {
				level.State = order[m]
			}
			weighed.Levels = append(weighed.Levels, level)
		}
		forms = append(forms, weighed)
	}
	slices.SortStableFunc(forms, func(a, b WeighedForm) int { return cmp.Compare(b.Weight, a.Weight) })
	return forms
}

func (p *Problem) statistics(resamples, failed int) Statistics {
	g := noise.Leading(p.core.Groups)
	stats := Statistics{
		Configurations: p.core.Series[g.Members[0]].Configs(), Bin: p.core.Choices.Binning.Bin, TauInt: p.core.Choices.Binning.Tau,
		Covariance: string(g.Whitening.Method), Shrinkage: g.Whitening.Shrinkage, Chi2Scale: g.Whitening.Chi2Scale, ErrorScale: p.core.ErrorScale(g),
		Resampling: "bootstrap", Resamples: resamples, FailedResamples: failed,
	}
	if p.core.Settings.Jackknife {
		stats.Resampling = "jackknife"
	}
	if g.Noise.Exact {
		stats.Configurations, stats.Bin = 0, 1
	}
	return stats
}
