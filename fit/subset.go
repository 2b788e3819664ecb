package fit

import (
	"sync"

	"github.com/evofit/evofit/genome"
)

// Subset returns the problem of count rows from first on, as if they were the whole channel. It
// is for searching only. The rows must exist, and the problem's space must not be factorised.
func (p *Problem) Subset(first, count int) *Problem {
	q := &Problem{name: p.name, settings: p.settings, series: p.series[first : first+count]}
	q.settings.Priors = nil // Their levels count the states of all rows.
	for _, members := range groupSeries(q.series) {
		q.blocks = append(q.blocks, newBlock(q.series, members, q.settings, p.setup.Binning.Window))
	}
	q.resamplers = sync.OnceValue(q.newResamplers)
	q = q.with(p.setup)
	q.setup.Pilot = genome.Organism{Genotype: q.space.New()}
	q.setup.Pilot.States = append(q.setup.Pilot.States, genome.State{Energy: q.space.Clamp(p.setup.Pilot.States[0].Energy)})
	solver := q.NewSolver()
	solver.complete(&q.setup.Pilot.Genotype)
	solver.Refine(&q.setup.Pilot, ladderSteps)
	return q
}
