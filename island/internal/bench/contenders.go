//go:build unix

package main

import (
	"log"
	"math"
	"math/rand/v2"
	"syscall"
	"time"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/island"
)

// A contender searches until it stops by itself or has used up its budget.
type contender struct {
	name string
	run  func(p *fit.Problem, seed uint64, budget time.Duration) trace
	// The first table needs the essential ones, which come first.
	// equalTime allows as much CPU time as the slower of the default and the cold islands.
	essential, equalTime bool
}

// trace is the best score so far, at each point at which a search could have stopped.
type trace []point

type point struct {
	cpu   time.Duration
	score float64
}

func (t trace) end() point { return t[len(t)-1] }

func contenders() []contender {
	all := []contender{
		{name: "`ga` (default)", run: islands(island.Config{}), essential: true},
		{name: "`cold`", run: islands(island.Config{Variations: []string{"cold"}}), essential: true},
		{name: "multi-start LM", run: multiStart(false), essential: true, equalTime: true},
		{name: "multi-start LM, subset search", run: multiStart(true), essential: true, equalTime: true},
	}
	for _, strategy := range island.Strategies()[1:] {
		all = append(all, contender{name: "`" + strategy + "`", run: islands(island.Config{Strategy: strategy})})
	}
	for _, variation := range island.Variations() {
		if variation != "cold" {
			all = append(all, contender{name: "`" + variation + "`", run: islands(island.Config{Variations: []string{variation}})})
		}
	}
	return all
}

// islands is island.Search with a look at the clock after each island's epoch.
func islands(config island.Config) func(*fit.Problem, uint64, time.Duration) trace {
	return func(p *fit.Problem, seed uint64, budget time.Duration) (t trace) {
		start, best := cpuTime(), math.Inf(1)
		all := make([]*island.Island, config.WithDefaults().Islands)
		var epochs [][]island.Report
		for epoch, done := 0, false; !done; epoch++ {
			reports := make([]island.Report, len(all))
			for k := range all {
				key := island.Key{Seed: seed, Island: k}
				if epoch == 0 {
					all[k] = island.New(p, config, key)
				}
				var immigrant *genome.Organism
				if from, ok := island.Source(config, key, epoch); ok {
					immigrant = &epochs[epoch-1][from].Emigrant
				}
				reports[k] = all[k].Advance(immigrant)
				best = min(best, reports[k].Best.Score)
				if t = append(t, point{cpuTime() - start, best}); t.end().cpu > budget {
					return t
				}
			}
			epochs = append(epochs, reports)
			_, done = island.Conclude(config, epochs)
		}
		return t
	}
}

// multiStart fits random energies with the islands' own solver, pruning each correlator's terms
// by backward elimination. It is told the number of states to within one, which the islands are
// not. Like the cold islands, it does not start from the pilot fit.
func multiStart(regroup bool) func(*fit.Problem, uint64, time.Duration) trace {
	const steps = 30
	return func(p *fit.Problem, seed uint64, budget time.Duration) (t trace) {
		start, best := cpuTime(), math.Inf(1)
		solver, space, pilot, rng := p.NewSolver(), p.Space(), p.Pilot(), rand.New(rand.NewPCG(seed, 0))
		o := genome.Organism{Genotype: space.New()}
		for len(t) == 0 || t.end().cpu < budget {
			space.Randomize(&o.Genotype, pilot.States[0].Energy, rng)
			for range len(pilot.States) + rng.IntN(3) - 1 - len(o.States) {
				space.Offer(&o.Genotype, space.RandomState(&pilot.Genotype, rng), rng)
			}
			if solver.Share(&o, steps); regroup {
				solver.Regroup(&o, steps)
			}
			best = min(best, o.Score)
			t = append(t, point{cpuTime() - start, best})
		}
		return t
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
