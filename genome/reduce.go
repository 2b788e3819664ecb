package genome

import (
	"cmp"
	"slices"
)

// Reduce is the paper's reduction mutation. It gives the one canonical genotype of g's function:
// states ascend and are all in use, and each row names a state at most once, in ascending order.
func (g *Genotype) Reduce() {
	var used [1 << indexBits]bool
	for _, row := range g.Rows {
		for i := range row {
			row[i].Index = uint8(g.StateOf(row[i]))
			used[row[i].Index] = true
		}
	}
	var before [1 << indexBits]State
	states := before[:copy(before[:], g.States)]
	g.States = g.States[:0]
	for m, state := range states {
		if at, known := slices.BinarySearchFunc(g.States, state, compareStates); used[m] && !known {
			g.States = slices.Insert(g.States, at, state)
		}
	}
	var renamed [1 << indexBits]uint8
	for m, state := range states {
		at, _ := slices.BinarySearchFunc(g.States, state, compareStates)
		renamed[m] = uint8(at)
	}
	for r, row := range g.Rows {
		for i := range row {
			row[i].Index = renamed[row[i].Index]
		}
		g.Rows[r] = mergeTerms(row)
	}
}

func compareStates(a, b State) int {
	switch {
	case a.Energy != b.Energy:
		return cmp.Compare(a.Energy, b.Energy)
	case a.Oscillating == b.Oscillating:
		return cmp.Compare(a.Spectrum, b.Spectrum)
	case a.Oscillating:
		return 1
	default:
		return -1
	}
}

// mergeTerms sorts a row and adds up the terms that name one state.
func mergeTerms(row []Term) []Term {
	slices.SortStableFunc(row, func(a, b Term) int { return int(a.Index) - int(b.Index) })
	merged := row[:0]
	for _, term := range row {
		if last := len(merged) - 1; last >= 0 && merged[last].Index == term.Index {
			merged[last].Amplitude += term.Amplitude
		} else {
			merged = append(merged, term)
		}
	}
	return merged
}
