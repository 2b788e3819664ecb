package calibrate

import (
	"fmt"
	"slices"
)

// Kind is a family of data on which the errors must hold.
type Kind struct {
	Family string
	// Sharpness is known only for a fixed spectrum.
	Sharpness *Sharpness
}

// Sharpness is what the model average of commit 7dfd25e gave on seeds 1 to 400. Coverage must not be
// bought with wider errors than that.
type Sharpness struct {
	// GroundError is the median, and ExcitedResolved is in percent.
	GroundError, ExcitedResolved float64
}

// Kinds begins with the fixed spectra. The others are drawn afresh for each replica.
var Kinds = []Kind{
	{"pion", &Sharpness{0.0003369, 85.25}},
	{"rho", &Sharpness{0.01508, 18.75}},
	{"tower", &Sharpness{0.0007414, 89.5}},
	{"few60", &Sharpness{0.0005176, 87.75}},
	{"few20", &Sharpness{0.0008746, 80.5}},
	{"autocorrelated", &Sharpness{0.0004457, 83.25}},
	{"staggered", &Sharpness{0.0004145, 90.75}},
	{"four", &Sharpness{4.024e-05, 99.5}},
	{Family: "even"}, {Family: "signed"}, {Family: "anisotropic"}, {Family: "narrowing"}, {Family: "continuum"},
	{Family: "plateau"}, {Family: "long"}, {Family: "scarce"}, {Family: "heavy-tailed"}, {Family: "log-normal"},
	{Family: "alternating"}, {Family: "smeared"}, {Family: "operators"}, {Family: "vacuum"}, {Family: "anharmonic"},
	{Family: "thermal"}, {Family: "baryon"},
}

// KindOf returns a kind for any family.
func KindOf(family string) Kind {
	if k := slices.IndexFunc(Kinds, func(k Kind) bool { return k.Family == family }); k >= 0 {
		return Kinds[k]
	}
	return Kind{Family: family}
}

type target struct {
	what             string
	value, low, high float64
}

// Failures names each target that the coverage of one kind misses.
func (k Kind) Failures(c Coverage) []string {
	targets := c.targets(3, 4)
	if s := k.Sharpness; s != nil {
		targets = append(targets,
			target{"median E0 error over the model average's", c.Ground.MedianError / s.GroundError, 0, 1.2},
			target{"E0 errors over three times their median, %", c.Ground.Wide, 0, 1},
			target{"E1 resolved, %", c.Excited.Resolved, s.ExcitedResolved, 100})
	}
	return missed(targets)
}

// Failures names each target that the coverage of all kinds together misses.
func (c Coverage) Failures() []string { return missed(c.targets(1, 2)) }

func (c Coverage) targets(groundBeyond3, excitedBeyond3 float64) []target {
	return []target{
		{"E0 resolved, %", c.Ground.Resolved, 90, 100},
		{"E0 within 1σ, %", c.Ground.Within1, 62, 88},
		{"E0 beyond 3σ, %", c.Ground.Beyond3, 0, groundBeyond3},
		{"resolved E1 beyond 3σ, %", c.Excited.Beyond3, 0, excitedBeyond3},
	}
}

func missed(targets []target) (failures []string) {
	const rounding = 1e-9
	for _, t := range targets {
		if !(t.value >= t.low-rounding && t.value <= t.high+rounding) {
			failures = append(failures, fmt.Sprintf("%s is %.3g, outside %g to %g", t.what, t.value, t.low, t.high))
		}
	}
	return failures
}
