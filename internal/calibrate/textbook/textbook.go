// Package textbook holds the usual ways to read V00 off the three-point functions of one hadron, for
// comparison. They take independent configurations and plain exponentials, and share no code with the fit.
package textbook

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit/sample"
)

// Data are a two-point function and the lines of a current that is even under reflection.
type Data struct {
	TwoPoint sample.Correlator
	// Lines ascend in their sink time T, and hold t = 0..T.
	Lines []sample.Correlator
}

// Method returns V00 and its error, which is 0 if the data do not suit the method.
type Method struct {
	Name     string
	Estimate func(Data) (value, stdErr float64)
}

// Methods suit sink times of 6 to 14.
var Methods = []Method{Plateau(10), Plateau(14), Summation(6), Summation(8), Summation(10), TwoStates()}

// Plateau averages the ratio C3(t, T)/C2(T) over its middle three slices.
func Plateau(sinkTime int) Method {
	return Method{fmt.Sprintf("Plateau, T = %d", sinkTime), func(d Data) (float64, float64) {
		k := slices.IndexFunc(d.Lines, func(line sample.Correlator) bool { return line.Times == sinkTime+1 })
		if k < 0 {
			return 0, 0
		}
		mean, deviation := stat.MeanStdDev(d.summedRatio(d.Lines[k], sinkTime/2-1, sinkTime/2+1), nil)
		return mean / 3, deviation / 3 / math.Sqrt(float64(d.TwoPoint.Configs()))
	}}
}

// Summation fits a straight line in T to the ratio's sum over 0 < t < T.
func Summation(leastSinkTime int) Method {
	return Method{fmt.Sprintf("Summation, T ≥ %d", leastSinkTime), func(d Data) (float64, float64) {
		var sums [][]float64
		var design []float64
		for _, line := range d.Lines {
			if sinkTime := line.Times - 1; sinkTime >= leastSinkTime {
				sums, design = append(sums, d.summedRatio(line, 1, sinkTime-1)), append(design, 1, float64(sinkTime))
			}
		}
		if len(sums) < 2 {
			return 0, 0
		}
		p, ok := newPoints(sums)
		if !ok {
			return 0, 0
		}
		line := mat.NewDense(len(sums), 2, design)
		coefficients, _ := p.solve(line)
		return coefficients[1], p.stdErr(line, []float64{0, 1})
	}}
}

// summedRatio returns for each configuration Σ C3(t)/C2(T), linearised about the means.
func (d Data) summedRatio(line sample.Correlator, first, last int) []float64 {
	sums, twoPoint := make([]float64, line.Configs()), history(d.TwoPoint, line.Times-1)
	for config := range sums {
		sums[config] = floats.Sum(line.Row(config)[first : last+1])
	}
	norm := stat.Mean(twoPoint, nil)
	ratio := stat.Mean(sums, nil) / norm
	for config := range sums {
		sums[config] = ratio + (sums[config]-ratio*twoPoint[config])/norm
	}
	return sums
}

func history(c sample.Correlator, t int) []float64 {
	values := make([]float64, c.Configs())
	for config := range values {
		values[config] = c.Row(config)[t]
	}
	return values
}
