// Package dense gives a channel its default errors: it sets a dense spectrum around the best form,
// has chains sample its posterior, and makes a row of each resample.
package dense

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// family is some of a channel's series that have one spectrum. Others may have other quantum
// numbers, so each family has a posterior of its own.
type family struct {
	// members index the channel's series, and problem holds those alone.
	members []int
	problem *lsq.Problem
	// fit is the family's part of the best form, and states gives the form's number for each of its own.
	fit    genome.Genotype
	states []int
	dense  model.Dense
	model  *posterior.Model
}

// Kin sorts a form's rows into families. Two rows are kin if one holds the other's lightest state.
func Kin(p *lsq.Problem, g *genome.Genotype) (families [][]int) {
	placed := make([]bool, len(p.Series))
	for first := range placed {
		if placed[first] {
			continue
		}
		members := []int{first}
		for at := 0; at < len(members); at++ {
			for i := first + 1; i < len(placed); i++ {
				a := members[at]
				if !placed[i] && (!p.Traits.Sparse || g.Find(a, int(g.Rows[i][0].Index)) >= 0 || g.Find(i, int(g.Rows[a][0].Index)) >= 0) {
					members, placed[i] = append(members, i), true
				}
			}
		}
		slices.Sort(members)
		families = append(families, members)
	}
	return families
}

func familiesOf(p *lsq.Problem, best *forms.Form, priors []spec.Prior) (families []*family) {
	for _, members := range Kin(p, &best.Genotype) {
		f := &family{members: members, problem: p}
		if len(members) < len(p.Series) {
			f.problem = p.Subset(members)
		}
		f.fit, f.states = f.partOf(&best.Genotype)
		f.dense = f.problem.Model.Dense(&f.fit, best.Start)
		f.dense.Towers[0].Headroom = p.Choices.Headroom
		f.model = &posterior.Model{Spectrum: f.dense.Spectrum, Durations: []int{p.Choices.Duration}, Positive: p.Settings.Amplitudes == spec.AmplitudesPositive}
		for _, c := range f.problem.Series {
			if c.Diagonal() {
				f.model.Durations[0] = max(f.model.Durations[0], c.LastSignal())
			}
		}
		families = append(families, f)
	}
	for _, prior := range priors {
		addPrior(families, &best.Genotype, prior)
	}
	return families
}

// partOf returns the family's rows of a reduced genotype, with the states that they hold.
func (f *family) partOf(g *genome.Genotype) (part genome.Genotype, states []int) {
	rows := g.Rows
	if f.problem.Traits.Sparse {
		rows = nil
		for _, i := range f.members {
			rows = append(rows, g.Rows[i])
		}
	}
	for m, state := range g.States {
		if slices.ContainsFunc(slices.Concat(rows...), func(term genome.Term) bool { return int(term.Index) == m }) {
			part.States, states = append(part.States, state), append(states, m)
		}
	}
	for _, row := range rows {
		row = slices.Clone(row)
		for j := range row {
			row[j].Index = uint8(slices.Index(states, int(row[j].Index)))
		}
		part.Rows = append(part.Rows, row)
	}
	return part, states
}

func (f *family) addData(start int) {
	solver := lsq.NewSolver(f.problem)
	solver.Priors = nil
	fit := solver.Copy(&genome.Organism{Genotype: f.fit})
	for k, variance := range solver.NoiseVariances(&fit.Genotype) {
		g := f.problem.Groups[k]
		group := posterior.Group{Data: g.Unskewed(), Rows: g.CountFrom(start), Members: g.Members, Weights: g.Weights, Variance: variance}
		whitened := make([]float64, len(g.Data))
		for member, i := range g.Members {
			mean := f.problem.Series[i].Mean
			g.Weights[member].Mul(whitened, len(whitened), len(whitened), mean, len(mean), 1)
			group.Signals = append(group.Signals, math.Sqrt(simd.Dot(whitened[:group.Rows], whitened)))
		}
		f.model.Add(group)
	}
}

// addPrior follows the best form's state. A prior on a level above those of the form takes a spare
// one, in the tower of the form's heaviest state of that kind.
func addPrior(families []*family, best *genome.Genotype, prior spec.Prior) {
	state, beyond := lsq.StateOf(prior, best), 0
	for ; state < 0 && prior.Level > 0 && beyond < model.MaxStates; beyond++ {
		prior.Level--
		state = lsq.StateOf(prior, best)
	}
	for _, f := range families {
		for k, found := range f.dense.Found {
			level := slices.IndexFunc(found, func(own int) bool { return f.states[own] == state })
			if tower := &f.model.Towers[k]; level >= 0 && level+beyond < tower.Levels {
				tower.Priors = append(tower.Priors, posterior.EnergyPrior{Level: level + beyond, Mean: prior.Mean, Width: prior.Width})
			}
		}
	}
}

// guesses starts the chains from the best form, which comes first, and from the good ones with fewer
// states. So the posterior has its say on a state that the search may have invented. For a single
// correlator one starts from the ground states alone, under evenly spaced levels, in case the search
// missed some that cancel.
func (f *family) guesses(starts []forms.Form) (guesses []posterior.Guess) {
	for j := range starts {
		if guess, ok := f.guess(&starts[j]); ok && (j == 0 || len(starts[j].States) < len(starts[0].States)) {
			guesses = append(guesses, guess)
		}
	}
	if len(f.members) == 1 {
		guesses = slices.Insert(guesses, 1, guesses[0].FirstLevels())
	}
	return guesses
}

// guess reads a form as a start for the chains, if it has a state in each of the family's towers.
func (f *family) guess(form *forms.Form) (guess posterior.Guess, ok bool) {
	part, states := f.partOf(&form.Genotype)
	for k, found := range f.dense.Found {
		var levels []posterior.Level
		for m, state := range part.States {
			if state.SameTower(f.fit.States[found[0]]) && len(levels) < f.model.Towers[k].Levels {
				level := posterior.Level{Energy: state.Energy}
				if form.Errors != nil {
					level.Error = form.Errors[states[m]]
				}
				levels = append(levels, level)
			}
		}
		if levels == nil {
			return nil, false
		}
		guess = append(guess, levels)
	}
	return guess, true
}
