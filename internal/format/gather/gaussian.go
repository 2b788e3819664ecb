package gather

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// rounding is how far printing may have moved an element of a correlation matrix.
const rounding = 1e-3

// Means is a correlator known only by its means and their errors or covariance.
type Means struct {
	Name        string
	Place       raw.Place
	Times       []int
	Mean, Error []float64
	// Matrix is the covariance of the means or, beside Error, may be their correlation.
	Matrix [][]float64
}

func (m *Means) TooLong() error {
	return m.Place.Errorf("%q is over the limit of %d time slices for means", m.Name, raw.MaxGaussian)
}

// NearlySymmetric is true of two elements of a printed covariance that mirror one another.
func NearlySymmetric(upper, lower, varianceA, varianceB float64) bool {
	return math.Abs(upper-lower) <= 1e-6*math.Sqrt(varianceA)*math.Sqrt(varianceB) && math.Abs(upper) <= (1+rounding)*math.Sqrt(varianceA)*math.Sqrt(varianceB)
}

// AddMeans adds rows whose mean and covariance are exactly those given.
func (c *Collection) AddMeans(m *Means) error {
	size := len(m.Mean)
	span := m.Times[size-1] - m.Times[0] + 1
	if span > raw.MaxGaussian {
		return m.TooLong()
	}
	root, err := m.root()
	if err != nil {
		return err
	}
	if m.Matrix == nil {
		c.Warnf(m.Place, "read as means with errors; slices are taken as uncorrelated, so χ² and the errors are only a guide: give the samples or a covariance if you can")
	}
	const leastRows = 256
	rows := max(leastRows, 4*size)
	if err := c.Room(m.Place, rows*span); err != nil {
		return err
	}
	digest := sha256.Sum256(fmt.Append(nil, m.Name, m.Mean, m.Error))
	made := sample.Correlator{
		Name: m.Name, FirstT: m.Times[0], Times: span, Gaussian: true, Ensemble: fmt.Sprintf("means-%x", digest[:8]),
		Values: slices.Repeat([]float64{math.NaN()}, rows*span),
	}
	deviations := whiteRows(rows, size)
	if root != nil {
		deviations = linalg.Product(deviations, root.T())
	}
	for i := range rows {
		for slot, t := range m.Times {
			made.Row(i)[t-made.FirstT] = m.Mean[slot] + float64(m.Error[slot]*deviations.At(i, slot))
		}
	}
	return c.Adopt(m.Place, &Rows{Correlator: Correlator{Correlator: made}}, nil)
}

// whiteRows returns columns of mean 0 whose sample covariance is rows times the unit matrix. They
// are cosines, so that no row stands out in a bootstrap, shuffled so that they show no autocorrelation.
func whiteRows(rows, columns int) *mat.Dense {
	white := mat.NewDense(rows, columns, nil)
	amplitude := math.Sqrt(2 * float64(rows-1))
	for i, phase := range rand.New(rand.NewPCG(1, 1)).Perm(rows) {
		for k := range columns {
			white.Set(i, k, amplitude*repro.Cos(math.Pi*(float64(phase)+0.5)*float64(k+1)/float64(rows)))
		}
	}
	return white
}

// root returns R with R·Rᵀ the correlation matrix, or nil if there is none, and fills in Error.
func (m *Means) root() (*mat.Dense, error) {
	size := len(m.Mean)
	if m.Matrix == nil {
		if len(m.Error) != size {
			return nil, m.Place.Errorf("the means of %q need an error on every row, or a covariance matrix", m.Name)
		}
		return nil, nil //nolint:nilnil // Uncorrelated means have no matrix.
	}
	correlation, err := m.correlation()
	if err != nil {
		return nil, err
	}
	values, root, ok := linalg.Eigen(correlation)
	if !ok || values[0] < -rounding {
		return nil, m.Place.Errorf("the covariance of %q has a negative eigenvalue; write it with more digits", m.Name)
	}
	root.Apply(func(_, k int, element float64) float64 { return element * math.Sqrt(max(values[k], 0)) }, root)
	return root, nil
}

// correlation checks the matrix and scales it to a unit diagonal.
func (m *Means) correlation() (*mat.SymDense, error) {
	size := len(m.Mean)
	if m.Error == nil && len(m.Matrix[0]) == size+1 {
		for i, row := range m.Matrix {
			if len(row) > 0 {
				m.Error, m.Matrix[i] = append(m.Error, row[0]), row[1:]
			}
		}
	}
	if len(m.Matrix) != size || (m.Error != nil && len(m.Error) != size) || slices.ContainsFunc(m.Matrix, func(row []float64) bool { return len(row) != size }) {
		return nil, m.Place.Errorf("%q has %d means, so its covariance must have %d rows of %d", m.Name, size, size, size)
	}
	correlation, widths := mat.NewSymDense(size, nil), make([]float64, size)
	for i, row := range m.Matrix {
		widths[i] = math.Sqrt(row[i])
		for j := range i + 1 {
			if !NearlySymmetric(row[j], m.Matrix[j][i], row[i], m.Matrix[j][j]) {
				return nil, m.Place.Errorf("the covariance of %q is not one at t=%d, t=%d: it must be finite, symmetric and positive", m.Name, m.Times[i], m.Times[j])
			}
			if widths[i] > 0 && widths[j] > 0 {
				correlation.SetSym(i, j, row[j]/widths[i]/widths[j])
			}
		}
	}
	return correlation, m.reconcile(widths)
}

// reconcile takes the errors from the matrix's diagonal, unless that is all ones beside given errors.
func (m *Means) reconcile(widths []float64) error {
	if m.Error != nil && !slices.ContainsFunc(widths, func(w float64) bool { return math.Abs(w-1) > rounding }) {
		return nil
	}
	for i, given := range m.Error {
		if math.Abs(given-widths[i]) > 0.05*widths[i] {
			return m.Place.Errorf("the error of %q at t=%d is %g but its covariance implies %g; give the covariance of the mean", m.Name, m.Times[i], given, widths[i])
		}
	}
	m.Error = widths
	return nil
}
