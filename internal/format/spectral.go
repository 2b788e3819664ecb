package format

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spectral"
)

const (
	layoutPoints = "points"
	layoutBins   = "bins"
	layoutDEAC   = "deac"
)

// SpectralLayouts lists the values of Options.Layout that ReadFunctions takes.
func SpectralLayouts() []string {
	return slices.Insert(Layouts(), 1, layoutPoints, layoutBins, layoutDEAC)
}

// Axis says what the first column of a table is, and so what the others can be.
type Axis int

// The axes of a function.
const (
	ImaginaryTime Axis = iota
	BosonicFrequency
	FermionicFrequency
)

// Function is the input of an analytic continuation. It has Data if its file gives the times or
// frequencies, and otherwise Slices, as Read finds them.
type Function struct {
	Name string
	// Q is the momentum, where the file gives one.
	Q      *float64
	Data   spectral.Data
	Slices sample.Correlator
	// Imaginary holds the imaginary parts of Slices at fermionic frequencies.
	Imaginary []float64
}

// ReadFunctions reads tables whose first column holds times or frequencies, the raw binary of
// deac-cpp, and all that Read does.
func ReadFunctions(set DataSet, axis Axis, opts Options) ([]Function, error) {
	layout := cmp.Or(opts.Layout, layoutAuto)
	if !slices.Contains(SpectralLayouts(), layout) {
		return nil, fmt.Errorf("layout is %q; it must be one of %s", layout, strings.Join(SpectralLayouts(), ", "))
	}
	if opts.Warn == nil {
		opts.Warn = func(string) {}
	}
	read := func(opts Options) ([]sample.Correlator, error) { return Read(set.Paths, opts) }
	if len(set.Paths) > 1 {
		return readSlices(read, axis, opts)
	}
	src, err := open(set.Paths[0], opts.Stdin)
	if err != nil {
		return nil, err
	}
	defer src.close()
	if src.size > 0 && src.container != containerText && src.container != containerNPY {
		return readSlices(read, axis, opts)
	}
	// The bytes are kept because they may be read in two ways, and a pipe cannot be read twice.
	held := heldFile{place: src.place, path: set.Paths[0], container: src.container, opts: opts}
	if held.content, err = src.readAll(); err != nil {
		return nil, err
	}
	functions, err := held.functions(set.Name, layout, axis)
	if functions == nil && err == nil {
		return readSlices(held.correlators, axis, opts)
	}
	return slices.DeleteFunc(functions, func(f Function) bool { return opts.Select != nil && !opts.Select(f.Name) }), err
}

func readSlices(read func(Options) ([]sample.Correlator, error), axis Axis, opts Options) ([]Function, error) {
	realOptions := opts
	if axis == FermionicFrequency {
		realOptions.Warn = nil // It would warn that the imaginary part is left unread.
	}
	correlators, err := read(realOptions)
	if err != nil {
		return nil, err
	}
	functions := make([]Function, len(correlators))
	for i, c := range correlators {
		functions[i] = Function{Name: c.Name, Slices: c}
	}
	if axis != FermionicFrequency {
		return functions, nil
	}
	opts.Column = imaginaryPart
	imaginary, err := read(opts)
	if err != nil {
		return nil, fmt.Errorf("bins at fermionic frequencies must be complex: %w", err)
	}
	for i := range min(len(functions), len(imaginary)) {
		functions[i].Imaginary = imaginary[i].Values
	}
	return functions, nil
}

// heldFile is a file's decompressed bytes.
type heldFile struct {
	place
	path      string
	container container
	content   []byte
	opts      Options
}

func (h heldFile) source() (*source, error) {
	src := &source{place: h.place}
	return src, src.unwrap(bytes.NewReader(h.content))
}

func (h heldFile) correlators(opts Options) ([]sample.Correlator, error) {
	src, err := h.source()
	if err = cmp.Or(opts.validate(), err); err != nil {
		return nil, err
	}
	r := newReader([]string{h.path}, opts)
	r.last = h.place
	if err := r.readSource(src); err != nil {
		return nil, err
	}
	if opts.Column != "" && !r.columnUsed {
		return nil, h.errorf("has no column %q", opts.Column)
	}
	return r.correlators()
}

// functions returns neither functions nor an error if the file is to be read as Read does.
func (h heldFile) functions(name, layout string, axis Axis) ([]Function, error) {
	raw := h.container == containerText && (bytes.IndexByte(h.content, 0) >= 0 || !utf8.Valid(h.content))
	if layout == layoutDEAC || (layout == layoutAuto && raw) {
		if data, ok := decodeDEAC(h.content); ok {
			return []Function{{Name: name, Data: data}}, nil
		} else if layout == layoutDEAC {
			return nil, h.errorf("is not deac-cpp's input: ascending times, then as many values and errors, all as little-endian float64")
		}
	}
	if layout != layoutAuto && layout != layoutPoints && layout != layoutBins {
		return nil, nil
	}
	table, err := h.table()
	switch {
	case err == nil && h.opts.Column == "":
		return pointTable{table, h.place, h.opts.Warn}.functions(name, layout, axis)
	case layout == layoutAuto && (err == nil || !h.startsWithFractions()):
		return nil, nil
	case err == nil:
		return nil, h.errorf("--column does not apply to --layout %s", layout)
	}
	return nil, err
}

func (h heldFile) table() (Table, error) {
	src, err := h.source()
	if err != nil {
		return Table{}, err
	}
	// Warnings would be given twice if the table then went to another reader.
	r := newReader([]string{h.path}, Options{})
	if src.container == containerNPY {
		return r.arrayTable(src)
	}
	if src.container != containerText {
		return Table{}, h.errorf("is not a table of numbers; leave out --layout")
	}
	return r.textTable(src)
}

// startsWithFractions knows a damaged table of times or frequencies, which no other layout could
// explain, by a first column of numbers that rise and are not whole.
func (h heldFile) startsWithFractions() bool {
	var first []float64
	for line := range bytes.Lines(h.content) {
		cells := bytes.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t\r\n,;", r) })
		if len(cells) == 0 {
			continue
		}
		if value, ok := parseNumber(cells[0], '.'); ok {
			if first = append(first, value); len(first) == 8 {
				break
			}
		}
	}
	return h.container == containerText && len(first) > 1 && ascends(first) && !areWhole(first)
}

func decodeDEAC(content []byte) (spectral.Data, bool) {
	const bytesPerPoint = 3 * 8
	count := len(content) / bytesPerPoint
	numbers := make([]float64, 3*count)
	if _, err := binary.Decode(content, binary.LittleEndian, numbers); err != nil || len(content)%bytesPerPoint != 0 || count < 2 {
		return spectral.Data{}, false
	}
	data := spectral.Data{Points: numbers[:count], Values: numbers[count : 2*count], Errors: numbers[2*count:]}
	return data, ascends(data.Points)
}

func ascends(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if values[i] <= values[i-1] || math.IsNaN(values[i]-values[i-1]) {
			return false
		}
	}
	return true
}

func areWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
}
