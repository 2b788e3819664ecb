// Package figure describes plots as data, and draws them for a web page or as SVG and PDF files.
//
// Lay reduces a Figure to a Drawing of a few primitives, so that both media show the same thing.
// Values that are not finite are left out, and nothing is drawn beyond the axes.
package figure

// Figure is one plot.
type Figure struct {
	// Name goes into the plot's file name.
	Name  string
	Title string
	X, Y  Axis
	// Layers are drawn in order, so later ones lie on top.
	Layers []Layer
	// Wide asks for the whole width of the page.
	Wide bool
}

// Axis is a range with its label.
type Axis struct {
	Label string
	// Min and Max fix the range, unless they are equal: then it spans all the layers.
	Min, Max float64
	Log      bool
	// Whole keeps the ticks on whole numbers.
	Whole bool
	// Names, if not empty, label the positions 0, 1, 2, ... and fix the range.
	Names []string
}

// Mark says how a layer is drawn.
type Mark int

// The marks.
const (
	// Points are markers at X and Y, with bars of ±Error.
	Points Mark = iota
	// Line joins X and Y, and breaks at a value that is not finite.
	Line
	// Band fills Y ± Error along X.
	Band
	// Bars is a histogram: Y[i] is the height between X[i] and X[i+1].
	Bars
	// Heat shades the cell around X[i] and Y[j] by Z[i][j], from white at 0 to dark at the
	// greatest. X and Y ascend. A figure may have one such layer.
	Heat
)

// Layer is one series.
type Layer struct {
	Mark Mark
	// Label, if not empty, goes into the legend.
	Label string
	// Style picks a colour, counting from 0, together with a marker's shape, so that series
	// differ in print and to colour-blind eyes too.
	Style int
	// Faint makes markers hollow, lines dashed and bars unfilled.
	Faint bool
	// Error may be nil.
	X, Y, Error []float64
	// Weight, from 0 to 1, sets the size of each marker. It may be nil.
	Weight []float64
	Z      [][]float64
}

// Neutral is the Style of guides, which are grey.
const Neutral = -1

// Add appends a point to the layer.
func (l *Layer) Add(x, y, err float64) {
	l.X, l.Y, l.Error = append(l.X, x), append(l.Y, y), append(l.Error, err)
}

// Level is a horizontal line from x0 to x1, on a band of ±err.
func Level(x0, x1, y, err float64, style int, label string) []Layer {
	xs, ys := []float64{x0, x1}, []float64{y, y}
	return []Layer{
		{Mark: Band, Label: label, Style: style, X: xs, Y: ys, Error: []float64{err, err}},
		{Mark: Line, Style: style, X: xs, Y: ys},
	}
}

// at returns values[i], or 0 if values is too short.
func at(values []float64, i int) float64 {
	if i < len(values) {
		return values[i]
	}
	return 0
}
