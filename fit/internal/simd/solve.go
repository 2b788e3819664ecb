package simd

// Triangular solves go a block of [Lanes] unknowns at a time: scalar code inside a block, and one
// vector kernel between blocks. Multiplying by an inverse keeps the slow division out of the chain
// from one unknown to the next.

// Solve overwrites x with the solution of L·y = x, for L as [Cholesky] leaves it.
func Solve(l []float64, stride int, x []float64) {
	var known [Lanes]float64
	for first := 0; first < len(x); first += Lanes {
		block := x[first:min(first+Lanes, len(x))]
		if first > 0 {
			Cross(known[:], Lanes, x, 0, 1, l[first*stride:], stride, len(block), first)
		}
		for i := range block {
			row := l[(first+i)*stride+first:][:i+1]
			sum := block[i] - known[i]
			for j, solved := range block[:i] {
				sum -= float64(row[j] * solved)
			}
			block[i] = sum * (1 / row[i])
		}
	}
}

// SolveTransposed overwrites x with the solution of Lᵀ·y = x.
func SolveTransposed(l []float64, stride int, x []float64) {
	var negated [Lanes]float64
	for first := Pad(len(x)) - Lanes; first >= 0; first -= Lanes {
		block := x[first:min(first+Lanes, len(x))]
		for i := len(block) - 1; i >= 0; i-- {
			row := l[(first+i)*stride+first:][:i+1]
			solved := block[i] * (1 / row[i])
			block[i], negated[i] = solved, -solved
			for j, entry := range row[:i] {
				block[j] -= float64(entry * solved)
			}
		}
		if first > 0 {
			Combine(x[:first], l[first*stride:], stride, negated[:len(block)])
		}
	}
}
