// Package derive turns the results of fits into splittings, decay constants and dispersion relations,
// with errors that keep the correlations of the samples. It does no I/O.
//
// A Plan is made before the fits, from the channels' names alone, so a typo costs no fit. It then takes
// each result as it comes and keeps only the columns that it needs. Nothing that a fit finds is an
// error: a quantity that cannot be had fails alone, and says why.
package derive

import "github.com/evofit/evofit/fit"

// Options are those of the run.
type Options struct {
	// Seed decides the draws of the inputs.
	Seed uint64
	// Spacing is the inverse lattice spacing in MeV, or nil.
	Spacing *fit.Estimate
	// Skip, if not nil, is told of each request that names what the run lacks, which is then no error.
	// It serves a run of a part of a job.
	Skip func(error)
}

// Plan is a request whose names are all known. It is not safe for concurrent use.
type Plan struct {
	request Request
	options Options
	names   *directory
	// formulas are in the order of the request, and byName finds them.
	formulas []*quantity
	byName   map[string]*quantity
	lines    []*line
	// columns holds what the plan needs of each channel.
	columns map[int][]*column
	spacing *input
}

// NewPlan refuses a request that names what the channels cannot have.
func NewPlan(request Request, channels []Channel, options Options) (*Plan, error) {
	if err := request.Check(); err != nil {
		return nil, err
	}
	p := &Plan{options: options, names: newDirectory(channels), byName: map[string]*quantity{}, columns: map[int][]*column{}}
	var err error
	if p.request.Formulas, err = p.addAll(request.Formulas, p.addFormula, formulaError); err != nil {
		return nil, err
	}
	if p.request.Dispersions, err = p.addAll(request.Dispersions, p.addDispersions, dispersionError); err != nil {
		return nil, err
	}
	if len(p.lines) > 0 {
		p.request.Extent = request.Extent
	}
	return p, nil
}

func (p *Plan) addAll(texts []string, add func(string) error, place func(string, error) error) (added []string, err error) {
	for _, text := range texts {
		switch err := add(text); {
		case err == nil:
			added = append(added, text)
		case p.options.Skip != nil:
			p.options.Skip(place(text, err))
		default:
			return nil, place(text, err)
		}
	}
	return added, nil
}

// Request returns what the plan was made from, less what it skipped.
func (p *Plan) Request() Request { return p.request }

// UsesSpacing says whether a formula holds the inverse spacing.
func (p *Plan) UsesSpacing() bool { return p.spacing != nil }

// Needs says whether the plan uses the channel with this index.
func (p *Plan) Needs(channel int) bool { return len(p.columns[channel]) > 0 }

// Add takes a channel's result, in any order. It keeps none of the result's memory.
func (p *Plan) Add(channel int, result *fit.Result) {
	if !p.Needs(channel) {
		return
	}
	from := newSampling(p.names.channels[channel], result)
	for _, c := range p.columns[channel] {
		c.fill(result, from)
	}
}

// Finish evaluates all that was asked for.
func (p *Plan) Finish() (results Results) {
	for _, q := range p.formulas {
		results.Derived = append(results.Derived, q.evaluate(p.options.Seed))
	}
	for _, l := range p.lines {
		results.Dispersions = append(results.Dispersions, l.fit(p.request.Extent))
	}
	return results
}

// Evaluate does all steps for results that are in memory. Those with equally many configurations are
// taken to be of one ensemble.
func Evaluate(request Request, results []fit.Result, options Options) (Results, error) {
	channels := make([]Channel, len(results))
	for i := range results {
		channels[i] = Describe(&results[i])
	}
	p, err := NewPlan(request, channels, options)
	if err != nil {
		return Results{}, err
	}
	for i := range results {
		p.Add(i, &results[i])
	}
	return p.Finish(), nil
}

// column returns the plan's one column for an address.
func (p *Plan) column(at address, text string) *column {
	for _, c := range p.columns[at.channel] {
		if c.address == at {
			return c
		}
	}
	c := &column{address: at, text: text, missing: text + " has no result"}
	p.columns[at.channel] = append(p.columns[at.channel], c)
	return c
}
