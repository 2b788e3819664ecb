package fit

import (
	"math"
	"slices"

	"github.com/evofit/evofit/genome"
)

// The AIC admits any state worth Δχ² = 4, and noise offers that in one fit of twenty: as a light
// state of tiny amplitude, as one state split in two, or as a pair that cancels. A real state
// differs from these in that it outlives the heavier ones while it is still above the noise. The
// guard asks more evidence of a state that does not, and most of one below the ground state.
const (
	// A state is solid if, on some slice, it exceeds dominance times the sum of the heavier states
	// by solidPull errors. Its charge grows to the full amount as that falls to faintPull.
	dominance = 2
	solidPull = 3
	faintPull = 1

	lightStateCharge   = 12
	excitedStateCharge = 3
	spikeCharge        = 6
	// lightTermCharge is for a correlator's lightest term, when it is faint but its state is solid
	// in another correlator.
	lightTermCharge = 5
)

// guard returns the charge on the genotype evaluated last, and sets s.suspicion.
func (s *Solver) guard(g *genome.Genotype) float64 {
	suspicion := s.suspicion[:len(g.States)]
	for m := range suspicion {
		suspicion[m] = 1
	}
	var lightTerms [maxStates]float64
	var cancelling [maxStates]bool
	charge := s.sharingCharge(g)
	if s.hasFlatState(g) {
		charge += lightStateCharge
	}
	if s.hasSpike(g) {
		charge += spikeCharge
	}
	for i := range s.series {
		terms := s.termsOf(g, i)
		charge += s.cancellationCharge(i, terms)
		lightest := 0
		for j, term := range terms {
			if g.States[g.StateOf(term)].Energy < g.States[g.StateOf(terms[lightest])].Energy {
				lightest = j
			}
		}
		for j, term := range terms {
			m := g.StateOf(term)
			if j != lightest && suspicion[m] == 0 {
				continue
			}
			pull, cancels := s.prominence(g, i, terms, j)
			doubt := min(max((solidPull-pull)/(solidPull-faintPull), 0), 1)
			suspicion[m], cancelling[m] = min(suspicion[m], doubt), cancelling[m] || cancels
			if j == lightest && len(terms) > 1 && !s.factorised() {
				lightTerms[m] += doubt
			}
		}
	}
	for m, doubt := range suspicion {
		charge += doubt*stateCharge(g.States, suspicion, m, cancelling[m]) + (1-doubt)*lightTerms[m]*lightTermCharge
	}
	return charge
}

// prominence is the most by which term j stands above the heavier terms of its parity, in errors,
// up to solidPull. It cancels if it never stands above them and they have the other sign.
func (s *Solver) prominence(g *genome.Genotype, i int, terms []genome.Term, j int) (pull float64, cancels bool) {
	c, own := s.series[i], g.States[g.StateOf(terms[j])]
	n, fitted := len(c.times), len(s.lags[i].forward)
	excess, nearest := s.columns[:fitted], math.Inf(1)
	clear(excess)
	for k, term := range terms {
		other := g.States[g.StateOf(term)]
		if k == j || other.Oscillating != own.Oscillating || other.Energy < own.Energy {
			continue
		}
		weight := dominance * math.Abs(term.Amplitude)
		for t, value := range s.shapes[i][k*n:][:fitted] {
			excess[t] -= weight * math.Abs(value)
		}
		if other.Energy < nearest {
			nearest, cancels = other.Energy, term.Amplitude*terms[j].Amplitude < 0 && other.Energy < 1.3*own.Energy
		}
	}
	pull = math.Inf(-1)
	for t, value := range s.shapes[i][j*n:][:fitted] {
		if pull = max(pull, (excess[t]+math.Abs(terms[j].Amplitude*value))/c.stdErr[t]); pull >= solidPull {
			break
		}
	}
	return pull, cancels && pull < faintPull
}

// hasFlatState reports a state that is a constant in all but name.
func (s *Solver) hasFlatState(g *genome.Genotype) bool {
	return slices.ContainsFunc(g.States, func(state genome.State) bool { return state.Energy < flat*s.space.MinEnergy })
}

// flat is a multiple of the least energy. Such a state falls by 4% over the whole lattice.
const flat = 4

// hasSpike reports a state so heavy that it only excuses the first slice from the fit.
func (s *Solver) hasSpike(g *genome.Genotype) bool {
	const fall = 3.5 // in the logarithm, within one slice, relative to the lightest state
	heaviest, lightest := 0.0, s.space.MaxEnergy
	for _, state := range g.States {
		heaviest, lightest = max(heaviest, state.Energy), min(lightest, state.Energy)
	}
	return heaviest > lightest+fall || heaviest == s.space.MaxEnergy && len(g.States) > 1
}

// cancellationCharge rules out terms that are far larger than their sum. With free signs, enough
// of them can draw any curve, and would hide a wrong model behind a good χ².
func (s *Solver) cancellationCharge(i int, terms []genome.Term) float64 {
	const tolerated, steepness = 30, 50
	c, fitted := s.series[i], len(s.lags[i].forward)
	if s.factorised() || !s.space.Signed && !s.space.Oscillating {
		return 0
	}
	var gross, net float64
	for j, term := range terms {
		gross += math.Abs(term.Amplitude * s.shapes[i][j*len(c.times)+fitted-1])
	}
	for t := range fitted {
		net = max(net, math.Abs(c.mean[t])+c.stdErr[t])
	}
	return steepness * math.Log(max(1, gross/net/tolerated))
}

// stateCharge is the full charge for state m, given its place among the others.
func stateCharge(states []genome.State, suspicion []float64, m int, cancelling bool) float64 {
	var heavier, heavierAlike, solidBelow, solidBelowAlike bool
	for k, other := range states {
		alike := other.Oscillating == states[m].Oscillating
		if other.Energy > states[m].Energy {
			heavier, heavierAlike = true, heavierAlike || alike
		} else if k != m && suspicion[k] < 1 {
			solidBelow, solidBelowAlike = true, solidBelowAlike || alike
		}
	}
	switch {
	case !heavier:
		return 0 // The heaviest state stands in for the rest of the tower.
	case !solidBelow, heavierAlike && !solidBelowAlike, cancelling:
		return lightStateCharge
	default:
		return excitedStateCharge
	}
}

// sharingCharge pays for the choices that the AIC does not count. A state can be dealt to the
// correlators in many patterns, and noise alone makes the best of them look good. Most often it
// splits a level in two that lie closer than any spectrum makes likely.
func (s *Solver) sharingCharge(g *genome.Genotype) float64 {
	const (
		usualGap   = 0.3 // of the energy, up to one lattice unit
		repulsion  = 3
		mostForGap = 18
	)
	if s.factorised() {
		return 0
	}
	var holders [maxStates]int
	for _, row := range g.Rows {
		for _, term := range row {
			holders[g.StateOf(term)]++
		}
	}
	charge := 0.0
	for m, state := range g.States {
		patterns := 1.0
		for k := range min(holders[m], len(g.Rows)/2) {
			patterns *= float64(len(g.Rows)-k) / float64(k+1)
		}
		usual := usualGap * min(state.Energy, 1)
		gap := usual
		for k, other := range g.States {
			if d := other.Energy - state.Energy; other.Oscillating == state.Oscillating && (d > 0 || d == 0 && k > m) {
				gap = min(gap, d)
			}
		}
		charge += 2*math.Log(patterns) + min(repulsion*math.Log(usual/gap), mostForGap)
	}
	return charge
}
