package format

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

const lattice, sink = 32, 12

var lineShapes = map[string]func(t float64) float64{
	"flat":      func(float64) float64 { return 1 },
	"growing":   func(t float64) float64 { return math.Exp(0.8 * t) },
	"valley":    func(t float64) float64 { return 1 + 0.1*math.Cosh(0.5*(t-sink/2)) },
	"hill":      func(t float64) float64 { return 1 - 0.04*math.Cosh(0.5*(t-sink/2)) },
	"odd":       func(t float64) float64 { return math.Sinh(0.5*(t-sink/2)) + 1e-3 },
	"zero ends": func(t float64) float64 { return min(1, t, max(0, sink-1-t)) },
}

// lineTails give the slices beyond the sink, from the value there.
var lineTails = map[string]func(last, beyond, noise float64) float64{
	"none":    nil,
	"zeros":   func(_, _, _ float64) float64 { return 0 },
	"noise":   func(_, _, noise float64) float64 { return 0.01 * noise },
	"falling": func(last, beyond, noise float64) float64 { return last * math.Exp(-0.8*beyond) * (1 + 0.02*noise) },
}

// threePointText writes a two-point function, if asked to, and a line. It returns the line's first row from its source.
func threePointText(shape func(float64) float64, tail func(_, _, _ float64) float64, source int, twoPoint bool) (text string, first []float64) {
	var out strings.Builder
	random := rand.New(rand.NewPCG(1, 2))
	write := func(name string, row []float64) {
		out.WriteString(name)
		for t := range row {
			if len(row) == lattice {
				t = (t + lattice - source) % lattice
			}
			fmt.Fprint(&out, " ", row[t])
		}
		out.WriteString("\n")
	}
	for config := range 60 {
		var ends, line []float64
		for t := range lattice {
			ends = append(ends, math.Cosh(0.4*float64(t-lattice/2))*(1+0.02*random.NormFloat64()))
			if t <= sink {
				line = append(line, shape(float64(t))*(1+0.02*random.NormFloat64()))
			} else if tail != nil {
				line = append(line, tail(shape(sink), float64(t-sink), random.NormFloat64()))
			}
		}
		if write("line", line); twoPoint {
			write("ends", ends)
		}
		if config == 0 {
			first = line[:sink+1]
		}
	}
	return out.String(), first
}

func TestThreePointFunctionsKeepTheirTimes(t *testing.T) {
	for name, test := range map[string]struct {
		source   int
		twoPoint bool
		stated   *int
	}{
		"alone": {}, "beside its ends": {twoPoint: true}, "source found": {source: 7, twoPoint: true},
		"source stated": {source: 7, stated: new(7)}, "sink across the boundary": {source: 25, twoPoint: true, stated: new(25)},
	} {
		for shapeName, shape := range lineShapes {
			for tailName, tail := range lineTails {
				text, want := threePointText(shape, tail, test.source, test.twoPoint)
				options := Options{
					SourceTime: test.stated,
					SinkTime:   func(name string) (int, bool) { return sink, name == "line" },
					Warn: func(message string) {
						if test.source == 0 {
							t.Errorf("%s, %s, then %s: %s", name, shapeName, tailName, message)
						}
					},
				}
				content, err := readPiped(text, options)
				if err != nil {
					t.Errorf("%s, %s, then %s: %v", name, shapeName, tailName, err)
					continue
				}
				if line := content.Correlators[0]; line.FirstT != 0 || line.Times <= sink || fmt.Sprint(line.Row(0)[:sink+1]) != fmt.Sprint(want) {
					t.Errorf("%s, %s, then %s: from t=%d got %.3g, want %.3g", name, shapeName, tailName, line.FirstT, line.Row(0), want)
				}
			}
		}
	}
}

// flatRows scatter more from one configuration to the next than they change in time.
func flatRows() (rows [][]float64) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 80 {
		row, shared := make([]float64, sink+1), random.NormFloat64()
		for t := range row {
			row[t] = 1 + 0.02*shared + 0.01*random.NormFloat64()
		}
		rows = append(rows, row)
	}
	return rows
}

func TestAFlatThreePointFunctionKeepsItsAxes(t *testing.T) {
	var fromZero, numbered, timeFirst strings.Builder
	transposed := make([][]float64, sink+1)
	for config, row := range flatRows() {
		for time, value := range row {
			fmt.Fprintln(&fromZero, config, time, value)
			fmt.Fprintln(&numbered, 10*config, time, value)
			fmt.Fprintln(&timeFirst, time, 100+config, value)
			transposed[time] = append(transposed[time], value)
		}
	}
	array, _ := json.Marshal(map[string]any{"line": transposed})
	for name, text := range map[string]string{
		"from zero": fromZero.String(), "numbered": numbered.String(), "time first": timeFirst.String(), "array of t × cfg": string(array),
	} {
		content, err := readPiped(text, Options{SinkTime: func(string) (int, bool) { return sink, true }})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if line := content.Correlators[0]; line.Times != sink+1 || line.Configs() != 80 {
			t.Errorf("%s: %d configurations of %d slices", name, line.Configs(), line.Times)
		}
	}
}

func readPiped(text string, options Options) (Content, error) {
	options.Stdin = strings.NewReader(text)
	set, err := together([]string{"-"}, options)
	if err != nil {
		return Content{}, err
	}
	return set.Read(options)
}
