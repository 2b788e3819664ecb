// Package forms finds a channel's best form, shows how it changes with the first time, and matches
// the states of other forms with its own.
package forms

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// Form is a set of states and terms, fitted from one start.
type Form struct {
	genome.Organism
	Start  int     `json:"start"`
	Dof    int     `json:"dof"`
	Weight float64 `json:"weight"`
	// Errors are the energies', from the curvature of χ².
	Errors []float64 `json:"errors"`
	// Match gives this form's state for each state of the best form, or -1.
	Match []int `json:"match"`
	// Variant is always zero. Programs can reach it through a plan, so it stays.
	Variant variant `json:"-"`
}

type (
	variant struct {
		Tail   tail
		Signed bool
	}
	tail struct {
		State   int
		Spacing float64
	}
)

// Outcome is the forms that a result rests on.
type Outcome struct {
	// Forms starts with the best, which is fitted from the problem's own start. Weights add up to 1.
	Forms []Form
	// Priors are the user's and the islands'.
	Priors []spec.Prior
	// Islands holds each island's refit, matched with the best form, and RunnersUp the distinct good
	// fits after the best. They have no weights or errors.
	Islands, RunnersUp []Form
}

type gatherer struct{ *ladder.Climber }

// Gather refits what the search found, and explores the neighbouring forms and starts.
func Gather(p *lsq.Problem, ofIslands, others []genome.Organism) Outcome {
	s := &gatherer{ladder.New(p)}
	var found []genome.Organism
	for _, o := range slices.Concat(ofIslands, others, []genome.Organism{p.Choices.Pilot}) {
		refined := s.Copy(&o)
		s.Refine(&refined, lsq.FullSteps)
		found = append(found, refined)
	}
	pool := s.explore(found)
	best, islands := s.newForm(pool[0]), s.bareForms(found[:len(ofIslands)])
	matchAll(p, &best, islands)
	if p.Settings.IslandPriors {
		s.Priors = withIslandPriors(s.Priors, &best, islands)
		for k := range pool {
			s.Refine(&pool[k], lsq.FullSteps)
		}
		best, islands = s.newForm(pool[0]), s.bareForms(found[:len(ofIslands)])
		matchAll(p, &best, islands)
	}
	best.Weight = 1
	outcome := Outcome{Forms: []Form{best}, Priors: s.Priors, Islands: islands, RunnersUp: s.bareForms(pool[1:])}
	if p.WantsPosterior() {
		outcome.Forms = s.fromLaterStarts(best)
	}
	matchAll(p, &outcome.Forms[0], outcome.Forms)
	return outcome
}

// newForm describes a fit from the solver's present start.
func (s *gatherer) newForm(o genome.Organism) Form {
	return Form{Organism: o, Start: s.Start(), Dof: s.Dof(&o.Genotype), Errors: s.CurvatureErrors(&o.Genotype)}
}

func (s *gatherer) bareForms(fits []genome.Organism) (forms []Form) {
	for _, o := range fits {
		forms = append(forms, Form{Organism: o, Start: s.Start(), Dof: s.Dof(&o.Genotype)})
	}
	return forms
}

func matchAll(p *lsq.Problem, best *Form, forms []Form) {
	for k := range forms {
		forms[k].Match = Match(p, best, &forms[k])
	}
}
