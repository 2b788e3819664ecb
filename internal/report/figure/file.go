package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The sizes suit one column of a two-column journal, or both for a wide figure.
const (
	columnWidth  = 3.4 * vg.Inch
	pageWidth    = 7 * vg.Inch
	plotHeight   = 2.5 * vg.Inch
	fontSize     = vg.Length(9)
	margin       = vg.Length(3)
	lineWidth    = vg.Length(0.7)
	markerRadius = vg.Length(1.8)
	swatchWidth  = vg.Length(12)
	areaOpacity  = 64
)

// WriteSVG writes the drawing as an SVG file, whose text stays editable.
func (d Drawing) WriteSVG(w io.Writer) error {
	canvas := vgsvg.New(d.size())
	d.draw(draw.New(canvas))
	_, err := canvas.WriteTo(w)
	return err
}

// WritePDF writes the drawing as a PDF file, which needs no fonts.
func (d Drawing) WritePDF(w io.Writer) error {
	canvas := vgpdf.New(d.size())
	d.draw(draw.New(outlinedText{canvas}))
	_, err := canvas.WriteTo(w)
	return err
}

func (d Drawing) size() (width, height vg.Length) {
	width, height = columnWidth, plotHeight
	if d.Wide {
		width, height = pageWidth, 1.3*plotHeight
	}
	if d.Y.Named {
		height = max(height, vg.Length(len(d.Y.Ticks)+4)*fontSize*1.2)
	}
	return width, height
}

func (d Drawing) draw(c draw.Canvas) {
	c = draw.Crop(c, margin, -margin, margin, -margin)
	p := plot.New()
	d.X.apply(&p.X)
	d.Y.apply(&p.Y)
	if style := &p.X.Tick.Label; d.X.crowded(*style, c.Size().X-4*fontSize) {
		style.Rotation, style.XAlign, style.YAlign = math.Pi/2, text.XRight, text.YCenter
		ticks := p.X.Tick.Marker.(plot.ConstantTicks)
		for i := range ticks {
			ticks[i].Label += " " // Or it would touch its tick.
		}
	}
	p.Add(d)
	style := p.Y.Tick.Label
	style.XAlign = text.XLeft
	p.Draw(d.drawHeading(c, style))
}

func (r Ruler) apply(axis *plot.Axis) {
	axis.Min, axis.Max, axis.Padding = 0, grid, 0
	axis.Width = 0 // The frame takes the place of the axis's own line.
	axis.Label.Text, axis.Label.TextStyle.Font.Size, axis.Label.Padding = r.Label, fontSize+1, margin
	axis.Tick.Label.Font.Size, axis.Tick.Length = fontSize, margin
	var ticks plot.ConstantTicks
	for _, tick := range r.Ticks {
		ticks = append(ticks, plot.Tick{Value: float64(tick.At), Label: tick.Label})
	}
	axis.Tick.Marker = ticks
}

// crowded says whether the labels would touch if they were written side by side.
func (r Ruler) crowded(style text.Style, width vg.Length) bool {
	for _, tick := range r.Ticks {
		if (style.Width(tick.Label)+margin)*vg.Length(len(r.Ticks)) > width {
			return true
		}
	}
	return false
}

// drawHeading sets the title and the legend above the frame, where they hide no data, and returns
// the room below them.
func (d Drawing) drawHeading(c draw.Canvas, style text.Style) draw.Canvas {
	const lineHeight = 1.3 * fontSize
	pen := vg.Point{X: c.Min.X, Y: c.Max.Y - lineHeight/2}
	c.FillText(style, pen, d.Title)
	pen.X += style.Width(d.Title) + fontSize
	for _, t := range d.Traces {
		if t.Label == "" {
			continue
		}
		width := swatchWidth + margin + style.Width(t.Label)
		if pen.X+width > c.Max.X {
			pen = vg.Point{X: c.Min.X, Y: pen.Y - lineHeight}
		}
		t.swatch().draw(c, vg.Rectangle{Min: pen.Sub(vg.Point{Y: margin}), Max: pen.Add(vg.Point{X: swatchWidth, Y: margin})})
		c.FillText(style, pen.Add(vg.Point{X: swatchWidth + margin}), t.Label)
		pen.X += width + fontSize
	}
	c.Max.Y = pen.Y - lineHeight*0.7
	return c
}

// swatch is the trace as its legend shows it.
func (t Trace) swatch() Trace {
	markers, areas := len(t.Markers) > 0, len(t.Areas) > 0
	t.Markers, t.Areas, t.Lines = nil, nil, nil
	switch {
	case markers:
		t.Markers = [][3]int{{grid / 2, grid / 2, 100}}
	case areas:
		t.Areas = [][]int{{0, 0, grid, 0, grid, grid, 0, grid}}
	default:
		t.Lines = [][]int{{0, grid / 2, grid, grid / 2}}
	}
	return t
}

// Plot implements plot.Plotter.
func (d Drawing) Plot(c draw.Canvas, p *plot.Plot) {
	if picture, err := png.Decode(bytes.NewReader(d.Image)); err == nil {
		c.DrawImage(c.Rectangle, picture)
	}
	for _, t := range d.Traces {
		t.draw(c, c.Rectangle)
	}
	c.SetLineStyle(p.X.Tick.LineStyle)
	c.Stroke(c.Path())
}

func (t Trace) draw(c draw.Canvas, box vg.Rectangle) {
	point := func(x, y int) vg.Point {
		return box.Min.Add(vg.Point{X: box.Size().X * vg.Length(x) / grid, Y: box.Size().Y * vg.Length(y) / grid})
	}
	points := func(path []int) (ps []vg.Point) {
		for i := 0; i < len(path); i += 2 {
			ps = append(ps, point(path[i], path[i+1]))
		}
		return ps
	}
	ink := color.NRGBA{A: math.MaxUint8}
	_, _ = fmt.Sscanf(t.Colour, "#%2x%2x%2x", &ink.R, &ink.G, &ink.B) // The colours are our own.
	for _, area := range t.Areas {
		c.FillPolygon(color.NRGBA{ink.R, ink.G, ink.B, areaOpacity}, points(area))
	}
	stroke := draw.LineStyle{Color: ink, Width: lineWidth}
	if t.Dashed {
		stroke.Dashes = []vg.Length{3, 2}
	}
	for _, line := range t.Lines {
		c.StrokeLines(stroke, points(line))
	}
	var fill color.Color = ink
	if t.Hollow {
		fill = color.White
	}
	for _, m := range t.Markers {
		outline := t.marker(point(m[0], m[1]), markerRadius*vg.Length(m[2])/100)
		c.SetColor(fill)
		c.Fill(outline)
		c.SetLineStyle(stroke)
		c.Stroke(outline)
	}
}

func (t Trace) marker(centre vg.Point, radius vg.Length) vg.Path {
	corners := t.Corners
	if corners == 0 {
		corners = 20 // At this size, a circle.
	} else {
		radius *= 1.25
	}
	var path vg.Path
	for k := range corners {
		sin, cos := math.Sincos(2 * math.Pi * (float64(t.Turn)/360 + float64(k)/float64(corners)))
		path.Line(centre.Add(vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)}))
	}
	path[0].Type = vg.MoveComp
	path.Close()
	return path
}
