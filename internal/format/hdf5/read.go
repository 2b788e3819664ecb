package hdf5

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/evofit/evofit/fit/sample"
)

// Options say what to read.
type Options struct {
	// Select says which correlators to load. Nil loads all.
	Select func(name string) bool
	// Imaginary takes the imaginary part of complex numbers in place of the real part.
	Imaginary bool
}

// Read returns a file's correlators, named by their paths and by their indices on any axes beside
// configuration and time. A file of one configuration gives correlators of one row. Values may be
// NaN or infinite, and errors do not name the file.
func Read(r io.ReaderAt, size int64, opts Options) ([]sample.Correlator, error) {
	f := open(r, size)
	arrays := findArrays(f.entries())
	if f.err != nil {
		return nil, f.err
	}
	if len(arrays) == 0 {
		return nil, errors.New("the HDF5 file holds no array of floating-point numbers")
	}
	if opts.Select == nil {
		opts.Select = func(string) bool { return true }
	}
	l := loader{file: f, opts: opts, index: map[string]int{}}
	for _, a := range arrays {
		if l.load(a); f.err != nil {
			return nil, fmt.Errorf("dataset %q: %w", a.path, f.err)
		}
	}
	return l.correlators, nil
}

// array is a dataset of correlators.
type array struct {
	entry
	axes
	// stacked marks one of several datasets that hold a configuration each.
	stacked bool
}

// findArrays leaves out the vectors of a file that has many configurations: they are not
// correlators, but describe them.
func findArrays(entries []entry) []array {
	arrays := make([]array, len(entries))
	for i, e := range entries {
		arrays[i].entry = e
		if !e.external {
			arrays[i].name, arrays[i].stacked = withoutConfiguration(e.name)
			arrays[i].axes = findAxes(e.dataset, arrays[i].stacked)
		}
	}
	isVector := func(a array) bool { return !a.external && !a.stacked && a.config == noAxis }
	if slices.ContainsFunc(arrays, func(a array) bool { return !a.external && !isVector(a) }) {
		return slices.DeleteFunc(arrays, isVector)
	}
	return arrays
}

// loader gathers the selected correlators of a file.
type loader struct {
	file        *file
	opts        Options
	correlators []sample.Correlator
	// index finds a correlator by its name.
	index map[string]int
	// names and values count what has been offered and loaded.
	names, values uint64
}

func (l *loader) load(a array) {
	names, selected := l.choose(a)
	if len(selected) == 0 || !l.readable(a) {
		return
	}
	blocks := a.blocks()
	size := product(a.length(a.config), a.length(a.time))
	if l.values += min(product(size, uint64(len(selected))), maxValues+1); l.values > maxValues {
		l.file.fail("the file holds more than the limit of %d numbers; read a part of it with --select", maxValues)
	}
	if l.file.err != nil {
		return
	}
	parts, part, number := int(a.length(a.part)), 0, a.element.parts[0]
	if l.opts.Imaginary {
		part, number = parts-1, a.element.parts[len(a.element.parts)-1]
	}
	series := make([][]float64, len(names)*parts)
	for _, i := range selected {
		series[i*parts+part] = make([]float64, size)
	}
	a.fill(series, blocks, number)
	for _, i := range selected {
		l.add(a, sample.Correlator{Name: names[i], Times: int(a.length(a.time)), Values: series[i*parts+part]})
	}
}

// choose returns the names of an array's correlators, and the indices of those selected.
func (l *loader) choose(a array) (names []string, selected []int) {
	count := product(a.seriesShape()...)
	if count > maxSeries {
		if l.opts.Select(a.name) {
			l.file.fail("its shape %d makes more than the limit of %d correlators; leave it out with --select", a.axes.shape, maxSeries)
		}
		return nil, nil
	}
	if !l.file.spend(&l.file.dataLeft, count*uint64(len(a.name)+1)) {
		return nil, nil
	}
	if l.names += count; l.names > maxNames {
		l.file.fail("the file holds more than the limit of %d correlators", maxNames)
		return nil, nil
	}
	names = a.names(a.name)
	for i, name := range names {
		if l.opts.Select(name) {
			selected = append(selected, i)
		}
	}
	return names, selected
}

func (l *loader) readable(a array) bool {
	switch {
	case a.external:
		l.file.refuse("links to other files", "name those files themselves, or leave the link out with --select")
	case a.element.unreadable != "":
		l.file.refuse(a.element.unreadable, "save it as an array of float64, or leave it out with --select")
	case a.ambiguous || a.time == noAxis:
		l.file.fail(`its shape %d does not show which axis is time; label it, as in h5py's dataset.dims[1].label = "t"`, a.axes.shape)
	case l.opts.Imaginary && a.part == noAxis && len(a.element.parts) == 1:
		l.file.fail("its numbers are real, so they have no imaginary part")
	}
	return l.file.err == nil
}

// fill decodes the blocks into those of the series that are not nil.
func (a array) fill(series [][]float64, blocks []block, number float) {
	seriesStrides, valueStrides := a.strides()
	last, size := len(seriesStrides)-1, a.element.size
	for _, b := range blocks {
		a.eachRow(b, func(at []uint64, elements []byte) {
			which, where := dot(at, seriesStrides), dot(at, valueStrides)
			for ; len(elements) > 0; elements = elements[size:] {
				if values := series[which]; values != nil {
					values[where] = number.decode(elements)
				}
				which, where = which+seriesStrides[last], where+valueStrides[last]
			}
		})
	}
}

func dot(a, b []uint64) (sum uint64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func (l *loader) add(from array, c sample.Correlator) {
	i, seen := l.index[c.Name]
	switch {
	case !seen:
		l.index[c.Name], l.correlators = len(l.correlators), append(l.correlators, c)
	case !from.stacked:
		l.file.fail("another dataset already gives a correlator named %q; rename one of them", c.Name)
	case c.Times != l.correlators[i].Times:
		l.file.fail("it has %d time slices, but earlier configurations of %q have %d", c.Times, c.Name, l.correlators[i].Times)
	default:
		l.correlators[i].Values = append(l.correlators[i].Values, c.Values...)
	}
}
