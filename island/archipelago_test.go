package island

import (
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
)

func TestIslandsTakeTurnsToReceiveFromAnyOther(t *testing.T) {
	sources := map[int]bool{}
	for epoch := range 40 {
		from, ok := Source(Config{}, Key{Seed: 1, Island: 1}, epoch)
		if ok != (epoch > 0 && epoch%2 == 0) {
			t.Fatalf("in epoch %d, receiving is %t", epoch, ok)
		}
		sources[from] = sources[from] || ok
	}
	if !sources[0] || sources[1] || !sources[2] || !sources[3] {
		t.Errorf("island 1 received from %v", sources)
	}
	if _, ok := Source(Config{Islands: 1}, Key{}, 1); ok {
		t.Error("a lone island has an immigrant")
	}
}

func TestStoppingRules(t *testing.T) {
	paper := Config{Variations: []string{variationPaper}}
	level := func(_, _ int) float64 { return 50 }
	most := func(_, island int) float64 { return float64(50 + island/3) }
	falling := func(epoch, island int) float64 { return most(epoch, island) + 1000 - float64(epoch) }
	for name, c := range map[string]struct {
		config      Config
		score       func(epoch, island int) float64
		chi2Dof     float64
		generations int
	}{
		"unanimity ends it at once":                {Config{}, level, 1, 10},
		"agreement ends it after one static epoch": {Config{}, most, 1, 20},
		"disagreement needs three":                 {Config{}, func(_, island int) float64 { return float64(island) }, 1, 40},
		"progress goes on to the limit":            {Config{}, falling, 1, 600},
		"hopeless scores are static too":           {Config{}, func(epoch, island int) float64 { return 1e100 * most(epoch, island) }, 1, 20},
		"a fixed count is exact":                   {Config{Generations: 73}, level, 1, 73},
		"the paper stops below its threshold":      {paper, level, 0.9, 40},
		"the paper runs 600 generations above it":  {paper, level, 1.1, 600},
		"the paper runs 1200 while it improves":    {paper, falling, 1.1, 1200},
	} {
		var epochs [][]Report
		var search fit.Search
		for done := false; !done; search, done = Conclude(c.config, epochs) {
			reports := make([]Report, defaultIslands)
			for k := range reports {
				score := c.score(len(epochs), k)
				reports[k] = Report{
					Best:    genome.Organism{Score: score},
					History: []fit.Milestone{{Generation: len(epochs) * epochLength, Score: score, Chi2: 20 * c.chi2Dof, Dof: 20}},
				}
			}
			epochs = append(epochs, reports)
		}
		if search.Generations != c.generations {
			t.Errorf("%s: stopped after %d generations, want %d", name, search.Generations, c.generations)
		}
	}
}

func TestUnanimityNeedsFourIslandsAndNoRunnerUp(t *testing.T) {
	for _, reports := range [][]Report{make([]Report, 3), {{}, {}, {Others: make([]genome.Organism, 1)}, {}}} {
		if _, done := Conclude(Config{Islands: len(reports)}, [][]Report{reports}); done {
			t.Errorf("the search ended after one epoch of %v", reports)
		}
	}
}
