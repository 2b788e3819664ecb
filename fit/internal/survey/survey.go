// Package survey chooses all that a channel's settings leave open: the bin size, each correlator's
// symmetry and range, and the class of the model. It decides by quick fits with the ladder.
package survey

import (
	"math"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
)

// surveyor makes the choices for one channel.
type surveyor struct {
	choices lsq.Choices
	notes.List
	settings spec.Settings
	kind     model.Kind
	elements []series.Element
	// drafts are the elements that are fitted.
	drafts []series.Draft
	// tails is keyed by element and last time.
	tails map[[2]int]*tail
	// learned is what the next attempt begins with.
	learned *lsq.Choices
	// binning, if not nil, is that of a larger fit, which also has its own covariance to explain.
	binning *series.Binning
}

// Run makes the choices. They have no readings if there is nothing to fit. An error means bad input.
func Run(ch spec.Channel) (lsq.Choices, error) { return RunWithin(ch, nil) }

// RunWithin is Run for a part of a larger fit, if that fit's binning is given.
func RunWithin(ch spec.Channel, binning *series.Binning) (lsq.Choices, error) {
	var learned lsq.Choices
	for {
		a, settings, err := assemble(ch, learned)
		if err != nil {
			return lsq.Choices{}, err
		}
		s := &surveyor{choices: learned, List: a.List, settings: settings, kind: model.KindOf(a, settings), elements: a.Elements}
		s.Notes, s.Warnings = append(s.Notes, learned.Notes...), append(s.Warnings, learned.Warnings...)
		s.learned, s.binning = &learned, binning
		if s.choose(ch, a.Correlators()) {
			return s.choices, nil
		}
	}
}

// choose returns false if it has learned something that changes all other choices.
func (s *surveyor) choose(ch spec.Channel, correlators []sample.Correlator) bool {
	s.choices.Name = ch.Name
	if s.binning != nil {
		s.choices.Binning = *s.binning
	} else {
		s.choices.Binning = series.ChooseBinning(ch, correlators, &s.List)
	}
	series.WarnOfAnomalies(correlators, &s.List)
	if s.readElements(); len(s.drafts) > 0 {
		if !s.describeChannel() {
			return false
		}
		s.explain()
		s.warnOfThreePoint(ch.Settings)
	}
	for _, d := range s.drafts {
		s.choices.Readings = append(s.choices.Readings, d.Reading)
	}
	s.choices.Notes, s.choices.Warnings = s.Notes, s.Warnings
	return true
}

func (s *surveyor) profile(e series.Element, symmetry sample.Symmetry) series.Profile {
	return series.NewProfile(e, symmetry, s.choices.Binning.Bin)
}

// readElements gives each element its widest sensible range, and culls those without a signal.
func (s *surveyor) readElements() {
	var leftOut []series.Element
	var culled []string
	for i, symmetry := range s.chooseSymmetries() {
		e := s.elements[i]
		whole := s.profile(e, symmetry)
		usable := whole.Within(0, math.MaxInt)
		if e.Shape.Model == spec.ModelBaryon {
			if r, ok := usable.ReadBaryon(i); ok {
				s.drafts = append(s.drafts, series.Draft{Whole: whole, Reading: r})
			} else {
				leftOut, culled = append(leftOut, e), append(culled, e.Name)
			}
			continue
		}
		if symmetry.Sign == 0 && e.Shape.TMax == nil && usable.HasSignal() {
			usable = usable.Within(0, usable.LastForward())
		}
		// That an element between two operators vanishes is worth knowing.
		mayVanish := !e.Diagonal() && len(usable.Sites) >= series.FewestSlices
		if !mayVanish && !usable.HasSignal() {
			leftOut, culled = append(leftOut, e), append(culled, e.Name)
			continue
		}
		if !mayVanish && usable.Grows() {
			s.Warn("%s is left out, because it grows with t where a two-point function decays. If it is a three-point function, %s; otherwise check --first-t, or leave it out with --select", e.Name, threePointAdvice)
			leftOut = append(leftOut, e)
			continue
		}
		r := series.Reading{Element: i, Symmetry: symmetry}
		r.TMin, r.TMax = usable.Range(0)
		if !mayVanish {
			r.Negative = usable.IsNegative()
			if e.Shape.TMax == nil {
				r.TMax = usable.LastUseful()
			}
		}
		s.drafts = append(s.drafts, series.Draft{Whole: whole, Reading: r})
	}
	s.drafts = s.kind.Reconcile(s.drafts, leftOut)
	if len(s.drafts) == 0 && len(culled) == len(leftOut) {
		s.Warn("no correlator stands out from its noise in the fit range, or varies between configurations; check the data, --tmin and --model")
	} else if len(culled) > 0 {
		s.Warn("left out as pure noise: %s", notes.Names(culled))
	}
}

// trial whitens some series for the survey's own fits, with the class and start still open. They go
// by the AIC and the best covariance, whatever the final fit is told to use.
func (s *surveyor) trial(kind model.Kind, drafts ...series.Draft) *lsq.Problem {
	p := lsq.NewProblem(drafts, kind, spec.Settings{}, lsq.Choices{Binning: s.choices.Binning, NegativeOscillation: s.choices.NegativeOscillation})
	p.Choices.Goodness = p.NominalGoodness()
	return p
}

// describeChannel settles each correlator by itself, then all together. It returns false as choose does.
func (s *surveyor) describeChannel() bool {
	var found description
	var needed model.Class
	var solos []model.Solo
	for k := range s.drafts {
		if d := &s.drafts[k]; d.Whole.Diagonal() {
			var ok bool
			if found, ok = s.describeAlone(d); !ok {
				return false
			}
			needed = model.Class{Oscillating: needed.Oscillating || found.class.Oscillating, Signed: needed.Signed || found.class.Signed}
			solos = append(solos, model.Solo{Draft: d, Start: found.start, Fit: found.form.Genotype})
		}
	}
	options, classes := s.kind.Join(solos, needed, allowedClasses(s.settings, needed))
	s.choices.NegativeOscillation = options.NegativeOscillation
	joint := s.trial(s.kind, s.drafts...)
	if len(classes) > 0 {
		found = describe(joint, classes)
		s.choices.Start = found.start
	}
	s.choices.Class, s.choices.Pilot = found.class, found.form
	s.settlePilot(joint)
	return true
}

// settlePilot refits the pilot under the user's own settings, and measures the goodness on it.
func (s *surveyor) settlePilot(trial *lsq.Problem) {
	p, pilot := trial.Under(s.settings), &s.choices.Pilot
	s.choices.Goodness = p.NominalGoodness()
	p = p.With(s.choices)
	for m, state := range pilot.States {
		pilot.States[m].Energy = p.Space.Clamp(state.Energy)
	}
	score.New(p).Refine(pilot, ladder.Steps)
	s.choices.Goodness = p.MeasureGoodness(pilot)
	score.New(p.With(s.choices)).Score(pilot)
	if s.binning == nil {
		ExplainWeights(p, &s.List)
	}
}
