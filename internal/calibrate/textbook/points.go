package textbook

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// points are correlated means, for least squares.
type points struct {
	configs int
	// whitening turns the means' covariance into the identity, and has been applied to means.
	whitening mat.TriDense
	means     mat.VecDense
}

// newPoints takes each point's value on every configuration. It fails if their covariance is singular.
func newPoints(histories [][]float64) (*points, bool) {
	p := &points{configs: len(histories[0])}
	samples, means := mat.NewDense(p.configs, len(histories), nil), mat.NewVecDense(len(histories), nil)
	for i, values := range histories {
		samples.SetCol(i, values)
		means.SetVec(i, stat.Mean(values, nil))
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, samples, nil)
	covariance.ScaleSym(1/float64(p.configs), &covariance)
	var factors mat.Cholesky
	if !factors.Factorize(&covariance) {
		return nil, false
	}
	if factors.LTo(&p.whitening); p.whitening.InverseTri(&p.whitening) != nil {
		return nil, false
	}
	p.means.MulVec(&p.whitening, means)
	return p, true
}

// solve returns the best coefficients of some curves, one in each column. χ² is infinite if they are degenerate.
func (p *points) solve(curves mat.Matrix) (coefficients []float64, chi2 float64) {
	var whitened mat.Dense
	var best, residuals mat.VecDense
	whitened.Mul(&p.whitening, curves)
	if best.SolveVec(&whitened, &p.means) != nil {
		_, columns := curves.Dims()
		return make([]float64, columns), math.Inf(1)
	}
	residuals.MulVec(&whitened, &best)
	residuals.SubVec(&residuals, &p.means)
	return best.RawVector().Data, mat.Dot(&residuals, &residuals)
}

// stdErr returns the error of a function of the parameters from its gradient, or 0 if they are degenerate.
func (p *points) stdErr(jacobian mat.Matrix, gradient []float64) float64 {
	var whitened mat.Dense
	var response mat.VecDense
	whitened.Mul(&p.whitening, jacobian)
	// The shortest x with Jᵀx = g has |x|² = gᵀ(JᵀJ)⁻¹g.
	if response.SolveVec(whitened.T(), mat.NewVecDense(len(gradient), gradient)) != nil {
		return 0
	}
	return response.Norm(2)
}

// pValue allows for the estimated covariance, by Hotelling's distribution.
func (p *points) pValue(chi2 float64, parameters int) float64 {
	dof, n := float64(p.means.Len()-parameters), float64(p.configs)
	return distuv.F{D1: dof, D2: n - dof}.Survival(chi2 * (n - dof) / (dof * (n - 1)))
}
