package derive

import (
	"errors"
	"fmt"
	"slices"
	"strings"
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
	return len(r.Formulas)+len(r.Dispersions) == 0 && r.Extent == 0
}

// With adds later's requests. A formula takes the place of an earlier one of its name, and brings the
// new ones before it along, since it may use them. NAME= alone removes one.
func (r Request) With(later Request) Request {
	r.Formulas, r.Dispersions = slices.Clone(r.Formulas), slices.Clone(r.Dispersions)
	var added []string
	for _, text := range later.Formulas {
		_, body := splitFormula(text)
		at := r.namesake(text)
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

// Without lists the formulas and dispersions for which other has none of the same name.
func (r Request) Without(other Request) []string {
	return slices.Concat(
		slices.DeleteFunc(slices.Clone(r.Formulas), func(text string) bool { return other.namesake(text) >= 0 }),
		slices.DeleteFunc(slices.Clone(r.Dispersions), func(text string) bool { return slices.Contains(other.Dispersions, text) }))
}

// namesake returns the place of the formula that defines the same name as this one, or -1.
func (r Request) namesake(formula string) int {
	name, _ := splitFormula(formula)
	return slices.IndexFunc(r.Formulas, func(text string) bool {
		own, _ := splitFormula(text)
		return own == name
	})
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
