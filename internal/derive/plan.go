// Package derive turns the results of fits into splittings, decay constants and dispersion relations,
// with errors that keep the correlations of the samples. It does no I/O.
//
// A Plan is made before the fits, from the channels' names alone, so a typo costs no fit. It then takes
// each result as it comes and keeps only the columns that it needs. Nothing that a fit finds is an
// error: a quantity that cannot be had fails alone, and says why.
package derive

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
)

// Request is what the user asks for.
type Request struct {
	// Formulas are NAME=EXPRESSION. Each may use the names before it.
	Formulas []string `json:"derive,omitempty"`
	// Dispersions are patterns that hold {n2}, and Extent is the lattice's spatial extent.
	Dispersions []string `json:"dispersion,omitempty"`
	Extent      int      `json:"extent,omitempty"`
}

// Empty says that nothing is asked for.
func (r Request) Empty() bool {
	return len(r.Formulas)+len(r.Dispersions)+max(r.Extent, -r.Extent) == 0
}

// With adds later's requests. A formula takes the place of an earlier one of its name, and brings the
// new ones before it along, since it may use them. NAME= alone removes one.
func (r Request) With(later Request) Request {
	r.Formulas, r.Dispersions = slices.Clone(r.Formulas), slices.Clone(r.Dispersions)
	var added []string
	for _, text := range later.Formulas {
		name, body := splitFormula(text)
		at := slices.IndexFunc(r.Formulas, func(old string) bool { oldName, _ := splitFormula(old); return oldName == name })
		switch {
		case at < 0 || !strings.Contains(text, "="):
			added = append(added, text)
		case body == "":
			r.Formulas = slices.Delete(r.Formulas, at, at+1)
		default:
			r.Formulas, added = slices.Replace(r.Formulas, at, at+1, append(added, text)...), nil
		}
	}
	r.Formulas = append(r.Formulas, added...)
	for _, text := range later.Dispersions {
		if !slices.Contains(r.Dispersions, text) {
			r.Dispersions = append(r.Dispersions, text)
		}
	}
	if later.Extent != 0 {
		r.Extent = later.Extent
	}
	return r
}

// Check finds the mistakes that need no data to be seen.
func (r Request) Check() error {
	for _, text := range r.Formulas {
		if _, err := parseFormula(text); err != nil {
			return formulaError(text, err)
		}
	}
	for _, text := range r.Dispersions {
		if _, err := dispersionPattern(text); err != nil {
			return dispersionError(text, err)
		}
	}
	switch {
	case len(r.Dispersions) > 0 && r.Extent < 1:
		return errors.New("--dispersion needs the lattice's spatial extent in sites; add it, as in --extent 32")
	case len(r.Dispersions) == 0 && r.Extent != 0:
		return errors.New("--extent serves a dispersion relation; name its channels, as in --dispersion 'pi_p{n2}'")
	}
	return nil
}

func formulaError(text string, err error) error { return fmt.Errorf("--derive %.80q: %w", text, err) }

func dispersionError(text string, err error) error {
	return fmt.Errorf("--dispersion %.80q: %w", text, err)
}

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
	p := &Plan{request: request, options: options, names: newDirectory(channels), byName: map[string]*quantity{}, columns: map[int][]*column{}}
	for _, text := range request.Formulas {
		if err := p.addFormula(text); err != nil && !p.skips(formulaError(text, err)) {
			return nil, formulaError(text, err)
		}
	}
	for _, text := range request.Dispersions {
		if err := p.addDispersions(text); err != nil && !p.skips(dispersionError(text, err)) {
			return nil, dispersionError(text, err)
		}
	}
	return p, nil
}

func (p *Plan) skips(err error) bool {
	if p.options.Skip != nil {
		p.options.Skip(err)
	}
	return p.options.Skip != nil
}

// Request returns what the plan was made from.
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
