package interpret

import (
	"math"
	"slices"

	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// load reads the wanted parts of all numbers. It takes memory only once the first have arrived,
// because a damaged file may claim any shape.
func (r *Interpreter) load(a raw.Array, wantReal, wantImaginary bool) (re, im []float64, err error) {
	size, _ := raw.Product(a.Shape)
	parts := 1
	if wantReal && wantImaginary {
		parts = 2
	}
	if err := r.Room(a.Place, parts*size); err != nil {
		return nil, nil, err
	}
	var sums magnitudes
	err = a.Scan(func(at int, runRe, runIm []float64) {
		if wantReal && re == nil {
			re = make([]float64, size)
		}
		if wantImaginary && im == nil {
			im = make([]float64, size)
		}
		if wantReal {
			copy(re[at:], runRe)
		}
		if wantImaginary {
			copy(im[at:], runIm)
		} else if runIm != nil && r.files <= 1 {
			sums.add(runRe, runIm, 1)
		}
	})
	r.watchImaginary(a, sums)
	return re, im, err
}

// magnitudes sums the real and the imaginary parts.
type magnitudes struct{ re, im float64 }

func (m *magnitudes) add(re, im []float64, step int) {
	for i := 0; i < len(im); i += step {
		if a, b := math.Abs(re[i]), math.Abs(im[i]); !math.IsNaN(a + b) {
			m.re, m.im = m.re+a, m.im+b
		}
	}
}

// watchImaginary leaves a margin, because the two parts of pure noise are equally large.
func (r *Interpreter) watchImaginary(a raw.Array, sums magnitudes) {
	if sums.im > 2*sums.re && r.files <= 1 {
		r.Warnf(a.Place, "the real part of %q was read, but the imaginary part is larger; --column im reads that", r.named(a.Name))
	}
}

// fill loads a view's numbers.
func (r *Interpreter) fill(v *view) (err error) {
	imaginary := v.Complex && r.part() == role.Imaginary
	if v.values, v.imaginary, err = r.load(v.Array, !imaginary, imaginary || v.Complex && r.KeepImaginary); err != nil {
		return err
	}
	if pairs := slices.Index(v.roles, role.ReIm); pairs >= 0 {
		v.imaginary, imaginary = v.values[v.strides[pairs]:], r.part() == role.Imaginary
		if v.strides[pairs] == 1 && !imaginary && !r.KeepImaginary {
			var sums magnitudes
			sums.add(v.values, v.imaginary, 2)
			r.watchImaginary(v.Array, sums)
		}
	}
	if imaginary {
		v.values, v.imaginary, r.used.column = v.imaginary, nil, true
	}
	return nil
}

// largeArray is the size from which it pays to load only the selected correlators. Tests lower it.
var largeArray = 1 << 24

// readPart reads a few correlators of a large array without holding the others. It can do so only
// with the stated or the customary axes, and gives up if the numbers do not bear those out.
func (r *Interpreter) readPart(whole *view) (done bool, err error) {
	size, _ := raw.Product(whole.shape)
	if size < largeArray || r.Select == nil && !r.probing {
		return false, nil
	}
	v := whole.byCustom()
	if v.elements() > raw.MaxCorrelators || len(v.shape) != len(v.Shape) {
		return false, nil
	}
	labels, picked := v.labels(), map[int][]int{}
	for _, axis := range whole.open() {
		// A part could not show that a label's axis is the likelier time or configuration.
		if !v.roles[axis].IsLabel() && slices.ContainsFunc(labels, func(label int) bool { return v.shape[label] >= v.shape[axis] }) {
			return false, nil
		}
	}
	for name, indices := range v.names() {
		if r.Keeps(name) && (!r.probing || len(picked) == 0) {
			for i, axis := range labels {
				picked[axis] = append(picked[axis], indices[i])
			}
		}
	}
	for axis, indices := range picked {
		picked[axis] = slices.Compact(slices.Sorted(slices.Values(indices)))
	}
	part := *whole
	part.roles, part.why = slices.Clone(whole.roles), slices.Clone(whole.why)
	part.Array, part.picked = crop(whole.Array, picked), picked
	part.shape, part.strides = part.Shape, part.Strides()
	if 2*part.count(upTo(len(part.shape))) > size {
		return false, nil
	}
	if err := r.fill(&part); err != nil {
		return false, err
	}
	custom := whole.custom()
	if c := part.ask(); len(whole.open()) > 0 && (c.Silent && len(part.open()) > 1 || c.Doubt != "" || c.Time != custom.Time || c.Config != custom.Config) {
		return false, nil
	}
	if err := r.chooseAxes(&part); err != nil {
		return false, err
	}
	return true, r.addElements(&part)
}

// crop returns the array that has only the picked indices along some axes.
func crop(whole raw.Array, picked map[int][]int) raw.Array {
	part := whole
	part.Shape = slices.Clone(whole.Shape)
	places := map[int][]int{}
	for axis, indices := range picked {
		part.Shape[axis], places[axis] = len(indices), slices.Repeat([]int{-1}, whole.Shape[axis])
		for place, index := range indices {
			places[axis][index] = place
		}
	}
	from, to, fastest := whole.Strides(), part.Strides(), len(whole.Shape)-1
	if whole.ColumnMajor {
		fastest = 0
	}
	// locate returns -1 for a number that is left out.
	locate := func(at int) (position int) {
		for axis, stride := range from {
			index := at / stride % whole.Shape[axis]
			if places[axis] != nil {
				if index = places[axis][index]; index < 0 {
					return -1
				}
			}
			position += index * to[axis]
		}
		return position
	}
	part.Scan = func(visit raw.Visitor) error {
		return whole.Scan(func(at int, re, im []float64) {
			for i, run := 0, 1; i < len(re); i += run {
				if places[fastest] == nil {
					run = min(len(re)-i, whole.Shape[fastest]-(at+i)%whole.Shape[fastest])
				}
				if position := locate(at + i); position >= 0 && im == nil {
					visit(position, re[i:i+run], nil)
				} else if position >= 0 {
					visit(position, re[i:i+run], im[i:i+run])
				}
			}
		})
	}
	return part
}
