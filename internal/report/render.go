package report

import (
	"encoding/json"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/evofit/evofit/internal/printable"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/page"
)

// PlotFormats lists the endings of the plot files that Render can write.
func PlotFormats() []string { return slices.Sorted(maps.Keys(plotWriters)) }

var plotWriters = map[string]func(figure.Drawing, io.Writer) error{
	"pdf": figure.Drawing.WritePDF,
	"svg": figure.Drawing.WriteSVG,
}

// Render writes the page and the tables into dir, and every plot in each of the given formats,
// which are among PlotFormats.
func (d *Document) Render(dir string, plotFormats []string) error {
	out, err := folder.Open(dir)
	if err != nil {
		return err
	}
	if err := d.render(out, plotFormats); err != nil {
		return err
	}
	return out.Sync()
}

func (d *Document) render(out *folder.Folder, plotFormats []string) error {
	if err := d.writePage(out); err != nil {
		return err
	}
	for name, sheet := range kinds[d.Kind].sheets(d) {
		write := sheet.writeCSV
		if filepath.Ext(name) == ".tex" {
			write = sheet.writeLaTeX
		}
		if err := out.Write(name, write); err != nil {
			return err
		}
	}
	if len(plotFormats) == 0 {
		return nil
	}
	err := writePlots(out, folder.Plots, append(kinds[d.Kind].overview(d), d.derivedSections()...), plotFormats)
	// Load does not vouch for the stored stems, which could name any folder.
	stems := folder.Stems(d.names())
	for i := 0; i < len(stems) && err == nil; i++ {
		err = writePlots(out, filepath.Join(folder.Plots, stems[i]), d.Channels[i].sections(d.Scale), plotFormats)
	}
	return err
}

func (d *Document) writePage(out *folder.Folder) error {
	overview := kinds[d.Kind].overview(d)
	return page.Write(out, page.Content{
		Tally: d.tally(), Unfinished: d.Unfinished, Version: d.Provenance.Version, DataHash: d.Provenance.DataHash, Seed: d.Seed,
		Warnings: append(d.warnings(), d.derivedWarnings()...), Derived: d.derivedSections(), Table: overview[:1], Plots: overview[1:],
		Names: d.names(), Channel: d.pageChannel, Campaign: len(d.Channels) > ManyChannels,
	})
}

func (d *Document) names() []string {
	return list.Map(d.Channels, func(c Channel) string { return c.outline().Name })
}

func (d *Document) pageChannel(index int) page.Channel {
	o := d.Channels[index].outline()
	c := page.Channel{
		Name: o.Name, Link: page.Link(index), Status: string(o.Status), Class: statusCell(o.Status).Class, Quality: o.Quality,
		Warnings: o.Warnings, Notes: o.Notes, Sections: d.Channels[index].sections(d.Scale),
	}
	if settings := d.Provenance.Channels[index].Settings; settings != nil {
		text, _ := json.Marshal(settings) // result.json holds them, so they can be marshalled.
		c.Settings = string(text)
	}
	return c
}

func writePlots(out *folder.Folder, dir string, sections []section, formats []string) error {
	var figures []figure.Figure
	for _, s := range sections {
		figures = append(figures, s.Figures...)
	}
	for i, stem := range folder.Stems(list.Map(figures, func(f figure.Figure) string { return f.Name })) {
		drawing := figure.Lay(withPrintableNames(figures[i]))
		for _, ending := range formats {
			write := func(w io.Writer) error { return plotWriters[ending](drawing, w) }
			if err := out.Write(filepath.Join(dir, stem+"."+ending), write); err != nil {
				return err
			}
		}
	}
	return nil
}

// withPrintableNames keeps control characters, which XML forbids, out of an SVG file.
func withPrintableNames(f figure.Figure) figure.Figure {
	f.Title, f.X.Names, f.Y.Names = printable.Line(f.Title), list.Map(f.X.Names, printable.Line), list.Map(f.Y.Names, printable.Line)
	f.Layers = list.Edit(f.Layers, func(l *figure.Layer) { l.Label = printable.Line(l.Label) })
	return f
}
