package fit

import (
	"cmp"
	"math"
)

// A form's values are laid out by the best form: its energies; each series' amplitudes and
// constant; and each operator's overlaps.

func (s *Solver) valueCount(best *form) int {
	count := len(best.States) * (1 + len(s.operators))
	for i := range s.series {
		count += len(s.termsOf(&best.Genotype, i))
		if s.settings.Constant {
			count++
		}
	}
	return count
}

// storeValues leaves alone the values of a state or term that f lacks. Amplitudes are those at t=0, in the
// data's units, and constants those of the solver's last evaluation.
func (s *Solver) storeValues(values []float64, best, f *form) {
	next := 0
	store := func(state int, value func(match int) float64) {
		if match := f.Match[state]; match >= 0 {
			values[next] = value(match)
		}
		next++
	}
	for m := range best.States {
		store(m, func(match int) float64 { return f.States[match].Energy })
	}
	for i, c := range s.series {
		for _, term := range s.termsOf(&best.Genotype, i) {
			store(int(term.Index), func(match int) float64 { return cmp.Or(s.physicalAmplitude(f, i, match), values[next]) })
		}
		if s.settings.Constant {
			values[next] = s.constants[i] * c.unit
			next++
		}
	}
	for r, unit := range s.overlapUnits {
		for m := range best.States {
			store(m, func(match int) float64 {
				origin := float64(s.originFrom(s.series[0], f.Start))
				return overlapSign(best, m, f, match) * f.Rows[r][match].Amplitude * unit * math.Exp(f.States[match].Energy*origin/2)
			})
		}
	}
}

func (s *Solver) physicalAmplitude(f *form, i, state int) float64 {
	c := s.series[i]
	amplitude := s.amplitude(&f.Genotype, i, state) * c.unit * math.Exp(f.States[state].Energy*float64(s.originFrom(c, f.Start)))
	if f.States[state].Oscillating {
		return amplitude * s.staggerSign()
	}
	return amplitude
}

// overlapSign fixes the sign that z·z leaves open: the best form's largest overlap is positive.
func overlapSign(best *form, state int, f *form, match int) float64 {
	largest := 0
	for r, row := range best.Rows {
		if math.Abs(row[state].Amplitude) > math.Abs(best.Rows[largest][state].Amplitude) {
			largest = r
		}
	}
	return math.Copysign(1, f.Rows[largest][match].Amplitude)
}

// centralValues stores f's values on the problem's own data, which become the solver's target.
func (s *Solver) centralValues(values []float64, best, f *form) {
	targets := make([][]float64, len(s.work))
	for k := range s.work {
		targets[k], s.work[k].target = s.work[k].target, s.work[k].data
	}
	central := *f
	central.Organism = f.Clone()
	s.setStart(f.Start)
	s.variant = f.Variant
	s.evaluate(&central.Genotype)
	s.storeValues(values, best, &central)
	for k, target := range targets {
		s.work[k].target = target
	}
}
