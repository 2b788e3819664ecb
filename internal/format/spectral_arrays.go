package format

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/repro"
)

// This file reads the arrays that hold one measurement of a function: vectors, and TRIQS's matrices.

// numbersOf returns an array's numbers in the order of storage. im is nil unless they are complex.
func numbersOf(a raw.Array) (re, im []float64, err error) {
	size, _ := raw.Product(a.Shape)
	switch {
	case a.Unreadable != nil:
		return nil, nil, a.Unreadable
	case size == 0 || size > raw.MaxValues:
		return nil, nil, a.Errorf("the array has the shape %v, which holds no numbers or too many", a.Shape)
	}
	if err := a.Room(32 * int64(size)); err != nil {
		return nil, nil, err
	}
	// Room is made only once the file has shown that it holds numbers.
	place := func(all, run []float64, at int) []float64 {
		if run == nil {
			return all
		}
		all = slices.Grow(all, size-len(all))[:size]
		copy(all[at:], run)
		return all
	}
	err = a.Scan(func(at int, reRun, imRun []float64) { re, im = place(re, reRun, at), place(im, imRun, at) })
	if err == nil && len(re) != size {
		err = a.Errorf("the array was never filled")
	}
	return re, im, err
}

// vectorFunction makes a function of values that come without times, frequencies or errors.
func vectorFunction(name string, re, im []float64, axis Axis, at raw.Place, warn func(string)) Function {
	f := Function{Name: name}
	if count := len(re); axis != ImaginaryTime && spansBothSigns(re, im, axis) {
		f.Skipped = count / 2
		warn(fmt.Sprintf("%s: the values mirror themselves, so the first %d were taken for negative frequencies and left out", at, f.Skipped))
	}
	f.Slices = sample.Correlator{Name: name, Times: len(re) - f.Skipped, Values: re[f.Skipped:]}
	switch {
	case im == nil:
	case axis == FermionicFrequency:
		f.Imaginary = im[f.Skipped:]
	default:
		warnOfImaginary(re, im, at, warn)
	}
	return f
}

// spansBothSigns knows G(-iω) = G(iω)*, which noise may blur.
func spansBothSigns(re, im []float64, axis Axis) bool {
	values, sign, parity := re, 1.0, 1
	if axis == FermionicFrequency {
		sign, parity = -1, 0
		if im != nil {
			values = im
		}
	}
	mirror := floats.ScaleTo(make([]float64, len(values)), sign, values)
	slices.Reverse(mirror)
	middle := math.Abs(values[len(values)/2])
	return len(values)%2 == parity && middle > math.Abs(values[0]) && repro.Distance(values, mirror) < 0.2*repro.Norm(values)
}

func warnOfImaginary(re, im []float64, at raw.Place, warn func(string)) {
	if share := repro.Norm(im) / repro.Norm(re); share > 0.01 {
		warn(fmt.Sprintf("%s: the kernel is real, so the imaginary part was left out, though it is %.2g times the real one", at, share))
	}
}

// greenFunctions reads those of TRIQS's functions whose mesh suits the axis.
func greenFunctions(file raw.Place, arrays []raw.Array, setName string, axis Axis, opts Options) (functions []Function, err error) {
	var unsuited []string
	for _, a := range arrays {
		if a.Mesh == nil {
			continue
		}
		name := strings.TrimSuffix(strings.TrimSuffix(a.Name, "data"), "/")
		if name == "" {
			name = setName
		}
		kind := a.Mesh.Kind
		if kind == raw.OtherMesh || (kind != raw.UnknownMesh && (kind == raw.TimeMesh) != (axis == ImaginaryTime)) {
			unsuited = append(unsuited, name)
			continue
		}
		found, err := elementsOf(a, name, axis, opts)
		if err != nil {
			return nil, err
		}
		if functions == nil {
			functions = []Function{}
		}
		functions = append(functions, found...)
	}
	if functions == nil {
		wanted, other := "Matsubara frequencies", "fermion"
		if axis == ImaginaryTime {
			wanted, other = "imaginary times", "fermion-matsubara"
		}
		return nil, file.Errorf("holds no Green's function at %s, only %s; try --kernel %s, or convert Legendre and DLR meshes with TRIQS",
			wanted, strings.Join(unsuited[:min(len(unsuited), 3)], ", "), other)
	}
	return functions, nil
}

// elementsOf gives a function for each diagonal element. With opts.OffDiagonal it gives one for
// each pair of the others that is not zero: their mean, whose spectrum is the real part of theirs.
func elementsOf(a raw.Array, name string, axis Axis, opts Options) (functions []Function, err error) {
	shape, parts := a.Shape, 1
	if len(shape)%2 == 0 && len(shape) > 0 && shape[len(shape)-1] == 2 && !a.Complex {
		shape, parts = shape[:len(shape)-1], 2
	}
	if len(shape) == 1 {
		shape = []int{shape[0], 1, 1}
	}
	if len(shape) != 3 || shape[1] != shape[2] {
		if opts.Select != nil && !opts.Select(name) {
			return nil, nil
		}
		return nil, a.Errorf("the shape %v is not that of a square matrix on a mesh; choose other functions with --select", a.Shape)
	}
	var re, im []float64
	for element := range shape[1] * shape[2] {
		i, j, own := element/shape[2], element%shape[2], name
		if shape[1] > 1 {
			own = fmt.Sprintf("%s.%d.%d", name, i, j)
		}
		if i > j || (i < j) != (opts.OffDiagonal && shape[1] > 1) || (opts.Select != nil && !opts.Select(own)) {
			continue
		}
		if re == nil {
			if re, im, err = numbersOf(a); err != nil {
				return nil, err
			}
		}
		mean := func(values []float64, part int) (means []float64) {
			for matrix := range slices.Chunk(values, len(re)/shape[0]) {
				means = append(means, (matrix[element*parts+part]+matrix[(j*shape[2]+i)*parts+part])/2)
			}
			return means
		}
		imaginary := mean(im, 0)
		if parts == 2 {
			imaginary = mean(re, 1)
		}
		if f := onMesh(a, own, mean(re, 0), imaginary, axis, opts); i == j || repro.SumAbs(f.Data.Values) > 0 {
			functions = append(functions, f)
		}
	}
	return functions, nil
}

// onMesh gives values their times, or their frequencies from 0 up.
func onMesh(a raw.Array, name string, re, im []float64, axis Axis, opts Options) Function {
	mesh := a.Mesh
	f := Function{Name: name, Beta: mesh.Beta, Statistic: mesh.Statistic[:min(1, len(mesh.Statistic))]}
	first, step := 0.0, 2*math.Pi/mesh.Beta
	switch {
	case axis == ImaginaryTime:
		step = mesh.Beta / float64(max(1, len(re)-1))
		if opts.OffDiagonal {
			floats.Scale(-1, re) // TRIQS's G(τ) is minus the integral, and a signed spectrum cannot show that.
		}
	case mesh.Kind == raw.FrequencyMesh && !mesh.PositiveOnly, mesh.Kind == raw.UnknownMesh && spansBothSigns(re, im, axis):
		f.Skipped = len(re) / 2
	}
	f.Data = spectral.Data{Values: slices.Clip(re[f.Skipped:])}
	if axis == FermionicFrequency {
		first = step / 2
	}
	for i := range f.Data.Values {
		f.Data.Points = append(f.Data.Points, first+float64(step*float64(i)))
	}
	if im != nil && axis == FermionicFrequency {
		f.Data.Values = append(f.Data.Values, im[f.Skipped:]...)
	} else if im != nil {
		warnOfImaginary(re, im, a.Place, opts.Warn)
	}
	return f
}

// ReadErrors reads the standard errors of a function's values: a vector, which may be complex, or a
// table whose last column or two hold them. im is nil if one list serves for both parts.
func ReadErrors(path string, opts Options) (re, im []float64, err error) {
	table, err := ReadTable(path, opts)
	if err != nil {
		return nil, nil, err
	}
	t := pointTable{Table: table.unfolded()}
	if len(t.Rows) == 0 {
		return nil, nil, raw.Place{File: path}.Errorf("holds no numbers")
	}
	first := 0
	if t.width() == 3 || (t.width() == 2 && table.Imaginary == nil && ascends(t.column(0))) {
		first = 1
	}
	switch t.width() - first {
	case 1:
		return t.column(first), nil, nil
	case 2:
		return t.column(first), t.column(first + 1), nil
	}
	return nil, nil, raw.Place{File: path}.Errorf("has %d columns; give a list of errors, or those of the real and the imaginary part", t.width())
}
