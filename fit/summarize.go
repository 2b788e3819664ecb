package fit

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/fit/spec"
)

// summarizer holds the best form as the fit that was evaluated last.
type summarizer struct {
	*score.Scorer
	notes.List
	plan  Plan
	best  *forms.Form
	table *spread.Table
	// estimates has an entry for each column of the table.
	estimates []spread.Estimate
	// ranking lists the table's levels as the result does, and places is its inverse.
	ranking, places []int
	result          Result
}

// Summarize makes the channel's result from all of its rows, in order.
func (p *Problem) Summarize(plan Plan, blocks []Block) Result {
	if p.compound != nil {
		return p.compound.summarize(plan, blocks)
	}
	result, _ := p.summarize(plan, p.table(plan, blocks))
	return result
}

// summarize also returns the place in the result of each of the table's levels.
func (p *Problem) summarize(plan Plan, table *spread.Table) (Result, []int) {
	s := &summarizer{Scorer: score.New(p.core), List: notes.Copy(p.core.Choices.Notes, p.core.Choices.Warnings), plan: plan}
	s.best, s.Priors, s.table = &forms.Form{}, plan.Priors, table
	*s.best, s.best.Organism = plan.Forms[0], plan.Forms[0].Clone()
	if good := len(s.table.Chi2); good < max(2, plan.Resamples/2) {
		s.Warn("the fit failed on %d of %d resamples, so there are no errors; try a narrower range, or check the data with evofit inspect",
			plan.Resamples-good, plan.Resamples)
		return emptyResult(s.Name, StatusFailed, s.List), nil
	}
	if p.core.WantsPosterior() && len(plan.Tunings) == 0 {
		s.Warn("the posterior could not be sampled, so the errors are the best form's alone and may be too small; try another --tmin")
	}
	for k := range s.table.Columns {
		s.estimates = append(s.estimates, s.table.Columns[k].Estimate())
	}
	s.Evaluate(&s.best.Genotype)
	s.Guard(&s.best.Genotype)
	s.result = Result{
		Name: s.Name, Status: StatusOK, Chi2: s.best.Chi2, Dof: s.best.Dof, PValue: lsq.PValue(s.Choices.Goodness, s.best.Chi2, s.best.Dof),
		Search: plan.Summary, Statistics: statistics(p.core, plan.Resamples, len(s.table.Failed)),
	}
	s.reportStates()
	s.reportSamples(s.reportTerms())
	s.reportForms()
	if !p.higher {
		s.reportUnseen()
		s.reportLanczos()
	}
	s.giveVerdict()
	s.result.Notes, s.result.Warnings = s.Notes, s.Warnings
	return s.result, s.places
}

func (p *Problem) table(plan Plan, blocks []Block) *spread.Table {
	if len(plan.Tunings) == 0 {
		return resample.Table(p.core, &plan.Forms[0], rowsOf(blocks))
	}
	return p.sampler(plan).Table(plan.Tunings, rowsOf(blocks))
}

func rowsOf(blocks []Block) (rows [][]float64) {
	for _, block := range blocks {
		rows = append(rows, block.Rows...)
	}
	return rows
}

func emptyResult(name string, status Status, r notes.List) Result {
	return Result{Name: name, Status: status, Notes: r.Notes, Warnings: r.Warnings, States: []State{}, Correlators: []CorrelatorFit{}}
}

// renumber points the terms and forms of one problem of a compound to its states' places in the whole.
func (r *Result) renumber(places []int) {
	for _, c := range r.Correlators {
		for m, term := range c.Terms {
			c.Terms[m].State = places[term.State]
		}
	}
	for _, form := range r.Forms {
		for j, level := range form.Levels {
			if level.State >= 0 {
				form.Levels[j].State = places[level.State]
			}
		}
	}
}

func (s *summarizer) reportStates() {
	s.places = make([]int, len(s.table.Levels))
	for level := range s.places {
		s.ranking = append(s.ranking, level)
	}
	slices.SortStableFunc(s.ranking, func(a, b int) int { return cmp.Compare(s.estimates[a].Value, s.estimates[b].Value) })
	for place, k := range s.ranking {
		level, e := s.table.Levels[k], s.estimates[k]
		state := State{
			Energy: e.Value, Error: e.Error, StatError: min(level.StatError, e.Error), Interval: [2]float64{max(e.Interval[0], 0), e.Interval[1]},
			Oscillating: level.Like.Oscillating, Spectrum: level.Like.Spectrum, Spare: level.Found == model.None,
			Backward: s.Traits.Backward && level.Like.Spectrum > 0,
		}
		if !state.Spare {
			state.Resolved, state.IslandShare = s.resolved(k), s.plan.IslandShares[level.Found]
		}
		s.places[k], s.result.States = place, append(s.result.States, state)
	}
}

// reportTerms describes the correlators and operators, and returns the columns of their
// amplitudes and overlaps in the order of the result.
func (s *summarizer) reportTerms() (amplitudes, overlaps []int) {
	for i, c := range s.Series {
		described := CorrelatorFit{Name: c.Name, Model: series.ModelName(c.Symmetry)}
		described.TMin, described.TMax = c.Range(s.best.Start)
		if c.Symmetry.Sign != 0 {
			described.Period = c.Symmetry.Period
		}
		if s.Traits.Backward {
			described.Model, described.Period, described.Gap = spec.ModelBaryon, c.Sink, c.Gap
		}
		if delta := s.Settings.Thermal; delta != nil && *delta > 0 {
			described.Thermal, described.Period = *delta, c.ThermalPeriod()
		}
		described.Points, described.EffectiveMass = s.curves(s.best, i)
		s.result.Correlators = append(s.result.Correlators, described)
	}
	var columns []int
	for j := len(s.table.Levels); j < len(s.table.Columns); j++ {
		columns = append(columns, j)
	}
	place := func(j int) int { return s.places[max(s.table.Columns[j].States[0], 0)] }
	slices.SortStableFunc(columns, func(a, b int) int {
		return cmp.Or(s.table.Columns[a].Owner-s.table.Columns[b].Owner, place(a)-place(b))
	})
	for _, j := range columns {
		c, e := &s.table.Columns[j], s.estimates[j]
		term := Term{State: place(j), Amplitude: e.Value, Error: e.Error, Spare: c.Spare}
		switch c.Role {
		case model.Constant:
			s.result.Correlators[c.Owner].Constant = &Estimate{Value: e.Value, Error: e.Error}
		case model.Amplitude:
			s.result.Correlators[c.Owner].Terms, amplitudes = append(s.result.Correlators[c.Owner].Terms, term), append(amplitudes, j)
		case model.Overlap:
			if last := len(s.result.Operators) - 1; last < 0 || s.result.Operators[last].Name != c.Name {
				s.result.Operators = append(s.result.Operators, OperatorFit{Name: c.Name})
			}
			operator := &s.result.Operators[len(s.result.Operators)-1]
			operator.Terms, overlaps = append(operator.Terms, term), append(overlaps, j)
		}
	}
	return amplitudes, overlaps
}

func (s *summarizer) reportForms() {
	for k, f := range s.plan.Forms {
		weighed := WeighedForm{Weight: f.Weight, Best: k == 0, TMin: max(f.Start, series.LeastDepth(s.Series)), Chi2: f.Chi2, Dof: f.Dof}
		for j, state := range f.States {
			level := FormLevel{Energy: state.Energy, Error: f.Errors[j], Oscillating: state.Oscillating, Spectrum: state.Spectrum, State: -1}
			if m := slices.Index(f.Match, j); m >= 0 {
				level.State = s.places[slices.IndexFunc(s.table.Levels, func(l spread.Level) bool { return l.Found == m })]
			}
			weighed.Levels = append(weighed.Levels, level)
		}
		s.result.Forms = append(s.result.Forms, weighed)
	}
	slices.SortStableFunc(s.result.Forms, func(a, b WeighedForm) int { return cmp.Compare(b.Weight, a.Weight) })
}

// A note quotes the bound at notedFraction of the ground state's energy, if it is above notedShare.
// Nearer states are always hidden, and smaller ones move it little. Both are set by judgement.
const notedFraction, notedShare = 0.7, 0.02

func (s *summarizer) reportUnseen() {
	u, ground := s.table.Unseen, s.result.States[0]
	if u == nil {
		return
	}
	s.result.Unseen = &Unseen{Correlator: s.Series[u.Series].Name, Energies: u.Energies, Shares: u.Shares}
	k := floats.NearestIdx(u.Energies, notedFraction*ground.Energy)
	if u.Shares[k] > notedShare && ground.Resolved {
		s.Note("a lighter state at %.2g could have up to %.0f%% of the ground state's amplitude and go unseen; the errors assume that there is none",
			u.Energies[k], 100*u.Shares[k])
	}
}

func statistics(p *lsq.Problem, resamples, failed int) Statistics {
	g := noise.Leading(p.Groups)
	stats := Statistics{
		Configurations: p.Series[g.Members[0]].Configs(), Bin: p.Choices.Binning.Bin, TauInt: p.Choices.Binning.Tau,
		Covariance: string(g.Whitening.Method), Shrinkage: g.Whitening.Shrinkage, Chi2Scale: g.Whitening.Chi2Scale, ErrorScale: p.ErrorScale(g),
		Resampling: "bootstrap", Resamples: resamples, FailedResamples: failed,
	}
	if p.Settings.Jackknife {
		stats.Resampling = "jackknife"
	}
	if g.Noise.Exact {
		stats.Configurations, stats.Bin = 0, 1
	}
	return stats
}
