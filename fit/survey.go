package fit

import (
	"github.com/evofit/evofit/fit/internal/gevp"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/survey"
	"github.com/evofit/evofit/fit/internal/threepoint"
)

// Check reports what is wrong with a channel's data or settings, without fitting anything.
func Check(ch Channel) error {
	if ch.Settings.ThreePoint != "" {
		_, err := threepoint.Assemble(ch)
		return err
	}
	_, err := assemble(ch)
	return err
}

func assemble(ch Channel) (series.Assembly, error) {
	a, err := series.Assemble(ch)
	if err == nil && a.GEVP {
		err = gevp.CheckTimes(&a, ch.Settings)
	}
	return a, err
}

// SharedBin returns the bin size that a channel would choose by itself.
func SharedBin(ch Channel) int {
	if ch.Settings.ThreePoint != "" {
		if a, err := threepoint.Assemble(ch); err == nil {
			return series.OwnBin(slowest(a)...)
		}
		return 1
	}
	a, err := assemble(ch)
	switch {
	case err != nil:
		return 1
	case a.GEVP: // A projected correlator may have a longer memory than any element has.
		projection := gevp.Solve(&a, ch.Settings, new(notes.List))
		return levelBin(projection.Correlators(&a))
	default:
		return series.OwnBin(a.Correlators()...)
	}
}

// Setup is what Survey chose for a channel. It is opaque, and survives encoding/json exactly.
type Setup struct {
	choices
	compounded
}

// compounded is the part of a setup that only a GEVP or a three-point fit has.
type compounded struct {
	Diagonal *diagonal `json:"diagonal,omitempty"`
	Bridged  *bridged  `json:"bridged,omitempty"`
}

type choices = lsq.Choices

// Survey chooses all that the settings leave open: the bin size, each correlator's model and
// range, and whether oscillating states or negative amplitudes are needed. An error means bad input.
func Survey(ch Channel) (Setup, error) {
	if ch.Settings.ThreePoint != "" {
		return surveyThreePoint(ch, 0)
	}
	if ch.Settings.Matrix != "" {
		if a, err := assemble(ch); err != nil {
			return Setup{}, err
		} else if a.GEVP {
			return surveyLevels(ch, a, 0), nil
		}
	}
	chosen, err := survey.Run(ch)
	return Setup{choices: chosen}, err
}

// NoSignal returns the finished result of a channel that holds only noise.
func (s Setup) NoSignal() (Result, bool) {
	return emptyResult(s.Name, StatusNoSignal, notes.Copy(s.Notes, s.Warnings)), len(s.Readings) == 0
}
