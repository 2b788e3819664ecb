package format

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/repro"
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

// read returns neither functions nor an error if the table has another layout.
func (t pointTable) read(name, layout, column string, axis Axis) ([]Function, error) {
	switch {
	case len(t.Rows) == 0:
		return nil, t.file.Errorf("holds no numbers")
	case column != "":
		return t.chosen(name, layout, column, axis)
	case t.width() == 1 && layout == layoutAuto:
		return t.vector(name, axis)
	}
	if columns := t.complexColumns(); len(columns) > 0 {
		switch {
		case columns[0] != 1 || len(columns) > 2 || t.width() > 3:
			return nil, t.refuseComplex(layout)
		case axis == FermionicFrequency:
			if t.Table = t.unfolded(); t.width() == 3 && ascends(t.column(0)) {
				return []Function{{Name: name, Data: spectral.Data{Points: t.column(0), Values: append(t.column(1), t.column(2)...)}}}, nil
			}
		default:
			warnOfImaginary(t.column(1), pointTable{Table: Table{Rows: t.Imaginary}}.column(1), t.file, t.warn)
		}
	}
	if len(t.Header) > 2 && strings.EqualFold(t.Header[0], "q") {
		return t.byMomentum(name, layout, axis)
	}
	if functions := t.byOrbital(name, axis); functions != nil && layout == layoutAuto {
		return functions, nil
	}
	return t.functions(name, layout, axis)
}

// refuseComplex lets complex bins pass on to the reader of arrays.
func (t pointTable) refuseComplex(layout string) error {
	if layout == layoutAuto && (slices.Contains(t.complexColumns(), 0) || !ascends(t.column(0))) {
		return nil
	}
	return t.file.Errorf("has complex numbers, but not as `ω_n value [error]`; give complex bins as a NumPy or HDF5 array")
}

// vector reads a single column.
func (t pointTable) vector(name string, axis Axis) ([]Function, error) {
	var imaginary []float64
	if t.Imaginary != nil {
		imaginary = slices.Concat(t.Imaginary...)
	} else if f, err := sacBins(name, t.column(0), t.file); f != nil || err != nil {
		return alone(f), err
	}
	return []Function{vectorFunction(name, t.column(0), imaginary, axis, t.file, t.warn)}, nil
}

// chosen reads the column that --column names, with the next if that holds its errors.
func (t pointTable) chosen(name, layout, column string, axis Axis) ([]Function, error) {
	points := t.column(0)
	if layout == layoutAuto && (!ascends(points) || areWhole(points) || t.Imaginary != nil) {
		return nil, nil
	}
	index := slices.Index(t.Header, column)
	if number, err := strconv.Atoi(column); err == nil && index < 0 {
		index = number - 1
	}
	switch {
	case layout == layoutBins:
		return nil, t.file.Errorf("--column does not apply to --layout %s", layout)
	case index < 1 || index >= t.width():
		return nil, t.file.Errorf("has no values in a column %q; give a heading, or a number from 2 to %d", column, t.width())
	case axis == FermionicFrequency:
		t.warn(fmt.Sprintf("%s: column %s alone was taken for the imaginary part of a symmetric spectrum; --columns can name both parts", t.file, column))
	}
	data := spectral.Data{Points: points, Values: t.column(index)}
	if index+1 < t.width() && t.errorsOf(index, index+1) {
		data.Errors = t.column(index + 1)
	}
	return []Function{{Name: name, Data: data}}, nil
}

// functions reads a real table whose first column holds the times or frequencies.
func (t pointTable) functions(name, layout string, axis Axis) ([]Function, error) {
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
	switch width := t.width(); {
	case width == 2:
		return spectral.Data{Values: t.column(1)}, true
	case width == 3 && axis == ImaginaryTime && !t.errorsOf(1, 2) && t.holdsValues(2):
		t.warn(fmt.Sprintf("%s: column 3 is no list of errors, so it was left out; --column 3 takes it for the values, and --columns tau,value,error for the errors", t.file))
		return spectral.Data{Values: t.column(1)}, true
	case width == 3 && (axis == ImaginaryTime || t.errorsOf(1, 2)):
		return spectral.Data{Values: t.column(1), Errors: t.column(2)}, true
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

// errorsOf reports whether one column is headed as errors, or looks like those of another. A long
// tail may lie below its errors, so only the largest of each are compared.
func (t pointTable) errorsOf(values, errs int) bool {
	if len(t.Header) == t.width() {
		if roles := role.FromHeadings(t.Header[errs : errs+1]); roles.Error == 0 || roles.Imaginary == 0 {
			return roles.Error == 0
		}
	}
	errors, measured := t.column(errs), t.column(values)
	return slices.Min(errors) >= 0 && (slices.Max(errors) < 0.3*repro.MaxAbs(measured) || repro.Sum(errors) < 0.3*repro.SumAbs(measured))
}

// holdsValues knows a column that repeats the one before it, as an exact curve does, or that is
// negative too often for a slip of the pen.
func (t pointTable) holdsValues(index int) bool {
	values, before := t.column(index), t.column(index-1)
	return repro.Distance(values, before) < 0.3*repro.Norm(before) ||
		floats.Count(func(v float64) bool { return v < 0 }, values) > max(1, len(values)/4)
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

// split gathers the rows by their first cell, and drops so many cells from each.
func (t pointTable) split(dropped int) (labels []float64, parts []pointTable) {
	places := map[float64]int{}
	for i, row := range t.Rows {
		if _, seen := places[row[0]]; !seen {
			places[row[0]] = len(parts)
			labels, parts = append(labels, row[0]), append(parts, pointTable{file: t.file, warn: t.warn})
		}
		part := &parts[places[row[0]]]
		part.Rows, part.Lines = append(part.Rows, row[dropped:]), append(part.Lines, t.Lines[i])
	}
	return labels, parts
}

// byMomentum reads a table whose first column is headed q, a function for each of its values.
func (t pointTable) byMomentum(name, layout string, axis Axis) (functions []Function, err error) {
	momenta, parts := t.split(1)
	if layout == layoutAuto {
		layout = layoutPoints
	}
	for i, q := range momenta {
		found, err := parts[i].functions(fmt.Sprintf("%s.q%g", name, q), layout, axis)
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
