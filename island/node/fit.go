package node

import (
	"encoding/json"
	"sync"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/wire"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// refitsPerBlock is the size of the first blocks of resamples that are refitted, not searched.
const refitsPerBlock = 48

// fitAnalysis finds discrete energy levels. Its rows are resamples.
type fitAnalysis struct {
	data   fit.Channel
	search island.Config
	seed   uint64
	// problem and plan are decoded by the first thread that needs them.
	problem func() (*fit.Problem, error)
	plan    func() (fit.Plan, error)
}

func (a *fitAnalysis) useSetup(text []byte) {
	a.problem = sync.OnceValues(func() (*fit.Problem, error) {
		var setup fit.Setup
		if err := json.Unmarshal(text, &setup); err != nil {
			return nil, err
		}
		return fit.NewProblem(a.data, setup)
	})
}

func (a *fitAnalysis) usePlan(message *pb.Plan) {
	a.plan = sync.OnceValues(func() (plan fit.Plan, err error) {
		problem, err := a.problem()
		if err != nil {
			return plan, err
		}
		if err := json.Unmarshal(message.GetJson(), &plan); err != nil {
			return plan, err
		}
		return plan, problem.CheckPlan(plan)
	})
}

func (a *fitAnalysis) survey() (*pb.Done, error) {
	setup, err := fit.Survey(a.data)
	if err != nil {
		return nil, err
	}
	if result, finished := setup.NoSignal(); finished {
		message, err := wire.EncodeResult(result)
		return &pb.Done{Kind: &pb.Done_Result{Result: message}}, err
	}
	text, err := json.Marshal(setup)
	return &pb.Done{Kind: &pb.Done_Setup{Setup: text}}, err
}

func (a *fitAnalysis) makePlan(text []byte) (*pb.Plan, error) {
	problem, err := a.problem()
	if err != nil {
		return nil, err
	}
	var search fit.Search
	if err := json.Unmarshal(text, &search); err != nil {
		return nil, err
	}
	plan := problem.Plan(search)
	message := &pb.Plan{Rows: uint32(plan.Resamples), BlockSize: refitsPerBlock}
	if a.data.Settings.Errors == "search" {
		message.BlockSize = 1
	} else if plan.ChainRows() > 1 {
		message.BlockSize = uint32(plan.ChainRows())
	}
	message.Json, err = json.Marshal(plan)
	return message, err
}

// planned returns the problem with its plan.
func (a *fitAnalysis) planned() (*fit.Problem, fit.Plan, error) {
	plan, err := a.plan()
	if err != nil {
		return nil, plan, err
	}
	problem, err := a.problem()
	return problem, plan, err
}

func (a *fitAnalysis) rows(first, count int) ([][]float64, error) {
	problem, plan, err := a.planned()
	if err != nil {
		return nil, err
	}
	if first+count > plan.Resamples {
		return nil, errOutOfOrder
	}
	return problem.Resample(plan, a.seed, first, count, island.Searcher(a.search, a.seed, a.data.Name)).Rows, nil
}

func (a *fitAnalysis) finish(blocks []*pb.Block) (*pb.Result, error) {
	problem, plan, err := a.planned()
	if err != nil {
		return nil, err
	}
	rows, err := joinBlocks(blocks, plan.Resamples)
	if err != nil {
		return nil, err
	}
	return wire.EncodeResult(problem.Summarize(plan, []fit.Block{{Rows: rows}}))
}
