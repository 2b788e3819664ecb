package lsq

import "github.com/evofit/evofit/genome"

// Gradient returns half of the rate at which χ² falls with each nonlinear parameter.
func (s *Solver) Gradient(g *genome.Genotype) (gradient []float64) {
	s.Evaluate(g)
	s.linearize(g)
	for j := range s.nonlinear(g) {
		gradient = append(gradient, s.normal[(j+1)*s.normalStride])
	}
	return gradient
}

// Chi2After returns χ² after a step in one nonlinear parameter.
func (s *Solver) Chi2After(g *genome.Genotype, parameter int, step float64) float64 {
	clear(s.step)
	s.step[parameter] = step
	s.applyStep(&s.trial, g)
	return s.Evaluate(&s.trial)
}
