package spectral

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// adaptation is the chance that a trial draws a new crossover rate, and again a new weight.
	adaptation = 0.1
	// firstControl is the crossover rate and the differential weight of the first generation.
	firstControl = 0.9
	// spareDice is the number of offsets at which a trial may start reading the dice.
	spareDice = 4096
	// freshDice is the number of dice that each generation rolls anew.
	freshDice = 64
)

// agent is a spectrum together with the control parameters that made it.
type agent struct {
	genes             []float64
	crossover, weight float64
	misfit            float64
}

// population runs differential evolution for analytic continuation (Nichols, Sokol and Del Maestro,
// Phys. Rev. E 106, 025312). It differs from the paper in two ways. Spectra are normalised to all
// the data by least squares, not to F(0), so that every kernel can be. And crossover reads its
// random numbers from a slowly renewed table, since drawing them would cost more than all else.
type population struct {
	*Problem
	rng            *rand.Rand
	agents, trials []agent
	trialGenes     []float64 // of all trials, one after another
	projections    []float64 // their compressed data
	dice           []uint16
}

// deac returns one reconstruction, and the generations that it took.
func (p *Problem) deac(rng *rand.Rand) (weights []float64, generations int) {
	pop, goal := p.newPopulation(rng), p.goal()
	for ; generations < p.settings.Generations && pop.best().misfit > goal; generations++ {
		pop.breed()
		pop.compete()
	}
	return pop.best().genes, generations
}

// goal is the misfit at which a reconstruction stops. Evolution slows steeply as data get more
// precise, so by default precise data get the paper's slack (a χ² per point of 5 on 129 points),
// and noisy data less.
func (p *Problem) goal() float64 {
	if p.settings.Tolerance == 0 {
		return p.setup.Floor + min(max(repro.Norm(p.setup.Target)/50, 10), 500)
	}
	chi2 := float64(p.settings.Tolerance * float64(len(p.setup.Mean)))
	return p.setup.Floor + (chi2-p.setup.Chi2Floor)/(p.setup.Noise*p.setup.Noise)
}

func (p *Problem) newPopulation(source *rand.Rand) *population {
	size := p.settings.Population
	pop := &population{
		Problem: p, rng: rand.New(rand.NewPCG(source.Uint64(), source.Uint64())),
		agents: make([]agent, size), trials: make([]agent, size),
		trialGenes: make([]float64, size*p.stride), projections: make([]float64, size*p.rank),
		dice: make([]uint16, p.stride+spareDice),
	}
	pop.roll(pop.dice)
	scales := p.geneScales()
	for i := range size {
		pop.agents[i] = agent{genes: make([]float64, p.stride), misfit: math.Inf(1)}
		pop.trials[i] = agent{genes: pop.trialGenes[i*p.stride : (i+1)*p.stride], crossover: firstControl, weight: firstControl}
		for j, scale := range scales {
			pop.trials[i].genes[j] = scale * pop.rng.Float64()
		}
	}
	pop.compete()
	return pop
}

// geneScales returns the weight that a unit gene stands for at each frequency. Differential
// evolution is blind to the scale of a gene, so the paper's three kernels differ only in the first
// population, which is uniform in their genes.
func (p *Problem) geneScales() []float64 {
	scales := make([]float64, len(p.omega))
	for j, omega := range p.omega {
		scales[j] = p.widths[j]
		switch {
		case p.settings.Genes == genesHyperbolic:
			// The limit keeps low frequencies from underflowing at low temperature.
			const limit = 40
			scales[j] *= repro.Exp(min(p.settings.Beta/2, limit/p.omega.Span()) * (omega - p.omega[len(p.omega)-1]))
		case p.settings.Genes == genesNormalization && p.settings.Kernel == kernelBoson:
			scales[j] /= 1 + repro.Exp(-p.settings.Beta*omega)
		}
	}
	return scales
}

func (pop *population) roll(dice []uint16) {
	for i := 0; i < len(dice); i += 4 {
		bits := pop.rng.Uint64()
		dice[i], dice[i+1], dice[i+2], dice[i+3] = uint16(bits), uint16(bits>>16), uint16(bits>>32), uint16(bits>>48) //nolint:gosec // cutting is the aim
	}
}

// breed makes one trial for each agent, by eqs. 25 to 27.
func (pop *population) breed() {
	pop.roll(pop.dice[pop.rng.IntN(len(pop.dice)-freshDice+1):][:freshDice])
	for i := range pop.agents {
		parent, trial := &pop.agents[i], &pop.trials[i]
		trial.crossover, trial.weight = parent.crossover, parent.weight
		if u := pop.rng.Float64(); u < adaptation {
			trial.crossover = u / adaptation
		}
		if u := pop.rng.Float64(); u < adaptation {
			trial.weight = 2 * float64(u) / adaptation
		}
		base, plus, minus := pop.threeOthers(i)
		simd.Differential(trial.genes, parent.genes, base, plus, minus, trial.weight,
			pop.dice[pop.rng.IntN(spareDice):], int(trial.crossover*(math.MaxUint16+1)))
	}
}

// threeOthers returns the genes of three distinct agents other than i.
func (pop *population) threeOthers(i int) (base, plus, minus []float64) {
	a, b, c := i, i, i
	for a == i {
		a = pop.rng.IntN(len(pop.agents))
	}
	for b == i || b == a {
		b = pop.rng.IntN(len(pop.agents))
	}
	for c == i || c == a || c == b {
		c = pop.rng.IntN(len(pop.agents))
	}
	return pop.agents[a].genes, pop.agents[b].genes, pop.agents[c].genes
}

// compete lets each trial replace its parent unless it fits worse.
func (pop *population) compete() {
	simd.Cross(pop.projections, pop.rank, pop.trialGenes, pop.stride, len(pop.trials), pop.rows, pop.stride, pop.rank, pop.stride)
	for i, trial := range pop.trials {
		scale, misfit := pop.normalise(pop.projections[i*pop.rank : (i+1)*pop.rank])
		if parent := &pop.agents[i]; misfit <= parent.misfit {
			*parent = agent{floats.ScaleTo(parent.genes, scale, trial.genes), trial.crossover, trial.weight, misfit}
		}
	}
}

func (pop *population) best() *agent {
	best := &pop.agents[0]
	for i := range pop.agents {
		if pop.agents[i].misfit < best.misfit {
			best = &pop.agents[i]
		}
	}
	return best
}

// normalise returns the positive factor that best fits a spectrum's projection to the data, and
// the misfit that is left.
func (p *Problem) normalise(projection []float64) (scale, misfit float64) {
	target := p.setup.Target[:len(projection)]
	var along, square float64
	for k, value := range projection {
		along += float64(value * target[k])
		square += float64(value * value)
	}
	if square > 0 {
		scale = math.Abs(along) / square
	}
	for k, value := range projection {
		miss := float64(scale*value) - target[k]
		misfit += float64(miss * miss)
	}
	return scale, misfit
}
