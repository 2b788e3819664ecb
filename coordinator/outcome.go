package coordinator

import (
	"encoding/json"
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
	if text := message.GetSpectrum(); text != nil {
		result := new(spectral.Result)
		return Outcome{Index: index, Spectrum: result}, json.Unmarshal(text, result)
	}
	result, err := wire.DecodeResult(message)
	return Outcome{Index: index, Fit: &result}, err
}

func failedOutcome(f *flight, cause string) Outcome {
	if f.spectrum {
		result := spectral.Failed(f.name, errors.New(cause))
		return Outcome{Index: f.index, Spectrum: &result}
	}
	return Outcome{Index: f.index, Fit: &fit.Result{
		Name: f.name, Status: fit.StatusFailed, Warnings: []string{cause},
		Notes: []string{}, States: []fit.State{}, Correlators: []fit.CorrelatorFit{},
	}}
}
