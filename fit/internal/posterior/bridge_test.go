package posterior

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/evofit/evofit/fit/internal/simd"
)

const (
	bridgeRows, sinkTime = 9, 10
	bridgeNoise, leak    = 0.01, 0.4
	bridgeVariance       = 1.3
)

// bridgedToy has a hadron at each end, a constant, and two parts whose noise is correlated with the
// next row's and leaks from the source's two-point function.
func bridgedToy() *Model {
	curveOver := func(count int, lag func(i int) int, factor float64) *Curve {
		c := &Curve{Points: simd.Pad(count), Lags: make([]float64, simd.Pad(count)), Factors: make([]float64, simd.Pad(count))}
		for i := range count {
			c.Lags[i], c.Factors[i] = float64(lag(i)), factor*math.Exp(-0.3*float64(lag(i)))
		}
		return c
	}
	forward, backward := func(i int) int { return i + 1 }, func(i int) int { return sinkTime - i - 1 }
	m := &Model{Durations: []int{points, points / 2}}
	bridge := &Bridge{Noise: make([]float64, bridgeRows*16), Ends: [2][]*Curve{
		{curveOver(bridgeRows, forward, 1/bridgeNoise), nil}, {nil, curveOver(bridgeRows, backward, 1)},
	}}
	diagonal := func(rows int, value float64) *simd.Packed {
		return simd.Pack(rows, points, func(row, col int) float64 { return map[bool]float64{true: value}[row == col] })
	}
	for hadron := range 2 {
		tower := Tower{Levels: 3, Hadron: hadron, Lightest: 0.1, Heaviest: 1, Reference: 0.3, Curves: make([]*Curve, 2)}
		tower.Curves[hadron] = curveOver(points, forward, 1)
		m.Towers = append(m.Towers, tower)
		for level, role := range []Role{Leading, Excited, Excited} {
			m.Amplitudes = append(m.Amplitudes, Amplitude{Tower: hadron, Level: level, Role: role, Scale: 1, Shares: []Share{{hadron, 1}}})
		}
		g := Group{Data: make([]float64, 16), Rows: points, Members: []int{hadron}, Weights: []*simd.Packed{diagonal(points, 1/bridgeNoise)}, Variance: bridgeVariance}
		for i := range points {
			g.Data[i] = (math.Exp(-0.3*float64(i+1)) + math.Exp(-0.7*float64(i+1))) / bridgeNoise
		}
		m.Groups = append(m.Groups, g)
	}
	m.Amplitudes = append(m.Amplitudes, Amplitude{Fixed: slices.Repeat([]float64{1}, points), Role: Correction, Scale: 0.1, Shares: []Share{{0, 1}}})
	g := Group{Data: make([]float64, 16), Rows: bridgeRows, Members: []int{0}, Weights: []*simd.Packed{diagonal(bridgeRows, leak/bridgeNoise)}, Variance: bridgeVariance, Bridge: bridge}
	for i := range bridgeRows {
		g.Data[i], bridge.Noise[i*16+i] = leak*m.Groups[0].Data[i]+math.Exp(-3)*(1-math.Exp(-0.4*float64(i+1)))/bridgeNoise, 1
		if i > 0 {
			bridge.Noise[i*16+i-1] = 0.3
		}
	}
	for _, part := range []Part{{First: 0, Rows: 5}, {First: 5, Rows: 4}} {
		for k := range 9 {
			part.Widths = append(part.Widths, Width{Firm: float64(k % 2), Loose: 0.5})
			part.Transitions = append(part.Transitions, Transition{k, [2]int{k / 3, 3 + k%3}, 1})
		}
		part.Transitions = append(part.Transitions, Transition{0, [2]int{1, 4}, -0.7})
		bridge.Parts = append(bridge.Parts, part)
	}
	m.Groups = append(m.Groups, g)
	return m
}

func bridgedPoint(d *Density, rng *rand.Rand) []float64 {
	x := d.pointOf(Guess{toyGuess[0], toyGuess[0]})
	for k := range x {
		x[k] += 0.1 * rng.NormFloat64()
	}
	return x
}

// linearModel is the toy at one point, written out with a column for every amplitude and unknown.
type linearModel struct {
	columns       *mat.Dense
	data          *mat.VecDense
	noise         *mat.SymDense
	means, widths []float64
}

func writeOut(d *Density, x []float64) linearModel {
	d.unpack(x)
	const rows = 2*points + bridgeRows
	bridge := d.Groups[2].Bridge
	l := linearModel{columns: mat.NewDense(rows, len(d.Amplitudes)+18, nil), noise: mat.NewSymDense(rows, nil)}
	l.data = mat.NewVecDense(rows, slices.Concat(d.Groups[0].Data[:points], d.Groups[1].Data[:points], d.Groups[2].Data[:bridgeRows]))
	for i := range rows {
		if l.noise.SetSym(i, i, bridgeVariance); i > 2*points {
			l.noise.SetSym(i, i-1, 0.3*bridgeVariance)
		}
	}
	for j := range d.Amplitudes {
		a := &d.Amplitudes[j]
		level := 3*a.Tower + a.Level
		for i := range points {
			value := math.Exp(-d.energies[level]*float64(i+1)) / bridgeNoise
			if a.Fixed != nil {
				value = 1 / bridgeNoise
			}
			if l.columns.Set(a.Tower*points+i, j, value); a.Tower == 0 && i < bridgeRows {
				l.columns.Set(2*points+i, j, leak*value)
			}
		}
		prior := d.amplitudePrior(a, level)
		l.means, l.widths = append(l.means, prior.mean), append(l.widths, prior.width)
	}
	for k, part := range bridge.Parts {
		for _, t := range part.Transitions {
			for i, j := part.First, len(l.means)+t.Unknown; i < part.First+part.Rows; i++ {
				decay := math.Exp(-d.energies[t.Levels[0]]*float64(i+1) - d.energies[t.Levels[1]]*float64(sinkTime-i-1))
				l.columns.Set(2*points+i, j, l.columns.At(2*points+i, j)+t.Weight*math.Sqrt(d.sizes[t.Levels[0]]*d.sizes[t.Levels[1]])*decay/bridgeNoise)
			}
		}
		for _, w := range part.Widths {
			l.means, l.widths = append(l.means, 0), append(l.widths, math.Hypot(w.Firm, w.Loose*math.Exp(x[d.firstSpread()+k])))
		}
	}
	return l
}

func (l linearModel) marginal() (mean *mat.VecDense, covariance *mat.SymDense) {
	mean, covariance = new(mat.VecDense), mat.NewSymDense(l.data.Len(), nil)
	mean.MulVec(l.columns, mat.NewVecDense(len(l.means), l.means))
	covariance.CopySym(l.noise)
	for j, width := range l.widths {
		covariance.SymRankOne(covariance, width*width, l.columns.ColView(j))
	}
	return mean, covariance
}

func TestBridgedLikelihoodIsTheGaussianIntegral(t *testing.T) {
	d, rng := bridgedToy().NewDensity(), rand.New(rand.NewPCG(1, 2))
	var offsets []float64
	for range 5 {
		x := bridgedPoint(d, rng)
		l := writeOut(d, x)
		mean, covariance := l.marginal()
		normal, _ := distmv.NewNormal(mean.RawVector().Data, covariance, nil)
		offsets = append(offsets, d.likelihood(x)-normal.LogProb(l.data.RawVector().Data))
	}
	if spread := slices.Max(offsets) - slices.Min(offsets); !(spread < 1e-7) {
		t.Errorf("the two differ by %v, which should be a constant", offsets)
	}
}

func TestBridgedGradientAgreesWithDifferences(t *testing.T) {
	d := bridgedToy().NewDensity()
	checkGradient(t, d, bridgedPoint(d, rand.New(rand.NewPCG(3, 4))))
}

func TestBridgedRowsFollowTheExactPosterior(t *testing.T) {
	d, rng := bridgedToy().NewDensity(), rand.New(rand.NewPCG(5, 6))
	x := bridgedPoint(d, rng)
	l := writeOut(d, x)
	mean, covariance := l.marginal()
	var pulls, residual, weighed mat.VecDense
	var inverse, share mat.Dense
	mean.SubVec(l.data, mean)
	if pulls.SolveVec(covariance, mean) != nil || inverse.Inverse(covariance) != nil {
		t.Fatal("the covariance is singular")
	}
	residual.MulVec(l.noise, &pulls)
	share.Mul(l.noise, &inverse)
	if got, want := d.Fit(x, nil).Chi2, bridgeVariance*mat.Dot(&residual, &pulls); math.Abs(got/want-1) > 1e-6 {
		t.Errorf("χ² is %g; want %g", got, want)
	}
	if got, want := d.Freedom(x), float64(l.data.Len())-mat.Trace(&share); math.Abs(got-want) > 1e-6 {
		t.Errorf("the data determine %g amplitudes; want %g", got, want)
	}

	j := len(d.Amplitudes) + 1 // The second transition of the first part has this unknown alone.
	column, prior, size := l.columns.ColView(j), l.widths[j]*l.widths[j], math.Sqrt(d.sizes[0]*d.sizes[4])
	weighed.MulVec(&inverse, column)
	want, wantError := size*prior*mat.Dot(column, &pulls), size*math.Sqrt(prior-prior*prior*mat.Dot(column, &weighed))
	noise, _ := distmv.NewNormal(make([]float64, l.data.Len()), l.noise, rng)
	var drawn []float64
	for range 2000 {
		shift, stacked := noise.Rand(nil), make([]float64, d.stackedRows())
		for k, part := range slices.Collect(slices.Chunk(shift, points)) {
			copy(stacked[k*16:], part)
		}
		drawn = append(drawn, d.newFitter().row(stacked, slices.Clone(stacked), rng).Parts[0].Strengths[1])
	}
	if got, gotError := stat.MeanStdDev(drawn, nil); math.Abs(got-want) > 0.1*wantError || math.Abs(gotError/wantError-1) > 0.06 {
		t.Errorf("the strength is %g ± %g; want %g ± %g", got, gotError, want, wantError)
	}
}
