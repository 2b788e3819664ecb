package genome

import "math/rand/v2"

// overreach is the paper's δ: how far beyond its parents a child's value may lie, which keeps a
// population from contracting to its centre.
const overreach = 0.2

// Cross makes child the offspring of two parents. Where both have a gene, real values are blended
// and indices exchange their leading bits; the longer parent supplies the rest. A genotype crossed
// with itself gives its clone.
func (s Space) Cross(child, mother, father *Genotype, rng *rand.Rand) {
	if len(mother.States) < len(father.States) {
		mother, father = father, mother
	}
	child.States = append(child.States[:0], mother.States...)
	for m, other := range father.States {
		state := &child.States[m]
		switch {
		case state.SameTower(other):
			state.Energy = s.Clamp(blend(state.Energy, other.Energy, rng))
		case rng.IntN(2) == 0:
			*state = other
		}
	}
	for r := range child.Rows {
		long, short := mother.Rows[r], father.Rows[r]
		if len(long) < len(short) {
			long, short = short, long
		}
		row := append(child.Rows[r][:0], long...)
		for i, other := range short {
			row[i].Index = spliceBits(row[i].Index, other.Index, rng.IntN(indexBits+1))
			if amplitude := blend(row[i].Amplitude, other.Amplitude, rng); s.allows(child.States[child.StateOf(row[i])], amplitude) {
				row[i].Amplitude = amplitude
			}
		}
		child.Rows[r] = row
	}
}

func blend(a, b float64, rng *rand.Rand) float64 {
	return a + float64((b-a)*(float64((1+2*overreach)*rng.Float64())-overreach))
}

// spliceBits takes the lowest count bits from b and the others from a.
func spliceBits[Code uint8 | uint16](a, b Code, count int) Code {
	low := Code(1)<<count - 1
	return a&^low | b&low
}
