package lanczos

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func decays(count int, pairs ...float64) []float64 {
	moments := make([]float64, count)
	for t := range moments {
		for k := 0; k < len(pairs); k += 2 {
			moments[t] += pairs[k] * math.Pow(pairs[k+1], float64(t))
		}
	}
	return moments
}

// hankelRoot solves H1·v = λ·H0·v densely, and returns the largest acceptable root with its weight, or zeros.
func hankelRoot(t *testing.T, moments []float64, m int, cut float64) (root, weight float64) {
	t.Helper()
	h0, h1 := mat.NewDense(m, m, nil), mat.NewDense(m, m, nil)
	for i := range m {
		for j := range m {
			scale := math.Sqrt(math.Abs(moments[2*i] * moments[2*j]))
			h0.Set(i, j, moments[i+j]/scale)
			h1.Set(i, j, moments[i+j+1]/scale)
		}
	}
	var transfer mat.Dense
	var eigen mat.Eigen
	if err := transfer.Solve(h0, h1); err != nil || !eigen.Factorize(&transfer, mat.EigenRight) {
		t.Fatalf("no dense solution at step %d: %v", m, err)
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if imag(value) != 0 || real(value) <= root || real(value) >= 1 {
			continue
		}
		v := mat.NewVecDense(m, nil)
		for i := range m {
			v.SetVec(i, real(vectors.At(i, k)))
		}
		if z := math.Pow(mat.Dot(h0.RowView(0), v), 2) / mat.Inner(v, h0, v); z > cut {
			root, weight = real(value), z
		}
	}
	return root, weight
}

func TestRootsAreThoseOfTheHankelProblem(t *testing.T) {
	const period, cut = 64, 0.01
	for name, pairs := range map[string][]float64{
		"light": {1, 0.87, 1, 0.4}, "heavy": {1, 0.3, 2, 0.15, 2, 0.05}, "oscillating": {1, 0.6, -0.3, -0.5, 1, 0.3},
	} {
		rng, forward := rand.New(rand.NewPCG(1, 2)), decays(period, pairs...)
		finder, missed, total := rootFinder{cut: cut}, 0, 0
		for range 30 {
			moments := make([]float64, period-1)
			for t := 1; t <= period/2; t++ {
				moments[t-1] = (forward[t] + forward[period-t]) * (1 + 1e-3*rng.NormFloat64())
				moments[period-t-1] = moments[t-1]
			}
			finder.reset(moments[:period-2])
			for _, m := range spaced(period/2 - 1) {
				want, wantWeight := hankelRoot(t, moments, m, cut)
				got, _ := finder.largest(m)
				if total++; math.Abs(got-want) > 1e-7 {
					missed++
				} else if _, _, weight := finder.at(m, got); want > 0 && math.Abs(weight/wantWeight-1) > 1e-3 {
					t.Errorf("%s: step %d has the weight %g; want %g", name, m, weight, wantWeight)
				}
			}
		}
		// The grid may miss two roots in one cell.
		if missed > total/100 {
			t.Errorf("%s: %d of %d roots differ", name, missed, total)
		}
	}
}

func TestExactDataEndAtTheirNumberOfStates(t *testing.T) {
	var finder rootFinder
	finder.reset(decays(40, 5e-200, 0.8, 3e-200, 0.4, 2e-200, -0.5))
	if root, _ := finder.largest(3); finder.steps != 3 || math.Abs(root-0.8) > 1e-12 {
		t.Errorf("got the root %v and %d steps; want 0.8 and 3", root, finder.steps)
	}
	if plain, oscillating := finder.physicalSteps(false), finder.physicalSteps(true); plain != 1 || oscillating != 3 {
		t.Errorf("got %d physical steps, and %d with oscillation; want 1 and 3", plain, oscillating)
	}
	if cut := finder.weightCut(3); math.Abs(cut-0.02) > 1e-9 {
		t.Errorf("got the cut %g; want a tenth of the least weight, 0.2", cut)
	}
}
