package interpret

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/textfile"
	"github.com/evofit/evofit/internal/repro"
)

// The columns of the CMI format of hadron and tmLQCD.
const (
	cmiType = iota
	cmiSmearing
	cmiTime
	cmiForward
	cmiBackward
	cmiConfig
)

// isCMI knows the format by its backward column: zero at t=0, and then as large as the forward one.
func (t table) isCMI() bool {
	if kinds := t.Head[0].Kinds; kinds != "nnnnn" && kinds != "nnnnnn" {
		return false
	}
	s := t.preview([]int{cmiType, cmiSmearing})
	if len(s[0]) < 3 || !s.whole(cmiType) || !s.whole(cmiSmearing) || !slices.Equal(s[cmiTime][:3], []float64{0, 1, 2}) {
		return false
	}
	magnitude := func(column int) float64 {
		return repro.Log(repro.Hypot(s[column][1], s[column][2]))
	}
	return s[cmiBackward][0] == 0 && math.Abs(magnitude(cmiForward)-magnitude(cmiBackward)) < 2
}

// cmiName follows tmLQCD where the head shows its online measurements: types 1, 2 and 6, unsmeared.
func (t table) cmiName() func(kind, smearing int) string {
	online := map[int]string{1: "PP", 2: "PA", 6: "PV4"}
	seen := map[[2]int]bool{}
	for _, r := range t.Head {
		kind, _ := t.Whole(&r, cmiType, "")
		smearing, _ := t.Whole(&r, cmiSmearing, "")
		seen[[2]int{kind, smearing}] = true
	}
	isOnline := len(seen) == len(online) && seen[[2]int{1, 1}] && seen[[2]int{2, 1}] && seen[[2]int{6, 1}]
	return func(kind, smearing int) string {
		if isOnline && smearing == 1 && online[kind] != "" {
			return online[kind]
		}
		return fmt.Sprintf("obs%d.%d", kind, smearing)
	}
}

// cmiBlock is one correlator on one configuration, from t=0 to T/2.
type cmiBlock struct {
	start, end        raw.Place
	name              string
	forward, backward []float64
	// ids has the configuration, if the file gives it.
	ids []raw.Config
}

func (r *Interpreter) readCMI(t table) error {
	if width := len(t.Head[0].Kinds); width != cmiConfig && width != cmiConfig+1 {
		return t.Head[0].Errorf("the row has %d columns; CMI has type, smearing, t, C(t), C(T-t) and perhaps the configuration", width)
	}
	if r.cmiName == nil {
		r.cmiName = t.cmiName()
	}
	var block cmiBlock
	seen := map[string]int{}
	err := t.eachRow(func(row *textfile.Row) error {
		var cells [cmiConfig]float64
		for column := range cells {
			var err error
			if cells[column], err = t.Measurement(row, column); err != nil {
				return err
			}
		}
		name := r.named(r.cmiName(int(cells[cmiType]), int(cells[cmiSmearing])), r.file.Labels...)
		if cells[cmiTime] == 0 {
			if err := r.addCMI(block); err != nil {
				return err
			}
			block = cmiBlock{start: row.Place, name: name}
			if number, ok := numeral.Parse(row.Cell(cmiConfig), t.Mark); ok && !math.IsNaN(number) {
				// The format has no replicas, so a number that returns is that of another.
				key := fmt.Sprint(name, " ", number)
				block.ids = []raw.Config{{Replica: strings.Repeat("'", min(seen[key], raw.MaxNameBytes)), Number: number}}
				seen[key]++
			}
		}
		if name != block.name || cells[cmiTime] != float64(len(block.forward)) || len(block.forward) > raw.MaxTimes {
			return row.Errorf("%q has t=%g out of turn; CMI counts from 0 to T/2 for each correlator", name, cells[cmiTime])
		}
		block.end, block.forward, block.backward = row.Place, append(block.forward, cells[cmiForward]), append(block.backward, cells[cmiBackward])
		return nil
	})
	if err != nil {
		return err
	}
	return r.addCMI(block)
}

// addCMI unfolds a block to t = 0..T-1. The backward values at 0 and T/2 are placeholders.
func (r *Interpreter) addCMI(b cmiBlock) error {
	if b.name == "" || !r.Keeps(b.name) {
		return nil
	}
	half := len(b.forward) - 1
	if half < 1 || (b.backward[half] != 0 && b.backward[half] != b.forward[half]) {
		return b.end.Errorf("%q stops at t=%d, before the row for T/2; it is cut short, as if the job that wrote it was killed", b.name, half)
	}
	slices.Reverse(b.backward)
	values := slices.Concat(b.forward, b.backward[1:half])
	var rows gather.Rows
	rows.Name, rows.Times, rows.Period, rows.Values, rows.IDs = b.name, len(values), len(values), values, b.ids
	return r.addText(b.start, &rows, nil)
}
