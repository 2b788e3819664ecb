package score

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// The AIC admits any state worth Δχ² = 4, and noise offers that in one fit of twenty: as a light
// state of tiny amplitude, as one state split in two, or as a pair that cancels. A real state
// differs from these in that it outlives the heavier ones while it is still above the noise. The
// guard asks more evidence of a state that does not, and most of one below the ground state.

// These say which states are doubted. Stricter values turn away more false states, and more true
// ones. All were set by judgement and tuned on the synthetic families of docs/calibration.md.
const (
	// A state is solid if, on some slice, it exceeds dominance times the sum of the heavier states
	// by solidPull errors. Its charge grows to the full amount as that falls to faintPull.
	dominance = 2
	solidPull = 3
	faintPull = 1
	// cancellingRatio bounds the ratio of the energies of a pair that cancels.
	cancellingRatio = 1.3
	// flatEnergy is a multiple of the least energy. Such a state falls by 4% over the whole lattice.
	flatEnergy = 4
	// spikeGap lies between the lightest state and a spike, which loses a factor 33 on it each slice.
	spikeGap = 3.5
	// toleratedCancellation is the most by which the terms' sizes may exceed the data.
	toleratedCancellation = 30
	// usualGap is the share of its energy, up to one lattice unit, that lies between a state and the next.
	usualGap = 0.3
)

// Guard returns the charge on the genotype evaluated last, and sets s.Suspicion.
func (s *Scorer) Guard(g *genome.Genotype) float64 {
	suspicion := s.Suspicion[:len(g.States)]
	for m := range suspicion {
		suspicion[m] = 1
	}
	var lightTerms [model.MaxStates]float64
	var cancelling [model.MaxStates]bool
	charge := s.SharingCharge(g)
	if s.HasFlatState(g) {
		charge += LightStateCharge
	}
	if s.HasSpike(g) {
		charge += spikeCharge
	}
	for i := range s.Series {
		terms := model.OfOneState(s.Basis.Terms(g, i))
		charge += float64(cancellationCharge * s.cancellation(i, terms))
		lightest := 0
		for j := range terms {
			if g.States[terms[j].States[0]].Energy < g.States[terms[lightest].States[0]].Energy {
				lightest = j
			}
		}
		for j := range terms {
			m := terms[j].States[0]
			if j != lightest && suspicion[m] == 0 {
				continue
			}
			doubt, cancels := s.doubt(g, i, terms, j)
			suspicion[m], cancelling[m] = min(suspicion[m], doubt), cancelling[m] || cancels
			if j == lightest && len(terms) > 1 && s.Traits.Sparse {
				lightTerms[m] += doubt
			}
		}
	}
	for m, doubt := range suspicion {
		charge += float64(doubt*stateCharge(g.States, suspicion, m, cancelling[m])) + float64((1-doubt)*lightTerms[m]*lightTermCharge)
	}
	return charge
}

// doubt runs from 0 to 1 as term j of series i fails to stand above the heavier terms of its tower.
// It cancels if it never stands above them, and the nearest has the other sign.
func (s *Scorer) doubt(g *genome.Genotype, i int, terms []model.Term, j int) (doubt float64, cancels bool) {
	own, amplitude, curve := g.States[terms[j].States[0]], *terms[j].Amplitude, s.TermCurve(i, j)
	excess, nearest := s.excess[:len(curve)], math.Inf(1)
	clear(excess)
	for k := range terms {
		other := g.States[terms[k].States[0]]
		if k == j || !other.SameTower(own) || other.Energy < own.Energy {
			continue
		}
		weight := dominance * math.Abs(*terms[k].Amplitude)
		for t, value := range s.TermCurve(i, k) {
			excess[t] -= float64(weight * math.Abs(value))
		}
		if other.Energy < nearest {
			nearest, cancels = other.Energy, *terms[k].Amplitude*amplitude < 0 && other.Energy < cancellingRatio*own.Energy
		}
	}
	pull, stdErr := math.Inf(-1), s.Series[i].StdErr
	for t, value := range curve {
		if pull = max(pull, (excess[t]+math.Abs(amplitude*value))/stdErr[t]); pull >= solidPull {
			break
		}
	}
	return min(max((solidPull-pull)/(solidPull-faintPull), 0), 1), cancels && pull < faintPull
}

// HasFlatState reports a state that is a constant or a thermal term in all but name.
func (s *Scorer) HasFlatState(g *genome.Genotype) bool {
	limit := s.Traits.Floor + float64(flatEnergy*(s.Space.MinEnergy-s.Traits.Floor))
	return slices.ContainsFunc(g.States, func(state genome.State) bool { return state.Energy < limit })
}

// HasSpike reports a state so heavy that it only excuses the first slice from the fit.
func (s *Scorer) HasSpike(g *genome.Genotype) bool {
	heaviest, lightest := 0.0, s.Space.MaxEnergy
	for _, state := range g.States {
		heaviest, lightest = max(heaviest, state.Energy), min(lightest, state.Energy)
	}
	return heaviest > lightest+spikeGap || heaviest == s.Space.MaxEnergy && len(g.States) > 1
}

// cancellation is the logarithm of the untolerated excess of linear terms over their sum. With free
// signs, enough of them can draw any curve, and would hide a wrong model behind a good χ².
func (s *Scorer) cancellation(i int, terms []model.Term) float64 {
	if !s.Space.Signed && !s.Space.Oscillating && !s.Traits.Backward || len(terms) == 0 || terms[0].Tied {
		return 0
	}
	c, fitted := s.Series[i], len(s.TermCurve(i, 0))
	var gross, net float64
	for j := range terms {
		gross += math.Abs(*terms[j].Amplitude * s.TermCurve(i, j)[fitted-1])
	}
	for t := range fitted {
		net = max(net, math.Abs(c.Mean[t])+c.StdErr[t])
	}
	return repro.Log(max(1, gross/net/toleratedCancellation))
}

// stateCharge is the full charge for state m, given its place among the others.
func stateCharge(states []genome.State, suspicion []float64, m int, cancelling bool) float64 {
	var heavier, heavierAlike, solidBelow, solidBelowAlike bool
	for k, other := range states {
		alike := other.SameTower(states[m])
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
		return LightStateCharge
	default:
		return ExcitedStateCharge
	}
}

// SharingCharge pays for the choices that the AIC does not count. A state can be dealt to the
// correlators in many patterns, and noise alone makes the best of them look good. Most often it
// splits a level in two that lie closer than any spectrum makes likely.
func (s *Scorer) SharingCharge(g *genome.Genotype) float64 {
	charge := s.choiceCharge(g)
	for m, state := range g.States {
		usual, closeness := usualGap*min(state.Energy, 1), 0.0
		for k, other := range g.States {
			if d := other.Energy - state.Energy; other.SameTower(state) && (d > 0 || d == 0 && k > m) && d < usual {
				closeness = max(closeness, s.likeness(g, m, k)*min(gapCharge*repro.Log(usual/d), mostGapCharge))
			}
		}
		charge += closeness
	}
	return charge
}

// choiceCharge is the part of that which no energy or amplitude changes.
func (s *Scorer) choiceCharge(g *genome.Genotype) float64 {
	if !s.Traits.Sparse {
		return directionCharge * float64(s.Traits.PerState*(len(g.States)-1))
	}
	var holders [model.MaxStates]int
	for _, row := range g.Rows {
		for _, term := range row {
			holders[g.StateOf(term)]++
		}
	}
	charge := 0.0
	for _, count := range holders[:len(g.States)] {
		patterns := 1.0
		for k := range min(count, len(g.Rows)/2) {
			patterns *= float64(len(g.Rows)-k) / float64(k+1)
		}
		charge += ParameterCharge * repro.Log(patterns)
	}
	return charge
}

// likeness is 1 for two states that only their energies tell apart. Where every row holds every
// state it is the squared cosine between their rows' amplitudes, since close levels with other
// overlaps are what a matrix is for.
func (s *Scorer) likeness(g *genome.Genotype, a, b int) float64 {
	if s.Traits.Sparse {
		return 1
	}
	var mixed, first, second float64
	for _, row := range g.Rows {
		x, y := row[a].Amplitude, row[b].Amplitude
		mixed, first, second = mixed+float64(x*y), first+float64(x*x), second+float64(y*y)
	}
	if first*second == 0 {
		return 1
	}
	return mixed * mixed / (first * second)
}
