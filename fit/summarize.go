package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/genome"
)

const (
	// poorFit is the p-value below which a fit is flagged, and marginalFit that for a warning.
	poorFit     = 1e-3
	marginalFit = 1e-2
	// fewResamples leave an error uncertain by 7%.
	fewResamples = 100
)

// estimate is one value of the model average.
type estimate struct {
	Estimate
	statError float64
	interval  [2]float64
	// samples has one entry for each resample that did not fail.
	samples []float64
}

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
		estimates[j] = newEstimate(centre[j], column(rows, 1+j), column(rows, 1+len(centre)+j))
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

// newEstimate centres the average on the best form's value, moved by as much as the other forms
// move the median. Both medians come from the same resamples, so their noise cancels.
func newEstimate(centre float64, ofBest, ofAverage []float64) estimate {
	own, all := newSpread(ofBest), newSpread(ofAverage)
	shift := centre - own.median
	e := estimate{
		Estimate:  Estimate{Value: all.median + shift, Error: all.sigma},
		statError: own.sigma, interval: [2]float64{all.low + shift, all.high + shift}, samples: all.clipped,
	}
	floats.AddConst(shift, e.samples)
	return e
}

// tabulate makes a row for each resample, with central values in those that failed.
func tabulate(estimates []estimate, failed []int) [][]float64 {
	rows := make([][]float64, len(estimates[0].samples)+len(failed))
	cells, skipped := make([]float64, len(rows)*len(estimates)), 0
	for k := range rows {
		rows[k] = cells[k*len(estimates):][:len(estimates):len(estimates)]
		missing := skipped < len(failed) && failed[skipped] == k
		for j, e := range estimates {
			rows[k][j] = e.Value
			if !missing {
				rows[k][j] = e.samples[k-skipped]
			}
		}
		if missing {
			skipped++
		}
	}
	return rows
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
			Energy: e.Value, Error: e.Error, StatError: e.statError, Interval: e.interval, Oscillating: best.States[m].Oscillating,
			Resolved: s.resolved(plan, estimates, m), IslandShare: plan.IslandShares[m],
		})
	}
	return order
}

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
	return support >= leastSupport && own.Error < limit*own.Value && own.Error < gap/2 && (s.suspicion[m] < 1 || own.Error < loosestOnTop*own.Value)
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
		weighed := WeighedForm{Weight: f.Weight, Best: k == 0, TMin: max(f.Start, s.earliest), Chi2: f.Chi2, Dof: f.Dof, TailSpacing: f.Tail.Spacing}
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
	if ground := result.States[0]; best.States[0].Energy <= 2*s.space.MinEnergy {
		r.warn("the lightest state has no energy to speak of, so the data hold a constant; try --constant, or check --period")
	} else if !ground.Resolved {
		r.warn("the lightest state is not resolved; do not rely on it without more data")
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
			r.warn("the prior on level %d has no effect, because the data do not need that state", prior.Level)
		}
	}
}
