package fit

import (
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/stream"
)

// Block holds the fits of consecutive resamples. A row is empty where the fit failed.
type Block struct {
	First int         `json:"first"`
	Rows  [][]float64 `json:"rows"`
}

// Searcher repeats the whole search on the problem of one resample, and returns its best fit.
type Searcher func(p *Problem, resample int) genome.Organism

// Resample fits count resamples from number first on. Each is fitted with the best form, and with
// one form drawn by weight, so the rows sample the model average. Only Settings.Errors "search"
// calls search, in place of that draw.
func (p *Problem) Resample(plan Plan, seed uint64, first, count int, search Searcher) Block {
	r := newRefitter(p, plan, seed, search)
	block := Block{First: first, Rows: make([][]float64, count)}
	for done := 0; done < count; done += drawBatch {
		batch := min(drawBatch, count-done)
		r.drawer.draw(first+done, batch)
		for j := range batch {
			for k := range r.work {
				rows := len(r.work[k].data)
				r.work[k].target = r.drawer.data[k][j*rows:][:rows]
			}
			block.Rows[done+j] = r.row(first + done + j)
		}
	}
	return block
}

// refitter fits a plan's forms to resamples.
type refitter struct {
	*Solver
	plan   Plan
	drawer *drawer
	search Searcher
	source *rand.PCG
	rng    *rand.Rand
	fit    form
	// responses are made when a form is first drawn.
	responses map[*form]*response
}

func newRefitter(p *Problem, plan Plan, seed uint64, search Searcher) *refitter {
	r := &refitter{Solver: p.NewSolver(), plan: plan, drawer: p.newDrawer(seed), search: search, source: new(rand.PCG)}
	r.responses = map[*form]*response{}
	r.rng, r.priors, r.fit.Genotype = rand.New(r.source), slices.Clone(plan.Priors), p.space.New()
	return r
}

// row is the best form's χ², its values, and the drawn form's values.
func (r *refitter) row(resample int) []float64 {
	r.source.Seed(stream.Key(r.drawer.seed, "form "+r.name, 0, resample))
	for k, prior := range r.plan.Priors {
		r.priors[k].Mean = prior.Mean + prior.Width*r.rng.NormFloat64()
	}
	best := &r.plan.Forms[0]
	width := r.valueCount(best)
	row := make([]float64, 1+2*width)
	own, drawn := row[1:][:width], row[1+width:]
	chi2, ok := r.refit(own, best, resample)
	row[0] = chi2
	copy(drawn, own)
	if r.settings.Errors == errorsSearch && ok {
		r.searchAgain(drawn, resample)
	} else if ok {
		ok = r.refitDrawn(drawn, resample)
	}
	if !ok || slices.ContainsFunc(row, func(value float64) bool { return !finite(value) }) {
		return nil
	}
	return row
}

// refitDrawn overwrites the best form's values with those of a form drawn by weight. A form says
// nothing of the states that it lacks, so they come from a second one that has the first of them.
func (r *refitter) refitDrawn(values []float64, resample int) (ok bool) {
	best, drawn := &r.plan.Forms[0], r.drawForm(-1)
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
func (r *refitter) drawForm(state int) *form {
	weight := func(f *form) float64 {
		if state >= 0 && f.Match[state] < 0 {
			return 0
		}
		return f.Weight
	}
	forms, total := r.plan.Forms, 0.0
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
func (r *refitter) refit(values []float64, f *form, resample int) (chi2 float64, ok bool) {
	if r.start != f.Start {
		r.setStart(f.Start)
	}
	r.variant = f.Variant
	r.fit.CopyFrom(&f.Organism)
	r.fit.Start, r.fit.Match = f.Start, append(r.fit.Match[:0], f.Match...)
	r.respond(&r.fit.Genotype, r.responseOf(f))
	chi2, ok = r.descend(&r.fit.Genotype, fullSteps, r.tolerance(resample))
	followOrder(&r.fit, f)
	r.storeValues(values, &r.plan.Forms[0], &r.fit)
	if r.settings.Jackknife {
		r.stretch(values, f, resample)
	}
	return chi2, ok
}

// responseOf needs the solver set up for f. It leaves out the resample's own priors, or a row would
// depend on which resample came first in its block.
func (r *refitter) responseOf(f *form) *response {
	if r.responses[f] == nil {
		drawn, central := r.priors, f.Clone()
		r.priors = r.plan.Priors
		r.responses[f] = r.newResponse(&central.Genotype)
		r.priors = drawn
	}
	return r.responses[f]
}

// tolerance is finer for a jackknife, whose inaccuracy is stretched along with its deviations.
func (r *refitter) tolerance(resample int) float64 {
	if r.settings.Jackknife {
		stretch := r.jackknifeStretch(resample)
		return resampleTolerance / (stretch * stretch)
	}
	return resampleTolerance
}

// followOrder mends the matches of a refit in which two states of one correlator changed places.
func followOrder(refit, original *form) {
	if len(refit.Rows) > 1 {
		return // Among several correlators, a state is known by which of them hold it.
	}
	for m, match := range refit.Match {
		if match >= 0 {
			state := original.States[match]
			refit.Match[m] = max(Prior{Level: levelOf(original.States, match), Oscillating: state.Oscillating}.stateIn(&refit.Genotype), -1)
		}
	}
}

// stretch moves jackknife values away from the form's own, to scatter as a bootstrap's would.
func (r *refitter) stretch(values []float64, f *form, resample int) {
	centre, factor := slices.Clone(values), r.jackknifeStretch(resample)
	r.centralValues(centre, &r.plan.Forms[0], f)
	for j, value := range values {
		values[j] = centre[j] + factor*(value-centre[j])
	}
}

func (r *refitter) searchAgain(values []float64, resample int) {
	q := *r.problem
	q.blocks, q.settings.Priors = nil, slices.Clone(r.priors)
	for k := range r.work {
		b := *r.work[k].block
		b.data = r.work[k].target
		q.blocks = append(q.blocks, &b)
	}
	found := form{Organism: r.search(&q, resample), Start: r.start}
	r.Refine(&found.Organism, fullSteps)
	found.Match = r.match(&r.plan.Forms[0], &found)
	r.storeValues(values, &r.plan.Forms[0], &found)
}
