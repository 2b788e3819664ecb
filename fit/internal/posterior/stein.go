package posterior

import "github.com/evofit/evofit/fit/internal/simd"

// stein takes most of a finite chain's noise out of the energies' covariances with the fitted curve.
//
// The curve is nearly linear in the gradient g of the density's logarithm, and an energy's covariance with
// g is known: by parts, it is minus its own mean derivative (Stein's identity). So the weights that measure
// a covariance are changed, as little as may be, until they get those with g right.
type stein struct {
	*Density
	// gradients holds a padded column over the points for each place in a point, and then one of ones.
	// weighted is the same times each point's share.
	gradients, weighted []float64
	points, stride      int
	// gaps holds the mean of each level's gap, or its energy if it is anchored, which is that derivative.
	gaps []float64
}

func (d *Density) newStein(points int) *stein {
	size := (d.Dimension() + 1) * simd.Pad(points)
	return &stein{
		Density: d, gradients: make([]float64, size), weighted: make([]float64, size), points: points, stride: simd.Pad(points),
		gaps: make([]float64, d.Levels()),
	}
}

// evaluate leaves the density at the point of draw n, and reports whether that is possible.
func (s *stein) evaluate(n int, draw []float64, share float64) bool {
	if s.likelihood(draw) == impossible {
		return false
	}
	gradient := draw[len(draw)/2:]
	for k, slope := range gradient {
		s.gradients[k*s.stride+n], s.weighted[k*s.stride+n] = slope, share*slope
	}
	s.gradients[len(gradient)*s.stride+n], s.weighted[len(gradient)*s.stride+n] = 1, share
	simd.Axpy(s.gaps, share, s.exponentials[scales:])
	return true
}

// pointsPerConstraint keeps the correction from adding more noise than it takes, by judgement.
const pointsPerConstraint = 8

// correct takes, for each level, minus its deviation at every point times that point's share.
func (s *stein) correct(weights []float64) {
	n := s.Dimension() + 1
	stride := simd.Pad(n)
	normal, missing, change := make([]float64, n*stride), make([]float64, n), make([]float64, s.stride)
	simd.Cross(normal, stride, s.gradients, s.stride, n, s.weighted, s.stride, n, s.stride)
	if s.points < pointsPerConstraint*n || simd.Cholesky(normal, stride, n, n, rounding) >= 0 {
		return
	}
	first := 0
	for level, anchored := range s.anchored {
		if anchored {
			first = level
		}
		own := weights[level*s.points:][:s.points]
		for k := range missing {
			missing[k] = -simd.Dot(own, s.gradients[k*s.stride:])
		}
		simd.Axpy(missing[scales+first:scales+level+1], 1, s.gaps[first:])
		simd.Solve(normal, stride, missing)
		simd.SolveTransposed(normal, stride, missing)
		clear(change)
		simd.Combine(change, s.weighted, s.stride, missing)
		simd.Axpy(own, 1, change)
	}
}
