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

const points = 14

// toy has two series with independent noise of the given size, and an amplitude of every role.
func toy(noise float64) *Model {
	curve := &Curve{Points: 16, Lags: make([]float64, 32), Factors: make([]float64, 32)}
	for i := range points {
		curve.Lags[i], curve.Lags[16+i] = float64(i+1), float64(39-i)
		curve.Factors[i], curve.Factors[16+i] = math.Exp(-0.3*curve.Lags[i]), math.Exp(-0.3*curve.Lags[16+i])
	}
	m := &Model{Durations: []int{points}}
	m.Towers = []Tower{{Levels: 4, Open: 3, Lightest: 0.1, Heaviest: 1, Reference: 0.3, Headroom: 0.1, Curves: []*Curve{curve, curve}, Priors: []EnergyPrior{{2, 1, 0.5}}}}
	first, second := Share{0, 1}, Share{1, 1}
	m.Amplitudes = []Amplitude{
		{Level: 0, Role: Leading, Scale: 1, Shares: []Share{first}},
		{Level: 1, Role: Excited, Scale: 1, Shares: []Share{first, {1, -0.5}}},
		{Level: 2, Role: Unsigned, Scale: 1, Shares: []Share{first}},
		{Level: 3, Role: Absent, Scale: 1, Shares: []Share{second}},
		{Level: 0, Role: Found, Scale: 0.5, Shares: []Share{second}},
		{Fixed: slices.Repeat([]float64{1}, points), Role: Correction, Scale: 0.1, Shares: []Share{second}},
	}
	for series, excited := range []float64{1, -0.5} {
		g := Group{Data: make([]float64, 16), Rows: points, Members: []int{series}, Variance: 1.3}
		g.Weights = []*simd.Packed{simd.Pack(points, points, func(row, col int) float64 { return map[bool]float64{true: 1 / noise}[row == col] })}
		for i := range points {
			t := float64(i + 1)
			g.Data[i] = (math.Exp(-0.3*t)/float64(1+series) + excited*math.Exp(-0.7*t)) / noise
		}
		m.Groups = append(m.Groups, g)
	}
	return m
}

var toyGuess = Guess{{{0.3, 0.01}, {0.7, 0.05}}}

func randomPoint(d *Density, rng *rand.Rand) []float64 {
	x := d.pointOf(toyGuess)
	for k := range x {
		x[k] += 0.1 * rng.NormFloat64()
	}
	return x
}

// The data are Gaussian about B·means, with the covariance variance + B·widths²·Bᵀ.
func TestLikelihoodIsTheGaussianIntegral(t *testing.T) {
	const noise = 0.02
	m, rng := toy(noise), rand.New(rand.NewPCG(1, 2))
	d := m.NewDensity()
	var offsets []float64
	for range 5 {
		got := d.likelihood(randomPoint(d, rng))
		mean, covariance := make([]float64, 2*points), mat.NewSymDense(2*points, nil)
		for j := range m.Amplitudes {
			a, column := &m.Amplitudes[j], mat.NewVecDense(2*points, nil)
			for _, share := range a.Shares {
				for i := range points {
					value := math.Exp(-d.energies[a.Level]*float64(i+1)) + math.Exp(-d.energies[a.Level]*float64(39-i))
					if a.Fixed != nil {
						value = 1
					}
					column.SetVec(share.Series*points+i, share.Weight*value/noise)
				}
			}
			prior := d.amplitudePrior(a, a.Level)
			simd.Axpy(mean, prior.mean, column.RawVector().Data)
			covariance.SymRankOne(covariance, prior.width*prior.width, column)
		}
		for i := range mean {
			covariance.SetSym(i, i, covariance.At(i, i)+1.3)
		}
		normal, _ := distmv.NewNormal(mean, covariance, nil)
		offsets = append(offsets, got-normal.LogProb(slices.Concat(m.Groups[0].Data[:points], m.Groups[1].Data[:points])))
	}
	if spread := slices.Max(offsets) - slices.Min(offsets); !(spread < 1e-7) {
		t.Errorf("the two differ by %v, which should be a constant", offsets)
	}
}

func TestGradientAgreesWithDifferences(t *testing.T) {
	for _, anchors := range [][]int{nil, {1, 3}} {
		m := toy(0.02)
		m.Towers[0].anchors = anchors
		d := m.NewDensity()
		checkGradient(t, d, randomPoint(d, rand.New(rand.NewPCG(3, 4))))
	}
}

func TestAnchorsLeaveThePosteriorAsItIs(t *testing.T) {
	var means, widths [2][4]float64
	for k, anchors := range [][]int{nil, {1, 3}} {
		m, rng := toy(0.02), rand.New(rand.NewPCG(5, 6))
		m.Towers[0].anchors = anchors
		d := m.NewDensity()
		tuning, _ := d.WarmUp([]Guess{toyGuess}, rng)
		var logs [4][]float64
		for _, x := range d.Run(tuning, tuning.Starts[0], 8000, 5, rng) {
			d.unpack(x)
			for level, energy := range d.energies {
				logs[level] = append(logs[level], math.Log(energy))
			}
		}
		for level := range logs {
			means[k][level], widths[k][level] = stat.MeanStdDev(logs[level], nil)
		}
	}
	for level, width := range widths[0] {
		if math.Abs(means[1][level]-means[0][level]) > 0.1*width || math.Abs(widths[1][level]-width) > 0.1*width {
			t.Errorf("level %d: gaps give %g ± %g, and anchors %g ± %g", level, means[0][level], width, means[1][level], widths[1][level])
		}
	}
}

func checkGradient(t *testing.T, d *Density, x []float64) {
	t.Helper()
	gradient, unused := make([]float64, len(x)), make([]float64, len(x))
	d.Log(gradient, x)
	for k, got := range gradient {
		const h = 1e-5
		up, down := slices.Clone(x), slices.Clone(x)
		up[k], down[k] = x[k]+h, x[k]-h
		if want := (d.Log(unused, up) - d.Log(unused, down)) / (2 * h); !(math.Abs(got-want) < 1e-5*(1+math.Abs(want))) {
			t.Errorf("slope %d is %g; want %g", k, got, want)
		}
	}
}

// A plain Metropolis chain shares nothing with the sampler but the density.
func TestChainsAgreeWithMetropolis(t *testing.T) {
	d, rng := toy(0.05).NewDensity(), rand.New(rand.NewPCG(5, 6))
	tuning, ok := d.WarmUp([]Guess{toyGuess}, rng)
	if !ok {
		t.Fatal("the warm-up failed")
	}
	drawn := d.Run(tuning, tuning.Starts[0], 8000, 4, rng)
	x, unused := slices.Clone(drawn[0][:d.Dimension()]), make([]float64, d.Dimension())
	log, widths := d.Log(unused, x), make([]float64, len(x))
	column := func(points [][]float64, k int) (values []float64) {
		for _, point := range points {
			values = append(values, point[k])
		}
		return values
	}
	for k := range widths {
		widths[k] = stat.StdDev(column(drawn, k), nil)
	}
	var plain [][]float64
	for range 15000 {
		for k, old := range x {
			x[k] += 2 * widths[k] * rng.NormFloat64()
			if next := d.Log(unused, x); next > log-rng.ExpFloat64() {
				log = next
			} else {
				x[k] = old
			}
		}
		plain = append(plain, slices.Clone(x))
	}
	for k, width := range widths {
		mean, spread := stat.MeanStdDev(column(plain, k), nil)
		if got := stat.Mean(column(drawn, k), nil); math.Abs(got-mean) > 0.15*spread || math.Abs(width/spread-1) > 0.12 {
			t.Errorf("parameter %d is %.3f ± %.3f; Metropolis gives %.3f ± %.3f", k, got, width, mean, spread)
		}
	}
}

func TestDisagreementSeesChainsThatStayApart(t *testing.T) {
	d, rng := toy(0.05).NewDensity(), rand.New(rand.NewPCG(7, 8))
	chains := make([][][]float64, 8)
	for k := range chains {
		for range 100 {
			x := randomPoint(d, rng)
			x[scales+1] += float64(k % 2)
			chains[k] = append(chains[k], x)
		}
	}
	if shares := d.Disagreement(chains); shares[0] > 0.04 || shares[1] < 0.8 {
		t.Errorf("got %v; want near 0.01 for the first level and 1 for the second", shares)
	}
}

// BenchmarkLog has the shape of a single correlator: 32 slices both ways round, and eight levels.
func BenchmarkLog(b *testing.B) {
	const slices, levels = 32, 8
	curve := &Curve{Points: slices, Lags: make([]float64, 2*slices), Factors: make([]float64, 2*slices)}
	for i := range curve.Lags {
		curve.Lags[i], curve.Factors[i] = float64(i+1), math.Exp(-0.3*float64(i+1))
	}
	m := &Model{Durations: []int{slices}}
	m.Towers = []Tower{{Levels: levels, Lightest: 0.1, Heaviest: 1, Reference: 0.3, Curves: []*Curve{curve}}}
	for level := range levels {
		m.Amplitudes = append(m.Amplitudes, Amplitude{Level: level, Role: Excited, Scale: 1, Shares: []Share{{0, 1}}})
	}
	weights := simd.Pack(slices, slices, func(row, col int) float64 { return float64(100 * max(0, 2*(row-col)+1)) })
	m.Add(Group{Data: curve.Factors[:slices], Rows: slices - 2, Members: []int{0}, Weights: []*simd.Packed{weights}, Variance: 1})
	d := m.NewDensity()
	x, gradient := d.pointOf(toyGuess), make([]float64, m.Dimension())
	for b.Loop() {
		d.Log(gradient, x)
	}
}
