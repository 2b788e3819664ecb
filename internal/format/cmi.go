package format

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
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
func (t *text) isCMI() bool {
	if kinds := t.head[0].kinds; kinds != "nnnnn" && kinds != "nnnnnn" {
		return false
	}
	s := t.preview([]int{cmiType, cmiSmearing})
	if len(s[0]) < 3 || !s.whole(cmiType) || !s.whole(cmiSmearing) || !slices.Equal(s[cmiTime][:3], []float64{0, 1, 2}) {
		return false
	}
	magnitude := func(column int) float64 {
		return typicalMagnitude(2, func(i int) float64 { return s[column][1+i] })
	}
	return s[cmiBackward][0] == 0 && math.Abs(magnitude(cmiForward)-magnitude(cmiBackward)) < 2
}

// cmiName follows tmLQCD where the head shows its online measurements: types 1, 2 and 6, unsmeared.
func (t *text) cmiName() func(kind, smearing int) string {
	online := map[int]string{1: "PP", 2: "PA", 6: "PV4"}
	seen := map[[2]int]bool{}
	for _, r := range t.head {
		kind, _ := t.whole(r, cmiType, "")
		smearing, _ := t.whole(r, cmiSmearing, "")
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
	start, end        place
	name              string
	forward, backward []float64
}

func (r *reader) readCMI(t *text) error {
	if width := len(t.head[0].kinds); width != cmiConfig && width != cmiConfig+1 {
		return t.head[0].errorf("the row has %d columns; CMI has type, smearing, t, C(t), C(T-t) and perhaps the configuration", width)
	}
	if r.cmiName == nil {
		r.cmiName = t.cmiName()
	}
	var block cmiBlock
	err := r.grid().eachRow(t, func(row row) error {
		var cells [cmiConfig]float64
		for column := range cells {
			var err error
			if cells[column], err = t.measurement(row, column); err != nil {
				return err
			}
		}
		name := r.cmiName(int(cells[cmiType]), int(cells[cmiSmearing]))
		if cells[cmiTime] == 0 {
			if err := r.addCMI(block); err != nil {
				return err
			}
			block = cmiBlock{start: row.place, name: name}
		}
		if name != block.name || cells[cmiTime] != float64(len(block.forward)) || len(block.forward) > maxTimes {
			return row.errorf("%q has t=%g out of turn; CMI counts from 0 to T/2 for each correlator", name, cells[cmiTime])
		}
		block.end, block.forward, block.backward = row.place, append(block.forward, cells[cmiForward]), append(block.backward, cells[cmiBackward])
		return nil
	})
	if err != nil {
		return err
	}
	return r.addCMI(block)
}

// addCMI unfolds a block to t = 0..T-1. The backward values at 0 and T/2 are placeholders.
func (r *reader) addCMI(b cmiBlock) error {
	if b.name == "" || !r.keeps(b.name) {
		return nil
	}
	half := len(b.forward) - 1
	if half < 1 || (b.backward[half] != 0 && b.backward[half] != b.forward[half]) {
		return b.end.errorf("%q stops at t=%d, before the row for T/2; it is cut short, as if the job that wrote it was killed", b.name, half)
	}
	slices.Reverse(b.backward)
	values := slices.Concat(b.forward, b.backward[1:half])
	return r.adopt(b.start, sample.Correlator{Name: b.name, Times: len(values), Period: len(values), Values: values})
}
