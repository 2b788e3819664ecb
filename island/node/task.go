package node

import (
	"errors"
	"fmt"
	"time"

	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

var errOutOfOrder = errors.New("an order is unknown or came out of turn")

// channel is what a worker holds of one channel. The worker's lock guards it.
type channel struct {
	id   uint32
	work analysis

	// The search, if there is one.
	islands map[int]*resident
	hosts   []string
	horizon int
	mailbox map[arrival]*pb.Organism
}

// analysis is one kind of channel. Its setup and its plan are each given before the first task
// that needs them, and tasks run side by side.
type analysis interface {
	useSetup(json []byte)
	usePlan(plan *pb.Plan)

	survey() (*pb.Done, error)
	makePlan(search []byte) (*pb.Plan, error)
	rows(first, count int) ([][]float64, error)
	finish(blocks []*pb.Block) (*pb.Result, error)
}

func (c *channel) open(order *pb.Open) error {
	switch kind := order.GetKind().(type) {
	case *pb.Open_Fit:
		data, search, err := wire.DecodeChannel(kind.Fit)
		if err != nil {
			return err
		}
		c.work = &fitAnalysis{data: data, search: search.WithDefaults(), seed: order.GetSeed()}
	case *pb.Open_Spectrum:
		c.work = newSpectrumAnalysis(kind.Spectrum, order.GetSeed())
	default:
		return errOutOfOrder
	}
	return nil
}

func (w *Worker) queueTask(c *channel, task *pb.Task) {
	line := &w.steps
	if task.GetBlock() != nil {
		line = &w.blocks
	}
	w.queue(line, func() {
		start := time.Now()
		var done *pb.Done
		err := wire.Guard(func() (err error) {
			done, err = perform(c.work, task)
			return err
		})
		if err != nil {
			done = &pb.Done{Kind: &pb.Done_Failure{Failure: wire.EncodeFailure(err)}}
		}
		done.Id = task.GetId()
		w.tell(c, start, &pb.Event{Kind: &pb.Event_Done{Done: done}})
	})
}

func perform(work analysis, task *pb.Task) (*pb.Done, error) {
	switch kind := task.GetKind().(type) {
	case *pb.Task_Survey:
		return work.survey()
	case *pb.Task_Plan:
		plan, err := work.makePlan(kind.Plan.GetSearch())
		return &pb.Done{Kind: &pb.Done_Plan{Plan: plan}}, err
	case *pb.Task_Block:
		first, count := kind.Block.GetFirst(), int(kind.Block.GetCount())
		rows, err := work.rows(int(first), count)
		if err == nil && len(rows) != count {
			err = fmt.Errorf("internal error, please report it: a block has %d rows, not %d", len(rows), count)
		}
		return &pb.Done{Kind: &pb.Done_Block{Block: &pb.Block{First: first, Rows: wire.EncodeTable(rows)}}}, err
	case *pb.Task_Finish:
		result, err := work.finish(kind.Finish.GetBlocks())
		return &pb.Done{Kind: &pb.Done_Result{Result: result}}, err
	}
	return nil, errOutOfOrder
}

// joinBlocks returns all rows in order. The result cannot then depend on how they were dealt.
func joinBlocks(blocks []*pb.Block, total int) ([][]float64, error) {
	var all [][]float64
	for _, block := range blocks {
		rows, err := wire.DecodeTable(block.GetRows())
		if err != nil || int(block.GetFirst()) != len(all) {
			return nil, errOutOfOrder
		}
		all = append(all, rows...)
	}
	if len(all) != total {
		return nil, errOutOfOrder
	}
	return all, nil
}
