package report

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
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
	// folder is opened when it is first needed.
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
// printed once all before it have come, unless the run gets a summary.
func (w *Writer) Add(index int, channel Channel) error {
	d := &w.document
	if arrays := channel.takeSamples(); len(arrays) > 0 && w.options.Dir != "" {
		out, err := w.openFolder()
		if err != nil {
			return err
		}
		name := filepath.Join(samplesDir, d.Provenance.Channels[index].Stem+".npz")
		if err := out.write(name, func(file io.Writer) error { return writeNPZ(file, arrays) }); err != nil {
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
	var saved, shown error
	if w.options.Dir != "" {
		saved = w.save()
	}
	if w.options.JSON {
		shown = d.writeJSON(w.options.Stdout)
	} else if d.summarised(w.options) {
		shown = d.printSummary(unshown, w.options)
	}
	return errors.Join(saved, shown)
}

func (w *Writer) openFolder() (_ *folder, err error) {
	if w.folder == nil {
		w.folder, err = openFolder(w.options.Dir)
	}
	return w.folder, err
}

func (w *Writer) save() error {
	out, err := w.openFolder()
	if err != nil {
		return err
	}
	if err := out.writeResult(&w.document); err != nil {
		return err
	}
	if err := w.document.render(out, w.options.Plots); err != nil {
		return err
	}
	if err := w.removeOutdated(); err != nil {
		return err
	}
	if out.holdsEarlierPlots() {
		warn(w.options.Stderr, filepath.Join(out.dir, plotsDir), "it holds plots from an earlier run; draw them again with 'evofit report --plots'")
	}
	return out.batch.Sync()
}

// removeOutdated removes the files of an earlier job that this one has not made again. Plots are
// drawn only on request, so they stay as long as their channel does.
func (w *Writer) removeOutdated() error {
	stems := map[string]bool{}
	for _, source := range w.document.Provenance.Channels {
		stems[source.Stem] = true
	}
	return w.folder.remove(func(name string) bool {
		if isIn(plotsDir, name) {
			stem, _, ofChannel := strings.Cut(strings.TrimPrefix(name, plotsDir+"/"), "/")
			return ofChannel && !stems[stem]
		}
		return !w.folder.current[name]
	})
}
