package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/internal/repro"
)

// Verdict says what the rows are in each of a family of numbered files or datasets.
type Verdict int

// The verdicts.
const (
	// Configurations says that each member holds its own.
	Configurations Verdict = iota
	// Labels says that each member is one configuration, whose rows are different correlators.
	Labels
	// Either says that the data allow both.
	Either
)

// Witnesses is how many members JudgeRows would like to see.
const Witnesses = 3

// Numbers says how much the numbers in the members' names look like those of configurations.
type Numbers struct {
	// Count is that of the members.
	Count int
	// Named is true after a word such as cfg, Bare after no word at all, and Spaced of numbers that
	// go in steps, as trajectories do.
	Named, Bare, Spaced bool
}

// ManyRows is more than the sources or operators that are commonly saved side by side.
const ManyRows = 65

// suggest is true if the names are likelier to number configurations than members of so many rows are
// to hold their own.
func (n Numbers) suggest(rows int) bool {
	return n.Named || rows < ManyRows && n.Bare && (n.Spaced || n.Count > rows) || rows < FewConfigs && n.Count > 2*rows
}

// CouldBeLabels spares a look at further members where the first settles it.
func (n Numbers) CouldBeLabels(first Grid) bool {
	return n.Count >= leastSteps && (n.suggest(first.Shape[0]) || n.Count > first.Shape[0] || first.Trend(0).Differs())
}

// JudgeRows compares a few members, each a matrix of rows × times. Labels differ from one another
// in the same way in every member, while the members only scatter.
func (n Numbers) JudgeRows(sampled []Grid) Verdict {
	first, rows := sampled[0].Trend(0), sampled[0].Shape[0]
	var levels []float64
	unshared := 0.0
	for _, g := range sampled {
		profile := g.Trend(0).Profile
		if g.Shape[0] != rows || len(profile) != len(first.Profile) || len(profile) == 0 {
			return Configurations
		}
		levels = append(levels, repro.Mean(profile))
		floats.Sub(profile, first.Profile)
		unshared = math.Max(unshared, typicalSpread(profile))
	}
	const clearly = 3
	between, within := typicalSpread(levels), typicalSpread(first.Profile)
	switch {
	case between > 2*widestScatter:
		return Configurations
	case within > clearly*unshared && (first.Differs() || within > clearly*between && n.Count > rows),
		first.flips && first.Differs(), rows < leastSteps && n.Count > rows:
		return Labels
	case between < widestScatter && n.suggest(rows):
		return Either
	}
	return Configurations
}
