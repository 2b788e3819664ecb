package posterior

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// hub is the linear problem of the amplitudes that act on several terms, such as a matrix's overlaps,
// once each system has eliminated its own. So the cost is linear in the number of groups. Its normal
// matrix is in units of the inverse variance, since the groups' variances may differ.
type hub struct {
	// amplitudes numbers its own, and places is the inverse.
	amplitudes, places []int
	stride             int
	factor, inverse    []float64
	work, scratch      []float64
}

func newHub(systems []*system, amplitudes int) *hub {
	h := &hub{places: slices.Repeat([]int{-1}, amplitudes)}
	for _, s := range systems {
		for _, t := range s.terms[s.locals:] {
			for _, u := range t.uses {
				if h.places[u.amplitude] < 0 {
					h.places[u.amplitude], h.amplitudes = len(h.amplitudes), append(h.amplitudes, u.amplitude)
				}
			}
		}
	}
	n := len(h.amplitudes)
	h.stride = simd.Pad(n)
	h.factor, h.inverse = make([]float64, n*h.stride), make([]float64, n*h.stride)
	h.work, h.scratch = make([]float64, n), make([]float64, simd.Lanes*h.stride)
	return h
}

// factorise gathers the systems' Schur complements, and returns what system.factorise does.
func (h *hub) factorise(d *Density) float64 {
	if h.amplitudes == nil {
		return 0
	}
	clear(h.factor)
	for _, s := range d.systems {
		h.gather(s)
	}
	for i, a := range h.amplitudes {
		for j := range i {
			h.factor[i*h.stride+j] += h.factor[j*h.stride+i]
		}
		h.factor[i*(h.stride+1)] += h.factor[i*(h.stride+1)] + d.precisions[a]
	}
	if simd.Cholesky(h.factor, h.stride, len(h.work), len(h.work), 0) >= 0 {
		return impossible
	}
	volume := logProduct{product: 1}
	for i, a := range h.amplitudes {
		volume.multiply(d.priors[a].width * h.factor[i*(h.stride+1)])
	}
	return -volume.total()
}

// gather adds a matrix that, with its transpose, is the system's share.
func (h *hub) gather(s *system) {
	shared := s.terms[s.locals:]
	for i := range shared {
		complement := s.factor[(s.locals+i)*s.stride+s.locals:][:i+1]
		for _, u := range shared[i].uses {
			row, weight := h.factor[h.places[u.amplitude]*h.stride:][:h.stride], u.weight/s.Variance
			for j, value := range complement {
				if j == i {
					value /= 2
				}
				for _, other := range shared[j].uses {
					row[h.places[other.amplitude]] += float64(weight * value * other.weight)
				}
			}
		}
	}
}

// solve sets its amplitudes, once every system has eliminated its own.
func (h *hub) solve(systems []*system, amplitudes, priorPulls []float64) {
	for i, a := range h.amplitudes {
		h.work[i] = priorPulls[a]
	}
	for _, s := range systems {
		for j := s.locals; j < s.n; j++ {
			for _, u := range s.terms[j].uses {
				h.work[h.places[u.amplitude]] += u.weight * s.work[j] / s.Variance
			}
		}
	}
	simd.Solve(h.factor, h.stride, h.work)
	simd.SolveTransposed(h.factor, h.stride, h.work)
	for i, a := range h.amplitudes {
		amplitudes[a] = h.work[i]
	}
}

// invert sets the variances of its amplitudes.
func (h *hub) invert(variances []float64) {
	clear(h.inverse)
	invertFrom(h.inverse, h.factor, h.stride, len(h.work), len(h.work), h.scratch)
	for i, a := range h.amplitudes {
		variances[a] = h.inverse[i*(h.stride+1)]
	}
}

// spread writes the covariance of a system's shared terms to its inverse.
func (h *hub) spread(s *system) {
	for i := s.locals; i < s.n; i++ {
		row := h.scratch[:h.stride]
		clear(row)
		for _, u := range s.terms[i].uses {
			simd.Axpy(row, u.weight/s.Variance, h.inverse[h.places[u.amplitude]*h.stride:])
		}
		for j := s.locals; j <= i; j++ {
			sum := 0.0
			for _, u := range s.terms[j].uses {
				sum += float64(u.weight * row[h.places[u.amplitude]])
			}
			s.inverse[i*s.stride+j], s.inverse[j*s.stride+i] = sum, sum
		}
	}
}
