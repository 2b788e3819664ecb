package wire

import (
	"errors"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// EncodeOrganism copies an organism into a message.
func EncodeOrganism(o genome.Organism) *pb.Organism {
	amplitudes := &pb.Table{Lengths: make([]uint32, len(o.Rows))}
	var indices []byte
	for i, row := range o.Rows {
		amplitudes.Lengths[i] = uint32(len(row))
		for _, term := range row {
			amplitudes.Values = append(amplitudes.Values, term.Amplitude)
			indices = append(indices, term.Index)
		}
	}
	return &pb.Organism{Levels: encodeLevels(o.States), Amplitudes: amplitudes, Indices: indices, Chi2: o.Chi2, Score: o.Score}
}

// DecodeOrganism undoes EncodeOrganism.
func DecodeOrganism(m *pb.Organism) (genome.Organism, error) {
	states, statesErr := decodeLevels(m.GetLevels())
	amplitudes, amplitudesErr := DecodeTable(m.GetAmplitudes())
	indices := m.GetIndices()
	if m == nil || statesErr != nil || amplitudesErr != nil || len(indices) != len(m.GetAmplitudes().GetValues()) {
		return genome.Organism{}, errMalformed
	}
	rows := make([][]genome.Term, len(amplitudes))
	for i, row := range amplitudes {
		rows[i] = make([]genome.Term, len(row))
		for j, amplitude := range row {
			rows[i][j] = genome.Term{Amplitude: amplitude, Index: indices[j]}
		}
		indices = indices[len(row):]
	}
	return genome.Organism{Genotype: genome.Genotype{States: states, Rows: rows}, Chi2: m.GetChi2(), Score: m.GetScore()}, nil
}

// EncodeReport copies an island's report into a message.
func EncodeReport(r island.Report) *pb.Report {
	return &pb.Report{
		Epoch:    uint32(r.Epoch),
		Best:     EncodeOrganism(r.Best),
		Emigrant: EncodeOrganism(r.Emigrant),
		History:  EncodeAll(r.History, EncodeMilestone),
		Others:   EncodeAll(r.Others, EncodeOrganism),
	}
}

// DecodeReport undoes EncodeReport.
func DecodeReport(m *pb.Report) (island.Report, error) {
	best, bestErr := DecodeOrganism(m.GetBest())
	emigrant, emigrantErr := DecodeOrganism(m.GetEmigrant())
	history, historyErr := DecodeAll(m.GetHistory(), DecodeMilestone)
	others, othersErr := DecodeAll(m.GetOthers(), DecodeOrganism)
	report := island.Report{Epoch: int(m.GetEpoch()), Best: best, Emigrant: emigrant, History: history, Others: others}
	return report, errors.Join(bestErr, emigrantErr, historyErr, othersErr)
}

// EncodeState puts an island's state into a message.
func EncodeState(s island.State) *pb.IslandState {
	return &pb.IslandState{Epoch: uint32(s.Epoch), Population: EncodeAll(s.Population, EncodeOrganism), Memory: s.Memory}
}

// DecodeState undoes EncodeState.
func DecodeState(m *pb.IslandState) (island.State, error) {
	population, err := DecodeAll(m.GetPopulation(), DecodeOrganism)
	// The island may change its memory, and the message may have to start it again.
	memory := append([]float64(nil), m.GetMemory()...)
	return island.State{Epoch: int(m.GetEpoch()), Population: population, Memory: memory}, err
}

// EncodeMilestone copies a milestone into a message.
func EncodeMilestone(m fit.Milestone) *pb.Milestone {
	return &pb.Milestone{Generation: int64(m.Generation), Chi2: m.Chi2, Dof: int64(m.Dof), Score: m.Score, Levels: encodeLevels(m.States)}
}

// DecodeMilestone undoes EncodeMilestone.
func DecodeMilestone(m *pb.Milestone) (fit.Milestone, error) {
	states, err := decodeLevels(m.GetLevels())
	return fit.Milestone{Generation: int(m.GetGeneration()), Chi2: m.GetChi2(), Dof: int(m.GetDof()), Score: m.GetScore(), States: states}, err
}

func encodeLevels(states []genome.State) *pb.Levels {
	levels := &pb.Levels{Energies: make([]float64, len(states)), Oscillating: make([]bool, len(states))}
	for i, state := range states {
		levels.Energies[i], levels.Oscillating[i] = state.Energy, state.Oscillating
		if state.Spectrum != 0 {
			if levels.Spectra == nil {
				levels.Spectra = make([]byte, len(states))
			}
			levels.Spectra[i] = state.Spectrum
		}
	}
	return levels
}

func decodeLevels(m *pb.Levels) ([]genome.State, error) {
	spectra := m.GetSpectra()
	if n := len(m.GetEnergies()); n != len(m.GetOscillating()) || len(spectra) != 0 && len(spectra) != n {
		return nil, errMalformed
	}
	states := make([]genome.State, len(m.GetEnergies()))
	for i, energy := range m.GetEnergies() {
		states[i] = genome.State{Energy: energy, Oscillating: m.GetOscillating()[i]}
	}
	for i, spectrum := range spectra {
		states[i].Spectrum = spectrum
	}
	return states, nil
}

// Migrants addresses the emigrant that an island sent off in an epoch to all that take it in the next.
func Migrants(search island.Config, from island.Key, epoch int, emigrant *pb.Organism) []*pb.Migrant {
	var migrants []*pb.Migrant
	to := from
	for to.Island = 0; to.Island < search.Islands; to.Island++ {
		if source, ok := island.Source(search, to, epoch+1); ok && source == from.Island {
			migrants = append(migrants, &pb.Migrant{Island: uint32(to.Island), Epoch: uint32(epoch + 1), Organism: emigrant})
		}
	}
	return migrants
}
