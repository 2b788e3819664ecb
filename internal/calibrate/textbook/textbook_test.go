package textbook

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit/sample"
)

// twoLevels has V00 = 1.25, and an excited state of which the three-point functions hold a share.
func twoLevels(seed uint64, share float64) Data {
	random := rand.New(rand.NewPCG(seed, 0))
	noisy := func(times int, mean func(t float64) float64) sample.Correlator {
		c := sample.Correlator{Times: times}
		for i := range 400 * times {
			c.Values = append(c.Values, mean(float64(i%times))*(1+0.05*random.NormFloat64()))
		}
		return c
	}
	excited := func(t float64) float64 { return math.Exp(-0.4 * t) }
	twoPoint := func(t float64) float64 { return 2 * math.Exp(-0.5*t) * (1 + excited(t)) }
	d := Data{TwoPoint: noisy(17, twoPoint)}
	for sinkTime := 6.0; sinkTime <= 14; sinkTime += 2 {
		d.Lines = append(d.Lines, noisy(int(sinkTime)+1, func(t float64) float64 {
			return 1.25*twoPoint(sinkTime) - share*math.Exp(-0.5*sinkTime)*(excited(t)+excited(sinkTime-t))
		}))
	}
	return d
}

func TestEachMethodIsExactWhereItsAssumptionHolds(t *testing.T) {
	for _, c := range []struct {
		method Method
		share  float64
	}{{Plateau(10), 0}, {Summation(8), 0}, {TwoStates(), 0.6}} {
		var pulls []float64
		for seed := range uint64(100) {
			value, stdErr := c.method.Estimate(twoLevels(seed, c.share))
			pulls = append(pulls, (value-1.25)/stdErr)
		}
		if centre, width := stat.MeanStdDev(pulls, nil); !(math.Abs(centre) < 0.35 && math.Abs(width-1) < 0.25) {
			t.Errorf("%s: pulls are %.2f ± %.2f", c.method.Name, centre, width)
		}
	}
}
