package optimize

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/evofit/evofit/internal/repro"
)

// Engine says how [Annealing] proposes and accepts moves.
type Engine int

// The engines. Δ is a move's rise in cost, and T the temperature.
const (
	// Classical accepts with the chance exp(-Δ/T).
	Classical Engine = iota
	// Fast is Classical with Cauchy moves, which now and then leap far.
	Fast
	// Generalized has Cauchy moves, and accepts with Tsallis's chance (1 + Δ/5T)^-5.
	Generalized
	// Threshold accepts whenever Δ < T.
	Threshold
	// GreatDeluge accepts any cost below a ceiling, which keeps falling.
	GreatDeluge
)

// Annealing is simulated annealing of any kind of point. It finds its own start temperature,
// cools slowest where the cost fluctuates most, sizes its moves so that about half are accepted,
// and converges when the fluctuations have died down.
type Annealing[P any] struct {
	Start P
	// Cost must not change x.
	Cost func(x P) float64
	// Move returns a new neighbour of x, and leaves x alone. A size of 1 asks for a move across
	// the whole space; discrete moves may ignore it.
	Move   func(x P, size float64, rng *rand.Rand) P
	Engine Engine
	// Moves is the number tried at each temperature, at least 2. 0 means 100.
	Moves int
	// Temperature is the first. 0 means the spread of the cost along a free random walk.
	Temperature float64
	// Haste is δ: a point's probability changes by at most a factor 1+δ from one temperature to
	// the next. 0 means 0.2.
	Haste float64
	// Tolerance is the share of the descent that may remain at convergence. 0 means 1e-9.
	Tolerance float64
}

// The places of an annealing state's memory.
const (
	atTemperature = iota
	atSize
	atFirstMean
	atCeiling
	atCalmStages
	annealingMemory
)

// Step walks at one temperature, and then cools.
func (a Annealing[P]) Step(s *State[P]) error {
	a.Moves, a.Haste, a.Tolerance = cmp.Or(a.Moves, 100), cmp.Or(a.Haste, 0.2), cmp.Or(a.Tolerance, 1e-9)
	if err := a.validate(); err != nil {
		return err
	}
	rng, first, err := s.begin(1, annealingMemory)
	if err != nil {
		return err
	}
	if first {
		a.heat(s, rng)
		return nil
	}
	mean, spread, accepted := a.walk(s, rng, func(from, to float64) bool { return a.accepts(from, to, s.Memory, rng) })
	switch {
	case accepted < 0.4:
		s.Memory[atSize] = max(s.Memory[atSize]*(0.5+accepted), 1e-15)
	case accepted > 0.6:
		s.Memory[atSize] = min(s.Memory[atSize]*(0.5+accepted), 1)
	}
	s.Converged = a.frozen(s.Memory, mean, spread)
	if s.Converged && s.Costs[0]-s.Cost > float64(a.Moves)*s.Memory[atTemperature] {
		// The walker froze in a worse valley than one it passed through: finish in that one.
		s.Population[0], s.Costs[0], s.Memory[atCalmStages], s.Converged = s.Best, s.Cost, 0, false
	}
	a.cool(s.Memory, mean, spread)
	return nil
}

func (a Annealing[P]) validate() error {
	return errors.Join(
		require(a.Cost != nil && a.Move != nil, "annealing needs both Cost and Move"),
		inRange("Engine", float64(a.Engine), float64(Classical), float64(GreatDeluge)),
		inRange("Moves", float64(a.Moves), 2, math.MaxInt32),
		inRange("Temperature", a.Temperature, 0, math.MaxFloat64),
		inRange("Haste", a.Haste, 0, 100),
		inRange("Tolerance", a.Tolerance, 0, 1))
}

// heat places the walker and sets the first temperature.
func (a Annealing[P]) heat(s *State[P], rng *rand.Rand) {
	s.Population[0], s.Costs[0] = a.Start, s.evaluate(a.Cost, a.Start)
	s.Memory[atSize] = 1
	mean, temperature := min(s.Costs[0], hottest), a.Temperature
	if temperature == 0 {
		mean, temperature, _ = a.walk(s, rng, func(_, _ float64) bool { return true })
	}
	s.Memory[atTemperature], s.Memory[atFirstMean] = max(temperature, coldest), mean
	s.Memory[atCeiling] = mean + temperature
}

// These limits keep the squares of costs and temperatures finite and above 0.
const coldest, hottest = 1e-150, 1e150

// walk tries a stage's moves. It returns the mean and standard deviation of the walker's cost,
// and the share of the moves that were accepted.
func (a Annealing[P]) walk(s *State[P], rng *rand.Rand, accepts func(from, to float64) bool) (mean, spread, accepted float64) {
	visited := make([]float64, 0, a.Moves)
	for range a.Moves {
		size := s.Memory[atSize]
		if a.Engine == Fast || a.Engine == Generalized {
			size /= math.Abs(repro.Normal(rng)) // a Gaussian move over a Gaussian is a Cauchy move
		}
		trial := a.Move(s.Population[0], min(size, 1), rng)
		cost := s.evaluate(a.Cost, trial)
		if cost <= s.Costs[0] || (cost < forbidden && accepts(s.Costs[0], cost)) {
			s.Population[0], s.Costs[0] = trial, cost
			accepted++
		}
		if math.Abs(s.Costs[0]) < hottest {
			visited = append(visited, s.Costs[0])
		}
	}
	if len(visited) > 1 {
		mean, spread = repro.Mean(visited), repro.StdDev(visited)
	}
	if math.IsNaN(spread) { // a cost was infinite
		spread = 0
	}
	return mean, spread, accepted / float64(a.Moves)
}

func (a Annealing[P]) accepts(from, to float64, memory []float64, rng *rand.Rand) bool {
	const tsallis = 0.2
	rise := (to - from) / memory[atTemperature]
	switch a.Engine {
	case Generalized:
		return repro.Log1p(tsallis*rise)/tsallis < repro.Exponential(rng)
	case Threshold:
		return rise < 1
	case GreatDeluge:
		return to < memory[atCeiling]
	default:
		return rise < repro.Exponential(rng)
	}
}

// cool takes T to T/(1 + T·ln(1+δ)/3σ), but at most halves it: a stage that happened to accept
// nothing has σ = 0.
func (a Annealing[P]) cool(memory []float64, mean, spread float64) {
	temperature, rate := memory[atTemperature], repro.Log1p(a.Haste)
	memory[atTemperature] = max(temperature/min(2, 1+temperature*rate/(3*spread)), coldest)
	memory[atCeiling] -= float64(min(rate, 1) * max(memory[atCeiling]-mean, 0))
}

// frozen applies the rule σ²/T < ε·(first mean - mean), which must hold for several stages on end.
func (a Annealing[P]) frozen(memory []float64, mean, spread float64) bool {
	const calmStages = 8
	if spread*spread <= a.Tolerance*memory[atTemperature]*math.Abs(memory[atFirstMean]-mean) {
		memory[atCalmStages]++
	} else {
		memory[atCalmStages] = 0
	}
	return memory[atCalmStages] >= calmStages
}
