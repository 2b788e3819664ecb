package island

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/stream"
)

const (
	// The search stops once the best score has not fallen by progress for staticEpochs, or after
	// one such epoch if most islands have reached it, or after maxEpochs. It stops after the first
	// epoch if all have. Waiting longer finds rarer forms. A gain below progress changes the odds of a
	// form by under 30%.
	progress     = 0.5
	staticEpochs = 3
	maxEpochs    = 60
	// The paper's search stops once χ²/dof has settled below a threshold. Failing that it runs
	// for paperEpochs, and for up to twice as long while it makes progress.
	paperThreshold = 1
	paperEpochs    = 600 / epochLength
)

// Source names the island whose emigrant of the epoch before arrives at the start of this one.
// Islands take turns, so that those without the pilot fit are left alone for two epochs, and their
// agreement with it means something.
func Source(config Config, key Key, epoch int) (from int, ok bool) {
	islands := config.WithDefaults().Islands
	if epoch == 0 || islands == 1 || (key.Island+epoch)%2 == 0 {
		return 0, false
	}
	rng := rand.New(rand.NewPCG(stream.Key(key.Seed, "migration", key.Island, epoch)))
	return (key.Island + 1 + rng.IntN(islands-1)) % islands, true
}

// Conclude applies the stopping rules to whole epochs of reports, epochs[epoch][island]. Once
// they are met, it returns what the search found.
func Conclude(config Config, epochs [][]Report) (fit.Search, bool) {
	last := len(epochs) - 1
	if last < 0 || !config.stopsAfter(epochs) {
		return fit.Search{}, false
	}
	search := fit.Search{Generations: config.generationsAfter(last), History: history(epochs)}
	for _, report := range epochs[last] {
		search.Islands, search.Others = append(search.Islands, report.Best), append(search.Others, report.Others...)
	}
	return search, true
}

// history lists the milestones that improved on the best of all islands.
func history(epochs [][]Report) (records []fit.Milestone) {
	var milestones []fit.Milestone
	for _, reports := range epochs {
		for _, report := range reports {
			milestones = append(milestones, report.History...)
		}
	}
	slices.SortStableFunc(milestones, func(a, b fit.Milestone) int {
		return cmp.Or(a.Generation-b.Generation, cmp.Compare(a.Score, b.Score))
	})
	for _, milestone := range milestones {
		if n := len(records); n == 0 || milestone.Score < records[n-1].Score-noticeable {
			records = append(records, milestone)
		}
	}
	return records
}

func (c Config) stopsAfter(epochs [][]Report) bool {
	last := len(epochs) - 1
	if c.Generations > 0 {
		return c.generationsAfter(last) >= c.Generations
	}
	best, agreeing := bestScore(epochs[last]), 0
	for _, report := range epochs[last] {
		if report.Best.Score <= best+progress {
			agreeing++
		}
	}
	static := 0
	for static < last && bestScore(epochs[last-static-1]) <= best+progress {
		static++
	}
	if c.has(variationPaper) {
		return last+1 >= 2*paperEpochs || static >= staticEpochs && (last+1 >= paperEpochs || belowThreshold(history(epochs)))
	}
	// No migrant has arrived by the end of the first epoch, so half of the islands owe nothing to the
	// pilot. But where one holds a runner-up, forms lie close and a better one may yet turn up.
	unanimous := last == 0 && agreeing == len(epochs[0]) && agreeing >= defaultIslands &&
		!slices.ContainsFunc(epochs[0], func(report Report) bool { return len(report.Others) > 0 })
	return unanimous || last+1 >= maxEpochs || static >= staticEpochs || static >= 1 && 2*agreeing > len(epochs[last])
}

func belowThreshold(records []fit.Milestone) bool {
	last := len(records) - 1
	return last >= 0 && records[last].Chi2 < paperThreshold*float64(records[last].Dof)
}

func bestScore(reports []Report) float64 {
	best := math.Inf(1)
	for _, report := range reports {
		best = min(best, report.Best.Score)
	}
	return best
}

// Search runs all the islands of a channel in turn. A cluster finds exactly the same.
func Search(p *fit.Problem, config Config, seed uint64, channel string) fit.Search {
	islands := make([]*Island, config.WithDefaults().Islands)
	for k := range islands {
		islands[k] = New(p, config, Key{Seed: seed, Channel: channel, Island: k})
	}
	var epochs [][]Report
	for epoch := 0; ; epoch++ {
		reports := make([]Report, len(islands))
		for k, island := range islands {
			var immigrant *genome.Organism
			if from, ok := Source(config, island.key, epoch); ok {
				immigrant = &epochs[epoch-1][from].Emigrant
			}
			reports[k] = island.Advance(immigrant)
		}
		epochs = append(epochs, reports)
		if search, done := Conclude(config, epochs); done {
			return search
		}
	}
}

// Searcher returns the search to repeat on each resample.
func Searcher(config Config, seed uint64, channel string) fit.Searcher {
	return func(p *fit.Problem, resample int) genome.Organism {
		search := Search(p, config, seed, channel+" resample "+strconv.Itoa(resample))
		return slices.MinFunc(search.Islands, func(a, b genome.Organism) int { return cmp.Compare(a.Score, b.Score) })
	}
}
