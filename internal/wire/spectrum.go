package wire

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/evofit/evofit/fit/spectral"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// EncodeSpectrum puts a spectrum's result, with its samples, into a message.
func EncodeSpectrum(result spectral.Result) (*pb.Result, error) {
	text, err := json.Marshal(result)
	return &pb.Result{Json: &pb.Result_Spectrum{Spectrum: text}, Samples: &pb.Samples{Spectra: EncodeTable(result.Spectra)}}, err
}

// DecodeSpectrum undoes EncodeSpectrum.
func DecodeSpectrum(m *pb.Result) (result spectral.Result, err error) {
	jsonErr := json.Unmarshal(m.GetSpectrum(), &result)
	result.Spectra, err = DecodeTable(m.GetSamples().GetSpectra())
	if slices.ContainsFunc(result.Spectra, func(row []float64) bool { return len(row) != len(result.Omega) || len(row) == 0 }) {
		err = errMalformed
	}
	return result, errors.Join(jsonErr, err)
}
