// Package resample draws bootstrap and jackknife resamples of a channel, and refits the best form to them.
package resample

import (
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/stream"
)

// tolerance is the gain in χ² at which a refit stops: 0.1σ from its minimum, which adds under 1% to
// the variance over the resamples.
const tolerance = 1e-2

// Searcher repeats the whole search on the problem of one resample, and returns its best fit.
type Searcher func(p *lsq.Problem, resample int) genome.Organism

// Rows refits the best form to count resamples from number first on, and redraws the priors for
// each. A row is its χ² and the values of its quantities, followed for the errors "search" by the
// same values in the form that search finds. It is nil where a fit failed.
func Rows(p *lsq.Problem, best *forms.Form, priors []spec.Prior, seed uint64, first, count int, search Searcher) [][]float64 {
	r := &refitter{Scorer: score.New(p), best: best, centralPriors: priors, drawer: newDrawer(p, p, seed), search: search, source: new(rand.PCG)}
	r.Priors = priors
	r.quantities, r.centre = centralValues(r.Solver, best)
	central := best.Clone()
	r.firstStep = r.NewFirstStep(&central.Genotype)
	r.rng, r.Priors, r.fit = rand.New(r.source), slices.Clone(priors), forms.Form{Organism: r.Copy(&best.Organism), Start: best.Start}
	rows := make([][]float64, count)
	for done := 0; done < count; done += drawBatch {
		batch := min(drawBatch, count-done)
		r.drawer.draw(first+done, batch)
		for j := range batch {
			for k := range r.Work {
				n := len(r.Work[k].Data)
				r.Work[k].Target = r.drawer.data[k][j*n:][:n]
			}
			rows[done+j] = r.row(first + done + j)
		}
	}
	return rows
}

// refitter fits the best form to resamples.
type refitter struct {
	*score.Scorer
	best          *forms.Form
	centralPriors []spec.Prior
	quantities    []model.Quantity
	centre        []float64
	firstStep     *lsq.FirstStep
	drawer        *drawer
	search        Searcher
	source        *rand.PCG
	rng           *rand.Rand
	fit           forms.Form
}

func (r *refitter) row(resample int) []float64 {
	r.source.Seed(stream.Key(r.drawer.seed, "priors", r.Fingerprint(), resample))
	for k, prior := range r.centralPriors {
		r.Priors[k].Mean = prior.Mean + float64(prior.Width*repro.Normal(r.rng))
	}
	// A jackknife's inaccuracy is stretched along with its deviations.
	stretch := r.drawer.stretch(resample)
	r.fit.CopyFrom(&r.best.Organism)
	r.TakeFirstStep(&r.fit.Genotype, r.firstStep)
	chi2, ok := r.Descend(&r.fit.Genotype, lsq.FullSteps, tolerance/(stretch*stretch))
	if !ok {
		return nil
	}
	row := append(append(make([]float64, 0, width(r.Problem, len(r.centre))), chi2), r.centre...)
	r.store(row[1:], &r.fit)
	for j := 0; j < len(r.centre) && stretch != 1; j++ {
		row[1+j] = r.centre[j] + float64(stretch*(row[1+j]-r.centre[j]))
	}
	if r.Settings.Errors == spec.ErrorsSearch {
		found := forms.Form{Organism: r.search(r.Snapshot(), resample), Start: r.Start()}
		r.Refine(&found.Organism, lsq.FullSteps)
		row = append(row, row[1:]...)
		r.store(row[1+len(r.centre):], &found)
	}
	if !simd.AllFinite(row) {
		return nil
	}
	return row
}

// store writes the best form's quantities as they are in f, which was solved last. States are
// matched by the part that they play, so a spare one that slides below the ground state is passed
// over. The values of a state or term that f lacks are left alone.
func (r *refitter) store(values []float64, f *forms.Form) {
	match := forms.Match(r.Problem, r.best, f)
	for j, q := range r.quantities {
		matched := true
		for k, state := range q.States {
			if state != model.None {
				q.States[k], matched = match[state], matched && match[state] >= 0
			}
		}
		if !matched {
			continue
		}
		if value, ok := r.Basis.Value(&f.Genotype, q); ok {
			values[j] = value
		}
	}
}
