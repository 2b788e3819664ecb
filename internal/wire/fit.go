package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// EncodeChannel puts a channel and its search into a message, without copying the values.
func EncodeChannel(channel fit.Channel, search island.Config) (*pb.FitChannel, error) {
	values := make([]*pb.Column, len(channel.Correlators))
	channel.Correlators = slices.Clone(channel.Correlators)
	for i := range values {
		values[i] = &pb.Column{Values: channel.Correlators[i].Values}
		channel.Correlators[i].Values = nil
	}
	channelJSON, channelErr := json.Marshal(channel)
	searchJSON, searchErr := json.Marshal(search)
	return &pb.FitChannel{Json: channelJSON, Values: values, Search: searchJSON}, errors.Join(channelErr, searchErr)
}

// DecodeChannel undoes EncodeChannel, and checks the search.
func DecodeChannel(m *pb.FitChannel) (channel fit.Channel, search island.Config, err error) {
	if err := errors.Join(json.Unmarshal(m.GetJson(), &channel), json.Unmarshal(m.GetSearch(), &search)); err != nil {
		return channel, search, err
	}
	if len(channel.Correlators) != len(m.GetValues()) {
		return channel, search, errMalformed
	}
	for i, column := range m.GetValues() {
		channel.Correlators[i].Values = column.GetValues()
	}
	return channel, search, search.Validate()
}

// EncodeResult puts a result, with its samples, into a message.
func EncodeResult(result fit.Result) (*pb.Result, error) {
	text, err := json.Marshal(result)
	if err != nil {
		return nil, fmt.Errorf("the result cannot be stored: %w", err)
	}
	samples := &pb.Samples{
		Energies:   EncodeTable(result.Samples.Energies),
		Amplitudes: EncodeTable(result.Samples.Amplitudes),
		Chi2Dof:    result.Samples.Chi2Dof,
		Failed:     EncodeAll(result.Samples.Failed, func(row int) uint32 { return uint32(row) }),
	}
	if rows := result.Samples.MatrixElements; len(rows) > 0 { // Even an empty table would change the bytes of other fits.
		samples.MatrixElements = EncodeTable(rows)
	}
	return &pb.Result{Json: &pb.Result_Fit{Fit: text}, Samples: samples}, nil
}

// DecodeResult undoes EncodeResult.
func DecodeResult(m *pb.Result) (fit.Result, error) {
	var result fit.Result
	jsonErr := json.Unmarshal(m.GetFit(), &result)
	samples := m.GetSamples()
	energies, energiesErr := DecodeTable(samples.GetEnergies())
	amplitudes, amplitudesErr := DecodeTable(samples.GetAmplitudes())
	elements, elementsErr := DecodeTable(samples.GetMatrixElements())
	failed, failedErr := DecodeAll(samples.GetFailed(), func(row uint32) (int, error) {
		if int(row) >= len(energies) {
			return 0, errMalformed
		}
		return int(row), nil
	})
	result.Samples = fit.Samples{Energies: energies, Amplitudes: amplitudes, MatrixElements: elements, Chi2Dof: samples.GetChi2Dof(), Failed: failed}
	return result, errors.Join(jsonErr, energiesErr, amplitudesErr, elementsErr, failedErr)
}
