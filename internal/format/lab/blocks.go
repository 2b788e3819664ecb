// Package lab decodes what lattice programs write: sfcf, MILC, Chroma, and the measurement programs
// built on openQCD. These formats state their axes, so the arrays come labelled.
package lab

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/textfile"
)

// block is one measurement of a correlator.
type block struct {
	raw.Place
	name   string
	firstT int
	re, im []float64
}

// addSlice reads the line `t re im`.
func (b *block) addSlice(at raw.Place, cells [][]byte) error {
	var numbers [3]float64
	ok := len(cells) == len(numbers)
	for i := 0; ok && i < len(numbers); i++ {
		numbers[i], ok = numeral.Parse(cells[i], '.')
	}
	switch t := numbers[0]; {
	case !ok:
		return at.Damagedf("%s is not a time with a real and an imaginary part", raw.Quote(bytes.Join(cells, []byte(" "))))
	case at.Unfinished:
		return at.Damagedf("it has no line end")
	case len(b.re) == 0 && numeral.IsWhole(t) && t >= 0 && t <= raw.MaxTimes:
		b.firstT = int(t)
	case t != float64(b.firstT+len(b.re)) || len(b.re) == raw.MaxTimes:
		return at.Errorf("%q has t=%g out of turn", b.name, t)
	}
	b.re, b.im = append(b.re, numbers[1]), append(b.im, numbers[2])
	return nil
}

// repeats gathers the blocks of each name, in the order of first appearance.
type repeats[T any] struct {
	all   []*repeated[T]
	index map[string]*repeated[T]
	held  int64
}

// repeated is a correlator's blocks one after another, each with a note of what tells it apart.
type repeated[T any] struct {
	block
	notes []T
}

func (r *repeats[T]) add(b block, note T) error {
	same := r.index[b.name]
	switch {
	case len(b.re) == 0:
		return b.Errorf("%q has no values; the file is cut short, as if the job that wrote it was killed", b.name)
	case same == nil && len(r.all) == raw.MaxCorrelators:
		return b.Errorf("the file is over the limit of %d correlators", raw.MaxCorrelators)
	case same == nil:
		if r.index == nil {
			r.index = map[string]*repeated[T]{}
		}
		same = &repeated[T]{block: block{Place: b.Place, name: b.name, firstT: b.firstT}}
		r.all, r.index[b.name] = append(r.all, same), same
	case len(b.re) != same.times() || b.firstT != same.firstT:
		return b.Errorf("%q has %d slices here but %d at %s; if the file is cut short, delete the unfinished configuration", b.name, len(b.re), same.times(), same.Place)
	}
	same.re, same.im, same.notes = append(same.re, b.re...), append(same.im, b.im...), append(same.notes, note)
	const every = 1 << 22
	before := r.held
	if r.held += 16 * int64(len(b.re)); r.held/every > before/every {
		return b.Room(r.held)
	}
	return nil
}

func (r *repeated[T]) times() int { return len(r.re) / len(r.notes) }

// array has the axis of the repeats, with the given label, only if there are several.
func (r *repeated[T]) array(label string) raw.Array {
	a := raw.Array{Place: r.Place, Name: r.name, Shape: []int{r.times()}, Axes: []string{"t"}, FirstT: r.firstT, Complex: true, Scan: raw.Holding(r.re, r.im)}
	if len(r.notes) > 1 {
		a.Shape, a.Axes = slices.Insert(a.Shape, 0, len(r.notes)), slices.Insert(a.Axes, 0, label)
	}
	return a
}

// distinct counts the different values that key gives.
func distinct[T any](notes []T, key func(T) string) int {
	seen := map[string]bool{}
	for _, note := range notes {
		seen[key(note)] = true
	}
	return len(seen)
}

// eachLine visits the words of every line that is not blank.
func eachLine(src *raw.Source, visit func(at raw.Place, words [][]byte) error) error {
	next, err := textfile.Lines(src.Place, src, src.Warnf)
	for err == nil {
		var at raw.Place
		var text []byte
		if at, text, err = next(); err == nil {
			if words := bytes.Fields(text); len(words) > 0 {
				err = visit(at, words)
			}
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// startsLine is true if any line of the head starts with the prefix.
func startsLine(head []byte, prefix string) bool {
	return raw.StartsWith(head, prefix) || bytes.Contains(head, []byte("\n"+prefix)) || bytes.Contains(head, []byte("\r"+prefix))
}
