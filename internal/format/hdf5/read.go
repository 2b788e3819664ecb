package hdf5

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/evofit/evofit/internal/format/raw"
)

// Is looks for the signature, which may follow a user block of any size. It holds a stream in memory
// to do so only if that is not text.
func Is(src *raw.Source) bool {
	if _, found := findSuperblock(bytes.NewReader(src.Head), int64(len(src.Head))); found {
		return true
	}
	if src.Size == 0 && bytes.IndexByte(bytes.TrimRight(src.Head, "\x00"), 0) < 0 && !bytes.HasSuffix(src.Head, make([]byte, len(signature))) {
		return false
	}
	content, size, err := src.Whole()
	if err != nil {
		return false
	}
	_, found := findSuperblock(content, size)
	return found
}

// Decode returns a file's arrays, named by their paths. It reads none of their numbers.
func Decode(src *raw.Source) ([]raw.Array, error) {
	const small = 8 << 20
	if src.Size < small { // One read is cheaper than one for each structure.
		if _, err := src.ReadAll(); err != nil {
			return nil, err
		}
	}
	content, size, err := src.Whole()
	if err != nil {
		return nil, err
	}
	f := open(content, size)
	entries := f.entries()
	arrays := make([]raw.Array, len(entries))
	for i, e := range entries {
		arrays[i] = e.array(src.Member(e.path))
	}
	switch {
	case f.err != nil:
		return nil, src.Failed(f.err)
	case !slices.ContainsFunc(arrays, func(a raw.Array) bool { return !a.Descriptive }):
		return nil, src.Errorf("the HDF5 file holds no array of floating-point numbers")
	}
	return arrays, nil
}

func (e entry) array(at raw.Place) raw.Array {
	a := raw.Array{Place: at, Name: e.name, HDF5: true, Mesh: e.mesh, Complex: len(e.element.parts) == 2, Descriptive: e.element.class == classInteger && !e.external}
	if e.external {
		a.Unreadable = at.Errorf("%w", refusal("links to other files", "name those files themselves, or leave the link out with --select"))
		return a
	}
	for _, length := range e.shape {
		a.Shape = append(a.Shape, int(min(length, raw.MaxElements+1)))
	}
	if _, ok := raw.Product(a.Shape); !ok {
		a.Shape, a.Unreadable = nil, at.Errorf("its shape %d is over the limit of %d numbers; leave it out with --select", e.shape, raw.MaxValues)
	}
	if labels := e.texts("DIMENSION_LABELS"); len(labels) == len(e.shape) {
		a.Axes = labels
	}
	if e.texts("MATLAB_class") != nil { // MATLAB stores its axes in reverse.
		slices.Reverse(a.Shape)
		a.Shape, a.Axes, a.ColumnMajor, a.HDF5 = raw.AsInMATLAB(a.Shape), nil, true, false
	}
	a.Scan = func(visit raw.Visitor) error {
		if err := e.scan(visit); err != nil {
			return at.Errorf("%w", err)
		}
		return nil
	}
	return a
}

// scan leaves the file as it found it, since a dataset may be read more than once, and its faults
// are no other's.
func (d dataset) scan(visit raw.Visitor) error {
	f := d.file
	defer func(before file) { *f = before }(*f)
	if d.element.unreadable != "" {
		return refusal(d.element.unreadable, "save it as an array of float64, or leave it out with --select")
	}
	var runs [2][]float64
	for _, b := range d.blocks() {
		if f.err != nil {
			break
		}
		d.eachRow(b, func(at []uint64, elements []byte) {
			position := uint64(0)
			for axis, coordinate := range at {
				position = position*d.shape[axis] + coordinate
			}
			count := len(elements) / d.element.size
			for i, part := range d.element.parts {
				runs[i] = slices.Grow(runs[i][:0], count)[:count]
				part.Decode(runs[i], elements[part.offset:], d.element.size)
			}
			visit(int(position), runs[0], runs[1])
		})
	}
	return f.err
}

func refusal(feature, remedy string) error {
	return fmt.Errorf("evofit cannot read HDF5 with %s; %s", feature, remedy)
}
