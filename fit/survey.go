package fit

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/genome"
)

// Setup is what Survey chose for a channel. It is opaque, and survives encoding/json exactly.
type Setup struct{ choices }

type choices struct {
	Name     string    `json:"name"`
	Readings []reading `json:"readings"`
	Binning  binning   `json:"binning"`
	Class    class     `json:"class"`
	// NegativeOscillation says that a matrix's oscillating states enter as -(-1)^t.
	NegativeOscillation bool `json:"negative_oscillation,omitempty"`
	// Start is the time before which no series is fitted.
	Start    int             `json:"start"`
	Pilot    genome.Organism `json:"pilot"`
	Goodness goodness        `json:"goodness"`
	remarks
}

// NoSignal returns the finished result of a channel that holds only noise.
func (s Setup) NoSignal() (Result, bool) {
	r := s.clone()
	return Result{
		Name: s.Name, Status: StatusNoSignal, Notes: r.Notes, Warnings: r.Warnings,
		States: []State{}, Correlators: []CorrelatorFit{},
	}, len(s.Readings) == 0
}

// surveyor makes the choices for one channel.
type surveyor struct {
	choices
	settings  Settings
	elements  []element
	operators []string
	// profiles holds the data of each reading.
	profiles []profile
}

// Survey chooses all that the settings leave open: the bin size, each correlator's model and
// range, and whether oscillating states or negative amplitudes are needed. An error means bad input.
func Survey(ch Channel) (Setup, error) {
	a, err := checked(ch)
	if err != nil {
		return Setup{}, err
	}
	s := &surveyor{choices: choices{Name: ch.Name, remarks: a.remarks}, settings: ch.Settings, elements: a.elements, operators: a.operators}
	var correlators []sample.Correlator
	for _, e := range a.elements {
		correlators = append(correlators, e.Correlator)
	}
	s.Binning = chooseBinning(ch, correlators, &s.remarks)
	warnOfAnomalies(correlators, &s.remarks)
	if s.readElements(); len(s.Readings) > 0 {
		s.describeChannel()
		s.explain()
	}
	return Setup{s.choices}, nil
}

// readElements gives each element its widest sensible range, and culls those without a signal.
func (s *surveyor) readElements() {
	var culled, grown []string
	for i, symmetry := range s.chooseSymmetries() {
		e := s.elements[i]
		whole := newProfile(e, symmetry, s.Binning.Bin)
		usable := whole.within(0, math.MaxInt)
		if symmetry.Sign == 0 && e.shape.TMax == nil && usable.hasSignal() {
			usable = usable.within(0, usable.lastForward())
		}
		// That an element of a matrix vanishes is worth knowing.
		offDiagonal := s.operators != nil && e.row != e.col && len(usable.times) >= fewestSlices
		if !usable.hasSignal() && !offDiagonal {
			culled = append(culled, e.Name)
			continue
		}
		if !offDiagonal && usable.grows() {
			s.warn("%s is left out, because it grows with t where a two-point function decays; check --first-t, or leave it out with --select", e.Name)
			grown = append(grown, e.Name)
			continue
		}
		r := reading{Element: i, Symmetry: symmetry, TMin: usable.times[len(usable.times)-1], TMax: usable.times[0]}
		if !offDiagonal {
			r.Negative = usable.isNegative()
			if e.shape.TMax == nil {
				// A few slices of noise beyond the signal keep the cut from selecting on the data.
				r.TMax = usable.times[max(usable.countFrom(usable.lastSignal())-1-quietSlices, 0)]
				r.TMax = min(r.TMax, usable.lastUnskewed())
			}
		}
		s.Readings, s.profiles = append(s.Readings, r), append(s.profiles, whole)
	}
	if s.operators != nil {
		s.followDiagonal(slices.Concat(culled, grown))
	}
	if len(s.Readings) == 0 && len(grown) == 0 {
		s.warn("no correlator stands out from its noise in the fit range, or varies between configurations; check the data, --tmin and --model")
	} else if len(culled) > 0 {
		s.warn("left out as pure noise: %s", summarizeNames(culled))
	}
}

// followDiagonal gives each off-diagonal element the range and sign of its two diagonal ones, and
// drops it with them.
func (s *surveyor) followDiagonal(culled []string) {
	diagonal := map[int]reading{}
	for _, r := range s.Readings {
		if e := s.elements[r.Element]; e.row == e.col {
			diagonal[e.row] = r
		}
	}
	for k := len(s.Readings) - 1; k >= 0; k-- {
		r, e := &s.Readings[k], s.elements[s.Readings[k].Element]
		left, hasLeft := diagonal[e.row]
		right, hasRight := diagonal[e.col]
		r.Negative = (hasLeft || hasRight) && (left.Negative || !hasLeft) && (right.Negative || !hasRight)
		if e.shape.TMax == nil && (hasLeft || hasRight) {
			r.TMax = min(r.TMax, max(left.TMax, right.TMax))
		}
		orphan := slices.ContainsFunc(s.elements, func(d element) bool {
			return d.row == d.col && (d.row == e.row || d.row == e.col) && slices.Contains(culled, d.Name)
		})
		if orphan || len(s.profiles[k].within(r.TMin, r.TMax).times) < fewestSlices {
			s.Readings, s.profiles = slices.Delete(s.Readings, k, k+1), slices.Delete(s.profiles, k, k+1)
		}
	}
}

// problemOf whitens some series for the survey's own fits.
func (s *surveyor) problemOf(all []*series, operators []string, settings Settings) *Problem {
	p := newProblem(all, operators, settings, choices{Binning: s.Binning, NegativeOscillation: s.NegativeOscillation && operators != nil})
	p.setup.Goodness = p.nominalGoodness()
	return p
}

func (s *surveyor) allSeries() []*series {
	var all []*series
	for k, r := range s.Readings {
		all = append(all, newSeries(s.profiles[k], r))
	}
	return all
}

// describeChannel settles each correlator by itself, then all together. The survey judges by the
// AIC and the best covariance that it has, whatever the final fit is told to use.
func (s *surveyor) describeChannel() {
	plain := Settings{Constant: s.settings.Constant}
	var found description
	oscillation := 0.0 // The diagonal's vote on the sign of a matrix's oscillating states.
	for k, r := range s.Readings {
		if e := s.elements[r.Element]; e.row != e.col {
			continue
		}
		found = s.describeAlone(k, plain)
		s.Class = class{Oscillating: s.Class.Oscillating || found.class.Oscillating, Signed: s.Class.Signed || found.class.Signed}
		if s.operators == nil {
			s.Readings[k].TMin = found.start
		} else if m := slices.IndexFunc(found.form.States, func(state genome.State) bool { return state.Oscillating }); m >= 0 {
			oscillation += found.form.Rows[0][m].Amplitude
			s.NegativeOscillation = oscillation < 0
		}
	}
	if s.operators != nil || len(s.Readings) > 1 {
		found = s.problemOf(s.allSeries(), s.operators, plain).describe(s.jointClasses())
		s.Start = found.start
	}
	s.Class, s.Pilot = found.class, found.form

	p := s.problemOf(s.allSeries(), s.operators, s.settings)
	s.Goodness = p.setup.Goodness
	p = p.with(s.choices)
	for m, state := range s.Pilot.States {
		s.Pilot.States[m].Energy = p.space.Clamp(state.Energy)
	}
	p.NewSolver().Refine(&s.Pilot, ladderSteps)
	s.Goodness = p.measureGoodness(&s.Pilot)
	p.with(s.choices).NewSolver().Score(&s.Pilot)
	s.explainCovariance(p)
}

// jointClasses leaves a matrix only the choice that its diagonal made: its overlaps always have signs.
func (s *surveyor) jointClasses() []class {
	if s.operators != nil {
		return []class{{Oscillating: s.Class.Oscillating}}
	}
	return s.settings.classes(s.Class)
}

// describeAlone also shortens the range, if trouble at its end forces a late start or spoils the
// fit: a boundary, a thermal state, or a period that nobody gave.
func (s *surveyor) describeAlone(k int, settings Settings) description {
	classes := s.settings.classes(class{})
	if s.operators != nil {
		classes = slices.DeleteFunc(classes, func(c class) bool { return c.Signed && !classes[0].Signed })
	}
	r := s.Readings[k]
	widest := newSeries(s.profiles[k], r)
	times := widest.times
	best := s.problemOf([]*series{widest}, nil, settings).describe(classes)
	if widest.shape.TMax != nil || !best.doubtful() {
		return best
	}
	bestCost, bestCut, stride := best.cost()-slack, 0, max(1, len(times)/12)
	for cut := stride; cut <= len(times)/2 && len(times)-cut > fewestSlices; cut += stride {
		r.TMax = times[cut]
		shorter := s.problemOf([]*series{newSeries(s.profiles[k], r)}, nil, settings).describe(classes)
		cost := shorter.cost() + cutCharge*float64(cut)
		switch {
		case shorter.sound && (cost < bestCost || !best.sound && shorter.skipped <= lateStart):
			best, bestCost, bestCut, s.Readings[k] = shorter, cost, cut, r
		case bestCut > 0 && cut == bestCut+stride && !shorter.doubtful():
			// Trouble that is just too faint to see still biases, so one more step is cut.
			best, s.Readings[k] = shorter, r
		}
	}
	if s.Readings[k].TMax < times[0] {
		s.warn("%s is fitted only to t=%d, because later slices do not follow the model; check --period and --model, or try --constant",
			widest.Name, s.Readings[k].TMax)
	}
	return best
}
