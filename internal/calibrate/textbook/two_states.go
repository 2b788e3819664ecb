package textbook

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
)

// The parameters of a two-state fit. The linear ones come first.
const (
	a0 = iota
	a1
	b00
	b01
	b11
	logEnergy
	logGap
	parameters
)

// site is a point of a line, or of the two-point function if sinkTime is 0.
type site struct{ t, sinkTime int }

// TwoStates fits two states jointly to all correlators. It drops one more slice at every source and
// sink until p > 0.05, and takes the window of largest p if none passes.
func TwoStates() Method {
	return Method{"Two states, first window with p > 0.05", func(d Data) (value, stdErr float64) {
		const acceptable = 0.05
		best := -1.0
		// V00 and V11 can be told apart only with two sink times.
		for cut := 1; best <= acceptable && len(d.Lines) > 1 && 2*cut < d.Lines[len(d.Lines)-2].Times; cut++ {
			if v, e, p := d.fitTwoStates(cut); e > 0 && p > best {
				value, stdErr, best = v, e, p
			}
		}
		return value, stdErr
	}}
}

// window returns the points that are at least cut slices from a source or sink, with the lines folded.
func (d Data) window(cut int) (sites []site, histories [][]float64) {
	for t := cut; t < d.TwoPoint.Times; t++ {
		sites, histories = append(sites, site{t: t}), append(histories, history(d.TwoPoint, t))
	}
	for _, line := range d.Lines {
		for t, sinkTime := cut, line.Times-1; 2*t <= sinkTime; t++ {
			folded := history(line, t)
			floats.Add(folded, history(line, sinkTime-t))
			floats.Scale(0.5, folded)
			sites, histories = append(sites, site{t, sinkTime}), append(histories, folded)
		}
	}
	return sites, histories
}

func (d Data) fitTwoStates(cut int) (value, stdErr, pValue float64) {
	sites, histories := d.window(cut)
	p, ok := newPoints(histories)
	if !ok {
		return 0, 0, 0
	}
	middle := d.TwoPoint.Times / 2
	mass := math.Log(stat.Mean(history(d.TwoPoint, middle), nil) / stat.Mean(history(d.TwoPoint, middle+1), nil))
	best, err := optimize.Minimize(optimize.Problem{Func: func(logs []float64) float64 {
		_, chi2 := p.solve(twoStateCurves(sites, logs))
		return chi2
	}}, []float64{math.Log(mass), math.Log(mass)}, &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-4, Iterations: 20}}, &optimize.NelderMead{})
	if err != nil || math.IsInf(best.F, 0) {
		return 0, 0, 0
	}
	linear, chi2 := p.solve(twoStateCurves(sites, best.X))
	value = linear[b00] / linear[a0]
	gradient := make([]float64, parameters)
	gradient[a0], gradient[b00] = -value/linear[a0], 1/linear[a0]
	return value, p.stdErr(twoStateJacobian(sites, best.X, linear), gradient), p.pValue(chi2, parameters)
}

// twoStateCurves has a column for each linear parameter. logs are those of the ground state's energy and the gap.
func twoStateCurves(sites []site, logs []float64) *mat.Dense {
	decay := func(k, t int) float64 { return math.Exp(-math.Exp(logs[k]) * float64(t)) }
	curves := mat.NewDense(len(sites), logEnergy, nil)
	for i, s := range sites {
		if row := curves.RawRowView(i); s.sinkTime == 0 {
			row[a0], row[a1] = decay(0, s.t), decay(0, s.t)*decay(1, s.t)
		} else {
			ground := decay(0, s.sinkTime)
			row[b00], row[b01], row[b11] = ground, ground*(decay(1, s.t)+decay(1, s.sinkTime-s.t)), ground*decay(1, s.sinkTime)
		}
	}
	return curves
}

func twoStateJacobian(sites []site, logs, linear []float64) *mat.Dense {
	const step = 1e-6
	curves, jacobian := twoStateCurves(sites, logs), mat.NewDense(len(sites), parameters, nil)
	jacobian.Copy(curves)
	for k := range logs {
		moved := []float64{logs[0], logs[1]}
		moved[k] += step
		change := twoStateCurves(sites, moved)
		change.Sub(change, curves)
		for i := range sites {
			jacobian.Set(i, logEnergy+k, floats.Dot(change.RawRowView(i), linear)/step)
		}
	}
	return jacobian
}
