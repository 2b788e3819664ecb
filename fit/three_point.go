package fit

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/evofit/evofit/fit/internal/dense"
	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/survey"
	"github.com/evofit/evofit/fit/internal/threepoint"
	"github.com/evofit/evofit/fit/sample"
)

// A three-point fit begins with a problem of a single correlator for the hadron at each end. Their best
// forms give the towers of one posterior, which the three-point functions join. The source stands for
// the channel in the search, and the sink's forms are found from its pilot.

// bridged is what the survey adds to the source's choices.
type bridged struct {
	Sink *choices `json:"sink,omitempty"`
	// Stretch is that of lsq.Choices, for all correlators.
	Stretch float64    `json:"stretch,omitempty"`
	Remarks notes.List `json:"remarks"`
}

// threePoint is the compound of one or two hadrons and the currents between them.
type threePoint struct {
	*threepoint.Assembly
	name    string
	remarks notes.List
	hadrons []*Problem
	windows []threepoint.Window
	// last holds a joined. It saves time, and changes no result.
	last atomic.Value
}

// joined is the posterior of a plan.
type joined struct {
	plan Plan
	*dense.Joint
}

// slowest returns the correlators that set the bins: all together, or an end that needs longer ones.
func slowest(a *threepoint.Assembly) []sample.Correlator {
	candidates := [][]sample.Correlator{a.Correlators()}
	for _, hadron := range a.Hadrons {
		candidates = append(candidates, hadron.Correlators)
	}
	return slices.MaxFunc(candidates, func(a, b []sample.Correlator) int { return series.OwnBin(a...) - series.OwnBin(b...) })
}

func assembleThreePoint(ch Channel, stretch float64) (*threepoint.Assembly, error) {
	if stretch != 0 {
		ch.Correlators = slices.Clone(ch.Correlators)
		for k, c := range ch.Correlators {
			ch.Correlators[k] = series.Stretched(c, stretch)
		}
	}
	return threepoint.Assemble(ch)
}

func surveyThreePoint(ch Channel, stretch float64) (Setup, error) {
	a, err := assembleThreePoint(ch, stretch)
	if err != nil {
		return Setup{}, err
	}
	b := &bridged{Stretch: stretch, Remarks: notes.Copy(a.Notes, a.Warnings)}
	if stretch != 0 {
		b.Remarks.Warn("the rows scatter far too little for configurations, so they are taken for resamples; confirm it with --resampled")
	}
	binning := series.ChooseBinning(ch, slowest(a), &b.Remarks)
	series.WarnOfAnomalies(a.Correlators()[len(a.Hadrons):], &b.Remarks)
	var ends []choices
	for _, hadron := range a.Hadrons {
		chosen, err := survey.RunWithin(hadron, &binning)
		switch {
		case err != nil:
			return Setup{}, err
		case chosen.Stretch != 0 && stretch == 0:
			return surveyThreePoint(ch, chosen.Stretch)
		case len(chosen.Readings) == 0:
			chosen.Warnings = append(chosen.Warnings, "a matrix element needs a signal in the two-point function "+hadron.Correlators[0].Name)
			return Setup{choices: chosen}, nil
		}
		chosen.Stretch = 0 // One end alone must not be stretched again.
		ends = append(ends, chosen)
	}
	if len(ends) > 1 {
		b.Sink = &ends[1]
	}
	return Setup{ends[0], compounded{Bridged: b}}, nil
}

func newThreePointProblem(ch Channel, setup Setup) (*Problem, error) {
	foreign, b := errors.New("the setup does not belong to this three-point fit"), setup.Bridged
	if b == nil {
		return nil, foreign
	}
	a, err := assembleThreePoint(ch, b.Stretch)
	if err != nil {
		return nil, err
	}
	ends := []choices{setup.choices}
	if b.Sink != nil {
		ends = append(ends, *b.Sink)
	}
	if len(ends) != len(a.Hadrons) || ends[0].Binning != ends[len(ends)-1].Binning {
		return nil, foreign
	}
	t, starts := &threePoint{Assembly: a, name: ch.Name, remarks: b.Remarks}, threepoint.Window{}
	for k, hadron := range a.Hadrons {
		p, err := NewProblem(hadron, Setup{choices: ends[k]})
		if err != nil {
			return nil, err
		}
		t.hadrons, starts[1] = append(t.hadrons, p), p.core.Series[0].LeastDepth()
	}
	starts[0] = t.hadrons[0].core.Series[0].LeastDepth()
	t.windows = a.Windows(starts)
	return &Problem{core: t.hadrons[0].core, compound: t}, nil
}

// joint returns nil if the plan's window leaves a current no data.
func (t *threePoint) joint(plan Plan) *dense.Joint {
	last, _ := t.last.Load().(joined)
	if !plan.samePosterior(last.plan) {
		last = joined{plan: plan}
		var ends []dense.End
		for k, own := range plan.ofParts() {
			ends = append(ends, dense.End{Problem: t.hadrons[k].core, Best: &own.Forms[0], Priors: own.Priors})
		}
		if parts := t.Parts(t.windows[plan.Window], t.hadrons[0].core.Choices.Binning.Bin); parts != nil {
			last.Joint = dense.NewJoint(ends, parts)
		}
		t.last.Store(last)
	}
	return last.Joint
}

func (t *threePoint) plan(search Search) Plan {
	plan, own := t.hadrons[0].gather(search)
	starts := [][]forms.Form{own}
	for _, sink := range t.hadrons[1:] {
		higher, own := sink.gather(Search{})
		plan.Higher, starts = append(plan.Higher, higher), append(starts, own)
	}
	// The windows are scanned as the survey scans the starts.
	var tried []Plan
	var trials []survey.Trial
	chosen := survey.EarliestSound(len(t.windows), func(window int) survey.Trial {
		for len(trials) <= window {
			candidate, trial := plan, survey.Trial{Score: math.Inf(1)}
			candidate.Window = len(trials)
			if joint := t.joint(candidate); joint != nil {
				if candidate.Tunings = joint.Tune(starts); candidate.Tunings != nil {
					m := joint.Glance(candidate.Tunings)
					trial.Chance = lsq.PValue(joint.Goodness, m.Chi2+m.Strain, m.Dof)
					trial.Score = m.Chi2/joint.Goodness.Expected + m.Strain + score.ParameterCharge*m.Parameters - float64(score.CutCharge*float64(joint.Points()))
				}
			}
			tried, trials = append(tried, candidate), append(trials, trial)
		}
		return trials[window]
	})
	return tried[chosen]
}

func (t *threePoint) checkPlan(plan Plan) error {
	if 1+len(plan.Higher) != len(t.hadrons) || plan.Window < 0 || plan.Window >= len(t.windows) {
		return errForeignPlan
	}
	for k, own := range plan.ofParts() {
		own.Tunings = nil
		if err := t.hadrons[k].CheckPlan(own); err != nil {
			return err
		}
	}
	if len(plan.Tunings) > 0 && (t.joint(plan) == nil || !t.joint(plan).Accepts(plan.Tunings)) {
		return errForeignPlan
	}
	return nil
}

func (t *threePoint) resample(plan Plan, seed uint64, first, count int, _ Searcher) Block {
	if len(plan.Tunings) == 0 {
		return Block{First: first, Rows: make([][]float64, count)}
	}
	return Block{First: first, Rows: t.joint(plan).Rows(plan.Tunings, seed, first, count)}
}
