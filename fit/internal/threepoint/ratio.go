package threepoint

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
)

// Measured is a function of the means, with its change on each bin to first order. The squares of
// those add up to its variance.
type Measured struct {
	Value   float64
	Changes []float64
}

func (m Measured) scatter() float64 { return math.Sqrt(simd.Dot(m.Changes, m.Changes)) }

// Error allows for the memory between bins, as the resamples do.
func (m Measured) Error(b series.Binning) float64 {
	sum := 0.0
	for bin := range m.Changes {
		window := 0.0
		for k := range b.Window {
			window += m.Changes[(bin+k)%len(m.Changes)]
		}
		sum += float64(window * window)
	}
	return math.Sqrt(b.Missed * sum / float64(b.Window))
}

func (m *Measured) add(weight float64, other Measured) {
	if m.Changes == nil {
		m.Changes = make([]float64, len(other.Changes))
	}
	m.Value += float64(weight * other.Value)
	simd.Axpy(m.Changes, weight, other.Changes)
}

// Ratio is a line's at one time.
type Ratio struct {
	Measured
	T int
	// Divisor is what C3 was divided by.
	Divisor float64
}

// Ratios returns, for ascending t from 0 to T, wherever the two-point functions a and b allow,
//
//	C3(t, T)/√(a(T)·b(T)) · √(a(T-t)·b(t) / (a(t)·b(T-t))).
//
// The fits take the backward and oscillating terms out of a and b.
func (l Line) Ratios(ends Ends, bin int) (ratios []Ratio) {
	own := series.NewProfile(series.Element{Correlator: l.Correlator}, sample.Symmetry{}, bin)
	for i, site := range slices.Backward(own.Sites) {
		t, sink := site.T, l.SinkTime
		if t > sink {
			break
		}
		var log Measured
		ok := ends[0].addLog(&log, 0.5, sink) && ends[1].addLog(&log, 0.5, sink)
		if ends[0].Series != ends[1].Series {
			ok = ok && ends[0].addLog(&log, 0.5, t) && ends[0].addLog(&log, -0.5, sink-t) &&
				ends[1].addLog(&log, 0.5, sink-t) && ends[1].addLog(&log, -0.5, t)
		}
		if !ok {
			continue
		}
		r := Ratio{T: t, Divisor: ends.Sign() * repro.Exp(log.Value)}
		r.add(own.StdErr[i]/r.Divisor, Measured{own.Mean[i] / own.StdErr[i], own.Deviations[i]})
		if r.add(-r.Value, Measured{Changes: log.Changes}); simd.Finite(r.Value + r.scatter()) {
			ratios = append(ratios, r)
		}
	}
	return ratios
}

// addLog adds a multiple of the logarithm of the smooth two-point function, if that is known and of the right sign.
func (h Hadron) addLog(sum *Measured, weight float64, t int) bool {
	i, sign := h.Whole.Index(t), 1.0
	if period := h.Symmetry.Period; i < 0 && h.Symmetry.Sign != 0 {
		i, sign = h.Whole.Index(period-t), float64(h.Symmetry.Sign)
	}
	if i < 0 {
		return false
	}
	mean := sign * h.Whole.Mean[i] * h.smoothShare(t)
	if mean *= math.Copysign(1, h.Towers[0].Amplitude); !(mean > 0) || !simd.Finite(mean) {
		return false
	}
	sum.add(weight*h.Whole.StdErr[i]/h.Whole.Mean[i], Measured{Changes: h.Whole.Deviations[i]})
	sum.Value += float64(weight * repro.Log(mean))
	return true
}

// Slope is the summation method's, from some sink time on.
type Slope struct {
	LeastSinkTime      int
	Value, Error, Chi2 float64
	Dof                int
}

// Summation fits straight lines to the sums of a current's ratios over all slices but the two ends
// (Maiani et al., Nucl. Phys. B 293, 420). The result ascends in the least sink time.
func (c Current) Summation(ends Ends, binning series.Binning) (slopes []Slope) {
	var sums []Measured
	scatter := whiten.Noise{Bins: ends[0].Bins, Exact: ends[0].Gaussian}
	for _, line := range slices.Backward(c.Lines) {
		var sum Measured
		count := 0
		for _, r := range line.Ratios(ends, binning.Bin) {
			if r.T > 0 && r.T < line.SinkTime {
				sum.add(1, r.Measured)
				count++
			}
		}
		if count > 0 && count == line.SinkTime-1 && sum.scatter() > 0 {
			var unit Measured
			unit.add(1/sum.scatter(), sum)
			sums, scatter.Points = append(sums, sum), append(scatter.Points, whiten.Point{T: line.SinkTime})
			scatter.Deviations = append(scatter.Deviations, unit.Changes...)
		}
	}
	if len(sums) < 2 {
		return nil
	}
	// Each whitened row involves only the later sink times, so every fit takes the first few.
	var ones, times []float64
	var data []Measured
	weights := whiten.Auto(scatter)
	for i, row := range weights.Rows {
		ones, times, data = append(ones, 0), append(times, 0), append(data, Measured{})
		for j, weight := range row {
			weight /= sums[j].scatter()
			ones[i], times[i] = ones[i]+weight, times[i]+float64(weight*float64(scatter.Points[j].T))
			data[i].add(weight, sums[j])
		}
		if i > 0 {
			slope, chi2 := fitLine(ones, times, data)
			slopes = slices.Insert(slopes, 0, Slope{scatter.Points[i].T, slope.Value, slope.Error(binning) * math.Sqrt(weights.Optimism), chi2, i - 1})
		}
	}
	return slopes
}

// fitLine takes whitened columns and data.
func fitLine(ones, times []float64, data []Measured) (slope Measured, chi2 float64) {
	across, residual := slices.Clone(times), make([]float64, len(data))
	simd.Axpy(across, -simd.Dot(ones, times)/simd.Dot(ones, ones), ones)
	for i, point := range data {
		slope.add(across[i]/simd.Dot(across, across), point)
		residual[i] = point.Value
	}
	simd.Axpy(residual, -slope.Value, across)
	simd.Axpy(residual, -simd.Dot(ones, residual)/simd.Dot(ones, ones), ones)
	return slope, simd.Dot(residual, residual)
}
