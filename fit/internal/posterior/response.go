package posterior

import "github.com/evofit/evofit/fit/internal/simd"

// Response says how the posterior means follow the resamples. That of any quantity moves with the data
// by its covariance with the slopes of the likelihood's logarithm.
type Response struct {
	// Energies holds each level's change on every resample, and StatErrors their scatter, up to the whole.
	Energies   [][]float64
	StatErrors []float64

	// shifts and slopes hold width values for each row.
	shifts, slopes []float64
	width          int
}

// Of returns the changes of some other quantities, given their values in the rows of the given numbers.
func (r *Response) Of(rows []int, columns [][]float64) (changes [][]float64) {
	all := len(r.shifts) / r.width
	centred, responses := make([]float64, len(columns)*all), make([]float64, len(columns)*r.width)
	for j, column := range columns {
		centre := mean(column)
		for k, row := range rows {
			centred[j*all+row] = (column[k] - centre) / float64(len(rows))
		}
	}
	simd.MulAdd(responses, r.slopes, r.width, r.width, all, centred, all, len(columns))
	simd.Cross(centred, all, responses, r.width, len(columns), r.shifts, r.width, all, r.width)
	for j := range columns {
		changes = append(changes, Pick(centred[j*all:][:all], rows))
	}
	return changes
}

// Pick moves the values of some ascending rows to the front, and returns those.
func Pick(values []float64, rows []int) []float64 {
	for k, row := range rows {
		values[k] = values[row]
	}
	return values[:len(rows)]
}
