package dense

import (
	"cmp"
	"slices"

	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/internal/threepoint"
	"github.com/evofit/evofit/fit/spec"
)

// End is the problem of one two-point function, with its best form.
type End struct {
	Problem *lsq.Problem
	Best    *forms.Form
	Priors  []spec.Prior
}

// Joint draws from the posterior of some three-point data and the hadrons at their ends. It does not
// change once made.
type Joint struct {
	chains
	*threepoint.Likelihood
	Hadrons []threepoint.Hadron
	// families has one for each hadron. The model has their towers and amplitudes in turn.
	families []*family
	model    *posterior.Model
}

// NewJoint takes one end, or two.
func NewJoint(ends []End, parts []*threepoint.Part) *Joint {
	j := &Joint{model: new(posterior.Model)}
	for k, end := range ends {
		f := familiesOf(end.Problem, end.Best, end.Priors)[0]
		j.families, j.Hadrons = append(j.families, f), append(j.Hadrons, f.hadron(&j.model.Spectrum))
		for _, a := range f.model.Amplitudes {
			a.Tower, a.Shares = a.Tower+len(j.model.Towers), []posterior.Share{{Series: k, Weight: 1}}
			j.model.Amplitudes = append(j.model.Amplitudes, a)
		}
		for _, tower := range f.model.Towers {
			curves := make([]*posterior.Curve, len(ends))
			curves[k], tower.Curves, tower.Hadron = tower.Curves[0], curves, k
			j.model.Towers = append(j.model.Towers, tower)
		}
		j.model.Durations, j.model.Positive = append(j.model.Durations, f.model.Durations[0]), f.model.Positive
	}
	j.Likelihood = threepoint.NewLikelihood(ends[0].Problem, j.Hadrons, parts, len(j.model.Towers))
	j.model.Groups, j.chains = j.Groups, chains{[]*posterior.Model{j.model}, resample.Count(ends[0].Problem)}
	return j
}

// hadron describes a family of one series, whose towers follow some others.
func (f *family) hadron(before *posterior.Spectrum) threepoint.Hadron {
	solver, fit := lsq.NewSolver(f.problem), &f.fit
	solver.Evaluate(fit)
	h := threepoint.Hadron{Series: f.problem.Series[0]}
	for t := range max(h.Whole.LastT(), h.Symmetry.Period) + 1 {
		h.Fit = append(h.Fit, solver.Basis.Curve(fit, 0, t))
	}
	for k, found := range f.dense.Found {
		if fit.States[found[0]].Spectrum > 0 {
			continue // A baryon's partner runs the other way round the lattice.
		}
		var terms []threepoint.Term
		for _, m := range found {
			amplitude, _ := solver.Basis.Value(fit, model.Quantity{Role: model.Amplitude, States: [2]int{m, model.None}})
			terms = append(terms, threepoint.Term{Energy: fit.States[m].Energy, Amplitude: amplitude, Oscillating: fit.States[m].Oscillating})
		}
		tower := threepoint.Tower{Term: terms[0], Number: len(before.Towers) + k, First: before.Levels() + f.model.First(k), Levels: f.model.Towers[k].Levels}
		tower.Amplitude = f.amplitudeOf(f.model.First(k))(f.scales())
		h.Terms, h.Towers = append(h.Terms, terms...), append(h.Towers, tower)
	}
	slices.SortStableFunc(h.Terms, plainFirst)
	slices.SortStableFunc(h.Towers, func(a, b threepoint.Tower) int { return plainFirst(a.Term, b.Term) })
	return h
}

func plainFirst(a, b threepoint.Term) int {
	rank := map[bool]int{true: 1}
	return cmp.Compare(rank[a.Oscillating], rank[b.Oscillating])
}

// amplitudeOf returns the readout of a level in the family's only series.
func (f *family) amplitudeOf(level int) func(amplitudes []float64) float64 {
	return f.dense.Readouts[slices.IndexFunc(f.dense.Readouts, func(r model.Readout) bool { return r.States[0] == level })].Of
}

func (f *family) scales() (scales []float64) {
	for _, a := range f.model.Amplitudes {
		scales = append(scales, a.Scale)
	}
	return scales
}

// Tune starts the chains from each hadron's forms. It returns nil if they cannot be sampled.
func (j *Joint) Tune(starts [][]forms.Form) []*posterior.Tuning {
	var guesses []posterior.Guess
	for k, f := range j.families {
		own := f.guesses(starts[k])
		if guesses == nil {
			guesses = make([]posterior.Guess, len(own))
		}
		for n := range guesses {
			guesses[n] = slices.Concat(guesses[n], own[n%len(own)])
		}
	}
	if tuning, ok := j.model.NewDensity().WarmUp(guesses, random(0, "warm-up", 0, 0)); ok {
		return []*posterior.Tuning{tuning}
	}
	return nil
}

// Misfit is the mean χ² of the best amplitudes over some points, and the mean number of them that the
// data determine. The energies scatter about their best values, which gives back what fitting them took.
type Misfit struct {
	Chi2, Parameters float64
	Dof              int
	PValue           float64
	// Strain is the priors' excess of χ², if they have one.
	Strain float64
}

// glancedPoints from each walker's start measure χ² to about 1.
const glancedPoints = 8

// Glance measures the misfit by a few steps.
func (j *Joint) Glance(tunings []*posterior.Tuning) Misfit {
	density, t := j.model.NewDensity(), tunings[0]
	var points [][]float64
	for k, start := range t.Starts {
		points = append(points, density.Run(t, start, glancedPoints, j.stride(t), random(0, "glance", k, 0))...)
	}
	m, _ := j.misfit(density, points)
	return m
}

// misfit also returns the best fit at each point, or nil.
func (j *Joint) misfit(density *posterior.Density, points [][]float64) (m Misfit, fits []*posterior.Row) {
	count := 0.0
	for _, x := range points {
		best := density.Fit(x, nil)
		if fits = append(fits, best); best != nil {
			m.Chi2, m.Parameters, count = m.Chi2+best.Chi2, m.Parameters+density.Freedom(x), count+1
			m.Strain += density.Strain(x)
		}
	}
	m.Chi2, m.Parameters, m.Strain = m.Chi2/max(count, 1), m.Parameters/max(count, 1), max(m.Strain, 0)/max(count, 1)
	m.Dof = max(j.Points()-int(m.Parameters+0.5), 1)
	m.PValue = lsq.PValue(j.Goodness, m.Chi2, m.Dof)
	return m, fits
}
