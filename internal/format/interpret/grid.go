package interpret

import (
	"math"
	"slices"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/textfile"
	"github.com/evofit/evofit/internal/printable"
)

// unset marks a cell that the file has not filled. It is a NaN that no parser returns.
const unset = 0x7ff8_dead_0000_0000

func isUnset(value float64) bool { return math.Float64bits(value) == unset }

// grid gathers one file's values, which may come one at a time and in any order.
type grid struct {
	r      *Interpreter
	p      reading
	guess  *gather.Guess
	order  []*sheet
	byName map[string]*sheet
	// depth is how many numbers a cell has: a value, and perhaps its imaginary part and errors.
	depth int
	cell  []float64
	// taken counts the numbers for which memory was taken, filled those read, and checked those for
	// which there is known to be room.
	taken, filled, checked int
	last                   raw.Place
}

// sheet is one correlator in a grid. Each time has a slot, in the order of first appearance.
type sheet struct {
	name  string
	times []float64
	// slots is nil for as long as the times ascend.
	slots    map[float64]int
	lastSlot int
	rows     []sheetRow
	byKey    map[string]int
	// ids has one for each row, if the table numbers them.
	ids []raw.Config
}

type sheetRow struct {
	line   int
	values []float64
}

func (r *Interpreter) grid(t table, p reading) *grid {
	return &grid{r: r, p: p, guess: r.guess(t, p), byName: map[string]*sheet{}, cell: make([]float64, 1), depth: 1 + min(1, len(p.imaginary)) + len(p.errors)}
}

// read visits the rows of a table, and then flushes the grid.
func (g *grid) read(t table, visit func(*textfile.Row) error) error {
	if err := t.eachRow(visit); err != nil {
		return err
	}
	return g.flush()
}

func (g *grid) sheet(at raw.Place, name string) (*sheet, error) {
	s := g.byName[name]
	if s == nil {
		if len(g.order) == raw.MaxCorrelators {
			return nil, gather.TooManyCorrelators(at)
		}
		s = &sheet{name: name, byKey: map[string]int{}}
		g.order, g.byName[name] = append(g.order, s), s
	}
	return s, nil
}

// rowFor finds the row of a measurement. Where the file does not label them, a new one starts
// whenever the time fails to increase.
func (s *sheet) rowFor(line int, key measurementKey, t float64) int {
	last := len(s.rows) - 1
	switch {
	case last >= 0 && key.text == "" && t > s.times[s.lastSlot]:
		return last
	case key.text != "":
		if row, ok := s.byKey[key.text]; ok {
			return row
		}
		s.byKey[key.text], s.ids = last+1, append(s.ids, key.config)
	}
	if len(s.rows) == cap(s.rows) {
		s.rows = slices.Grow(s.rows, len(s.rows)) // Doubling leaves less garbage than append does.
	}
	s.rows = append(s.rows, sheetRow{line: line})
	return last + 1
}

func (s *sheet) slotFor(t float64) int {
	if next := s.lastSlot + 1; next < len(s.times) && s.times[next] == t {
		s.lastSlot = next
		return next
	}
	slot, ok := s.find(t)
	if !ok {
		slot, s.times = len(s.times), append(s.times, t)
		if s.slots != nil {
			s.slots[t] = slot
		}
	}
	s.lastSlot = slot
	return slot
}

func (s *sheet) find(t float64) (slot int, ok bool) {
	if s.slots == nil {
		if slot, ok = slices.BinarySearch(s.times, t); ok || slot == len(s.times) {
			return slot, ok
		}
		s.slots = map[float64]int{}
		for slot, t := range s.times {
			s.slots[t] = slot
		}
	}
	slot, ok = s.slots[t]
	return slot, ok
}

func (g *grid) set(at raw.Place, s *sheet, rowIndex int, t float64, cell []float64) error {
	if math.Abs(t) > raw.MaxTimes && !g.p.points {
		return at.Errorf("t=%.0f is over the limit of %d", t, raw.MaxTimes)
	}
	g.last = at
	row, first := &s.rows[rowIndex], s.slotFor(t)*g.depth
	if first >= len(row.values) {
		more := len(s.times)*g.depth - len(row.values)
		if err := g.take(at, more); err != nil {
			return err
		}
		row.values = slices.Grow(row.values, more)
		for range more {
			row.values = append(row.values, math.Float64frombits(unset))
		}
	}
	if held := row.values[first]; !isUnset(held) {
		if s.ids == nil || math.Float64bits(held) != math.Float64bits(cell[0]) {
			return at.Errorf("%q has t=%g twice on the configuration that starts on line %d; give --columns with avg for a column of sources, "+
				"a label for one that tells correlators apart, or cfg twice for replicas", s.name, t, row.line)
		}
		g.r.Warnf(at, "configuration %s of %q is given twice, and counts once", printable.Line(s.ids[rowIndex].String()), s.name)
	}
	for i, value := range cell {
		row.values[first+i] = value
	}
	g.filled += len(cell)
	return nil
}

func (g *grid) take(at raw.Place, numbers int) error {
	const ahead = 1 << 18
	if g.taken += numbers; g.taken > raw.FreeHoles+raw.MaxHoles*g.filled {
		return at.Errorf("the table is mostly holes; every configuration needs the same time slices")
	}
	if g.taken <= g.checked+ahead {
		return nil
	}
	g.checked = g.taken
	return g.r.Room(at, g.taken)
}

func (g *grid) flush() error {
	for _, s := range g.order {
		if err := g.flushSheet(s); err != nil {
			return err
		}
	}
	return nil
}

// flushSheet turns slots into slices. Times that no configuration has become NaN.
func (g *grid) flushSheet(s *sheet) error {
	rows := gather.Rows{Sources: g.p.Sources != nil, Guess: g.guess}
	rows.Name, rows.IDs = s.name, s.ids
	columns := make([]int, len(s.times))
	if g.p.points {
		rows.Points, rows.Times = slices.Sorted(slices.Values(s.times)), len(s.times)
	} else {
		rows.FirstT = int(slices.Min(s.times))
		rows.Times = int(slices.Max(s.times)) - rows.FirstT + 1
	}
	for slot, t := range s.times {
		if columns[slot] = int(t) - rows.FirstT; g.p.points {
			columns[slot], _ = slices.BinarySearch(rows.Points, t)
		}
	}
	if err := g.take(g.last, (rows.Times-len(s.times))*len(s.rows)); err != nil {
		return err
	}
	layers := []*[]float64{&rows.Values, &rows.Imaginary, &rows.Errors, &rows.ImaginaryErrors}
	if g.p.imaginary == nil {
		layers = slices.Delete(layers, 1, 2)
	}
	lines := make([]int, len(s.rows))
	for depth, layer := range layers[:min(g.depth, len(layers))] {
		*layer = slices.Repeat([]float64{math.NaN()}, rows.Times*len(s.rows))
		for i, row := range s.rows {
			lines[i] = row.line
			for slot, column := range columns {
				if slot*g.depth >= len(row.values) || isUnset(row.values[slot*g.depth]) {
					return s.incomplete(raw.Place{File: g.last.File, Line: row.line}, i, s.times[slot])
				}
				(*layer)[i*rows.Times+column] = row.values[slot*g.depth+depth]
			}
		}
	}
	s.rows = nil
	return g.r.addText(raw.Place{File: g.last.File, Line: lines[0]}, &rows, lines)
}

func (s *sheet) incomplete(at raw.Place, row int, t float64) error {
	if row > 0 && row == len(s.rows)-1 {
		return at.Errorf("the last configuration of %q, which starts here, lacks t=%g; it is cut short, as if the job that wrote it was killed: delete it", s.name, t)
	}
	return at.Errorf("the configuration of %q that starts here lacks t=%g, which others have; mend or delete it", s.name, t)
}
