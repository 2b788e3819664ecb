// Package chart chooses what the figures of a fit show. Package figure draws them.
package chart

import "github.com/evofit/evofit/fit"

// Fit is a result with only the states that are shown.
type Fit struct {
	fit.Result
	// Distributions may be nil.
	Distributions *Distributions
}

// featured lists the states that get figures of their own: the resolved ones, or else the lowest.
func (f *Fit) featured() []int {
	var states []int
	for i, s := range f.States {
		if s.Resolved {
			states = append(states, i)
		}
	}
	if len(states) == 0 {
		return []int{0}
	}
	return states
}

// PerDof takes a fit without degrees of freedom to have one.
func PerDof(chi2 float64, dof int) float64 { return chi2 / float64(max(dof, 1)) }
