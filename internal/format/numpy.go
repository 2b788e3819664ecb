package format

import (
	"bytes"
	"io"
	"slices"
	"strconv"

	"github.com/evofit/evofit/fit/sample"
)

func (r *reader) readNPY(src *source) error {
	a, err := r.decodeNPY(src.place, r.name, src, nil)
	if err != nil {
		return err
	}
	return r.addNumPy(src.place, a, 0)
}

// decodeNPY reads an array, or only its shape if wanted says no.
func (r *reader) decodeNPY(at place, name string, stream io.Reader, wanted func(array) bool) (array, error) {
	header, err := readNPYHeader(stream)
	if err != nil {
		return array{}, at.failed(err)
	}
	a := array{name: name, shape: header.shape}
	if wanted != nil && !wanted(a) {
		return a, nil
	}
	imaginary := header.complex() && r.opts.Column == imaginaryPart
	r.columnUsed = r.columnUsed || imaginary
	var otherLarger bool
	if a.values, otherLarger, err = header.readValues(stream, imaginary); err != nil {
		return array{}, at.failed(err)
	}
	if otherLarger && !imaginary {
		r.warnf(at, "the real part was read, but the imaginary part is larger; --column im reads that")
	}
	return a, nil
}

// withConfigAxis gives the array of a single configuration the axis that it lacks.
func (r *reader) withConfigAxis(shape []int) []int {
	matrix := len(shape) == 3 && r.several && (shape[0] == shape[1] || shape[1] == shape[2]) && slices.Min(shape) < leastWide*2
	if len(shape) == 1 || matrix {
		return slices.Concat([]int{1}, shape)
	}
	return shape
}

func (r *reader) addNumPy(at place, a array, firstT int) error {
	if len(a.shape) == 0 || len(a.values) == 0 {
		return at.errorf("the array has the shape %v, so it holds no correlator", a.shape)
	}
	a.shape = r.withConfigAxis(a.shape)
	if len(a.shape) == 2 && a.isTable() {
		return r.readAsText(at, a)
	}
	if len(a.shape) > 2 {
		time := timeAxis(a.shape)
		if a.shape[0] > 1 && a.shape[0] < slices.Max(append(slices.Concat(a.shape[1:time], a.shape[time+1:]), 0)) {
			r.warnf(at, "the array has the shape %v, and its first axis was read as the configuration; if another is, move that to the front", a.shape)
		}
		return r.addArray(at, a, time, sample.Correlator{FirstT: firstT})
	}
	if r.insists(layoutTransposed) || (r.layout == layoutAuto && a.corner().direction() == down) {
		if r.layout == layoutAuto {
			r.warnf(at, "the values decay along the first axis, so the second was read as the configuration; --layout matrix reads the first as that")
		}
		a.shape = []int{a.shape[1], a.shape[0]}
		a.values = toRowMajor(a.values, a.shape)
	}
	if !r.keeps(a.name) {
		return nil
	}
	return r.adopt(at, sample.Correlator{Name: a.name, FirstT: firstT, Times: a.shape[1], Values: a.values})
}

// corner previews the first rows and columns of a two-dimensional array.
func (a array) corner() preview {
	const most = 256
	s := make(preview, min(a.shape[1], most))
	for column := range s {
		for i := range min(a.shape[0], most) {
			s[column] = append(s[column], a.values[i*a.shape[1]+column])
		}
	}
	return s
}

// isTable says whether the first column counts times or configurations, as in `t mean error`.
func (a array) isTable() bool {
	s := a.corner()
	labels, _ := s.labels(0, len(s))
	return len(labels) > 0
}

// readAsText reads an array as the table that numpy.savetxt would make of it.
func (r *reader) readAsText(at place, a array) error {
	var table bytes.Buffer
	for row := range slices.Chunk(a.values, a.shape[1]) {
		for _, value := range row {
			table.Write(append(strconv.AppendFloat(table.AvailableBuffer(), value, 'e', -1, 64), ' '))
		}
		table.WriteByte('\n')
	}
	defer func(name, layout string) { r.name, r.layout = name, layout }(r.name, r.layout)
	r.name = a.name
	return r.readText(at, &table)
}
