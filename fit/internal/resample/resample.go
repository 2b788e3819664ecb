// Package resample draws bootstrap and jackknife resamples of a channel, and refits forms to them.
package resample

import (
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/internal/average"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/stream"
)

// tolerance is the gain in χ² at which a refit stops: 0.1σ from its minimum, which adds under 1% to
// the variance over the resamples.
const tolerance = 1e-2

// Searcher repeats the whole search on the problem of one resample, and returns its best fit.
type Searcher func(p *lsq.Problem, resample int) genome.Organism

// Rows fits count resamples from number first on, and redraws the priors for each. A row is the χ²
// of forms[0], the values of its quantities, and the same values in a form drawn by weight or, for
// the errors "search", in the one that search finds. It is nil where a fit failed.
func Rows(p *lsq.Problem, forms []average.Form, priors []spec.Prior, seed uint64, first, count int, search Searcher) [][]float64 {
	r := &refitter{
		Scorer: score.New(p), forms: forms, centralPriors: priors, drawer: newDrawer(p, seed), search: search,
		source: new(rand.PCG), firstSteps: map[*average.Form]*lsq.FirstStep{},
	}
	r.rng, r.Priors, r.fit.Genotype = rand.New(r.source), slices.Clone(priors), p.Space.New()
	r.quantities = r.Basis.Quantities(&forms[0].Genotype)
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

// refitter fits forms to resamples.
type refitter struct {
	*score.Scorer
	forms         []average.Form
	centralPriors []spec.Prior
	quantities    []model.Quantity
	drawer        *drawer
	search        Searcher
	source        *rand.PCG
	rng           *rand.Rand
	fit           average.Form
	// firstSteps are made when a form is first drawn.
	firstSteps map[*average.Form]*lsq.FirstStep
}

// row is the best form's χ², its values, and the drawn form's values.
func (r *refitter) row(resample int) []float64 {
	r.source.Seed(stream.Key(r.drawer.seed, "form "+r.Name, 0, resample))
	for k, prior := range r.centralPriors {
		r.Priors[k].Mean = prior.Mean + prior.Width*r.rng.NormFloat64()
	}
	best := &r.forms[0]
	width := len(r.quantities)
	row := make([]float64, 1+2*width)
	own, drawn := row[1:][:width], row[1+width:]
	chi2, ok := r.refit(own, best, resample)
	row[0] = chi2
	copy(drawn, own)
	if r.Settings.Errors == spec.ErrorsSearch && ok {
		r.searchAgain(drawn, resample)
	} else if ok {
		ok = r.refitDrawn(drawn, resample)
	}
	if !ok || !simd.AllFinite(row) {
		return nil
	}
	return row
}

// refitDrawn overwrites the best form's values with those of a form drawn by weight. A form says
// nothing of the states that it lacks, so they come from a second one that has the first of them.
func (r *refitter) refitDrawn(values []float64, resample int) (ok bool) {
	best, drawn := &r.forms[0], r.drawForm(-1)
	if drawn == best {
		return true
	}
	if missing := slices.Index(drawn.Match, -1); missing >= 0 {
		if second := r.drawForm(missing); second != best {
			if _, ok = r.refit(values, second, resample); !ok {
				return false
			}
		}
	}
	_, ok = r.refit(values, drawn, resample)
	return ok
}

// drawForm draws by weight among the forms that hold a state of the best, or among all for -1.
func (r *refitter) drawForm(state int) *average.Form {
	weight := func(f *average.Form) float64 {
		if state >= 0 && f.Match[state] < 0 {
			return 0
		}
		return f.Weight
	}
	forms, total := r.forms, 0.0
	for k := range forms {
		total += weight(&forms[k])
	}
	left := total * r.rng.Float64()
	for k := range forms {
		if left -= weight(&forms[k]); left < 0 {
			return &forms[k]
		}
	}
	return &forms[0]
}

// refit fits f to the present resample, and stores the values of the states that it matches.
func (r *refitter) refit(values []float64, f *average.Form, resample int) (chi2 float64, ok bool) {
	if r.Start() != f.Start {
		r.SetStart(f.Start)
	}
	r.Variant = f.Variant
	r.fit.CopyFrom(&f.Organism)
	r.fit.Start, r.fit.Match = f.Start, append(r.fit.Match[:0], f.Match...)
	r.TakeFirstStep(&r.fit.Genotype, r.firstStepOf(f))
	chi2, ok = r.Descend(&r.fit.Genotype, lsq.FullSteps, r.tolerance(resample))
	followOrder(&r.fit, f)
	storeValues(values, r.quantities, r.Basis, &r.fit)
	if r.Settings.Jackknife {
		r.stretch(values, f, resample)
	}
	return chi2, ok
}

// firstStepOf needs the solver set up for f. It leaves out the resample's own priors, or a row would
// depend on which resample came first in its batch.
func (r *refitter) firstStepOf(f *average.Form) *lsq.FirstStep {
	if r.firstSteps[f] == nil {
		drawn, central := r.Priors, f.Clone()
		r.Priors = r.centralPriors
		r.firstSteps[f] = r.NewFirstStep(&central.Genotype)
		r.Priors = drawn
	}
	return r.firstSteps[f]
}

// tolerance is finer for a jackknife, whose inaccuracy is stretched along with its deviations.
func (r *refitter) tolerance(resample int) float64 {
	if r.Settings.Jackknife {
		stretch := jackknifeStretch(r.Problem, resample)
		return tolerance / (stretch * stretch)
	}
	return tolerance
}

// followOrder mends the matches of a refit in which two states of one correlator changed places.
func followOrder(refit, original *average.Form) {
	if len(refit.Rows) > 1 {
		return // Among several correlators, a state is known by which of them hold it.
	}
	for m, match := range refit.Match {
		if match >= 0 {
			refit.Match[m] = lsq.StateAt(refit.States, original.States[match], lsq.Level(original.States, match))
		}
	}
}

// stretch moves jackknife values away from the form's own, to scatter as a bootstrap's would.
func (r *refitter) stretch(values []float64, f *average.Form, resample int) {
	centre, factor := slices.Clone(values), jackknifeStretch(r.Problem, resample)
	CentralValues(centre, r.quantities, r.Solver, f)
	for j, value := range values {
		values[j] = centre[j] + factor*(value-centre[j])
	}
}

func (r *refitter) searchAgain(values []float64, resample int) {
	found := average.Form{Organism: r.search(r.Snapshot(), resample), Start: r.Start()}
	r.Refine(&found.Organism, lsq.FullSteps)
	found.Match = average.Match(r.Problem, &r.forms[0], &found)
	storeValues(values, r.quantities, r.Basis, &found)
}
