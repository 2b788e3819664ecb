package report

import (
	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
)

// Channel is a finished channel of any kind. Its JSON form is its entry in result.json.
type Channel interface {
	// kind is the channel's key in kinds.
	kind() string
	outline() outline
	// text is the channel's part of the terminal table, below the heading. scale may be nil.
	text(scale *Scale) string
	// sections are the channel's part of the page. Their figures are its plots too.
	sections(scale *Scale) []section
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
func (s section) Drawings() []figure.Drawing { return mapped(s.Figures, figure.Lay) }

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
	return mapped(d.Channels, func(c Channel) C { return c.(C) })
}
