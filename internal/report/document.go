// Package report turns finished channels into what people and programs read: result.json, the
// terminal table, report.html, plots, CSV and LaTeX tables, and NumPy samples.
//
// All but the samples follow from the Document alone, so they can be made again from result.json.
// Names and messages may come from users' files: each medium escapes them in its own way.
package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
	"github.com/evofit/evofit/internal/report/page"
)

// ResultFile is the name of the document in an output folder.
const ResultFile = folder.Result

// format is the version of result.json. It changes only when a field changes its meaning.
const format = 1

// Document is the content of result.json. All but Run depends on data, settings and seed alone.
type Document struct {
	Format int `json:"format"`
	// Kind is the sort of all the channels.
	Kind     string          `json:"kind"`
	Seed     uint64          `json:"seed"`
	Scale    *notation.Scale `json:"scale,omitempty"`
	Channels []Channel       `json:"channels"`
	derive.Results
	Provenance Provenance `json:"provenance"`
	// Run holds timings, hosts and all else that differs between runs.
	Run any `json:"run"`
	// Unfinished counts the channels that are missing because the run has not finished them.
	Unfinished int `json:"-"`
	// gathered says that the channels come from a checkpoint.
	gathered bool
	// derivedSamples are those that Derive made.
	derivedSamples []array
}

// Provenance says what a result was made from.
type Provenance struct {
	Version  string `json:"version"`
	DataHash string `json:"data_sha256"`
	// Channels is in the order of Document.Channels.
	Channels []Source `json:"channels"`
	// Request is what was to be derived from them.
	derive.Request
}

// Source is one channel's provenance.
type Source struct {
	Name string `json:"name"`
	// Stem names the channel's files: samples/STEM.npz and plots/STEM/.
	Stem string `json:"file_stem"`
	// Settings are those in force, after the job file and the flags.
	Settings any `json:"settings"`
	// Ensembles say which channels' samples are the same draws.
	Ensembles []derive.Ensemble `json:"ensembles,omitempty"`
	// Warnings were shown as the data were read. A Writer stores them with the channel's own.
	Warnings []string `json:"-"`
}

// Gather makes the document of a run that has not finished. channel returns nil for each of
// provenance.Channels that is missing.
func Gather(seed uint64, provenance Provenance, channel func(index int) Channel) *Document {
	d := &Document{Format: format, Seed: seed, Provenance: provenance, gathered: true}
	d.Provenance.Channels = nil
	for i, source := range provenance.Channels {
		c := channel(i)
		if c == nil {
			d.Unfinished++
			continue
		}
		c.takeSamples()
		c.prependWarnings(source.Warnings)
		d.Kind, d.Channels, d.Provenance.Channels = c.kind(), append(d.Channels, c), append(d.Provenance.Channels, source)
	}
	return d
}

// WriteJSON encodes one channel at a time, so that a campaign's text is never all in memory.
func (d *Document) WriteJSON(w io.Writer) error {
	const step, slot = " ", `"channels": [`
	frame := *d
	frame.Channels = []Channel{}
	text, err := json.MarshalIndent(frame, "", step)
	if err != nil {
		return err
	}
	head, tail, _ := strings.Cut(string(text), slot)
	lead := head + slot
	for _, channel := range d.Channels {
		if text, err = json.MarshalIndent(channel, step+step, step); err != nil {
			return fmt.Errorf("channel %q: %w", channel.outline().Name, err)
		}
		if _, err := fmt.Fprintf(w, "%s\n%s%s", lead, step+step, text); err != nil {
			return err
		}
		lead = ","
	}
	_, err = fmt.Fprintf(w, "\n%s%s\n", step, tail)
	return err
}

// Load reads a result.json of this release or of any earlier one.
func Load(path string) (*Document, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	d, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

func decode(data []byte) (*Document, error) {
	var head struct {
		Format int `json:"format"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, damaged(err)
	}
	if head.Format > format {
		return nil, fmt.Errorf("the result has format %d, and this evofit reads up to %d; use a newer evofit", head.Format, format)
	}
	if head.Format < 1 {
		return nil, damaged(errors.New("it has no format number"))
	}
	var stored struct {
		Document
		Channels []json.RawMessage `json:"channels"`
	}
	if err := json.Unmarshal(data, &stored); err != nil {
		return nil, damaged(err)
	}
	d := &stored.Document
	k, known := kinds[d.Kind]
	if !known {
		return nil, fmt.Errorf("the result is of the unknown kind %q; use a newer evofit", d.Kind)
	}
	for i, raw := range stored.Channels {
		channel := k.blank()
		if err := json.Unmarshal(raw, channel); err != nil {
			return nil, damaged(fmt.Errorf("channel %d: %w", i, err))
		}
		d.Channels = append(d.Channels, channel)
	}
	if n := len(d.Provenance.Channels); n == 0 || n != len(d.Channels) {
		return nil, damaged(fmt.Errorf("it holds %d channels and the provenance of %d", len(d.Channels), n))
	}
	return d, nil
}

func damaged(cause error) error {
	return fmt.Errorf("not a result as evofit writes it (%w); run the fit again with --out", cause)
}

// warnings puts those of channels that are not ok first.
func (d *Document) warnings() []page.Warning {
	var grave, others []page.Warning
	for i, channel := range d.Channels {
		o := channel.outline()
		list := &grave
		if o.Status == fit.StatusOK {
			list = &others
		}
		for _, text := range o.Warnings {
			*list = append(*list, page.Warning{Channel: o.Name, Link: page.Link(i), Text: text})
		}
	}
	return append(grave, others...)
}

// tally counts the channels of each status, the commonest first.
func (d *Document) tally() string {
	counts := map[fit.Status]int{}
	for _, channel := range d.Channels {
		counts[channel.outline().Status]++
	}
	statuses := slices.Sorted(maps.Keys(counts))
	slices.SortStableFunc(statuses, func(a, b fit.Status) int { return counts[b] - counts[a] })
	text := strings.Join(list.Map(statuses, func(s fit.Status) string { return fmt.Sprint(counts[s], " ", s) }), ", ")
	if d.Scale != nil {
		text += fmt.Sprintf(" · 1/a = %s MeV", notation.WithError(d.Scale.MeV, d.Scale.Error))
	}
	return text
}

// Channel is a finished channel of any kind. Its JSON form is its entry in result.json.
type Channel interface {
	// kind is the channel's key in kinds.
	kind() string
	outline() outline
	// text is the channel's part of the terminal table, below the heading. scale may be nil.
	text(scale *notation.Scale) string
	// sections are the channel's part of the page. Their figures are its plots too.
	sections(scale *notation.Scale) []section
	// prependWarnings puts warnings before the channel's own.
	prependWarnings(warnings []string)
	// takeSamples returns the arrays of the channel's .npz file, and forgets them.
	takeSamples() []array
}

// outline is what channels of every kind have in common.
type outline struct {
	Name   string
	Status fit.Status
	// Quality says in a few words how well the data are described. It is empty without a fit.
	Quality  string
	Warnings []string
	Notes    []string
}

// section is a part of the page. One with neither tables nor figures is left out.
type section struct {
	Title, Caption string
	Tables         []table
	Figures        []figure.Figure
}

// Drawings lays out the figures for the page.
func (s section) Drawings() []figure.Drawing { return list.Map(s.Figures, figure.Lay) }

// kind is what the package needs to know of one sort of channel, beyond a single channel.
type kind struct {
	// blank returns a channel to decode JSON into.
	blank func() Channel
	// overview heads the page. It starts with a table that has a row for each channel.
	overview func(*Document) []section
	// sheets are the tables to keep as files, by file name, which ends in .csv or .tex.
	sheets func(*Document) map[string]table
}

// kinds is keyed by Document.Kind.
var kinds = map[string]kind{
	kindFit:      {blank: func() Channel { return new(Fit) }, overview: fitOverview, sheets: fitSheets},
	kindSpectrum: {blank: func() Channel { return new(Spectrum) }, overview: spectrumOverview, sheets: spectrumSheets},
}

// channelsOf returns the channels of a document whose kind is known to be C.
func channelsOf[C Channel](d *Document) []C {
	return list.Map(d.Channels, func(c Channel) C { return c.(C) })
}
