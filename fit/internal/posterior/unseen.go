package posterior

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// exclusion is the number of errors beyond which an amplitude is ruled out: 95%, one-sided.
const exclusion = 1.645

// Unseen returns how large a state of each of some lighter energies could be beside an amplitude
// of a tower's first level, as a share of it. It linearises about a point, where the amplitudes
// follow within their priors and each level may move by about the given width.
func (d *Density) Unseen(x []float64, amplitude int, energies, widths []float64) (shares []float64, ok bool) {
	if d.likelihood(x) == impossible {
		return nil, false
	}
	s := d.systems[slices.IndexFunc(d.systems, func(s *system) bool { return slices.Contains(s.numbers, amplitude) })]
	n, own := len(s.amplitudes), slices.Index(s.numbers, amplitude)
	free := n + len(widths)
	// The columns are the amplitudes', the levels', the lighter state's and the residual.
	columns, precisions, pulls := make([]float64, (free+2)*s.rows), make([]float64, free), make([]float64, free)
	copy(columns, s.columns[:n*s.rows])
	copy(columns[(free+1)*s.rows:], s.residual())
	d.differentiateTables()
	s.whiten(s.slopes, func(t *table) []float64 { return t.slopes })
	for j, prior := range s.priors {
		simd.Axpy(columns[(n+s.levels[j])*s.rows:][:s.rows], prior.mean+s.shifts[j], s.slopes[j*s.rows:])
		precisions[j] = s.variance / (prior.width * prior.width)
		pulls[j] = -s.shifts[j] * precisions[j]
	}
	for level, width := range widths {
		precisions[n+level] = s.variance / (width * width)
	}
	size, stride := s.priors[own].mean+s.shifts[own], simd.Pad(free+2)
	gram := make([]float64, (free+2)*stride)
	for _, energy := range energies {
		d.energies[s.levels[own]] = energy
		d.fillTables()
		s.whiten(s.columns, func(t *table) []float64 { return t.values })
		copy(columns[free*s.rows:], s.columns[own*s.rows:][:s.rows])
		simd.Gram(gram, stride, columns, s.rows, s.rows, free+2)
		for j, precision := range precisions {
			gram[j*stride+j] += float64(rounding*gram[j*stride+j]) + precision
			gram[(free+1)*stride+j] += pulls[j]
		}
		if simd.Cholesky(gram, stride, free+2, free+1, 0) >= 0 {
			return nil, false
		}
		root := gram[free*stride+free]
		best, stdErr := gram[(free+1)*stride+free]/root/size, math.Sqrt(s.variance)/root/math.Abs(size)
		shares = append(shares, max(best, 0)+float64(exclusion*stdErr))
	}
	return shares, simd.AllFinite(shares)
}
