package fit

import (
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/survey"
)

// Check reports what is wrong with a channel's data or settings, without fitting anything.
func Check(ch Channel) error {
	_, err := series.Assemble(ch)
	return err
}

// SharedBin returns the bin size that a channel would choose by itself.
func SharedBin(ch Channel) int { return series.SharedBin(ch) }

// Setup is what Survey chose for a channel. It is opaque, and survives encoding/json exactly.
type Setup struct{ choices }

type choices = lsq.Choices

// Survey chooses all that the settings leave open: the bin size, each correlator's model and
// range, and whether oscillating states or negative amplitudes are needed. An error means bad input.
func Survey(ch Channel) (Setup, error) {
	chosen, err := survey.Run(ch)
	return Setup{chosen}, err
}

// NoSignal returns the finished result of a channel that holds only noise.
func (s Setup) NoSignal() (Result, bool) {
	return emptyResult(s.Name, StatusNoSignal, notes.Copy(s.Notes, s.Warnings)), len(s.Readings) == 0
}
