package survey

import (
	"errors"
	"fmt"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/spec"
)

// longestLattice keeps a damaged setup from exhausting the memory.
const longestLattice = 1_000_000

// Problem builds the likelihood of a channel from what Run chose for it, perhaps on another node.
func Problem(ch spec.Channel, setup lsq.Choices) (*lsq.Problem, error) {
	a, settings, err := assemble(ch, setup)
	if err != nil {
		return nil, err
	}
	if len(setup.Readings) == 0 {
		return nil, errors.New("the setup has nothing to fit; ask Setup.NoSignal first")
	}
	if !series.ValidBinning(setup.Binning) || !(setup.Goodness.Dispersion >= 1) {
		return nil, errors.New("the setup did not come from Survey")
	}
	var drafts []series.Draft
	for _, r := range setup.Readings {
		if r.Element < 0 || r.Element >= len(a.Elements) || r.Symmetry.Sign*r.Symmetry.Sign > 1 ||
			min(r.Symmetry.Period, r.Sink) < 0 || max(r.Symmetry.Period, r.Sink) > longestLattice {
			return nil, fmt.Errorf("the setup does not belong to channel %q", ch.Name)
		}
		if e := &a.Elements[r.Element]; a.HasBaryon() && r.Sink != e.FarEnd() {
			return nil, fmt.Errorf("the setup does not give correlator %q its period", e.Name)
		}
		d := series.Draft{Whole: series.NewProfile(a.Elements[r.Element], r.Symmetry, setup.Binning.Bin), Reading: r}
		if d.Cut().CountFrom(setup.Start) == 0 {
			return nil, fmt.Errorf("the setup leaves no slices of correlator %q", d.Whole.Name)
		}
		drafts = append(drafts, d)
	}
	p := lsq.NewProblem(drafts, model.KindOf(a, settings), settings, setup)
	p.Name = ch.Name
	return p, nil
}

// assemble returns a channel's elements and settings, with what the survey has learned of them.
func assemble(ch spec.Channel, learned lsq.Choices) (series.Assembly, spec.Settings, error) {
	a, err := series.Assemble(ch)
	if learned.Stretch != 0 {
		a.Stretch(learned.Stretch)
	}
	ch.Settings.Constant = ch.Settings.Constant || learned.Constant || ch.Settings.Thermal != nil
	return a, ch.Settings, err
}
