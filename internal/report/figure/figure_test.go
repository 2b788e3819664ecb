package figure

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var unit = Axis{Max: 1}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want string
	}{
		{Axis{Min: -3, Max: 3}, "−3 −2 −1 0 1 2 3"},
		{Axis{Min: 0.41581, Max: 0.41662}, "0.4160 0.4162 0.4164 0.4166"},
		{Axis{Min: 0.3, Max: 2.7, Whole: true}, "1 2"},
		{Axis{Min: 0, Max: 3e-20}, "0 5e−21 1e−20 1.5e−20 2e−20 2.5e−20 3e−20"},
		{Axis{Min: 0.4, Max: 12, Log: true}, "0.5 1 2 5 10"},
		{Axis{Min: 0.5, Max: 2e6, Log: true}, "1 10 100 1000 10000 1e5 1e6"},
		{Axis{Names: []string{"a", strings.Repeat("b", 30) + "c"}}, "a bbbbbbbbbbbbb…bbbbbbbbbbbbbc"},
	} {
		var labels []string
		for _, tick := range Lay(Figure{X: c.axis}).X.Ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%+v has the ticks %s, want %s", c.axis, got, c.want)
		}
	}
}

func TestPointsOutsideKeepTheirBars(t *testing.T) {
	points := Layer{X: []float64{0.25, 0.5, 0.75}, Y: []float64{0.5, 1.25, 9}, Error: []float64{0.25, 0.5, 1}}
	got := Lay(Figure{X: unit, Y: unit, Layers: []Layer{points}}).Traces[0]
	if !reflect.DeepEqual(got.Markers, [][3]int{{1000, 2000, 100}}) ||
		!reflect.DeepEqual(got.Lines, [][]int{{1000, 1000, 1000, 3000}, {2000, 3000, 2000, 4000}}) {
		t.Errorf("got %+v", got)
	}
}

func TestLinesAreCutAtTheFrameAndAtGaps(t *testing.T) {
	line := Layer{Mark: Line, X: []float64{0, 0.25, 0.5, 0.6, 0.75, 1}, Y: []float64{0, 2, 0, math.NaN(), 0.5, 0.5}}
	got := Lay(Figure{X: unit, Y: unit, Layers: []Layer{line}}).Traces[0].Lines
	if want := [][]int{{0, 0, 500, 4000}, {1500, 4000, 2000, 0}, {3000, 2000, 4000, 2000}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestHeatIsDarkWhereZIsGreatest(t *testing.T) {
	heat := Layer{Mark: Heat, X: []float64{0.25, 0.75}, Y: []float64{0.25, 0.75}, Z: [][]float64{{0, 5}, {0, 0}}}
	picture, err := png.Decode(bytes.NewReader(Lay(Figure{X: unit, Y: unit, Layers: []Layer{heat}}).Image))
	if err != nil {
		t.Fatal(err)
	}
	red := func(x, y int) uint32 { r, _, _, _ := picture.At(x, y).RGBA(); return r >> 8 }
	if got := []uint32{red(0, 0), red(heatWidth-1, 0), red(0, heatHeight-1)}; !slices.Equal(got, []uint32{0, 255, 255}) {
		t.Errorf("the top left, top right and bottom left have the reds %v", got)
	}
}

func TestAnyNumbersStayInTheFrame(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1), math.Inf(-1)}))
	numbers := rapid.SliceOfN(number, 0, 5)
	rapid.Check(t, func(t *rapid.T) {
		axis := Axis{Min: number.Draw(t, "min"), Max: number.Draw(t, "max"), Log: rapid.Bool().Draw(t, "log")}
		layer := Layer{
			Mark: Mark(rapid.IntRange(int(Points), int(Bars)).Draw(t, "mark")),
			X:    numbers.Draw(t, "x"), Y: numbers.Draw(t, "y"), Error: numbers.Draw(t, "error"),
		}
		for _, trace := range Lay(Figure{Y: axis, Layers: []Layer{layer}}).Traces {
			places := slices.Concat(slices.Concat(trace.Lines...), slices.Concat(trace.Areas...))
			if slices.ContainsFunc(places, func(p int) bool { return p < 0 || p > grid }) {
				t.Fatalf("%+v leaves the frame", trace)
			}
		}
	})
}

func TestFiles(t *testing.T) {
	points := Layer{Label: "data", Style: 1, X: []float64{1, 2}, Y: []float64{3, 4}, Error: []float64{1, 1}}
	drawing := Lay(Figure{Title: "a<b", Y: Axis{Label: "χ²"}, Layers: append(Level(1, 2, 3, 1, 0, "fit"), points)})
	var svg, pdf bytes.Buffer
	if err := drawing.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(svg.Bytes(), &parsed); err != nil || !slices.Contains(parsed.Texts, "a<b") {
		t.Errorf("the SVG holds the texts %q (%v)", parsed.Texts, err)
	}
	if err := drawing.WritePDF(&pdf); err != nil || !bytes.HasPrefix(pdf.Bytes(), []byte("%PDF-")) {
		t.Fatalf("no PDF: %v", err)
	}
	if bytes.Contains(pdf.Bytes(), []byte("/BaseFont")) {
		t.Error("the PDF uses a font, which would lack χ")
	}
}
