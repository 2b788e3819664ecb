package sample

import "gonum.org/v1/gonum/floats"

// Bin averages every size consecutive configurations. No bin spans two replicas, and each
// replica's remainder is left out.
func (c Correlator) Bin(size int) Correlator {
	if size <= 1 {
		return c
	}
	binned := c
	binned.Values, binned.Replicas = make([]float64, 0, c.Bins(size)*c.Times), nil
	first := 0
	for _, length := range c.histories() {
		for start := first; start+size <= first+length; start += size {
			binned.Values = append(binned.Values, c.Row(start)...)
			bin := binned.Values[len(binned.Values)-c.Times:]
			for config := start + 1; config < start+size; config++ {
				floats.Add(bin, c.Row(config))
			}
			floats.Scale(1/float64(size), bin)
		}
		binned.Replicas = append(binned.Replicas, length/size)
		first += length
	}
	return binned
}

// histories returns the length of each replica.
func (c Correlator) histories() []int {
	if len(c.Replicas) == 0 {
		return []int{c.Configs()}
	}
	return c.Replicas
}

// Bins returns the number of rows that Bin would give.
func (c Correlator) Bins(size int) int {
	count := 0
	for _, length := range c.histories() {
		count += length / max(size, 1)
	}
	return count
}
