package interpret

import (
	"errors"
	"slices"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/role"
)

// Holding says what each member of a family of numbered files or datasets holds.
type Holding struct {
	// OneConfig says that a member is one configuration, and Labelled that it has several rows
	// all the same.
	OneConfig, Labelled bool
	// Doubt is empty, or the flag that would state that the rows are configurations.
	Doubt string
}

// Family is a family to be probed.
type Family struct {
	Set Set
	evidence.Numbers
	// Stated says that the user has called the members configurations.
	Stated bool
	// Read hands a member to an interpreter.
	Read func(member int, r *Interpreter) error
}

// fewestConfigs is the least number of files or datasets that are taken for configurations when
// they could be something else.
const fewestConfigs = 4

var errEnough = errors.New("enough rows were read")

// Probe goes by the first of a few members that can be read. A full reading reports the others.
func (f Family) Probe(opts Options) Holding {
	for member := range min(f.Count, evidence.Witnesses) {
		rows, several, err := f.firstRows(member, opts)
		switch {
		case errors.Is(err, errMeansOrConfigs):
			return Holding{OneConfig: f.Stated || f.Count >= fewestConfigs}
		case err != nil:
		case !several:
			return Holding{OneConfig: true}
		case rows.Configs() == 1:
			return Holding{OneConfig: f.Stated}
		case rows.Guess == nil || rows.Guess.Rows == "":
			return Holding{}
		case f.Stated:
			return Holding{OneConfig: true, Labelled: true}
		default:
			return f.judge(member, rows, opts)
		}
	}
	return Holding{OneConfig: f.Stated}
}

func (f Family) judge(first int, rows gather.Rows, opts Options) Holding {
	sampled := []evidence.Grid{evidence.Matrix(rows.Values, rows.Times)}
	f.Named = f.Named || rows.Guess.ByName
	if !f.CouldBeLabels(sampled[0]) {
		return Holding{}
	}
	for member := first + 1; member < min(f.Count, first+evidence.Witnesses); member++ {
		if more, several, err := f.firstRows(member, opts); err == nil && several {
			sampled = append(sampled, evidence.Matrix(more.Values, more.Times))
		}
	}
	if len(sampled) == 1 || slices.ContainsFunc(sampled, func(g evidence.Grid) bool { return g.Shape[1] != rows.Times }) {
		return Holding{}
	}
	switch f.JudgeRows(sampled) {
	case evidence.Labels:
		return Holding{OneConfig: true, Labelled: true}
	case evidence.Either:
		return Holding{Doubt: rows.Guess.Rows}
	}
	return Holding{}
}

// firstRows returns the start of a member's first correlator that has several rows, if there is one.
func (f Family) firstRows(member int, opts Options) (rows gather.Rows, several bool, err error) {
	opts.Options = gather.Options{Function: opts.Function}
	r := New(f.Set, opts)
	r.probing = true
	r.Watch = func(count int) error {
		if count >= evidence.ManyRows && !several {
			if rows, several = r.Several(); several {
				return errEnough
			}
		}
		return nil
	}
	if err := f.Read(member, r); err != nil && !errors.Is(err, errEnough) {
		return rows, false, err
	}
	rows, several = r.Several()
	return rows, several, nil
}

// NumbersOf describes the counter of a family, of which count members are to be probed.
func NumbersOf(f role.Family, counter, count int) evidence.Numbers {
	return evidence.Numbers{Count: count, Named: f.SaysConfig(counter), Bare: f.IsBare(counter), Spaced: f.IsSpaced(counter)}
}
