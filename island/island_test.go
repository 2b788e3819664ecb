package island

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/synth"
)

func problemOf(tb testing.TB, family string, options synth.Options) (*fit.Problem, synth.Truth) {
	tb.Helper()
	set, err := synth.Generate(family, options)
	if err != nil {
		tb.Fatal(err)
	}
	ch := fit.Channel{Name: family, Correlators: set.Correlators, Settings: fit.Settings{Matrix: set.Truth.Matrix}}
	setup, err := fit.Survey(ch)
	if err != nil {
		tb.Fatal(err)
	}
	p, err := fit.NewProblem(ch, setup)
	if err != nil {
		tb.Fatal(err)
	}
	return p, set.Truth
}

// eachProblem runs a test on one correlator, on several, and on a matrix.
func eachProblem(t *testing.T, test func(*testing.T, *fit.Problem, synth.Truth)) {
	for family, options := range map[string]synth.Options{
		"staggered": {Seed: 1}, synth.Campaign: {Seed: 1, Correlators: 5, Period: 24}, "matrix": {Seed: 1, Period: 24},
	} {
		t.Run(family, func(t *testing.T) {
			p, truth := problemOf(t, family, options)
			test(t, p, truth)
		})
	}
}

// everyConfig has each strategy, and each variation of the default.
func everyConfig() (all []Config) {
	for _, strategy := range Strategies() {
		all = append(all, Config{Strategy: strategy})
	}
	for _, variation := range Variations() {
		all = append(all, Config{Variations: []string{variation}})
	}
	return append(all, Config{Strategy: strategyAnneal, Variations: []string{variationAdaptive, variationNiching}})
}

func throughJSON[T any](t *testing.T, value T) (copied T) {
	t.Helper()
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, &copied)
	}
	if err != nil {
		t.Fatal(err)
	}
	return copied
}

func TestRestoringGivesTheSameBitsAsRunningOn(t *testing.T) {
	eachProblem(t, func(t *testing.T, p *fit.Problem, _ synth.Truth) {
		key, pilot := Key{Seed: 3, Channel: "c", Island: 1}, p.Pilot()
		for _, config := range everyConfig() {
			running, best := New(p, config, key), math.Inf(1)
			for epoch, immigrant := range []*genome.Organism{nil, nil, &pilot} {
				restored, err := Restore(p, config, key, throughJSON(t, running.State()))
				if err != nil {
					t.Fatalf("%v: %v", config, err)
				}
				got, want := restored.Advance(immigrant), running.Advance(immigrant)
				if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(restored.State(), running.State()) {
					t.Fatalf("%v: epoch %d differs after restoring", config, epoch)
				}
				if want.Best.Score > best || immigrant != nil && want.Best.Score > immigrant.Score {
					t.Errorf("%v: the best score rose to %g in epoch %d", config, want.Best.Score, epoch)
				}
				best = want.Best.Score
			}
		}
	})
}

// The reference is a fit that starts from the true energies, or for a matrix the pilot fit.
func TestEverySearchMatchesTheTrueFormWithoutThePilot(t *testing.T) {
	eachProblem(t, func(t *testing.T, p *fit.Problem, truth synth.Truth) {
		reference := p.Pilot()
		if !p.Space().Factorised {
			reference = genome.Organism{Genotype: p.Space().New()}
			for m, state := range truth.States {
				reference.States = append(reference.States, genome.State{Energy: state.Energy, Oscillating: state.Oscillating})
				reference.Rows[0] = append(reference.Rows[0], genome.Term{Index: uint8(m)})
			}
			p.NewSolver().Share(&reference, 100)
		}
		for _, config := range everyConfig() {
			config.Variations = append(config.Variations, variationCold)
			config.Generations = 30
			if best := slices.MinFunc(Search(p, config, 1, "c").Islands, byScore); best.Score > reference.Score+2 {
				t.Errorf("%v reached %.1f with %v; the true form has %.1f", config, best.Score, best.States, reference.Score)
			}
		}
	})
}

func TestEveryStrategyAndVariationChangesTheSearch(t *testing.T) {
	p, _ := problemOf(t, synth.Campaign, synth.Options{Seed: 1, Correlators: 5, Period: 24})
	seen := map[string]Config{}
	for _, config := range everyConfig() {
		if config.Strategy == strategyMixed {
			continue
		}
		i := New(p, config, Key{Seed: 1, Island: 1})
		i.Advance(nil)
		i.Advance(nil)
		outcome := fmt.Sprint(i.State().Population)
		if config.has(variationCold) { // It differs on the islands that would get the pilot.
			warm, cold := New(p, Config{}, Key{}), New(p, config, Key{})
			if reflect.DeepEqual(warm.Advance(nil), cold.Advance(nil)) {
				t.Error("a cold island runs like one with the pilot")
			}
		} else if other, repeated := seen[outcome]; repeated {
			t.Errorf("%v runs exactly like %v", config, other)
		}
		seen[outcome] = config
	}
}

func TestMixedDealsOutEveryStrategy(t *testing.T) {
	config := Config{Strategy: strategyMixed}.WithDefaults()
	var dealt []string
	for k := range config.Islands {
		dealt = append(dealt, config.strategyOf(k))
	}
	if want := []string{"ga", "de", "qfes", "cmaes", "pso", "anneal"}; !slices.Equal(dealt, want) {
		t.Errorf("the islands run %v, want %v", dealt, want)
	}
}

func TestTheDefaultGenerationAllocatesNothing(t *testing.T) {
	eachProblem(t, func(t *testing.T, p *fit.Problem, _ synth.Truth) {
		i := New(p, Config{}, Key{Seed: 1, Island: 1})
		i.Advance(nil)
		if count := testing.AllocsPerRun(1, func() {
			for range 50 {
				i.generation()
			}
		}); count != 0 {
			t.Errorf("50 generations allocated %g times", count)
		}
	})
}

func TestNichingReportsDistinctRunnersUp(t *testing.T) {
	p, _ := problemOf(t, "tower", synth.Options{Seed: 1})
	report := New(p, Config{Variations: []string{variationNiching}}, Key{Seed: 1}).Advance(nil)
	if len(report.Others) == 0 {
		t.Fatal("no runners-up")
	}
	for _, o := range report.Others {
		alike := slices.EqualFunc(o.States, report.Best.States, func(a, b genome.State) bool { return math.Abs(a.Energy/b.Energy-1) < 0.09 })
		if alike || o.Score < report.Best.Score {
			t.Errorf("the runner-up %v (%g) is no runner-up to %v (%g)", o.States, o.Score, report.Best.States, report.Best.Score)
		}
	}
}

func TestSelectionsFavourTheFitByTheirLaws(t *testing.T) {
	p, _ := problemOf(t, "pion", synth.Options{Seed: 1})
	i := New(p, Config{}, Key{})
	i.population = []genome.Organism{{Score: 10}, {Score: 11}, {Score: 13}}
	for selection, want := range map[string][]float64{
		"":                  {1. / 3, 1. / 3, 1. / 3},
		variationTournament: {19. / 27, 7. / 27, 1. / 27},
		variationRank:       {3. / 6, 2. / 6, 1. / 6},
		variationRoulette:   {4. / 7, 2. / 7, 1. / 7},
	} {
		const draws = 20000
		got := make([]float64, len(want))
		for range draws {
			got[i.draw(selection, i.population)] += 1.0 / draws
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.015 }) {
			t.Errorf("selection %q draws with the chances %.3f, want %.3f", selection, got, want)
		}
	}
}

func TestAdaptiveRatesFollowSuccess(t *testing.T) {
	p, _ := problemOf(t, "pion", synth.Options{Seed: 1})
	i, pilot := New(p, Config{Variations: []string{variationAdaptive}}, Key{}), p.Pilot()
	for range 10 {
		i.credit(addState, true)
		i.credit(dropState, false)
	}
	if add, drop := i.weight(addState, &pilot.Genotype), i.weight(dropState, &pilot.Genotype); drop <= 0 || add < 10*drop {
		t.Errorf("a move that always helps has the weight %g, and one that never does %g", add, drop)
	}
}

func TestThePapersIslandHolds120Organisms(t *testing.T) {
	if size := (Config{Variations: []string{variationPaper}}).brood().size(); size != 120 {
		t.Errorf("it holds %d", size)
	}
}

func TestRestoreRefusesADamagedState(t *testing.T) {
	p, _ := problemOf(t, "pion", synth.Options{Seed: 1})
	i := New(p, Config{}, Key{})
	i.Advance(nil)
	for want, damage := range map[string]func(*State){
		"epoch -1":     func(s *State) { s.Epoch = -1 },
		"1 organisms":  func(s *State) { s.Population = s.Population[:1] },
		"0 numbers":    func(s *State) { s.Memory = nil },
		"number NaN":   func(s *State) { s.Memory[0] = math.NaN() },
		"score NaN":    func(s *State) { s.Population[0].Score = math.NaN() },
		"has 0 states": func(s *State) { s.Population[1].States = nil },
	} {
		state := i.State()
		damage(&state)
		if _, err := Restore(p, Config{}, Key{}, state); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one that says %q", err, want)
		}
	}
}

func TestValidateNamesTheBadValue(t *testing.T) {
	for want, config := range map[string]Config{
		"islands is -1":       {Islands: -1},
		"generations is -5":   {Generations: -5},
		`strategy is "bees"`:  {Strategy: "bees"},
		`variation is "none"`: {Variations: []string{"none"}},
		"rank and roulette":   {Variations: []string{variationRank, variationRoulette}},
		"does not breed":      {Strategy: strategyAnneal, Variations: []string{variationRank}},
	} {
		if err := config.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one that says %q", err, want)
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	for _, family := range []string{"pion", "four", "matrix", "hard"} {
		b.Run(family, func(b *testing.B) {
			p, _ := problemOf(b, family, synth.Options{Seed: 1})
			for seed := uint64(1); b.Loop(); seed++ {
				Search(p, Config{}, seed, family)
			}
		})
	}
}
