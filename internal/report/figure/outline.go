package figure

import (
	"image/color"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outlinedText is a PDF canvas that draws letters as shapes. The plain one knows only the
// Windows-1252 characters, so has no χ or σ, and embeds 200 kB of font in every file.
type outlinedText struct{ vg.CanvasSizer }

// SetColor undoes the premultiplication by alpha, which the PDF canvas would apply a second time.
func (c outlinedText) SetColor(ink color.Color) {
	if straight, ok := ink.(color.NRGBA); ok {
		ink = color.RGBA(straight)
	}
	c.CanvasSizer.SetColor(ink)
}

func (c outlinedText) FillString(face font.Face, pen vg.Point, text string) {
	var buffer sfnt.Buffer
	var path vg.Path
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(em)
	for _, r := range text {
		// A letter that the font lacks gets glyph 0, a box.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		if segments, err := face.Face.LoadGlyph(&buffer, glyph, em, nil); err == nil {
			path = append(path, glyphPath(segments, pen, unit)...)
		}
		pen.X += face.Width(string(r))
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}

func glyphPath(segments sfnt.Segments, origin vg.Point, unit vg.Length) vg.Path {
	var path vg.Path
	for _, segment := range segments {
		var p [len(segment.Args)]vg.Point
		for i, arg := range segment.Args {
			p[i] = origin.Add(vg.Point{X: vg.Length(arg.X) * unit, Y: -vg.Length(arg.Y) * unit})
		}
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
		case sfnt.SegmentOpQuadTo: // PDF has only cubic curves.
			from, control := path[len(path)-1].Pos, p[0].Scale(2)
			path.CubeTo(from.Add(control).Scale(1.0/3), p[1].Add(control).Scale(1.0/3), p[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
	}
	return path
}
