package posterior

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
)

// exclusion is the number of errors beyond which an amplitude is ruled out: 95%, one-sided.
const exclusion = 1.645

// Unseen returns how large a state of each of some lighter energies could be beside an amplitude
// of a tower's first level, as a share of it. It linearises about a point, where the amplitudes
// follow within their priors and each level may move by about the given width. The model must have no bridge.
func (d *Density) Unseen(x []float64, amplitude int, energies, widths []float64) (shares []float64, ok bool) {
	if d.likelihood(x) == impossible {
		return nil, false
	}
	d.differentiateTables()
	var directions []leftover
	for level := range widths {
		directions = append(directions, d.leftoverOf(true, func(s *system, j int) float64 {
			if s.levels[j] == level && s.terms[j].fixed == nil {
				return s.best[j]
			}
			return 0
		}))
	}
	for _, energy := range energies {
		d.energies[d.levels[amplitude]] = energy
		d.fillTables()
		directions = append(directions, d.leftoverOf(false, func(s *system, j int) (weight float64) {
			for _, u := range s.terms[j].uses {
				if u.amplitude == amplitude {
					weight += u.weight
				}
			}
			return weight
		}))
	}
	misfit, free, size := d.misfit(), len(widths), d.best[amplitude]
	stride := simd.Pad(free + 2)
	gram := make([]float64, (free+2)*stride)
	for _, lighter := range directions[free:] {
		all := append(directions[:free:free], lighter, misfit)
		for i, a := range all {
			for j, b := range all[:i+1] {
				gram[i*stride+j] = simd.Dot(a.vector, b.weighted)
			}
		}
		for level, width := range widths {
			gram[level*(stride+1)] += float64(rounding*gram[level*(stride+1)]) + 1/(width*width)
		}
		if simd.Cholesky(gram, stride, free+2, free+1, 0) >= 0 {
			return nil, false
		}
		root := gram[free*stride+free]
		shares = append(shares, max(gram[(free+1)*stride+free]/root/size, 0)+exclusion/root/math.Abs(size))
	}
	return shares, simd.AllFinite(shares)
}

// leftover is what the amplitudes cannot take up of a change in the data: the residuals of all systems,
// and then of the priors. Its χ² is the product of vector and weighted.
type leftover struct{ vector, weighted []float64 }

func (l *leftover) add(vector, weighted []float64, variance float64) {
	l.vector, l.weighted = append(l.vector, vector...), append(l.weighted, make([]float64, len(weighted))...)
	simd.Axpy(l.weighted[len(l.weighted)-len(weighted):], 1/variance, weighted)
}

// addPriors takes the amplitudes' distances from their priors' centres.
func (l *leftover) addPriors(d *Density, distance func(amplitude int) float64) {
	for j, precision := range d.precisions {
		l.vector, l.weighted = append(l.vector, -distance(j)), append(l.weighted, -distance(j)*precision)
	}
}

// misfit is the leftover of the data themselves.
func (d *Density) misfit() (l leftover) {
	for _, s := range d.systems {
		l.add(s.residual, s.pull, s.Variance)
	}
	l.addPriors(d, func(j int) float64 { return d.best[j] - d.priors[j].mean })
	return l
}

// leftoverOf fits a sum of the tables' present curves or slopes, with a factor for each term.
func (d *Density) leftoverOf(slopes bool, factor func(s *system, term int) float64) (l leftover) {
	vectors, weighted := make([][]float64, len(d.systems)), make([][]float64, len(d.systems))
	for k, s := range d.systems {
		vectors[k], weighted[k] = make([]float64, s.rows), make([]float64, s.rows)
		for _, strip := range s.strips {
			for j := range strip.count {
				if weight := factor(s, strip.term+j); weight != 0 {
					one := strip
					one.term, one.level, one.count = 0, strip.level+j, 1
					one.place(s.scratch, s.width, slopes)
					simd.Axpy(vectors[k][strip.first:][:strip.rows], weight, s.scratch)
				}
			}
		}
		s.weigh(weighted[k], vectors[k])
	}
	amplitudes := make([]float64, len(d.Amplitudes))
	d.solve(amplitudes, weighted, make([]float64, len(amplitudes)))
	for k, s := range d.systems {
		if s.subtract(vectors[k], weighted[k]); s.blocks == nil {
			vectors[k] = weighted[k]
		}
		l.add(vectors[k], weighted[k], s.Variance)
	}
	l.addPriors(d, func(j int) float64 { return amplitudes[j] })
	return l
}
