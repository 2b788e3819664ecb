package coordinator

import (
	"errors"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// Status returns "ok", "poor-fit", "no-signal" or "failed".
func (o Outcome) Status() string {
	if o.Spectrum != nil {
		return string(o.Spectrum.Status)
	}
	return string(o.Fit.Status)
}

func decodeOutcome(index int, message *pb.Result) (Outcome, error) {
	if message.GetSpectrum() != nil {
		result, err := wire.DecodeSpectrum(message)
		return Outcome{Index: index, Spectrum: &result}, err
	}
	result, err := wire.DecodeResult(message)
	return Outcome{Index: index, Fit: &result}, err
}

func failedOutcome(ch *openChannel, cause string) Outcome {
	if ch.spectrum {
		result := spectral.Failed(ch.name, errors.New(cause))
		return Outcome{Index: ch.index, Spectrum: &result}
	}
	return Outcome{Index: ch.index, Fit: &fit.Result{
		Name: ch.name, Status: fit.StatusFailed, Warnings: []string{cause},
		Notes: []string{}, States: []fit.State{}, Correlators: []fit.CorrelatorFit{},
	}}
}
