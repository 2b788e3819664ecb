package report

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"codeberg.org/sbinet/npyio/npy"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

// Options say where a run's results go.
type Options struct {
	// Stdout gets the table, or the document if JSON is set. Stderr gets the warnings.
	Stdout, Stderr io.Writer
	JSON           bool
	// Full shows every table and warning, where a campaign would get a summary. So does JSON,
	// because a program that reads the document may read the warnings too.
	Full bool
	// Dir, if not empty, gets the files.
	Dir string
	// Scale, if not nil, adds energies in MeV.
	Scale *notation.Scale
	// Plots lists the PlotFormats in which Dir gets every plot.
	Plots []string
	// Plan, if not nil, says what a Writer derives from its channels.
	Plan *derive.Plan
}

// Writer gathers the channels of a run as they finish. It stores their samples at once and does
// not keep them, so that a long campaign needs little memory.
type Writer struct {
	options  Options
	document Document
	// printed counts the channels that the table holds so far.
	printed int
	// folder is opened when it is first needed.
	folder *folder.Folder
}

// NewWriter expects one channel for each of provenance.Channels, whose Stem it fills in.
func NewWriter(options Options, seed uint64, provenance Provenance) *Writer {
	provenance.Channels = slices.Clone(provenance.Channels)
	for i, stem := range folder.Stems(list.Map(provenance.Channels, func(s Source) string { return s.Name })) {
		provenance.Channels[i].Stem = stem
	}
	return &Writer{options: options, document: Document{
		Format:     format,
		Seed:       seed,
		Scale:      options.Scale,
		Channels:   make([]Channel, len(provenance.Channels)),
		Provenance: provenance,
	}}
}

// Add takes the channel with the given place in the job. Channels may come in any order; each is
// printed once all before it have come, unless the run gets a summary.
func (w *Writer) Add(index int, channel Channel) error {
	d := &w.document
	if f, isFit := channel.(*Fit); isFit && w.options.Plan != nil {
		w.options.Plan.Add(index, &f.Result)
	}
	if arrays := channel.takeSamples(); len(arrays) > 0 && w.options.Dir != "" {
		out, err := w.out()
		if err != nil {
			return err
		}
		name := filepath.Join(folder.Samples, d.Provenance.Channels[index].Stem+".npz")
		if err := out.Write(name, func(file io.Writer) error { return writeNPZ(file, arrays) }); err != nil {
			return err
		}
	}
	d.Kind, d.Channels[index] = channel.kind(), channel
	for ; !d.summarised(w.options) && w.printed < len(d.Channels) && d.Channels[w.printed] != nil; w.printed++ {
		if err := d.printChannel(w.printed, w.options); err != nil {
			return err
		}
	}
	return nil
}

// Finish writes what needs all channels. run becomes Document.Run.
func (w *Writer) Finish(run any) error {
	d := &w.document
	if i := slices.Index(d.Channels, nil); i >= 0 {
		return fmt.Errorf("channel %q has no result", d.Provenance.Channels[i].Name)
	}
	d.Run = run
	unshown := d.warnings() // Those of the reading were shown then.
	for i, channel := range d.Channels {
		channel.prependWarnings(d.Provenance.Channels[i].Warnings)
	}
	if plan := w.options.Plan; plan != nil {
		d.derivedSamples = d.setDerived(plan.Request(), plan.Finish())
	}
	var saved, shown error
	if w.options.Dir != "" {
		saved = w.save()
	}
	if w.options.JSON {
		shown = d.WriteJSON(w.options.Stdout)
	} else if d.summarised(w.options) {
		shown = d.printSummary(unshown, w.options)
	}
	return errors.Join(saved, shown, d.printDerived(w.options))
}

func (w *Writer) out() (_ *folder.Folder, err error) {
	if w.folder == nil {
		w.folder, err = folder.Open(w.options.Dir)
	}
	return w.folder, err
}

func (w *Writer) save() error {
	out, err := w.out()
	if err != nil {
		return err
	}
	if err := writeDerivedSamples(out, w.document.derivedSamples); err != nil {
		return err
	}
	if err := out.WriteResult(w.document.WriteJSON); err != nil {
		return err
	}
	if err := w.document.render(out, w.options.Plots); err != nil {
		return err
	}
	if err := out.RemoveOutdated(list.Map(w.document.Provenance.Channels, func(s Source) string { return s.Stem })); err != nil {
		return err
	}
	if out.HoldsEarlierPlots() {
		warn(w.options.Stderr, filepath.Join(w.options.Dir, folder.Plots), "it holds plots from an earlier run; draw them again with 'evofit report --plots'")
	}
	return out.Sync()
}

// array is one entry of an .npz file: a slice of numbers or booleans, or rows of numbers. It must
// not be empty, because npyio gives an empty slice the shape of a scalar.
type array struct {
	name   string
	values any
}

// storable makes a matrix of rows, and gives every NaN the same bits. One that was computed has a sign
// that depends on the processor.
func storable(values any) any {
	switch v := values.(type) {
	case []float64:
		if floats.HasNaN(v) {
			return list.Map(v, func(x float64) float64 {
				if math.IsNaN(x) {
					return math.NaN()
				}
				return x
			})
		}
	case [][]float64:
		return mat.NewDense(len(v), len(v[0]), storable(slices.Concat(v...)).([]float64))
	}
	return values
}

// writeNPZ does not compress, because noise does not shrink.
func writeNPZ(w io.Writer, arrays []array) error {
	archive := zip.NewWriter(w)
	for _, a := range arrays {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: a.name + ".npy", Method: zip.Store})
		if err != nil {
			return err
		}
		buffered := bufio.NewWriter(entry)
		if err := npy.Write(buffered, storable(a.values)); err != nil {
			return err
		}
		if err := buffered.Flush(); err != nil {
			return err
		}
	}
	return archive.Close()
}
