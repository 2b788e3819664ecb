package node

import (
	"encoding/json"
	"errors"
	"sync"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// spectrumAnalysis finds a continuous spectrum. Its rows are reconstructions.
type spectrumAnalysis struct {
	seed uint64
	// data and problem are decoded by the first thread that needs them.
	data    func() (spectral.Channel, error)
	problem func() (*spectral.Problem, error)
}

func newSpectrumAnalysis(text []byte, seed uint64) *spectrumAnalysis {
	return &spectrumAnalysis{seed: seed, data: sync.OnceValues(func() (data spectral.Channel, err error) {
		err = json.Unmarshal(text, &data)
		return data, err
	})}
}

func (a *spectrumAnalysis) useSetup(text []byte) {
	a.problem = sync.OnceValues(func() (*spectral.Problem, error) {
		var setup spectral.Setup
		data, dataErr := a.data()
		if err := errors.Join(dataErr, json.Unmarshal(text, &setup)); err != nil {
			return nil, err
		}
		return spectral.NewProblem(data, setup)
	})
}

// usePlan has nothing to keep: the setup decides it all.
func (a *spectrumAnalysis) usePlan(*pb.Plan) {}

func (a *spectrumAnalysis) survey() (*pb.Done, error) {
	data, err := a.data()
	if err != nil {
		return nil, err
	}
	setup, err := spectral.Survey(data)
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(setup)
	return &pb.Done{Kind: &pb.Done_Setup{Setup: text}}, err
}

func (a *spectrumAnalysis) makePlan([]byte) (*pb.Plan, error) {
	problem, err := a.problem()
	if err != nil {
		return nil, err
	}
	return &pb.Plan{Rows: uint32(problem.Tasks()), BlockSize: uint32(problem.BlockSize())}, nil
}

func (a *spectrumAnalysis) rows(first, count int) ([][]float64, error) {
	problem, err := a.problem()
	if err != nil {
		return nil, err
	}
	if first+count > problem.Tasks() {
		return nil, errOutOfOrder
	}
	return problem.Run(a.seed, first, count).Rows, nil
}

func (a *spectrumAnalysis) finish(blocks []*pb.Block) (*pb.Result, error) {
	problem, err := a.problem()
	if err != nil {
		return nil, err
	}
	rows, err := joinBlocks(blocks, problem.Tasks())
	if err != nil {
		return nil, err
	}
	var all []spectral.Block
	if len(rows) > 0 {
		all = []spectral.Block{{Rows: rows}}
		if err := problem.CheckBlock(all[0]); err != nil {
			return nil, err
		}
	}
	return wire.EncodeSpectrum(problem.Combine(all))
}
