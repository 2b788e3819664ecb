package format

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/sample"
)

// rounding is how far printing may have moved an element of a correlation matrix.
const rounding = 1e-3

// means is a correlator known only by its means and their errors or covariance.
type means struct {
	name         string
	at           place
	times        []int
	mean, stdErr []float64
	// matrix is the covariance of the means or, beside stdErr, may be their correlation.
	matrix [][]float64
}

func (m *means) tooLong() error {
	return m.at.errorf("%q is over the limit of %d time slices for means", m.name, maxGaussian)
}

func nearlySymmetric(upper, lower, varianceA, varianceB float64) bool {
	return math.Abs(upper-lower) <= 1e-6*math.Sqrt(varianceA)*math.Sqrt(varianceB) && math.Abs(upper) <= (1+rounding)*math.Sqrt(varianceA)*math.Sqrt(varianceB)
}

// addMeans adds rows whose mean and covariance are exactly those given.
func (r *reader) addMeans(m *means) error {
	size := len(m.mean)
	span := m.times[size-1] - m.times[0] + 1
	if span > maxGaussian {
		return m.tooLong()
	}
	root, err := m.root()
	if err != nil {
		return err
	}
	if m.matrix == nil {
		r.warnf(m.at, "read as means with errors; slices are taken as uncorrelated, so χ² and the errors are only a guide: give the samples or a covariance if you can")
	}
	const leastRows = 256
	rows := max(leastRows, 4*size)
	if err := r.room(m.at, rows*span); err != nil {
		return err
	}
	digest := sha256.Sum256(fmt.Append(nil, m.name, m.mean, m.stdErr))
	c := sample.Correlator{
		Name: m.name, FirstT: m.times[0], Times: span, Gaussian: true, Ensemble: fmt.Sprintf("means-%x", digest[:8]),
		Values: slices.Repeat([]float64{math.NaN()}, rows*span),
	}
	deviations := whiteRows(rows, size)
	if root != nil {
		deviations.Mul(mat.DenseCopyOf(deviations), root.T())
	}
	for i := range rows {
		for slot, t := range m.times {
			c.Row(i)[t-c.FirstT] = m.mean[slot] + m.stdErr[slot]*deviations.At(i, slot)
		}
	}
	return r.adopt(m.at, c)
}

// whiteRows returns columns of mean 0 whose sample covariance is rows times the unit matrix. They
// are cosines, so that no row stands out in a bootstrap, shuffled so that they show no autocorrelation.
func whiteRows(rows, columns int) *mat.Dense {
	white := mat.NewDense(rows, columns, nil)
	amplitude := math.Sqrt(2 * float64(rows-1))
	for i, phase := range rand.New(rand.NewPCG(1, 1)).Perm(rows) {
		for k := range columns {
			white.Set(i, k, amplitude*math.Cos(math.Pi*(float64(phase)+0.5)*float64(k+1)/float64(rows)))
		}
	}
	return white
}

// root returns R with R·Rᵀ the correlation matrix, or nil if there is none, and fills in stdErr.
func (m *means) root() (*mat.Dense, error) {
	size := len(m.mean)
	if m.matrix == nil {
		if len(m.stdErr) != size {
			return nil, m.at.errorf("the means of %q need an error on every row, or a covariance matrix", m.name)
		}
		return nil, nil //nolint:nilnil // Uncorrelated means have no matrix.
	}
	correlation, err := m.correlation()
	if err != nil {
		return nil, err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) || eigen.Values(nil)[0] < -rounding {
		return nil, m.at.errorf("the covariance of %q has a negative eigenvalue; write it with more digits", m.name)
	}
	var root mat.Dense
	eigen.VectorsTo(&root)
	values := eigen.Values(nil)
	root.Apply(func(_, k int, element float64) float64 { return element * math.Sqrt(max(values[k], 0)) }, &root)
	return &root, nil
}

// correlation checks the matrix and scales it to a unit diagonal.
func (m *means) correlation() (*mat.SymDense, error) {
	size := len(m.mean)
	if m.stdErr == nil && len(m.matrix[0]) == size+1 {
		for i, row := range m.matrix {
			if len(row) > 0 {
				m.stdErr, m.matrix[i] = append(m.stdErr, row[0]), row[1:]
			}
		}
	}
	if len(m.matrix) != size || (m.stdErr != nil && len(m.stdErr) != size) || slices.ContainsFunc(m.matrix, func(row []float64) bool { return len(row) != size }) {
		return nil, m.at.errorf("%q has %d means, so its covariance must have %d rows of %d", m.name, size, size, size)
	}
	correlation, widths := mat.NewSymDense(size, nil), make([]float64, size)
	for i, row := range m.matrix {
		widths[i] = math.Sqrt(row[i])
		for j := range i + 1 {
			if !nearlySymmetric(row[j], m.matrix[j][i], row[i], m.matrix[j][j]) {
				return nil, m.at.errorf("the covariance of %q is not one at t=%d, t=%d: it must be finite, symmetric and positive", m.name, m.times[i], m.times[j])
			}
			if widths[i] > 0 && widths[j] > 0 {
				correlation.SetSym(i, j, row[j]/widths[i]/widths[j])
			}
		}
	}
	return correlation, m.reconcile(widths)
}

// reconcile takes the errors from the matrix's diagonal, unless that is all ones beside given errors.
func (m *means) reconcile(widths []float64) error {
	if m.stdErr != nil && !slices.ContainsFunc(widths, func(w float64) bool { return math.Abs(w-1) > rounding }) {
		return nil
	}
	for i, given := range m.stdErr {
		if math.Abs(given-widths[i]) > 0.05*widths[i] {
			return m.at.errorf("the error of %q at t=%d is %g but its covariance implies %g; give the covariance of the mean", m.name, m.times[i], given, widths[i])
		}
	}
	m.stdErr = widths
	return nil
}
