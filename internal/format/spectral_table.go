package format

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format/raw"
)

// pointTable is a table that may have a row for each time or frequency.
type pointTable struct {
	Table
	file raw.Place
	warn func(message string)
}

func (t pointTable) width() int { return len(t.Rows[0]) }

func (t pointTable) column(index int) []float64 {
	column := make([]float64, len(t.Rows))
	for i, row := range t.Rows {
		column[i] = row[index]
	}
	return column
}

// functions returns neither functions nor an error if the table has another layout.
func (t pointTable) functions(name, layout string, axis Axis) ([]Function, error) {
	if len(t.Rows) == 0 {
		return nil, t.file.Errorf("holds no numbers")
	}
	if len(t.Header) > 2 && strings.EqualFold(t.Header[0], "q") {
		return t.byMomentum(name, layout, axis)
	}
	points := t.column(0)
	if !ascends(points) || t.width() < 2 {
		return nil, t.refuseDisorder(points, layout)
	}
	if layout != layoutBins {
		if data, ok := t.single(axis); ok {
			data.Points = points
			return []Function{{Name: name, Data: data}}, nil
		}
		if functions := t.pairs(name, points); functions != nil && axis != FermionicFrequency {
			return functions, nil
		}
	}
	switch fewColumns := t.width() <= 5; {
	case layout == layoutAuto && areWhole(points):
		return nil, nil // They may number configurations as well as times.
	case layout == layoutPoints || (layout == layoutAuto && fewColumns):
		return nil, t.file.Errorf("has %d columns, which are not `τ value error`; give --layout bins if those after the first are bins, "+
			"or a Matsubara --kernel if they are complex", t.width())
	case axis == FermionicFrequency:
		return nil, t.file.Errorf("has %d columns; give `ω_n Re Im error [error]`, or complex bins as a NumPy or HDF5 array", t.width())
	}
	data := spectral.Data{Points: points}
	for bin := 1; bin < t.width(); bin++ {
		data.Bins = append(data.Bins, t.column(bin)...)
	}
	return []Function{{Name: name, Data: data}}, nil
}

// refuseDisorder names the row that breaks a table which is meant to ascend, and lets others pass.
func (t pointTable) refuseDisorder(points []float64, layout string) error {
	var breaks []int
	for i := 1; i < len(points); i++ {
		if points[i] <= points[i-1] {
			breaks = append(breaks, i)
		}
	}
	if layout == layoutAuto && (areWhole(points) || 10*len(breaks) > len(points) || t.width() < 2) {
		return nil
	}
	if len(breaks) == 0 {
		return t.file.Errorf("has one column; give `τ value error`")
	}
	at := t.file
	at.Line = t.Lines[breaks[0]]
	return at.Errorf("%g follows %g; the times or frequencies in the first column must ascend", points[breaks[0]], points[breaks[0]-1])
}

// single reads the columns after the first as one function's values and errors.
func (t pointTable) single(axis Axis) (spectral.Data, bool) {
	if data, ok := t.withCovariance(); ok {
		return data, true
	}
	if width := t.width(); width == 2 || (width == 3 && (axis == ImaginaryTime || t.errorsOf(1, 2))) {
		data := spectral.Data{Values: t.column(1)}
		if width == 3 {
			data.Errors = t.column(2)
		}
		return data, true
	}
	if axis == ImaginaryTime || t.width() > 5 {
		return spectral.Data{}, false
	}
	// The columns are Re Im [error [error]], unless they are Re error Im error.
	re, im, reError, imError := 1, 2, 3, t.width()-1
	if t.width() == 5 && slices.Min(t.column(2)) >= 0 && (slices.Min(t.column(3)) < 0 || t.errorsOf(3, 4) && t.errorsOf(3, 2)) {
		im, reError = 3, 2
	}
	data := spectral.Data{Values: t.column(re)}
	if t.width() > 3 {
		data.Errors = t.column(reError)
	}
	if axis == BosonicFrequency {
		t.warn(fmt.Sprintf("%s: column %d was taken for the imaginary part, which a symmetric spectrum lacks, and left out", t.file.File, im+1))
		return data, true
	}
	if data.Values = append(data.Values, t.column(im)...); t.width() > 3 {
		data.Errors = append(data.Errors, t.column(imError)...)
	}
	return data, true
}

// errorsOf reports whether one column looks like the errors of another.
func (t pointTable) errorsOf(values, errs int) bool {
	return slices.Min(t.column(errs)) >= 0 && floats.Norm(t.column(errs), 1) < 0.3*floats.Norm(t.column(values), 1)
}

// withCovariance reads `τ value [error]` followed by a row of a symmetric matrix.
func (t pointTable) withCovariance() (spectral.Data, bool) {
	first := t.width() - len(t.Rows)
	if (first != 2 && first != 3) || len(t.Rows) < 3 {
		return spectral.Data{}, false
	}
	data := spectral.Data{Values: t.column(1)}
	for i, row := range t.Rows {
		for j, other := range t.Rows {
			if math.Abs(row[first+j]-other[first+i]) > 1e-3*math.Sqrt(math.Abs(row[first+i]*other[first+j])) {
				return spectral.Data{}, false
			}
		}
		data.Covariance = append(data.Covariance, row[first:]...)
	}
	return data, true
}

// pairs reads `τ value error value error ...`, a function for each pair.
func (t pointTable) pairs(name string, points []float64) (functions []Function) {
	for column := 1; column < t.width(); column += 2 {
		if column+1 == t.width() || !t.errorsOf(column, column+1) {
			return nil
		}
		f := Function{
			Name: fmt.Sprintf("%s.%d", name, len(functions)),
			Data: spectral.Data{Points: points, Values: t.column(column), Errors: t.column(column + 1)},
		}
		if len(t.Header) == t.width() {
			f.Name = t.Header[column]
		}
		functions = append(functions, f)
	}
	return functions
}

// byMomentum reads a table whose first column is headed q, a function for each of its values.
func (t pointTable) byMomentum(name, layout string, axis Axis) (functions []Function, err error) {
	var momenta []float64
	parts := map[float64]*Table{}
	for i, row := range t.Rows {
		if parts[row[0]] == nil {
			momenta, parts[row[0]] = append(momenta, row[0]), &Table{}
		}
		part := parts[row[0]]
		part.Rows, part.Lines = append(part.Rows, row[1:]), append(part.Lines, t.Lines[i])
	}
	if layout == layoutAuto {
		layout = layoutPoints
	}
	for _, q := range momenta {
		found, err := pointTable{*parts[q], t.file, t.warn}.functions(fmt.Sprintf("%s.q%g", name, q), layout, axis)
		if err != nil {
			return nil, err
		}
		for _, f := range found {
			f.Q = &q
			functions = append(functions, f)
		}
	}
	return functions, nil
}
