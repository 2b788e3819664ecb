package chart

import "testing"

func TestHistogramLeavesOutFarOutliers(t *testing.T) {
	values := []float64{1e9}
	for i := range 99 {
		values = append(values, float64(i))
	}
	h, total := histogramOf(values), 0
	for _, count := range h.Counts {
		total += count
	}
	if h.Outside != 1 || total != 99 || h.High > 200 {
		t.Errorf("got %+v", h)
	}
}
