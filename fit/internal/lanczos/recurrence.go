package lanczos

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
)

// recurrence is the tridiagonal matrix of the Lanczos algorithm. The roots of step m are those of p_m, where
//
//	p_(k+1)(x) = (x - alpha_k)·p_k(x) - beta_k·p_(k-1)(x),  p_0 = 1,  p_(-1) = 0.
//
// beta_k is the product of the two off-diagonal entries, which noise makes negative.
type recurrence struct {
	alpha, beta [mostSteps]float64
	steps       int
}

// roundoff is the part of a moment below which a pivot has no three digits left.
const roundoff = 1e-13

// reset finds all steps in O(steps²), and stops early where double precision runs out.
func (r *recurrence) reset(moments []float64) {
	// At step k, row[l] is the product of p_k with x^l under the moments, and above is that of p_(k-1).
	var rows [2][2 * mostSteps]float64
	row, above := rows[0][:len(moments)], rows[1][:len(moments)]
	for l, moment := range moments {
		row[l] = moment / moments[0]
	}
	lastPivot, lastRatio := 1.0, 0.0
	for r.steps = 0; 2*r.steps < len(moments); r.steps++ {
		k := r.steps
		pivot := row[k]
		ratio := row[k+1] / pivot
		alpha, beta := ratio-lastRatio, pivot/lastPivot
		if !(math.Abs(pivot) > roundoff*math.Abs(moments[2*k]/moments[0])) || !simd.Finite(alpha) || !simd.Finite(beta) {
			return
		}
		r.alpha[k], r.beta[k], lastPivot, lastRatio = alpha, beta, pivot, ratio
		for l := k + 1; l < len(row)-k-1; l++ {
			above[l] = row[l+1] - float64(alpha*row[l]) - float64(beta*above[l])
		}
		row, above = above, row
	}
}

// at returns p_m(x) with its slope, and the weight that x has if it is a root. The weight is the residue
// of q_m/p_m, where q obeys the same recurrence from q_0 = 0 and q_1 = 1.
func (r *recurrence) at(m int, x float64) (p, slope, weight float64) {
	p, slope = x-r.alpha[0], 1
	q, lastP, lastSlope, lastQ := 1.0, 1.0, 0.0, 0.0
	for k := 1; k < m; k++ {
		shifted, beta := x-r.alpha[k], r.beta[k]
		slope, lastSlope = float64(shifted*slope)+(p-float64(beta*lastSlope)), slope
		p, lastP = float64(shifted*p)-float64(beta*lastP), p
		q, lastQ = float64(shifted*q)-float64(beta*lastQ), q
	}
	return p, slope, q / slope
}
