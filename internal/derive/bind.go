package derive

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/pattern"
)

const (
	// spacingName stands for the inverse spacing in MeV.
	spacingName = "ainv"
	// maxExpansions bounds what one formula's placeholders make, as two of them multiply.
	maxExpansions = 100_000
)

// addFormula adds a quantity for each value of the formula's placeholders.
func (p *Plan) addFormula(text string) error {
	f, err := parseFormula(text)
	if err != nil {
		return err
	}
	expansions, err := p.expansions(f)
	if err != nil {
		return err
	}
	numbers := f.numbers()
	for _, values := range expansions {
		q := &quantity{name: values.Expand(f.name), text: values.Expand(f.text), function: f.function, operands: slices.Clone(numbers)}
		if p.byName[q.name] != nil {
			return fmt.Errorf("%q is defined twice; give each quantity its own name", q.name)
		}
		if q.name == spacingName && p.options.Spacing != nil {
			return fmt.Errorf("%q is the inverse of --spacing; choose another name", q.name)
		}
		for i, o := range f.operands {
			if o.number != nil {
				continue
			}
			if q.operands[i], err = p.bind(o.term.expand(values)); err != nil {
				return err
			}
		}
		p.formulas, p.byName[q.name] = append(p.formulas, q), q
	}
	return nil
}

// numbers has a variable for each operand that is a number. All of a formula's expansions share its inputs.
func (f *formula) numbers() []variable {
	variables, seen := make([]variable, len(f.operands)), map[string]int{}
	for i, o := range f.operands {
		if o.number == nil {
			continue
		}
		if variables[i] = constant(o.number.Value); o.number.Error == 0 {
			continue
		}
		name := unquote(o.text) + " in " + f.name
		if seen[name]++; unquote(f.text) == unquote(o.text) || f.text == "-"+o.text {
			name = f.name
		} else if seen[name] > 1 {
			name += fmt.Sprintf(" (%d)", seen[name])
		}
		variables[i] = &input{name: name, Estimate: *o.number}
	}
	return variables
}

func (p *Plan) bind(t term) (variable, error) {
	// A placeholder may stand for a number, or for a part of a name that has dots in it.
	if value, err := strconv.ParseFloat(t.owner, 64); err == nil && t.label == "" && tokens().number.MatchString(t.owner) {
		return constant(value), nil
	}
	if t.label != "" {
		if q := p.byName[t.owner+"."+t.label]; q != nil && t.part == "" {
			return q, nil
		}
		at, err := p.names.find(t)
		if err != nil {
			return nil, err
		}
		return p.column(at, t.String()), nil
	}
	switch {
	case p.byName[t.owner] != nil:
		return p.byName[t.owner], nil
	case t.owner == "pi":
		return constant(math.Pi), nil
	case t.owner == spacingName && p.options.Spacing == nil:
		return nil, errors.New(spacingName + " is the inverse lattice spacing in MeV; give it, as in --spacing '0.0888(8)fm'")
	case t.owner == spacingName:
		if p.spacing == nil {
			p.spacing = &input{name: "spacing", Estimate: *p.options.Spacing}
		}
		return p.spacing, nil
	case p.names.knows(t.owner):
		return nil, lacksLabel(t.owner)
	}
	known := append(p.formulaNames(), "pi", spacingName)
	if _, near := suggest.Nearest(t.owner, known); !near && len(p.formulas) == 0 {
		return nil, fmt.Errorf("no earlier --derive defines %q, and %w", t.owner, p.names.unknown(t.owner))
	}
	return nil, fmt.Errorf("no earlier --derive defines %q; %s", t.owner, suggest.Among(t.owner, known))
}

func (p *Plan) formulaNames() []string {
	names := make([]string, len(p.formulas))
	for i, q := range p.formulas {
		names[i] = q.name
	}
	return names
}

// expansions lists the values of the placeholders for which every name in the formula exists.
func (p *Plan) expansions(f *formula) ([]pattern.Captures, error) {
	all := []pattern.Captures{{}}
	var err error
	for _, o := range f.operands {
		t := o.term
		owners := [][]string{p.names.names, p.names.partNames}
		exists := p.names.knows
		if t.label == "" {
			if keys := pattern.Placeholders(t.owner); len(keys) == 1 && t.owner == "{"+keys[0]+"}" {
				continue // It stands for a number that another operand finds.
			}
			owners, exists = [][]string{p.formulaNames()}, func(name string) bool { return p.byName[name] != nil }
		}
		if all, err = narrow(all, t.owner, exists, func(pattern.Captures) [][]string { return owners }); err != nil {
			return nil, err
		}
		all, err = narrow(all, t.part, p.names.knows, func(values pattern.Captures) [][]string {
			i, found := p.names.byName[values.Expand(t.owner)]
			if !found {
				return nil
			}
			c := p.names.channels[i]
			if l, err := parseLabel(t.label); err == nil {
				parts, _ := c.parts(l.symbol)
				return [][]string{parts}
			}
			return [][]string{c.Correlators}
		})
		if err != nil {
			return nil, err
		}
	}
	for _, key := range pattern.Placeholders(f.text) {
		if _, found := all[0][key]; !found {
			return nil, fmt.Errorf("nothing gives {%s} its values; use it in the name of a channel, as in pi_p{%[1]s}.E0", key)
		}
	}
	return all, nil
}

// narrow extends each set of values by every way to make a template one of the candidates. It takes the
// first list of candidates that has any.
func narrow(all []pattern.Captures, template string, exists func(string) bool, candidates func(pattern.Captures) [][]string) ([]pattern.Captures, error) {
	if len(pattern.Placeholders(template)) == 0 {
		return all, nil
	}
	var kept []pattern.Captures
	for _, values := range all {
		text := values.Expand(template)
		if len(pattern.Placeholders(text)) == 0 {
			if exists(text) {
				kept = append(kept, values)
			}
			continue
		}
		open, err := pattern.Compile(text)
		if err != nil {
			return nil, err
		}
		for _, m := range matches(open, candidates(values)...) {
			maps.Copy(m.values, values)
			kept = append(kept, m.values)
		}
		if len(kept) > maxExpansions {
			return nil, fmt.Errorf("its placeholders make over %d quantities; use fewer of them", maxExpansions)
		}
	}
	if len(kept) == 0 {
		return nil, fmt.Errorf("nothing matches %q; %s", all[0].Expand(template), nearestMatch(all[0].Expand(template), slices.Concat(candidates(all[0])...)))
	}
	return kept, nil
}

type match struct {
	name   string
	values pattern.Captures
}

// matches returns those of the first list that has any.
func matches(p pattern.Pattern, lists ...[]string) (found []match) {
	for i := 0; i < len(lists) && len(found) == 0; i++ {
		for _, name := range lists[i] {
			if values, ok := p.Match(name); ok && len(values) > 0 {
				found = append(found, match{name, values})
			}
		}
	}
	return found
}

// nearestMatch ends a message about a template that matches none of the names.
func nearestMatch(template string, names []string) string {
	blanks := pattern.Captures{}
	for _, key := range pattern.Placeholders(template) {
		blanks[key] = "0"
	}
	if nearest, found := suggest.Nearest(blanks.Expand(template), names); found {
		return fmt.Sprintf("the nearest name is %q", nearest)
	}
	return "there are: " + suggest.List(appendNew(nil, names...))
}
