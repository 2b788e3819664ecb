package fit

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/genome"
)

// Summarize makes the channel's result from all of its resamples, in order.
func (p *Problem) Summarize(plan Plan, blocks []Block) Result {
	s, best := p.NewSolver(), &plan.Forms[0]
	s.priors = plan.Priors
	r := p.setup.clone()
	centre := make([]float64, s.valueCount(best))
	s.centralValues(centre, best, best)
	rows, failed := collectRows(blocks, 1+2*len(centre))
	if len(rows) < max(2, plan.Resamples/2) || slices.ContainsFunc(centre, func(value float64) bool { return !finite(value) }) {
		r.warn("the fit failed on %d of %d resamples, so there are no errors; try a narrower range, or check the data with evofit inspect",
			plan.Resamples-len(rows), plan.Resamples)
		return Result{Name: p.name, Status: StatusFailed, Warnings: r.Warnings, Notes: r.Notes, States: []State{}, Correlators: []CorrelatorFit{}}
	}
	estimates := make([]estimate, len(centre))
	for j := range estimates {
		ground := j < len(best.States) && levelOf(best.States, j) == 0
		estimates[j] = newEstimate(centre[j], column(rows, 1+j), column(rows, 1+len(centre)+j), p.settings.clipping(ground))
	}
	result := Result{
		Name: p.name, Status: StatusOK, Chi2: best.Chi2, Dof: best.Dof, PValue: p.setup.Goodness.pValue(best.Chi2, best.Dof),
		Search: plan.Summary, Statistics: p.statistics(plan.Resamples, len(failed)),
	}
	order := s.reportStates(&result, plan, estimates)
	amplitudes := s.reportTerms(&result, best, estimates[len(best.States):], order)
	result.Forms = s.reportForms(plan, order)

	chi2Dof := column(rows, 0)
	floats.Scale(1/float64(max(best.Dof, 1)), chi2Dof)
	result.Statistics.Chi2DofSpread = stat.StdDev(chi2Dof, nil)
	energies := make([]estimate, len(order))
	for m, place := range order {
		energies[place] = estimates[m]
	}
	result.Samples = Samples{Energies: tabulate(energies, failed), Amplitudes: tabulate(amplitudes, failed), Failed: failed}
	for _, row := range tabulate([]estimate{{Estimate: Estimate{Value: best.Chi2 / float64(max(best.Dof, 1))}, samples: chi2Dof}}, failed) {
		result.Samples.Chi2Dof = append(result.Samples.Chi2Dof, row[0])
	}
	s.judge(&result, best, &r)
	result.Notes, result.Warnings = r.Notes, r.Warnings
	return result
}

func collectRows(blocks []Block, width int) (rows [][]float64, failed []int) {
	for _, block := range blocks {
		for j, row := range block.Rows {
			if len(row) == width && !slices.ContainsFunc(row, func(value float64) bool { return !finite(value) }) {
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
func (s *Solver) reportStates(result *Result, plan Plan, estimates []estimate) (order []int) {
	best := &plan.Forms[0]
	s.guard(&best.Genotype)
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
			Energy: e.Value, Error: e.Error, StatError: e.statError, Interval: [2]float64{max(e.interval[0], 0), e.interval[1]},
			Oscillating: best.States[m].Oscillating,
			Resolved:    s.resolved(plan, estimates, m), IslandShare: plan.IslandShares[m],
		})
	}
	return order
}

// reportTerms follows the layout of storeValues, and returns the correlators' amplitudes in the
// order of the result.
func (s *Solver) reportTerms(result *Result, best *form, estimates []estimate, order []int) (amplitudes []estimate) {
	take := func(row []genome.Term) (terms []Term, taken []estimate) {
		for place := range order {
			if j := slices.IndexFunc(row, func(term genome.Term) bool { return order[term.Index] == place }); j >= 0 {
				terms, taken = append(terms, Term{State: place, Amplitude: estimates[j].Value, Error: estimates[j].Error}), append(taken, estimates[j])
			}
		}
		estimates = estimates[len(row):]
		return terms, taken
	}
	for i, c := range s.series {
		terms, taken := take(s.termsOf(&best.Genotype, i))
		amplitudes = append(amplitudes, taken...)
		fit := CorrelatorFit{Name: c.Name, Model: c.model(), TMin: c.times[c.countFrom(best.Start)-1], TMax: c.times[0], Terms: terms}
		if c.reading.Symmetry.Sign != 0 {
			fit.Period = c.reading.Symmetry.Period
		}
		if s.settings.Constant {
			fit.Constant, estimates = &estimates[0].Estimate, estimates[1:]
		}
		fit.Points, fit.EffectiveMass = s.curves(best, i)
		result.Correlators = append(result.Correlators, fit)
	}
	for r, name := range s.operators {
		terms, _ := take(best.Rows[r])
		result.Operators = append(result.Operators, OperatorFit{Name: name, Terms: terms})
	}
	return amplitudes
}

func (s *Solver) reportForms(plan Plan, order []int) []WeighedForm {
	var forms []WeighedForm
	for k, f := range plan.Forms {
		weighed := WeighedForm{Weight: f.Weight, Best: k == 0, TMin: max(f.Start, s.earliest), Chi2: f.Chi2, Dof: f.Dof, TailSpacing: f.Variant.Tail.Spacing}
		for j, state := range f.States {
			level := FormLevel{Energy: state.Energy, Error: f.Errors[j], Oscillating: state.Oscillating, State: -1}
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
	b := p.leadingBlock()
	stats := Statistics{
		Configurations: p.series[b.members[0]].Configs(), Bin: p.setup.Binning.Bin, TauInt: p.setup.Binning.Tau,
		Covariance: string(b.whitening.Method), Shrinkage: b.whitening.Shrinkage, Chi2Scale: b.whitening.Chi2Scale, ErrorScale: p.errorScale(b),
		Resampling: "bootstrap", Resamples: resamples, FailedResamples: failed,
	}
	if p.settings.Jackknife {
		stats.Resampling = "jackknife"
	}
	if b.noise.Exact {
		stats.Configurations, stats.Bin = 0, 1
	}
	return stats
}
