package report

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
)

// Options say where a run's results go.
type Options struct {
	// Stdout gets the table, or the document if JSON is set. Stderr gets the warnings.
	Stdout, Stderr io.Writer
	JSON           bool
	// Dir, if not empty, gets the files.
	Dir string
	// Scale, if not nil, adds energies in MeV.
	Scale *Scale
	// Plots lists the PlotFormats in which Dir gets every plot.
	Plots []string
}

// Writer gathers the channels of a run as they finish. It stores their samples at once and does
// not keep them, so that a long campaign needs little memory.
type Writer struct {
	options  Options
	document Document
	// printed counts the channels that the table holds so far.
	printed int
	// folder is opened by the first write.
	folder *folder
}

// NewWriter expects one channel for each of provenance.Channels, whose Stem it fills in.
func NewWriter(options Options, seed uint64, provenance Provenance) *Writer {
	provenance.Channels = slices.Clone(provenance.Channels)
	for i, stem := range fileStems(mapped(provenance.Channels, func(s Source) string { return s.Name })) {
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
// printed once all before it have come.
func (w *Writer) Add(index int, channel Channel) error {
	d := &w.document
	if arrays := channel.takeSamples(); len(arrays) > 0 && w.options.Dir != "" {
		name := filepath.Join(samplesDir, d.Provenance.Channels[index].Stem+".npz")
		if err := w.write(name, func(out io.Writer) error { return writeNPZ(out, arrays) }); err != nil {
			return err
		}
	}
	d.Kind, d.Channels[index] = channel.kind(), channel
	stdout := w.options.Stdout
	if w.options.JSON {
		stdout = io.Discard
	}
	for ; w.printed < len(d.Channels) && d.Channels[w.printed] != nil; w.printed++ {
		if err := d.printChannel(w.printed, stdout, w.options.Stderr); err != nil {
			return err
		}
		d.Channels[w.printed].prependWarnings(d.Provenance.Channels[w.printed].Warnings) // only now, not to show them twice
	}
	return nil
}

// Finish writes what needs all channels. run becomes Document.Run.
func (w *Writer) Finish(run any) error {
	d := &w.document
	if w.printed < len(d.Channels) {
		return fmt.Errorf("channel %q has no result", d.Provenance.Channels[w.printed].Name)
	}
	d.Run = run
	var saved, shown error
	if w.options.Dir != "" {
		saved = w.save()
	}
	if w.options.JSON {
		shown = d.writeJSON(w.options.Stdout)
	}
	return errors.Join(saved, shown)
}

func (w *Writer) write(name string, write func(io.Writer) error) (err error) {
	if w.folder == nil {
		if w.folder, err = openFolder(w.options.Dir); err != nil {
			return err
		}
	}
	return w.folder.write(name, write)
}

func (w *Writer) save() error {
	o := w.options
	if err := w.write(ResultFile, w.document.writeJSON); err != nil {
		return err
	}
	if len(o.Plots) == 0 && w.folder.holdsPlots() {
		warn(o.Stderr, filepath.Join(o.Dir, plotsDir), "these plots are from an earlier run; draw them again with 'evofit report --plots'")
	}
	return w.document.render(w.folder, o.Plots)
}
