package format

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
)

// unset marks a cell that the file has not filled. It is a NaN that no parser returns.
const unset = 0x7ff8_dead_0000_0000

func isUnset(value float64) bool { return math.Float64bits(value) == unset }

// grid gathers one file's values, which may come one at a time and in any order.
type grid struct {
	r      *reader
	order  []*sheet
	byName map[string]*sheet
	// cells counts the memory taken, and filled the values.
	cells, filled int
	last          place
}

// sheet is one correlator in a grid. Each time has a slot, in the order of first appearance.
type sheet struct {
	name     string
	times    []int
	slots    map[int]int
	lastSlot int
	rows     []sheetRow
	byConfig map[string]int
}

type sheetRow struct {
	config string
	line   int
	values []float64
}

func (r *reader) grid() *grid { return &grid{r: r, byName: map[string]*sheet{}} }

func (g *grid) sheet(at place, name string) (*sheet, error) {
	s := g.byName[name]
	if s == nil {
		if len(g.order) == maxCorrelators {
			return nil, tooManyCorrelators(at)
		}
		s = &sheet{name: name, slots: map[int]int{}, byConfig: map[string]int{}}
		g.order, g.byName[name] = append(g.order, s), s
	}
	return s, nil
}

// rowFor finds the row of a configuration. Where the file does not label them, a new one starts
// whenever the time fails to increase.
func (s *sheet) rowFor(at place, config []byte, t int) int {
	last := len(s.rows) - 1
	switch {
	case last >= 0 && len(config) == 0 && t > s.times[s.lastSlot]:
		return last
	case len(config) > 0:
		if row, ok := s.byConfig[string(config)]; ok {
			return row
		}
		s.byConfig[string(config)] = last + 1
	}
	if len(s.rows) == cap(s.rows) {
		s.rows = slices.Grow(s.rows, len(s.rows)) // Doubling leaves less garbage than append does.
	}
	s.rows = append(s.rows, sheetRow{config: string(config), line: at.line})
	return last + 1
}

func (s *sheet) slotFor(t int) int {
	if next := s.lastSlot + 1; next < len(s.times) && s.times[next] == t {
		s.lastSlot = next
		return next
	}
	slot, ok := s.slots[t]
	if !ok {
		slot = len(s.times)
		s.times, s.slots[t] = append(s.times, t), slot
	}
	s.lastSlot = slot
	return slot
}

// put stores one value of the named correlator.
func (g *grid) put(at place, name string, config []byte, t int, value float64) error {
	s, err := g.sheet(at, name)
	if err != nil {
		return err
	}
	return g.set(at, s, s.rowFor(at, config, t), t, value)
}

func (g *grid) set(at place, s *sheet, rowIndex, t int, value float64) error {
	if t < -maxTimes || t > maxTimes {
		return at.errorf("t=%d is over the limit of %d", t, maxTimes)
	}
	g.last = at
	row, slot := &s.rows[rowIndex], s.slotFor(t)
	if slot >= len(row.values) {
		more := len(s.times) - len(row.values)
		if err := g.take(at, more); err != nil {
			return err
		}
		row.values = slices.Grow(row.values, more)
		for range more {
			row.values = append(row.values, math.Float64frombits(unset))
		}
	}
	if !isUnset(row.values[slot]) {
		return at.errorf(`%q has t=%d twice on configuration %q; average the repeats, or tell them apart in a column headed "tag" or "replica"`,
			s.name, t, row.config)
	}
	row.values[slot] = value
	g.filled++
	return nil
}

func (g *grid) take(at place, cells int) error {
	if g.cells += cells; g.cells > freeHoles+maxHoles*g.filled {
		return at.errorf("the table is mostly holes; every configuration needs the same time slices")
	}
	return g.r.room(at, g.cells)
}

// flush hands the correlators on, with labelled configurations in numerical order.
func (g *grid) flush() error {
	for _, s := range g.order {
		if len(s.byConfig) > 0 {
			slices.SortStableFunc(s.rows, func(a, b sheetRow) int { return compareNaturally(a.config, b.config) })
		}
		if err := g.checkPaired(s); err != nil {
			return err
		}
		if err := g.flushSheet(s); err != nil {
			return err
		}
	}
	return nil
}

// checkPaired refuses correlators that would be resampled together on different configurations.
func (g *grid) checkPaired(s *sheet) error {
	first := g.order[0]
	if len(s.rows) != len(first.rows) {
		return nil
	}
	for i, row := range s.rows {
		if row.config != first.rows[i].config {
			return place{file: g.last.file, line: row.line}.errorf(
				"%q has configuration %q where %q has %q; keep those that both have, or read one at a time with --select",
				s.name, row.config, first.name, first.rows[i].config)
		}
	}
	return nil
}

// flushSheet turns slots into slices. Times that no configuration has become NaN.
func (g *grid) flushSheet(s *sheet) error {
	c := sample.Correlator{Name: s.name, FirstT: slices.Min(s.times)}
	c.Times = slices.Max(s.times) - c.FirstT + 1
	if err := g.take(g.last, (c.Times-len(s.times))*len(s.rows)); err != nil {
		return err
	}
	block := slices.Repeat([]float64{math.NaN()}, c.Times*len(s.rows))
	var whole *series
	for i, row := range s.rows {
		at := place{file: g.last.file, line: row.line}
		c.Values = block[i*c.Times : (i+1)*c.Times]
		for slot, t := range s.times {
			if slot >= len(row.values) || isUnset(row.values[slot]) {
				return s.incomplete(at, i, t)
			}
			c.Values[t-c.FirstT] = row.values[slot]
		}
		var err error
		if whole, err = g.r.admit(at, c); err != nil {
			return err
		}
	}
	whole.blocks = append(whole.blocks, block)
	return nil
}

func (s *sheet) incomplete(at place, row, t int) error {
	if row > 0 && row == len(s.rows)-1 {
		return at.errorf("the last configuration of %q, which starts here, lacks t=%d; it is cut short, as if the job that wrote it was killed: delete it", s.name, t)
	}
	return at.errorf("the configuration of %q that starts here lacks t=%d, which others have; mend or delete it", s.name, t)
}
