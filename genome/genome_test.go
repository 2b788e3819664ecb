package genome

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

var spaces = []Space{
	{Rows: 1, MaxStates: 4, MaxTerms: 4, MinEnergy: 0.01, MaxEnergy: 3},
	{Rows: 3, MaxStates: 6, MaxTerms: 3, MinEnergy: 0.01, MaxEnergy: 12, Oscillating: true},
	{Rows: 4, MaxStates: 10, MaxTerms: 10, MinEnergy: 0.01, MaxEnergy: 12, Signed: true},
	{Rows: 2, MaxStates: 8, MaxTerms: 8, MinEnergy: 0.01, MaxEnergy: 12, Oscillating: true, MaxSpectrum: 1},
}

// eachGenotype calls test with many random genotypes of each space, which are reduced.
func eachGenotype(test func(s Space, g *Genotype, rng *rand.Rand)) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, s := range spaces {
		for range 300 {
			g := s.New()
			s.Randomize(&g, 0.5, rng)
			test(s, &g, rng)
		}
	}
}

// value is a row's function at time t.
func value(g *Genotype, row int, t float64) (sum float64) {
	for _, term := range g.Rows[row] {
		state := g.States[g.StateOf(term)]
		if state.Oscillating {
			term.Amplitude *= math.Cos(math.Pi * t)
		}
		sum += term.Amplitude * math.Exp(-state.Energy*t)
	}
	return sum
}

func copyOf(g *Genotype) *Genotype {
	var c Genotype
	c.CopyFrom(g)
	return &c
}

func TestOperatorsStayInTheSpaceAndAllocateNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, s := range spaces {
		g, mother, father := s.New(), s.New(), s.New()
		s.Randomize(&g, 0.5, rng)
		parents := func() { mother.CopyFrom(&g); s.Randomize(&father, 1, rng) }
		operators := []func(){
			func() { s.MutateLength(&g, rng) },
			func() { s.AddState(&g, s.RandomState(&g, rng), rng) },
			func() { s.MutateSharing(&g, rng) },
			func() { s.Perturb(&g, 0.5, rng) },
			func() { s.PerturbOne(&g, 0.5, rng) },
			func() { s.FlipParity(&g, rng) },
			func() { g.FlipIndexBits(0.1, rng) },
			func() { s.FlipEnergyBits(&g, 0.1, rng) },
			func() { parents(); s.Cross(&g, &mother, &father, rng) },
			func() { parents(); s.CrossCoded(&g, &mother, &father, rng) },
			func() { g.Reduce(); s.Offer(&g, s.RandomState(&g, rng), rng) },
			func() { g.Reduce(); s.Split(&g, rng.IntN(len(g.States)), rng) },
			func() { g.Reduce(); g.Drop(rng.IntN(len(g.States))) },
			func() { g.Reduce(); g.Fuse(rng.IntN(len(g.States))) },
			func() { g.Reduce(); g.ShiftTerm(rng) },
		}
		if count := testing.AllocsPerRun(1, func() {
			for range 5000 {
				k := rng.IntN(len(operators))
				operators[k]()
				if err := s.Check(&g); err != nil {
					t.Fatalf("after operator %d: %v", k, err)
				}
			}
		}); count != 0 {
			t.Errorf("the operators allocated %g times", count)
		}
	}
}

func TestLengthMutationsConserveAmplitude(t *testing.T) {
	eachGenotype(func(s Space, g *Genotype, rng *rand.Rand) {
		s.MutateLength(g, rng)
		s.MutateSharing(g, rng)
		for r := range g.Rows {
			if sum := value(g, r, 0); math.Abs(sum-1) > 1e-12 {
				t.Fatalf("row %d of %v adds up to %g, not 1", r, g, sum)
			}
		}
	})
}

func TestOneLengthMutationInNAddsAState(t *testing.T) {
	s, rng, added := spaces[0], rand.New(rand.NewPCG(1, 1)), 0
	for range 3000 {
		g := Genotype{States: []State{{Energy: 0.2}, {Energy: 0.5}, {Energy: 1}}, Rows: [][]Term{{{1, 0}, {1, 1}, {1, 2}}}}
		if s.MutateLength(&g, rng); len(g.States) == 4 {
			added++
		}
	}
	if added < 900 || added > 1100 {
		t.Errorf("%d of 3000 mutations of three states added one", added)
	}
}

func TestReductionKeepsTheFunctionAndIsCanonical(t *testing.T) {
	eachGenotype(func(_ Space, g *Genotype, rng *rand.Rand) {
		g.FlipIndexBits(0.3, rng)
		slices.Reverse(g.States)
		reduced := copyOf(g)
		reduced.Reduce()
		again := copyOf(reduced)
		again.Reduce()
		if !slices.IsSortedFunc(reduced.States, compareStates) || reduced.Parameters() > g.Parameters() || !reflect.DeepEqual(again, reduced) {
			t.Fatalf("%v reduces to %v, and then to %v", g, reduced, again)
		}
		for r := range g.Rows {
			if before, after := value(g, r, 3), value(reduced, r, 3); math.Abs(before-after) > 1e-12 {
				t.Fatalf("reduction took row %d from %g to %g", r, before, after)
			}
		}
	})
}

func TestCrossingWithItselfClones(t *testing.T) {
	eachGenotype(func(s Space, g *Genotype, rng *rand.Rand) {
		for _, cross := range []func(child, mother, father *Genotype, rng *rand.Rand){s.Cross, s.CrossCoded} {
			child := s.New()
			if cross(&child, g, g, rng); !reflect.DeepEqual(&child, g) {
				t.Fatalf("%v crossed with itself gives %v", g, child)
			}
		}
	})
}

func TestAChildOverreachesItsParentsByDeltaAndIsAsLongAsTheLonger(t *testing.T) {
	s, rng := spaces[0], rand.New(rand.NewPCG(1, 1))
	mother := Genotype{States: []State{{Energy: 1}}, Rows: [][]Term{{{1, 0}}}}
	father := Genotype{States: []State{{Energy: 2}, {Energy: 3}}, Rows: [][]Term{{{1, 0}, {5, 1}}}}
	child, low, high := s.New(), 2.0, 1.0
	for range 3000 {
		s.Cross(&child, &mother, &father, rng)
		low, high = min(low, child.States[0].Energy), max(high, child.States[0].Energy)
		if child.States[1] != father.States[1] || child.Rows[0][1] != father.Rows[0][1] {
			t.Fatalf("the child %v lacks the longer parent's tail", child)
		}
	}
	if math.Abs(low-0.8) > 0.01 || math.Abs(high-2.2) > 0.01 {
		t.Errorf("children of 1 and 2 range from %g to %g, want 0.8 to 2.2", low, high)
	}
}

func TestPerturbOneChangesOneParameter(t *testing.T) {
	eachGenotype(func(s Space, g *Genotype, rng *rand.Rand) {
		before, changed := copyOf(g), 0
		s.PerturbOne(g, 1e-6, rng)
		for m := range g.States {
			if g.States[m] != before.States[m] {
				changed++
			}
		}
		for r, row := range g.Rows {
			for i := range row {
				if row[i] != before.Rows[r][i] {
					changed++
				}
			}
		}
		if changed != 1 {
			t.Fatalf("%d parameters changed", changed)
		}
	})
}

func TestNeighbouringEnergyCodesDifferInOneBit(t *testing.T) {
	s := spaces[1]
	step := math.Pow(s.MaxEnergy/s.MinEnergy, 1.0/math.MaxUint16)
	for _, energy := range []float64{0.01, 0.3, 1, 11.9} {
		code := s.encode(energy)
		decoded := s.decode(code)
		if flips := code ^ s.encode(decoded*step); math.Abs(decoded/energy-1) > step-1 || flips == 0 || flips&(flips-1) != 0 {
			t.Errorf("%g decodes to %g, and its neighbour differs in the bits %b", energy, decoded, flips)
		}
	}
}

func TestMergeCoalescesCommonEnergies(t *testing.T) {
	s := Space{Rows: 2, MaxStates: 3, MaxTerms: 3, MinEnergy: 0.01, MaxEnergy: 3}
	g := s.New()
	s.Merge(&g, &Genotype{States: []State{{Energy: 0.5}, {Energy: 1}}, Rows: [][]Term{{{1, 0}, {2, 1}}}}, 0, 0.03)
	// The first state is new, the second is known, and the third finds no room.
	s.Merge(&g, &Genotype{States: []State{{Energy: 0.2}, {Energy: 0.51}, {Energy: 2}}, Rows: [][]Term{{{3, 0}, {4, 1}, {5, 2}}}}, 1, 0.03)
	g.Reduce()
	want := Genotype{
		States: []State{{Energy: 0.2}, {Energy: 0.5}, {Energy: 1}},
		Rows:   [][]Term{{{1, 1}, {2, 2}}, {{3, 0}, {4, 1}, {5, 2}}},
	}
	if !reflect.DeepEqual(g, want) {
		t.Errorf("got %v, want %v", g, want)
	}
}

func TestFusingParallelStatesKeepsTheMatrix(t *testing.T) {
	// The overlaps (3, -6) and (-4, 8) give the same products as (5, -10) alone.
	g := Genotype{States: []State{{Energy: 1}, {Energy: 2}}, Rows: [][]Term{{{3, 0}, {-4, 1}}, {{-6, 0}, {8, 1}}}}
	g.Fuse(0)
	a, b := g.Rows[0][0].Amplitude, g.Rows[1][0].Amplitude
	if g.Parameters() != 3 || math.Abs(a*a-25)+math.Abs(a*b+50)+math.Abs(g.States[0].Energy-1.64) > 1e-9 {
		t.Errorf("got %v", g)
	}
}

func TestStatesOfAnotherSpectrumAreKeptApart(t *testing.T) {
	g := Genotype{
		States: []State{{Energy: 0.5, Spectrum: 1}, {Energy: 0.5}, {Energy: 0.9, Spectrum: 1}},
		Rows:   [][]Term{{{Amplitude: 1, Index: 0}, {Amplitude: 2, Index: 1}, {Amplitude: 4, Index: 2}}},
	}
	if g.Reduce(); len(g.States) != 3 {
		t.Fatalf("equal energies were merged: %+v", g)
	}
	if g.RemoveState(1); !slices.Equal(g.Rows[0], []Term{{Amplitude: 2, Index: 0}, {Amplitude: 5, Index: 1}}) {
		t.Errorf("the amplitude left its spectrum: %+v", g)
	}
	if spaces[0].Check(&g) == nil {
		t.Error("a space of one spectrum accepts a second")
	}
}
