package survey

import (
	"math"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/genome"
)

// This file looks for what lies beneath the states at late times: a constant, or a floor of noise.
// A fit would take either for the ground state. The constants are set by judgement.
const (
	// faintEvidence is the fall in χ² that a faint light state needs, and so a constant too. A lower
	// value would find one more often where there is none, and widen the errors.
	faintEvidence = score.LightStateCharge + 2*score.ParameterCharge
	// A constant is preferred to a light state unless its score is worse by flatEvidence, which puts
	// that state's energy 3σ from 0.
	flatEvidence = 7
	// States that might do a constant's work lie above leastBesideRival of the ground state that it
	// leaves. Any lighter would be the constant itself.
	leastBesideRival = 0.8
	// A floor never rises above floorPull errors. That of the eigenvalues of n operators is about √n.
	floorPull = 8
)

// showsConstant reports whether a series is described about as well with a constant, and needs it then.
func (s *surveyor) showsConstant(d series.Draft, without *lsq.Problem, found description, classes []model.Class) bool {
	if s.settings.Constant || !without.Series[0].IsCertain(0) || found.form.Score >= lsq.Hopeless {
		return false
	}
	with := s.trial(model.TwoPoint{Constant: true}, d)
	instead := found
	if instead.form = found.form.Clone(); len(instead.form.States) > 1 {
		instead.form.RemoveState(0)
	}
	// Two quick fits, with the constant beside the lightest state and in its place, rule out most data.
	if found.refit(with) > found.form.Chi2-faintEvidence && instead.refit(with) > found.form.Chi2+2*faintEvidence {
		return false
	}
	rival := describe(with, classes)
	if rival.cost() > found.cost()+flatEvidence {
		return false
	}
	// No heavier states may do its work. Unless it replaces a light state, they may have either
	// sign, since a negative one bends a correlator much as a negative constant does.
	heavier, least := rival, leastBesideRival*rival.form.States[0].Energy
	if found.form.States[0].Energy > least {
		heavier.class.Signed = classes[len(classes)-1].Signed
	}
	climber, fit := heavier.climber(without, least)
	fit = climber.Climb(&fit)
	return fit.Chi2 > rival.form.Chi2+faintEvidence
}

// refit returns the χ² of a description's states under another model of the same data.
func (d description) refit(p *lsq.Problem) float64 {
	climber, fit := d.climber(p, 0)
	climber.Refine(&fit, ladder.Steps)
	return fit.Chi2
}

// climber takes a description's class, start and states to another model, with no energy below the least.
func (d description) climber(p *lsq.Problem, least float64) (*ladder.Climber, genome.Organism) {
	choices := p.Choices
	choices.Class, choices.Start = d.class, d.start
	p = p.With(choices)
	p.Space.MinEnergy = max(p.Space.MinEnergy, least)
	climber := ladder.New(p)
	fit := climber.Copy(&d.form)
	for m, state := range fit.States {
		fit.States[m].Energy = p.Space.Clamp(state.Energy)
	}
	return climber, fit
}

// aboveFloor returns the last time at which a description's real states stand above a floor of
// noise, if its lightest state is no more than that. Eigenvalues that were sorted by size have such
// a floor, of one sign, as have magnitudes.
func aboveFloor(p *lsq.Problem, found description) (last int, ok bool) {
	if len(found.form.States) < 2 || found.form.Score >= lsq.Hopeless {
		return 0, false
	}
	solver := lsq.NewSolver(p)
	solver.SetStart(found.start)
	fit := solver.Copy(&found.form)
	solver.Evaluate(&fit.Genotype)
	c, terms := p.Series[0], fit.Rows[0]
	for i := range c.CountFrom(found.start) {
		floor, rest := math.Abs(terms[0].Amplitude*solver.TermCurve(0, 0)[i]), 0.0
		for j := 1; j < len(terms); j++ {
			rest += math.Abs(terms[j].Amplitude * solver.TermCurve(0, j)[i])
		}
		if floor > floorPull*c.StdErr[i] || i == 0 && floor < rest {
			return 0, false
		}
		if !ok && rest > floorPull*c.StdErr[i] {
			last, ok = c.Sites[i].T, len(c.Sites)-i > 2*series.FewestSlices
		}
	}
	return last, ok
}
