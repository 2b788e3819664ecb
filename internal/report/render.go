package report

import (
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/evofit/evofit/internal/printable"
	"github.com/evofit/evofit/internal/report/figure"
)

const (
	pageFile = "report.html"
	plotsDir = "plots"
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
	out, err := openFolder(dir)
	if err != nil {
		return err
	}
	if err := d.render(out, plotFormats); err != nil {
		return err
	}
	return out.batch.Sync()
}

func (d *Document) render(out *folder, plotFormats []string) error {
	if err := d.writePage(out); err != nil {
		return err
	}
	for name, sheet := range kinds[d.Kind].sheets(d) {
		write := sheet.writeCSV
		if filepath.Ext(name) == ".tex" {
			write = sheet.writeLaTeX
		}
		if err := out.write(name, write); err != nil {
			return err
		}
	}
	if len(plotFormats) == 0 {
		return nil
	}
	err := writePlots(out, plotsDir, kinds[d.Kind].overview(d), plotFormats)
	// Load does not vouch for the stored stems, which could name any folder.
	stems := fileStems(mapped(d.Channels, func(c Channel) string { return c.outline().Name }))
	for i := 0; i < len(stems) && err == nil; i++ {
		err = writePlots(out, filepath.Join(plotsDir, stems[i]), d.Channels[i].sections(d.Scale), plotFormats)
	}
	return err
}

func writePlots(out *folder, dir string, sections []section, formats []string) error {
	var figures []figure.Figure
	for _, s := range sections {
		figures = append(figures, s.Figures...)
	}
	for i, stem := range fileStems(mapped(figures, func(f figure.Figure) string { return f.Name })) {
		drawing := figure.Lay(withPrintableNames(figures[i]))
		for _, ending := range formats {
			write := func(w io.Writer) error { return plotWriters[ending](drawing, w) }
			if err := out.write(filepath.Join(dir, stem+"."+ending), write); err != nil {
				return err
			}
		}
	}
	return nil
}

// withPrintableNames keeps control characters, which XML forbids, out of an SVG file.
func withPrintableNames(f figure.Figure) figure.Figure {
	f.Title, f.X.Names, f.Y.Names = printable.Line(f.Title), mapped(f.X.Names, printable.Line), mapped(f.Y.Names, printable.Line)
	f.Layers = edited(f.Layers, func(l *figure.Layer) { l.Label = printable.Line(l.Label) })
	return f
}
