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
	samples := encodeTables(result.Samples)
	samples.Chi2Dof, samples.Failed = result.Samples.Chi2Dof, EncodeAll(result.Samples.Failed, func(row int) uint32 { return uint32(row) })
	if statistical := result.Samples.Statistical; statistical != nil {
		samples.Statistical = encodeTables(*statistical)
	}
	return &pb.Result{Json: &pb.Result_Fit{Fit: text}, Samples: samples}, nil
}

// encodeTables leaves out the tables that most fits lack, because even an empty one would change their bytes.
func encodeTables(s fit.Samples) *pb.Samples {
	m := &pb.Samples{Energies: EncodeTable(s.Energies), Amplitudes: EncodeTable(s.Amplitudes)}
	if len(s.MatrixElements) > 0 {
		m.MatrixElements = EncodeTable(s.MatrixElements)
	}
	if len(s.Overlaps) > 0 {
		m.Overlaps = EncodeTable(s.Overlaps)
	}
	return m
}

// DecodeResult undoes EncodeResult.
func DecodeResult(m *pb.Result) (fit.Result, error) {
	var result fit.Result
	jsonErr := json.Unmarshal(m.GetFit(), &result)
	samples, tablesErr := decodeTables(m.GetSamples())
	failed, failedErr := DecodeAll(m.GetSamples().GetFailed(), func(row uint32) (int, error) {
		if int(row) >= len(samples.Energies) {
			return 0, errMalformed
		}
		return int(row), nil
	})
	samples.Chi2Dof, samples.Failed = m.GetSamples().GetChi2Dof(), failed
	if stored := m.GetSamples().GetStatistical(); stored != nil {
		statistical, err := decodeTables(stored)
		samples.Statistical, tablesErr = &statistical, errors.Join(tablesErr, err)
	}
	result.Samples = samples
	return result, errors.Join(jsonErr, tablesErr, failedErr)
}

func decodeTables(m *pb.Samples) (fit.Samples, error) {
	energies, energiesErr := DecodeTable(m.GetEnergies())
	amplitudes, amplitudesErr := DecodeTable(m.GetAmplitudes())
	elements, elementsErr := DecodeTable(m.GetMatrixElements())
	overlaps, overlapsErr := DecodeTable(m.GetOverlaps())
	return fit.Samples{Energies: energies, Amplitudes: amplitudes, MatrixElements: elements, Overlaps: overlaps},
		errors.Join(energiesErr, amplitudesErr, elementsErr, overlapsErr)
}
