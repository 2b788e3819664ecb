package dense

import (
	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/spec"
)

// Sampler draws from the posteriors of a channel's families. It does not change once made.
type Sampler struct {
	chains
	problem  *lsq.Problem
	families []*family
}

// New needs the best form of the problem.
func New(p *lsq.Problem, best *forms.Form, priors []spec.Prior) *Sampler {
	s := &Sampler{chains: chains{rows: resample.Count(p)}, problem: p, families: familiesOf(p, best, priors)}
	for _, f := range s.families {
		f.addData(best.Start)
		guess, _ := f.guess(best)
		if len(f.members) > 1 { // One series alone measures each level worse than the one below.
			f.model.Anchor(guess)
		}
		f.model.DoubtAbsences(guess)
		s.models = append(s.models, f.model)
	}
	return s
}

// Tune returns a tuning for each family, or nil if one of them cannot be sampled.
func (s *Sampler) Tune(starts []forms.Form) (tunings []*posterior.Tuning) {
	for k, f := range s.families {
		// A plan has no seed, so the tuning is the same for all.
		tuning, ok := f.model.NewDensity().WarmUp(f.guesses(starts), random(0, "warm-up", k, 0))
		if !ok {
			return nil
		}
		tunings = append(tunings, tuning)
	}
	return tunings
}
