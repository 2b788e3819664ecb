package report

import (
	"fmt"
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
	return d.render(out, plotFormats)
}

func (d *Document) render(out *folder, plotFormats []string) error {
	if err := out.write(pageFile, d.writePage); err != nil {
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

// Print writes the table of all channels to stdout, and their warnings to stderr.
func (d *Document) Print(stdout, stderr io.Writer) error {
	for i := range d.Channels {
		if err := d.printChannel(i, stdout, stderr); err != nil {
			return err
		}
	}
	return nil
}

func (d *Document) printChannel(index int, stdout, stderr io.Writer) error {
	text := channelText(d.Channels[index], d.Scale)
	if index > 0 {
		text = "\n" + text
	}
	_, err := io.WriteString(stdout, text)
	o := d.Channels[index].outline()
	for _, warning := range o.Warnings {
		warn(stderr, o.Name, warning)
	}
	return err
}

// warn ignores a closed standard error, which is no reason to lose a result.
func warn(stderr io.Writer, subject, text string) {
	_, _ = fmt.Fprintf(stderr, "warning: %s: %s\n", printable.Line(subject), printable.Line(text))
}
