package posterior

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// hub is the linear problem of the amplitudes that act on several terms, such as a matrix's overlaps,
// once each system has eliminated its own. So the cost is linear in the number of groups. Its normal
// matrix is in units of the inverse variance, since the groups' variances may differ.
type hub struct {
	// amplitudes numbers its own.
	amplitudes      []int
	stride          int
	factor, inverse []float64
	work, scratch   []float64
}

// newHub gives the systems their links.
func newHub(systems []*system) *hub {
	h := new(hub)
	for _, s := range systems {
		for j := s.locals; j < s.n; j++ {
			for _, u := range s.terms[j].uses {
				place := slices.Index(h.amplitudes, u.amplitude)
				if place < 0 {
					place, h.amplitudes = len(h.amplitudes), append(h.amplitudes, u.amplitude)
				}
				s.links = append(s.links, link{j, place, u.weight})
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

// link is the use of one of the hub's amplitudes by a system's term.
type link struct {
	term, place int
	weight      float64
}

// gather adds a matrix that, with its transpose, is the system's share.
func (h *hub) gather(s *system) {
	for _, own := range s.links {
		complement, row, weight := s.factor[own.term*s.stride:], h.factor[own.place*h.stride:][:h.stride], own.weight/s.Variance
		for _, other := range s.links {
			if other.term >= own.term {
				if other.term > own.term {
					break
				}
				other.weight /= 2
			}
			row[other.place] += float64(weight * complement[other.term] * other.weight)
		}
	}
}

// solve sets its amplitudes, once every system has eliminated its own.
func (h *hub) solve(systems []*system, amplitudes, priorPulls []float64) {
	for i, a := range h.amplitudes {
		h.work[i] = priorPulls[a]
	}
	for _, s := range systems {
		for _, l := range s.links {
			h.work[l.place] += l.weight * s.work[l.term] / s.Variance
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

// spread adds the covariance of a system's shared terms to its inverse.
func (h *hub) spread(s *system) {
	for rest := s.links; len(rest) > 0; {
		term, row := rest[0].term, h.scratch[:h.stride]
		for clear(row); len(rest) > 0 && rest[0].term == term; rest = rest[1:] {
			simd.Axpy(row, rest[0].weight/s.Variance, h.inverse[rest[0].place*h.stride:])
		}
		own := s.inverse[term*s.stride:][:s.n]
		for _, l := range s.links {
			own[l.term] += float64(l.weight * row[l.place])
		}
	}
}
