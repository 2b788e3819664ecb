package survey

import (
	"fmt"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/series"
)

// cutSteps is the number of steps in which a whole range would be cut. Finer steps lose fewer
// slices, and each costs a scan of the starts. It is set by judgement.
const cutSteps = 12

// manyStates with free signs can draw a curve that the model lacks. It is set by judgement.
const manyStates = 4

// lateStart is the number of skipped slices that early artefacts can explain, by judgement. A
// higher one would blame more of a late trouble on them.
const lateStart = 5

// doubtful reports a description that may have been forced by trouble at the end of the range.
func (d description) doubtful() bool {
	return !d.sound || d.skipped > lateStart || d.class.Signed && len(d.form.States) >= manyStates
}

// describeAlone returns false as choose does.
func (s *surveyor) describeAlone(d *series.Draft) (description, bool) {
	kind, classes := s.kind.Alone(allowedClasses(s.settings, model.Class{}))
	widest := s.trial(kind, *d)
	best := describe(widest, classes)
	if best.doubtful() && s.learned.Stretch == 0 {
		if samples, stretch := resampledAs(widest); samples != "" {
			s.learned.Stretch, s.learned.Warnings = stretch, append(s.learned.Warnings, fmt.Sprintf(
				"the rows of %s scatter far too little for configurations, so all rows are taken for %s samples; confirm it with --resampled %[2]s", d.Whole.Name, samples))
			return best, false
		}
	}
	if d.Sink > 0 {
		return best, true // What follows looks at the end of a range that has only one.
	}
	if s.showsConstant(*d, widest, best, classes) {
		s.learned.Constant, s.learned.Notes = true, append(s.learned.Notes, fmt.Sprintf(
			"%s does not fall to 0, as with a vacuum value or a thermal term, so a constant is fitted beside the states", d.Whole.Name))
		return best, false
	}
	if d.Whole.Shape.TMax != nil {
		return best, true
	}
	if last, ok := aboveFloor(widest, best); ok {
		s.Warn("%s is fitted only to t=%d, because its later slices stay a few errors from 0, like a floor of noise; if that is a lighter state, give --tmax",
			d.Whole.Name, last)
		d.TMax = last
		return describe(s.trial(kind, *d), classes), true
	}
	if best.doubtful() {
		best = s.shorten(d, best, widest.Series[0].Sites)
	}
	return best, true
}

// shorten cuts the range, if trouble at its end forces a late start or spoils the fit: a boundary,
// a thermal state, or a period that nobody gave.
func (s *surveyor) shorten(d *series.Draft, best description, sites []series.Site) description {
	kind, classes := s.kind.Alone(allowedClasses(s.settings, model.Class{}))
	bestCost, bestCut, stride := best.cost()-slack, 0, max(1, len(sites)/cutSteps)
	for cut := stride; cut <= len(sites)/2 && len(sites)-cut > series.FewestSlices; cut += stride {
		tried := *d
		tried.TMax = sites[cut].T
		shorter := describe(s.trial(kind, tried), classes)
		cost := shorter.cost() + float64(score.CutCharge*float64(cut))
		switch {
		case shorter.sound && (cost < bestCost || !best.sound && shorter.skipped <= lateStart):
			best, bestCost, bestCut, *d = shorter, cost, cut, tried
		case bestCut > 0 && cut == bestCut+stride && !shorter.doubtful():
			// Trouble that is just too faint to see still biases, so one more step is cut.
			best, *d = shorter, tried
		}
	}
	if d.TMax < sites[0].T {
		s.Warn("%s is fitted only to t=%d, because later slices do not follow the model; check --period and --model, or try --constant",
			d.Whole.Name, d.TMax)
	}
	return best
}
