package posterior

import "github.com/evofit/evofit/fit/internal/simd"

// probe measures what one more curve would add to the fit at a point. It linearises about that point,
// where the amplitudes follow within their priors and each level may move by about a given width.
type probe struct {
	*Density
	// known holds the leftover of each level's slope, and then the misfit. gram has their products, with a
	// row left for the curve before the last.
	known        []leftover
	gram, factor []float64
	stride       int
}

// newProbe returns nil if the point cannot be evaluated. The model must have no bridge.
func (d *Density) newProbe(x, widths []float64) *probe {
	if d.likelihood(x) == impossible {
		return nil
	}
	d.differentiateTables()
	free, stride := len(widths), simd.Pad(len(widths)+2)
	p := &probe{Density: d, stride: stride, gram: make([]float64, (free+2)*stride), factor: make([]float64, (free+2)*stride)}
	for level, width := range widths {
		p.known = append(p.known, d.leftoverOf(true, func(s *system, j int) float64 {
			if s.levels[j] == level && s.terms[j].fixed == nil {
				return s.best[j]
			}
			return 0
		}))
		p.known[level].products(p.gram[level*stride:], p.known)
		p.gram[level*(stride+1)] += float64(rounding*p.gram[level*(stride+1)]) + 1/(width*width)
	}
	misfit := d.misfit()
	misfit.products(p.gram[(free+1)*stride:], p.known)
	p.known = append(p.known, misfit)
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
	free := len(p.known) - 1
	copy(p.factor, p.gram)
	own, last := p.factor[free*p.stride:], p.factor[(free+1)*p.stride:]
	curve.products(own, p.known)
	own[free], last[free] = simd.Dot(curve.vector, curve.weighted), own[free]
	if simd.Cholesky(p.factor, p.stride, free+2, free+1, 0) >= 0 {
		return 0, 0, false
	}
	return last[free] / own[free], 1 / own[free], true
}

// leftover is what the amplitudes cannot take up of a change in the data: the residuals of all systems,
// and then of the priors. Its χ² is the product of vector and weighted.
type leftover struct{ vector, weighted []float64 }

func (l *leftover) products(dst []float64, others []leftover) {
	for k, other := range others {
		dst[k] = simd.Dot(l.vector, other.weighted)
	}
}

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
