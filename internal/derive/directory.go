package derive

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/job/suggest"
)

// Channel is what is known of a channel before it is fitted.
type Channel struct {
	Name string
	// Correlators are the two-point functions. In a three-point fit, which has Currents, they are the hadrons.
	Correlators, Operators, Currents []string
	// Ensembles is empty if they are not known. The result's number of configurations then stands for them.
	Ensembles []Ensemble
	// Unknown says that the fit has failed without telling its parts, so that no name is refused.
	Unknown bool
}

// Ensemble identifies the configurations that correlators share.
type Ensemble struct {
	Label          string `json:"label"`
	Configurations int    `json:"configurations"`
}

// Describe gives the names that a result holds.
func Describe(r *fit.Result) Channel {
	c := Channel{Name: r.Name, Unknown: len(r.States) == 0}
	for _, correlator := range r.Correlators {
		c.Correlators = append(c.Correlators, correlator.Name)
	}
	for _, operator := range r.Operators {
		c.Operators = append(c.Operators, operator.Name)
	}
	for _, current := range r.Currents {
		c.Currents = append(c.Currents, current.Name)
	}
	return c
}

// parts lists what a label with this symbol can belong to, and says what they are called.
func (c Channel) parts(symbol byte) (names []string, kind string) {
	switch symbol {
	case overlap:
		return c.Operators, "operator"
	case element:
		return c.Currents, "current"
	}
	return c.Correlators, "correlator"
}

// address is the place of a fitted number.
type address struct {
	channel int
	// part is a correlator, operator or current. It is empty for an energy of the whole channel.
	part  string
	label label
	// ownLevels counts levels among the states that the correlator holds, and not as the tables do.
	ownLevels bool
}

// directory finds channels by their own names and by those of their parts.
type directory struct {
	channels []Channel
	byName   map[string]int
	byPart   map[string][]int
	// names and partNames list the keys of the two, in order.
	names, partNames []string
}

func newDirectory(channels []Channel) *directory {
	d := &directory{channels: channels, byName: map[string]int{}, byPart: map[string][]int{}}
	for i, c := range channels {
		d.byName[c.Name], d.names = i, append(d.names, c.Name)
		for _, part := range slices.Concat(c.Correlators, c.Operators, c.Currents) {
			if d.byPart[part] == nil {
				d.partNames = append(d.partNames, part)
			}
			if holders := d.byPart[part]; len(holders) == 0 || holders[len(holders)-1] != i {
				d.byPart[part] = append(holders, i)
			}
		}
	}
	return d
}

// split reads CHANNEL.PART, where both may hold dots.
func (d *directory) split(owner string) (channel int, part string, found bool) {
	for at := range len(owner) {
		if i, known := d.byName[owner[:at]]; owner[at] == '.' && known && slices.Contains(d.byPart[owner[at+1:]], i) {
			return i, owner[at+1:], true
		}
	}
	return 0, "", false
}

func (d *directory) knows(owner string) bool {
	_, isChannel := d.byName[owner]
	_, _, isBoth := d.split(owner)
	return isChannel || isBoth || d.byPart[owner] != nil
}

func (d *directory) find(t term) (address, error) {
	l, err := parseLabel(t.label)
	if err != nil {
		if whole := t.owner + "." + t.label; d.knows(whole) {
			return address{}, lacksLabel(whole)
		}
		return address{}, fmt.Errorf("in %s, %w", t, err)
	}
	if i, found := d.byName[t.owner]; found {
		return d.within(i, t.part, l, t)
	}
	if t.part != "" {
		return address{}, fmt.Errorf("there is no channel %q; %s", t.owner, suggest.Among(t.owner, d.names))
	}
	holders := slices.DeleteFunc(slices.Clone(d.byPart[t.owner]), func(i int) bool {
		parts, _ := d.channels[i].parts(l.symbol)
		return !slices.Contains(parts, t.owner)
	})
	switch {
	case len(holders) == 1:
		return address{holders[0], t.owner, l, true}, nil
	case len(holders) > 1:
		names := make([]string, len(holders))
		for k, i := range holders {
			names[k] = d.names[i]
		}
		return address{}, fmt.Errorf("%q is in several channels (%s); choose one, as in %s", t.owner, suggest.List(names), term{names[0], t.owner, t.label})
	case d.byPart[t.owner] != nil:
		return d.within(d.byPart[t.owner][0], t.owner, l, t)
	}
	if i, part, found := d.split(t.owner); found {
		at, err := d.within(i, part, l, t)
		at.ownLevels = true
		return at, err
	}
	return address{}, d.unknown(t.owner)
}

func lacksLabel(owner string) error {
	return fmt.Errorf("%q needs a label; write %s for its ground state", owner, term{owner: owner, label: "E0"})
}

func (d *directory) unknown(owner string) error {
	all := slices.Clone(d.names)
	for _, part := range d.partNames {
		if _, listed := d.byName[part]; !listed {
			all = append(all, part)
		}
	}
	for _, name := range all {
		pieces := strings.FieldsFunc(name, func(r rune) bool { return !isNameRune(r) })
		if len(pieces) > 0 && name != owner && slices.Contains(pieces, owner) {
			return fmt.Errorf("nothing is called %q; a name such as %q goes in quotes, as in %s", owner, name, term{owner: name, label: "E0"})
		}
	}
	return fmt.Errorf("there is no channel or correlator %q; %s", owner, suggest.Among(owner, all))
}

// within finds a part of a channel, or the one that is meant if none is named.
func (d *directory) within(index int, part string, l label, t term) (address, error) {
	c := d.channels[index]
	parts, kind := c.parts(l.symbol)
	at := address{channel: index, part: part, label: l}
	switch {
	case c.Unknown || slices.Contains(parts, part):
	case len(parts) == 0:
		needs := map[byte]string{overlap: "--matrix", element: "--three-point"}[l.symbol]
		return at, fmt.Errorf("%s needs a fit with %s, which channel %q is not", t, needs, c.Name)
	case part != "":
		return at, fmt.Errorf("channel %q has no %s %q; %s", c.Name, kind, part, suggest.Among(part, parts))
	case len(parts) > 1 && slices.Contains(parts, c.Name): // A file is often named for one of its correlators.
		at.part, at.ownLevels = c.Name, true
	case l.symbol == energy && (len(c.Currents) == 0 || len(parts) == 1):
	case len(parts) == 1:
		at.part = parts[0]
	default:
		return at, fmt.Errorf("%s could belong to any %s of %s; choose one, as in %s", t, kind, suggest.List(parts), term{c.Name, parts[0], t.label})
	}
	return at, nil
}
