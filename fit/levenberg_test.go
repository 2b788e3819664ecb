package fit

import (
	"math"
	"reflect"
	"testing"

	"github.com/evofit/evofit/internal/synth"
)

// pilotPlan returns a synthetic problem, and a plan that holds its pilot fit alone.
func pilotPlan(t *testing.T, family string, options synth.Options) (*Problem, Plan) {
	t.Helper()
	set, err := synth.Generate(family, options)
	if err != nil {
		t.Fatal(err)
	}
	ch := Channel{Name: family, Correlators: set.Correlators, Settings: Settings{Matrix: set.Truth.Matrix}}
	setup, err := Survey(ch)
	if err != nil {
		t.Fatal(err)
	}
	p, err := NewProblem(ch, setup)
	if err != nil {
		t.Fatal(err)
	}
	s, pilot := p.NewSolver(), p.Pilot()
	s.Refine(&pilot, fullSteps)
	best := form{Organism: pilot, Start: s.start, Weight: 1}
	for m := range pilot.States {
		best.Match = append(best.Match, m)
	}
	return p, Plan{planned: planned{Forms: []form{best}}}
}

var solverFamilies = []string{"pion", "staggered", "four", "matrix"}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	const h = 1e-7
	for _, family := range solverFamilies {
		p, plan := pilotPlan(t, family, synth.Options{Seed: 1})
		s, g := p.NewSolver(), &plan.Forms[0].Genotype
		g.States[0].Energy *= 1.001
		s.evaluate(g)
		s.linearize(g)
		for j := range s.nonlinear(g) {
			chi2At := func(step float64) float64 {
				clear(s.step)
				s.step[j] = step
				s.applyStep(&s.trial, g)
				return s.evaluate(&s.trial)
			}
			want, got := (chi2At(-h)-chi2At(h))/(4*h), s.normal[(j+1)*s.normalStride]
			if math.Abs(got-want) > 1e-3*(1+math.Abs(want)) {
				t.Errorf("%s, parameter %d: the gradient is %g, want %g", family, j, got, want)
			}
		}
	}
}

// Refits start from a prediction and stop early. That must leave them close to their true minima.
func TestRefitsReachTheirMinima(t *testing.T) {
	const resamples = 5 * drawBatch
	for _, family := range solverFamilies {
		p, plan := pilotPlan(t, family, synth.Options{Seed: 2})
		rows := p.Resample(plan, 1, 0, resamples, nil).Rows
		s, drawer, excess := p.NewSolver(), p.newDrawer(1), 0.0
		for k, row := range rows {
			if row == nil {
				t.Fatalf("%s: resample %d failed", family, k)
			}
			drawer.draw(k, 1)
			for b := range s.work {
				s.work[b].target = drawer.data[b][:len(s.work[b].data)]
			}
			exact := plan.Forms[0].Clone()
			chi2, _ := s.descend(&exact.Genotype, 1000, 1e-7)
			excess += max(row[0]-chi2, 0) / resamples
		}
		if excess > 2*resampleTolerance {
			t.Errorf("%s: refits end %.3g above their minima on average", family, excess)
		}
		if later := p.Resample(plan, 1, 7, 9, nil).Rows; !reflect.DeepEqual(later, rows[7:16]) {
			t.Errorf("%s: rows depend on where their block starts", family)
		}
	}
}

// Precise data make the valley of a matrix's χ² narrow and curved. Plain steps creep along it.
func TestMatrixRefitsFollowTheValley(t *testing.T) {
	p, plan := pilotPlan(t, "matrix", synth.Options{Seed: 1, Noise: 1e-3, TimeCorrelation: new(0.99)})
	s, best := p.NewSolver(), plan.Forms[0]
	start := best.Clone()
	// Mixing two states keeps the data at the first slice as they were.
	last := len(start.States) - 1
	for _, row := range start.Rows {
		a, b := row[last-1].Amplitude, row[last].Amplitude
		row[last-1].Amplitude, row[last].Amplitude = 0.8*a+0.6*b, 0.8*b-0.6*a
	}
	if chi2, _ := s.minimize(&start.Genotype, 15); chi2 > best.Chi2+0.1 {
		t.Errorf("χ² is %g after 15 steps; the minimum is %g", chi2, best.Chi2)
	}
}
