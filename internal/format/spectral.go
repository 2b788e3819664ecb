package format

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/hdf5"
	"github.com/evofit/evofit/internal/format/lab"
	"github.com/evofit/evofit/internal/format/npy"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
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
	// Skipped counts the negative frequencies that were left out.
	Skipped int

	// Beta, Statistic and Moments are what the file states, if anything.
	Beta      float64
	Statistic string
	Moments   []spectral.Moment
}

// The values of Function.Statistic.
const (
	Fermion = "F"
	Boson   = "B"
)

// ReadFunctions reads tables whose first column holds times or frequencies, single vectors, the
// files of TRIQS, ALF, iQIST, SAC and deac-cpp, and all that Read does.
func ReadFunctions(set DataSet, axis Axis, opts Options) ([]Function, error) {
	layout := cmp.Or(opts.Layout, layoutAuto)
	if !slices.Contains(SpectralLayouts(), layout) {
		return nil, fmt.Errorf("layout is %q; it must be one of %s", layout, strings.Join(SpectralLayouts(), ", "))
	}
	if opts.Warn == nil {
		opts.Warn = func(string) {}
	}
	opts.Function, opts.KeepImaginary = true, axis == FermionicFrequency
	stated := opts.Axes+opts.Columns+opts.Path != ""
	if stated && !slices.Contains(Layouts(), layout) {
		return nil, fmt.Errorf("--layout %s does not go with --axes, --columns or --path", layout)
	}
	if stated || len(set.Paths) > 1 {
		return asFunctions(axis, opts)(set.Read(opts))
	}
	src, err := raw.Open(set.Paths[0], opts.Stdin)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	decode, err := decoderOf(src)
	if err != nil {
		return nil, errors.New(strings.Replace(err.Error(), "| evofit fit -", "| evofit spectrum -", 1))
	}
	held := heldFile{Place: src.Place, text: decode == nil || layout == layoutDEAC || lab.IsOpenQCD(src.Head), opts: opts}
	if !held.text && !npy.Is(src.Head) && slices.Contains(Layouts(), layout) {
		// Decoding HDF5 reads no numbers and leaves the source as it was. Its errors come again below.
		if !npy.IsArchive(src.Head) && hdf5.Is(src) && layout == layoutAuto {
			if arrays, _ := decode(src); slices.ContainsFunc(arrays, func(a raw.Array) bool { return a.Mesh != nil }) {
				return greenFunctions(src.Place, arrays, set.Name, axis, opts)
			}
		}
		return asFunctions(axis, opts)(set.read(opts, func(string) (*raw.Source, error) { return src, nil }))
	}
	// The bytes are kept because they may be read in two ways, and a pipe cannot be read twice.
	if held.content, err = src.ReadAll(); err != nil {
		return nil, err
	}
	functions, err := held.functions(set.Name, layout, axis)
	if functions == nil && err == nil {
		return asFunctions(axis, opts)(set.read(opts, func(string) (*raw.Source, error) { return raw.Held(held.Place, held.content) }))
	}
	return slices.DeleteFunc(functions, func(f Function) bool { return opts.Select != nil && !opts.Select(f.Name) }), err
}

// asFunctions returns what turns the outcome of a reading into functions.
func asFunctions(axis Axis, opts Options) func(Content, error) ([]Function, error) {
	return func(content Content, err error) ([]Function, error) {
		words := strings.Split(strings.ReplaceAll(opts.Axes+","+opts.Columns, " ", ""), ",")
		switch {
		case err != nil:
			return nil, err
		case axis == ImaginaryTime && slices.Contains(words, string(role.Frequency)):
			return nil, errors.New("wn marks Matsubara frequencies; give a Matsubara --kernel, or tau in its place")
		case axis != ImaginaryTime && slices.Contains(words, string(role.Tau)):
			return nil, errors.New("tau marks times, but the kernel is one of Matsubara frequencies; give wn in its place")
		}
		functions := make([]Function, len(content.Correlators))
		for i, c := range content.Correlators {
			if axis == FermionicFrequency && c.Imaginary == nil {
				return nil, fmt.Errorf("%q is real, but data at fermionic frequencies must be complex; --columns and --axes take the roles im and reim", c.Name)
			}
			switch {
			case c.Points != nil:
				functions[i] = Function{Name: c.Name, Data: dataOf(c)}
			case c.Configs() == 1 && c.FirstT == 0:
				functions[i] = vectorFunction(c.Name, c.Values, c.Imaginary, axis, raw.Place{File: c.Name}, opts.Warn)
			default:
				functions[i] = Function{Name: c.Name, Slices: c.Correlator, Imaginary: c.Imaginary}
			}
		}
		return functions, nil
	}
}

// dataOf puts the imaginary parts after the real ones, in each bin.
func dataOf(c gather.Correlator) spectral.Data {
	data := spectral.Data{Points: c.Points}
	for bin := range c.Configs() {
		if data.Bins = append(data.Bins, c.Row(bin)...); c.Imaginary != nil {
			data.Bins = append(data.Bins, c.Imaginary[bin*c.Times:][:c.Times]...)
		}
	}
	if c.Configs() > 1 {
		return data
	}
	data.Values, data.Errors, data.Bins = data.Bins, c.Errors, nil
	if c.Imaginary != nil && c.ImaginaryErrors == nil {
		data.Errors = slices.Concat(c.Errors, c.Errors)
	} else if c.Imaginary != nil {
		data.Errors = slices.Concat(c.Errors, c.ImaginaryErrors)
	}
	return data
}

// heldFile is a file's decompressed bytes.
type heldFile struct {
	raw.Place
	// text is true of text, and of binary that has no signature.
	text    bool
	content []byte
	opts    Options
}

// functions returns neither functions nor an error if the file is to be read as Read does.
func (h heldFile) functions(name, layout string, axis Axis) ([]Function, error) {
	binary := h.text && (bytes.IndexByte(h.content, 0) >= 0 || !utf8.Valid(h.content))
	if layout == layoutDEAC || (layout == layoutAuto && binary) {
		if data, ok := decodeDEAC(h.content); ok {
			return []Function{{Name: name, Data: data}}, nil
		} else if layout == layoutDEAC {
			return nil, h.Errorf("is not deac-cpp's input: ascending times, then as many values and errors, all as little-endian float64")
		}
	}
	if layout != layoutAuto && layout != layoutPoints && layout != layoutBins {
		return nil, nil
	}
	if h.text && layout == layoutAuto {
		if f, err := parseLoose(h.Place, h.content).function(name); f != nil || err != nil {
			return alone(f), err
		}
	}
	table, err := h.table()
	switch {
	case err == nil:
		return pointTable{table, h.Place, h.opts.Warn}.read(name, layout, h.opts.Column, axis)
	case layout == layoutAuto && !h.startsWithFractions():
		return nil, nil
	}
	return nil, err
}

func alone(f *Function) []Function {
	if f == nil {
		return nil
	}
	return []Function{*f}
}

func (h heldFile) table() (Table, error) {
	src, err := raw.Held(h.Place, h.content)
	if err != nil {
		return Table{}, err
	}
	return tableOf(src, nil) // Warnings would be given twice if the table then went to the interpreter.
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
		if value, ok := numeral.Parse(cells[0], '.'); ok {
			if first = append(first, value); len(first) == 8 {
				break
			}
		}
	}
	return h.text && len(first) > 1 && ascends(first) && !areWhole(first)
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
