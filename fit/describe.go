package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/evofit/evofit/genome"
)

// class is a family of models. Its zero value has positive amplitudes and no oscillating states.
type class struct {
	Oscillating bool `json:"oscillating,omitempty"`
	Signed      bool `json:"signed,omitempty"`
}

// handicap is the number of early slices that a simpler class may give up and still be preferred.
// Lattice artefacts spoil the first few, and a richer class would fit them with false states.
func (c class) handicap() int {
	handicap := 0
	for _, richer := range []bool{c.Oscillating, c.Signed} {
		if richer {
			handicap += 3
		}
	}
	return handicap
}

// classes lists those that the settings allow and that include least, simplest first.
func (s Settings) classes(least class) []class {
	least.Oscillating = least.Oscillating || s.Oscillating == on
	least.Signed = least.Signed || s.Amplitudes == amplitudesSigned
	var allowed []class
	for _, c := range []class{{}, {Oscillating: true}, {Signed: true}, {Oscillating: true, Signed: true}} {
		if (c.Oscillating || !least.Oscillating) && (c.Signed || !least.Signed) &&
			(!c.Oscillating || s.Oscillating != off) && (!c.Signed || s.Amplitudes != amplitudesPositive) {
			allowed = append(allowed, c)
		}
	}
	return allowed
}

// description is a class and a start, with the ladder's fit.
type description struct {
	class class
	start int
	form  genome.Organism
	// chance is the p-value of the fit, with the guard's charge counted as χ².
	chance float64
	// skipped is the number of possible starts before this one.
	skipped int
	sound   bool
}

const (
	// A start is taken at once above the first p-value, and refused at once below the second.
	// Between them it is taken unless one of the next few starts has a score lower by the slack:
	// chance at late times lowers the p-value of every start alike, and is no reason to cut.
	convincing = 0.3
	untenable  = 1e-5
	lookAhead  = 5
	slack      = 6
	// plausible is the p-value that keeps the simplest class when the range is fixed.
	plausible = 0.01
)

// describe finds the earliest start, and the simplest class, that describe the data. If none do,
// it returns the least bad.
func (p *Problem) describe(classes []class) description {
	starts := p.starts()
	var scans []*scan
	for _, c := range classes {
		setup := p.setup
		setup.Class = c
		scans = append(scans, &scan{problem: p.with(setup), starts: starts})
	}
	base := classes[0].handicap()
	for step := range len(starts) + classes[len(classes)-1].handicap() - base {
		for _, s := range scans {
			if k := step - (s.problem.setup.Class.handicap() - base); k >= 0 && k < len(starts) && s.describes(k) {
				found := s.fit(k)
				found.sound = true
				return found
			}
		}
	}
	var tried []description
	for _, s := range scans {
		tried = append(tried, s.fits...)
	}
	return slices.MinFunc(tried, func(a, b description) int { return cmp.Compare(a.cost(), b.cost()) })
}

// lateStart is the number of skipped slices that early artefacts can explain.
const lateStart = 5

// doubtful reports a description that may have been forced by trouble at the end of the range.
func (d description) doubtful() bool {
	const manyStates = 4
	return !d.sound || d.skipped > lateStart || d.class.Signed && len(d.form.States) >= manyStates
}

func (d description) cost() float64 { return d.form.Score + cutCharge*float64(d.class.handicap()) }

// starts lists the times from which a fit may begin. A tmin from the user leaves only the first.
func (p *Problem) starts() []int {
	var times []int
	latest := math.MaxInt
	for _, c := range p.series {
		times = append(times, c.times...)
		if c.shape.TMin != nil {
			latest = 0
		}
		latest = min(latest, c.times[min(len(c.times)-1, fewestSlices)])
		if !p.factorised() || c.row == c.col {
			latest = min(latest, c.lastSignal()-fewestSlices)
		}
	}
	slices.Sort(times)
	times = slices.Compact(times)
	first, _ := slices.BinarySearch(times, p.setup.Start)
	times = times[first:]
	end, _ := slices.BinarySearch(times, latest+1)
	return times[:max(end, 1)]
}

// scan fits one class from successive starts, as far as it is asked to.
type scan struct {
	problem *Problem
	solver  *Solver
	starts  []int
	fits    []description
}

func (s *scan) describes(k int) bool {
	own := s.fit(k)
	if len(s.starts) == 1 {
		return own.chance > plausible
	}
	if own.chance > convincing || own.chance < untenable {
		return own.chance > convincing
	}
	for next := k + 1; next <= min(k+lookAhead, len(s.starts)-1); next++ {
		later := s.fit(next)
		if later.form.Score < own.form.Score-slack {
			return false
		}
		if later.chance > convincing || later.form.Score > own.form.Score+3*slack {
			break
		}
	}
	return true
}

func (s *scan) fit(k int) description {
	if s.solver == nil {
		s.solver = s.problem.NewSolver()
	}
	for next := len(s.fits); next <= k; next++ {
		s.solver.setStart(s.starts[next])
		d := description{class: s.problem.setup.Class, start: s.starts[next], skipped: next, form: genome.Organism{Score: math.Inf(1)}}
		if next > 0 {
			previous := s.solver.carry(&s.fits[next-1].form, s.starts[next-1])
			d.form = s.solver.climb(&previous)
			d.chance = s.solver.guardedChance(&d.form)
		}
		if d.chance < plausible {
			if fresh := s.solver.climb(nil); fresh.Score < d.form.Score {
				d.form, d.chance = fresh, s.solver.guardedChance(&fresh)
			}
		}
		s.fits = append(s.fits, d)
	}
	return s.fits[k]
}

// guardedChance counts against a fit the charge for false light states, but not a lesser one.
func (s *Solver) guardedChance(o *genome.Organism) float64 {
	if (s.hasSpike(&o.Genotype) || s.hasFlatState(&o.Genotype)) && len(s.starts()) > 1 {
		return 0
	}
	charge := max(0, o.Score-s.aic(o)-s.sharingCharge(&o.Genotype)-2*excitedStateCharge)
	return s.setup.Goodness.pValue(o.Chi2+charge, s.dof(&o.Genotype))
}
