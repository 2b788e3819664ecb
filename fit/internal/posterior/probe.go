package posterior

import "github.com/evofit/evofit/fit/internal/simd"

// probe measures what one more curve would add to the fit at a point. It linearises about that point,
// where the amplitudes follow within their priors and each level may move by about a given width.
type probe struct {
	*Density
	widths []float64
	// moves holds the leftover of each level's slope.
	moves  []leftover
	misfit leftover
}

// newProbe returns nil if the point cannot be evaluated. The model must have no bridge.
func (d *Density) newProbe(x, widths []float64) *probe {
	if d.likelihood(x) == impossible {
		return nil
	}
	d.differentiateTables()
	p := &probe{Density: d, widths: widths, misfit: d.misfit()}
	for level := range widths {
		p.moves = append(p.moves, d.leftoverOf(true, func(s *system, j int) float64 {
			if s.levels[j] == level && s.terms[j].fixed == nil {
				return s.best[j]
			}
			return 0
		}))
	}
	return p
}

// measure returns the best factor on an amplitude's curve, as the tables now have it, with its error.
func (p *probe) measure(amplitude int) (best, stdErr float64, ok bool) {
	curve := p.leftoverOf(false, func(s *system, j int) (weight float64) {
		for _, u := range s.terms[j].uses {
			if u.amplitude == amplitude {
				weight += u.weight
			}
		}
		return weight
	})
	free := len(p.moves)
	all, stride := append(p.moves[:free:free], curve, p.misfit), simd.Pad(free+2)
	gram := make([]float64, len(all)*stride)
	for i, a := range all {
		for j, b := range all[:i+1] {
			gram[i*stride+j] = simd.Dot(a.vector, b.weighted)
		}
	}
	for level, width := range p.widths {
		gram[level*(stride+1)] += float64(rounding*gram[level*(stride+1)]) + 1/(width*width)
	}
	if simd.Cholesky(gram, stride, free+2, free+1, 0) >= 0 {
		return 0, 0, false
	}
	stdErr = 1 / gram[free*stride+free]
	return gram[(free+1)*stride+free] * stdErr, stdErr, true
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
