package chart

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/repro"
)

const mostBins = 30

// Histogram counts values in equal bins from Low to High.
type Histogram struct {
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	Counts []int   `json:"counts"`
	// Outside counts the values beyond either end.
	Outside int `json:"outside"`
}

// histogramOf leaves out far outliers, which would squeeze all else into one bin. It reorders values.
func histogramOf(values []float64) Histogram {
	n := len(values)
	if n == 0 {
		return Histogram{Counts: []int{}}
	}
	low, high := repro.Select(values, n/10), repro.Select(values, n-1-n/10)
	width := high - low
	bins := min(mostBins, int(math.Ceil(math.Sqrt(float64(n)))))
	return Binned(values, max(floats.Min(values), low-width), min(floats.Max(values), high+width), bins)
}

// Binned counts values between given ends.
func Binned(values []float64, low, high float64, bins int) Histogram {
	h := Histogram{Low: low, High: high, Counts: make([]int, bins)}
	for _, v := range values {
		switch {
		case !(v >= low && v <= high):
			h.Outside++
		case v == high:
			h.Counts[bins-1]++
		default:
			h.Counts[min(bins-1, int((v-low)/(high-low)*float64(bins)))]++
		}
	}
	return h
}

// Layer returns the bars, and a height that leaves room above the tallest.
func (h Histogram) Layer() (bars figure.Layer, top float64) {
	bars = figure.Layer{Mark: figure.Bars, X: []float64{h.Low}}
	for i, count := range h.Counts {
		bars.X = append(bars.X, h.Low+(h.High-h.Low)*float64(i+1)/float64(len(h.Counts)))
		bars.Y = append(bars.Y, float64(count))
		top = max(top, 1.1*float64(count))
	}
	return bars, top
}
