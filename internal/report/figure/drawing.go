package figure

import (
	"math"
)

// grid is the number of steps along each side of a drawing's frame. Whole numbers keep a page of
// thousands of plots small.
const grid = 4000

// Drawing is a figure reduced to primitives on a grid × grid frame, with y upwards. Its JSON form
// is what the page's script draws.
type Drawing struct {
	Title string `json:"title"`
	Wide  bool   `json:"wide,omitempty"`
	X     Ruler  `json:"x"`
	Y     Ruler  `json:"y"`
	// Image, if not empty, is a PNG that fills the frame below the traces.
	Image  []byte  `json:"image,omitempty"`
	Traces []Trace `json:"traces,omitempty"`
}

// Ruler is a laid-out axis.
type Ruler struct {
	Label string `json:"label"`
	Ticks []Tick `json:"ticks"`
	// Named says that the ticks' labels are names, which may be long.
	Named bool `json:"named,omitempty"`
}

// Tick is a labelled place on an axis.
type Tick struct {
	At    int    `json:"at"`
	Label string `json:"is"`
}

// Trace is a laid-out layer. Its paths are lists x0, y0, x1, y1, ...
type Trace struct {
	Label string `json:"label,omitempty"`
	// Colour is in the form #rrggbb.
	Colour string `json:"colour"`
	// Areas are filled translucently, and Lines stroked.
	Areas  [][]int `json:"areas,omitempty"`
	Lines  [][]int `json:"lines,omitempty"`
	Dashed bool    `json:"dashed,omitempty"`
	// Markers holds x, y and a size in percent. A marker is a regular polygon of so many
	// Corners, with the first at the angle Turn in degrees, or a circle if Corners is 0.
	Markers [][3]int `json:"markers,omitempty"`
	Corners int      `json:"corners,omitempty"`
	Turn    int      `json:"turn,omitempty"`
	Hollow  bool     `json:"hollow,omitempty"`
}

// styles takes its colours from the palette of Okabe and Ito, made for colour-blind readers.
var styles = [...]Trace{
	{Colour: "#0072b2"},
	{Colour: "#d55e00", Corners: 4, Turn: 45},
	{Colour: "#009e73", Corners: 3, Turn: 90},
	{Colour: "#cc79a7", Corners: 4},
	{Colour: "#e69f00", Corners: 3, Turn: 270},
	{Colour: "#56b4e9", Corners: 5, Turn: 90},
	{Colour: "#000000", Corners: 3},
}

// Lay works out a figure's ranges and ticks, and places its layers.
func Lay(f Figure) Drawing {
	var xs, ys []float64
	for _, layer := range f.Layers {
		xs = append(xs, layer.X...)
		for i, y := range layer.Y {
			ys = append(ys, y, y-at(layer.Error, i), y+at(layer.Error, i))
		}
	}
	fr := frame{newScale(f.X, xs), newScale(f.Y, ys)}
	d := Drawing{
		Title: f.Title,
		Wide:  f.Wide,
		X:     Ruler{f.X.Label, fr.x.ticks(f.X), len(f.X.Names) > 0},
		Y:     Ruler{f.Y.Label, fr.y.ticks(f.Y), len(f.Y.Names) > 0},
	}
	for _, layer := range f.Layers {
		if layer.Mark == Heat {
			d.Image = fr.heat(layer)
		} else if t := fr.trace(layer); len(t.Areas)+len(t.Lines)+len(t.Markers) > 0 {
			d.Traces = append(d.Traces, t)
		}
	}
	return d
}

type frame struct{ x, y scale }

func (fr frame) trace(layer Layer) Trace {
	t := Trace{Colour: "#666666"}
	if layer.Style >= 0 {
		t = styles[layer.Style%len(styles)]
	}
	t.Label = layer.Label
	switch layer.Mark {
	case Points:
		t.Markers, t.Lines = fr.points(layer)
		t.Hollow = layer.Faint
	case Line:
		t.Lines, t.Dashed = fr.lines(layer.X, layer.Y), layer.Faint
	case Band:
		t.Areas = fr.band(layer)
	case Bars:
		t.Lines = fr.lines(staircase(layer))
		if !layer.Faint {
			t.Areas = t.Lines
		}
	}
	return t
}

// points keeps the part of an error bar that reaches into the frame from a point outside it.
func (fr frame) points(layer Layer) (markers [][3]int, bars [][]int) {
	for i := range min(len(layer.X), len(layer.Y)) {
		x, y, err := fr.x.place(layer.X[i]), layer.Y[i], at(layer.Error, i)
		if !inside(x) || !finite(y+err) {
			continue
		}
		if low, high := onGrid(fr.y.place(y-err)), onGrid(fr.y.place(y+err)); low < high {
			bars = append(bars, []int{onGrid(x), low, onGrid(x), high})
		}
		size := 100
		if layer.Weight != nil {
			size = int(55 + 135*math.Sqrt(clamped(at(layer.Weight, i))))
		}
		if p := fr.y.place(y); inside(p) {
			markers = append(markers, [3]int{onGrid(x), onGrid(p), size})
		}
	}
	return markers, bars
}

// lines cuts a curve into the pieces that lie inside the frame.
func (fr frame) lines(xs, ys []float64) [][]int {
	var pieces [][]int
	joined := false
	for i := 1; i < min(len(xs), len(ys)); i++ {
		x, y := fr.x.place(xs[i-1]), fr.y.place(ys[i-1])
		dx, dy := fr.x.place(xs[i])-x, fr.y.place(ys[i])-y
		xFrom, xTo := withinFrame(x, dx)
		yFrom, yTo := withinFrame(y, dy)
		from, to := max(0, xFrom, yFrom), min(1, xTo, yTo)
		if !finite(dx+dy) || from > to {
			joined = false
			continue
		}
		if !joined || from > 0 {
			pieces = append(pieces, []int{onGrid(x + from*dx), onGrid(y + from*dy)})
		}
		last := &pieces[len(pieces)-1]
		*last = append(*last, onGrid(x+to*dx), onGrid(y+to*dy))
		joined = to == 1
	}
	return pieces
}

// withinFrame gives the range of s for which start + s·slope lies between 0 and 1.
func withinFrame(start, slope float64) (from, to float64) {
	switch {
	case slope != 0:
		return min(-start/slope, (1-start)/slope), max(-start/slope, (1-start)/slope)
	case inside(start):
		return 0, 1
	}
	return 1, 0
}

func (fr frame) band(layer Layer) [][]int {
	var outline []int
	n, visible := min(len(layer.X), len(layer.Y)), false
	for k := range 2 * n {
		i, side := k, 1.0
		if k >= n {
			i, side = 2*n-1-k, -1
		}
		if x, y, err := layer.X[i], layer.Y[i], at(layer.Error, i); finite(x + y + err) {
			outline = append(outline, onGrid(fr.x.place(x)), onGrid(fr.y.place(y+side*err)))
			visible = visible || outline[len(outline)-1] != outline[1]
		}
	}
	if !visible && (len(outline) == 0 || outline[1] == 0 || outline[1] == grid) {
		return nil
	}
	return [][]int{outline}
}

// staircase is the outline of a histogram.
func staircase(layer Layer) (xs, ys []float64) {
	for i, edge := range layer.X {
		before := 0.0
		if i > 0 {
			before = at(layer.Y, i-1)
		}
		xs, ys = append(xs, edge, edge), append(ys, before, at(layer.Y, i))
	}
	return xs, ys
}

func inside(place float64) bool { return place >= 0 && place <= 1 }

// clamped takes NaN, the logarithm of a negative value, for 0.
func clamped(place float64) float64 {
	if place > 0 {
		return min(place, 1)
	}
	return 0
}

func onGrid(place float64) int { return int(math.Round(grid * clamped(place))) }
