package fit

import (
	"errors"
	"slices"

	"github.com/evofit/evofit/fit/internal/gevp"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/survey"
	"github.com/evofit/evofit/fit/sample"
)

// A GEVP turns a channel into one problem of a single correlator for each level. This file takes them
// through the steps together. The first level stands for the channel in the search, and the others'
// forms are found from their pilots.

type diagonal struct {
	Projection gevp.Projection `json:"projection"`
	Levels     []levelChoices  `json:"levels"`
	// Stretch is that of lsq.Choices, for the whole matrix.
	Stretch float64    `json:"stretch,omitempty"`
	Remarks notes.List `json:"remarks"`
}

// levelChoices are those for one level of the projection.
type levelChoices struct {
	Number  int     `json:"number"`
	Choices choices `json:"choices"`
}

// levels are the problems of a GEVP.
type levels struct {
	*diagonal
	name      string
	operators []string
	problems  []*Problem
	// idlePriors name no level.
	idlePriors []Prior
}

// levelBin is the longest that any level needs, so that all are resampled alike.
func levelBin(projected []sample.Correlator) int {
	bin := 1
	for _, c := range projected {
		bin = max(bin, series.OwnBin(c))
	}
	return bin
}

// levelChannel holds one projected correlator. A prior on the channel's level acts on its lightest state.
func levelChannel(ch Channel, a *series.Assembly, level int, projected sample.Correlator) Channel {
	s := ch.Settings
	s.Shape, s.Correlators, s.Priors = a.ProjectedShape(ch.Settings, level), nil, nil
	s.Matrix, s.Operators, s.GEVP, s.Factorise, s.T0, s.TD = "", nil, false, false, nil, nil
	for _, prior := range ch.Settings.Priors {
		if actsOn(prior, level) {
			prior.Level = 0
			s.Priors = append(s.Priors, prior)
		}
	}
	ch.Correlators, ch.Settings = []sample.Correlator{projected}, s
	return ch
}

func actsOn(prior Prior, level int) bool {
	return prior.Level == level && !prior.Oscillating && prior.Spectrum == 0
}

func surveyLevels(ch Channel, a series.Assembly, stretch float64) Setup {
	d := &diagonal{Stretch: stretch, Remarks: notes.Copy(a.Notes, a.Warnings)}
	d.Projection = gevp.Solve(&a, ch.Settings, &d.Remarks)
	projected := d.Projection.Correlators(&a)
	ch.MinBin = max(ch.MinBin, levelBin(projected))
	var stretched []choices
	for number, c := range projected {
		chosen, err := survey.Run(levelChannel(ch, &a, number, c))
		if err != nil || len(chosen.Readings) == 0 {
			d.Remarks.Warn("%s has too little signal in the fit range, so its level is left out and those above it move down", c.Name)
			continue
		}
		chosen.Headroom, chosen.Duration = d.Projection.Levels[number].Headroom, d.Projection.Duration
		if d.Levels = append(d.Levels, levelChoices{number, chosen}); chosen.Stretch != 0 {
			stretched = append(stretched, chosen)
		}
	}
	if stretch == 0 && len(stretched) > 0 && 2*len(stretched) >= len(d.Levels) {
		// The noise that the vectors were chosen by was wrong.
		a.Stretch(stretched[0].Stretch)
		a.Warn("the rows scatter far too little for configurations, so they are taken for resamples; confirm it with --resampled")
		return surveyLevels(ch, a, stretched[0].Stretch)
	}
	if len(d.Levels) == 0 {
		return Setup{choices: choices{Name: ch.Name, Notes: d.Remarks.Notes, Warnings: d.Remarks.Warnings}}
	}
	return Setup{d.Levels[0].Choices, compounded{Diagonal: d}}
}

func newLevelsProblem(ch Channel, a series.Assembly, d *diagonal) (*Problem, error) {
	foreign := errors.New("the setup does not belong to this matrix")
	if d == nil || len(d.Levels) == 0 || !d.Projection.Fits(&a) {
		return nil, foreign
	}
	if d.Stretch != 0 {
		a.Stretch(d.Stretch)
	}
	l, projected := &levels{diagonal: d, name: ch.Name, operators: a.Operators}, d.Projection.Correlators(&a)
	for _, level := range d.Levels {
		if level.Number < 0 || level.Number >= len(projected) {
			return nil, foreign
		}
		p, err := NewProblem(levelChannel(ch, &a, level.Number, projected[level.Number]), Setup{choices: level.Choices})
		if err != nil {
			return nil, err
		}
		p.higher, l.problems = len(l.problems) > 0, append(l.problems, p)
	}
	for _, prior := range ch.Settings.Priors {
		if !slices.ContainsFunc(d.Levels, func(level levelChoices) bool { return actsOn(prior, level.Number) }) {
			l.idlePriors = append(l.idlePriors, prior)
		}
	}
	return &Problem{core: l.problems[0].core, compound: l}, nil
}

func (l *levels) plan(search Search) Plan {
	plan := l.problems[0].Plan(search)
	for _, p := range l.problems[1:] {
		plan.Higher = append(plan.Higher, p.Plan(Search{}))
	}
	return plan
}

func (l *levels) checkPlan(plan Plan) error {
	if 1+len(plan.Higher) != len(l.problems) {
		return errForeignPlan
	}
	for k, own := range plan.ofParts() {
		if err := l.problems[k].CheckPlan(own); err != nil {
			return err
		}
	}
	return nil
}

// resample joins the levels' rows, each after its length.
func (l *levels) resample(plan Plan, seed uint64, first, count int, search Searcher) Block {
	block := Block{First: first, Rows: make([][]float64, count)}
	for k, own := range plan.ofParts() {
		for j, row := range l.problems[k].Resample(own, seed, first, count, search).Rows {
			block.Rows[j] = append(append(block.Rows[j], float64(len(row))), row...)
		}
	}
	return block
}

// split undoes that. What is left of a damaged row counts as failed.
func (l *levels) split(blocks []Block) []Block {
	parts := make([]Block, len(l.problems))
	for _, block := range blocks {
		for _, row := range block.Rows {
			for k := range parts {
				var own []float64
				if len(row) > 0 && row[0] >= 0 && row[0] < float64(len(row)) {
					own, row = row[1:][:int(row[0])], row[1+int(row[0]):]
				}
				parts[k].Rows = append(parts[k].Rows, own)
			}
		}
	}
	return parts
}
