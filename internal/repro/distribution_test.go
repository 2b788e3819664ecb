package repro

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestDistributionsAgreeWithGonum(t *testing.T) {
	for _, dof := range []float64{1, 1.5, 2, 7, 30, 419, 5000} {
		check := func(what string, at, got, want float64) {
			if !agrees(got, want, 1e-13*(1+dof)) && math.Abs(got-want) > 1e-300 {
				t.Errorf("%s(%v) with %v degrees = %v, want %v", what, at, dof, got, want)
			}
		}
		chi2, student := distuv.ChiSquared{K: dof}, distuv.StudentsT{Sigma: 1, Nu: dof}
		for _, x := range []float64{0, 0.01, 0.5, 0.99, 1, 1.1, 2, 9} {
			check("χ² Survival", x*dof, ChiSquared(dof).Survival(x*dof), chi2.Survival(x*dof))
			check("χ² CDF", x*dof, ChiSquared(dof).CDF(x*dof), chi2.CDF(x*dof))
			check("t Survival", 3*x, Student(dof).Survival(3*x), student.Survival(3*x))
			check("IncompleteBeta", x/9, IncompleteBeta(dof, 12.5, x/9), mathext.RegIncBeta(dof, 12.5, x/9))
			check("NormalDensity", x, NormalDensity(x, 1, dof), distuv.Normal{Mu: 1, Sigma: dof}.Prob(x))
		}
		for _, p := range []float64{0.01, 0.16, 0.5, 0.95, 0.999} {
			check("χ² Quantile", p, ChiSquared(dof).Quantile(p), chi2.Quantile(p))
		}
		for _, tail := range []float64{1e-12, 1e-5, 0.02, 0.4} {
			check("t Beyond", tail, student.Survival(Student(dof).Beyond(tail)), tail) // gonum's Quantile has four digits far out.
			check("NormalBeyond", tail, NormalBeyond(tail), -distuv.UnitNormal.Quantile(tail))
		}
	}
}

func TestDistributionsPassOnNaN(t *testing.T) {
	nan := math.NaN()
	for i, got := range []float64{ChiSquared(3).Survival(nan), Student(3).Survival(nan), IncompleteBeta(2, 3, nan)} {
		if !math.IsNaN(got) {
			t.Errorf("case %d: got %v", i, got)
		}
	}
}

func TestDeviatesFollowThoseOfRandAndGonum(t *testing.T) {
	for name, pair := range map[string][2]func(*rand.Rand) float64{
		"normal": {Normal, (*rand.Rand).NormFloat64}, "exponential": {Exponential, (*rand.Rand).ExpFloat64},
		"χ²": {ChiSquared(5).Draw, func(rng *rand.Rand) float64 { return distuv.ChiSquared{K: 5, Src: rng}.Rand() }},
	} {
		own, theirs := rand.New(rand.NewPCG(1, 2)), rand.New(rand.NewPCG(1, 2))
		for i := range 300000 {
			if got, want := pair[0](own), pair[1](theirs); !agrees(got, want, 1e-13) {
				t.Fatalf("%s deviate %d is %v, want %v", name, i, got, want)
			}
		}
	}
}
