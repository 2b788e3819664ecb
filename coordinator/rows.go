package coordinator

import (
	"cmp"
	"slices"
	"time"

	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// slowRow is the cost from which a row dwarfs the messages that it needs.
const slowRow = 100 * time.Millisecond

// rows keeps account of a channel's resamples or reconstructions.
type rows struct {
	total, done int
	// unit is the least block that is worth a message.
	unit   int
	open   []span // not dealt
	left   int    // the rows in open
	blocks []*pb.Block
	// timed rows took seconds. Those from a checkpoint are not timed.
	timed   int
	seconds float64
	// secondsPerRow is a guess until a block is back.
	secondsPerRow float64
}

type span struct{ first, count int }

func newRows(plan *pb.Plan) *rows {
	r := &rows{total: int(plan.GetRows()), unit: int(plan.GetBlockSize())}
	if r.unit == 1 {
		r.secondsPerRow = 1 // Rows that come one by one are slow.
	}
	r.reopen(0, r.total)
	return r
}

func rowCount(block *pb.Block) int { return len(block.GetRows().GetLengths()) }

func (r *rows) reopen(first, count int) {
	if count > 0 {
		r.open, r.left = append(r.open, span{first, count}), r.left+count
	}
}

func (r *rows) giveBack(block *pb.BlockTask) { r.reopen(int(block.GetFirst()), int(block.GetCount())) }

func (r *rows) slow() bool { return r.secondsPerRow >= slowRow.Seconds() }

// take cuts off a block that should take about target. Towards the end blocks shrink, so that all
// threads finish together.
func (r *rows) take(threads int, target time.Duration) *pb.BlockTask {
	count := 0
	if r.seconds > 0 {
		count = int(min(target.Seconds()/r.secondsPerRow, float64(r.left/(2*threads))))
	}
	last := &r.open[len(r.open)-1]
	count = min(max(1, count/r.unit)*r.unit, last.count)
	block := &pb.BlockTask{First: uint32(last.first), Count: uint32(count)}
	last.first, last.count, r.left = last.first+count, last.count-count, r.left-count
	if last.count == 0 {
		r.open = r.open[:len(r.open)-1]
	}
	return block
}

func (r *rows) add(block *pb.Block, seconds float64) error {
	if _, err := wire.DecodeTable(block.GetRows()); err != nil {
		return errMalformed
	}
	r.blocks = append(r.blocks, block)
	r.done += rowCount(block)
	if seconds > 0 {
		r.timed, r.seconds = r.timed+rowCount(block), r.seconds+seconds
		r.secondsPerRow = r.seconds / float64(r.timed)
	}
	return nil
}

// sorted returns a new list of the finished blocks, in order.
func (r *rows) sorted() []*pb.Block {
	return slices.SortedFunc(slices.Values(r.blocks), func(a, b *pb.Block) int { return cmp.Compare(a.GetFirst(), b.GetFirst()) })
}

// restore takes the blocks of a checkpoint, in order, and leaves the gaps between them open.
func (r *rows) restore(blocks []*pb.Block) error {
	r.open, r.left = nil, 0
	next := 0
	for _, block := range blocks {
		first := int(block.GetFirst())
		if first < next || first+rowCount(block) > r.total || r.add(block, 0) != nil {
			return errMalformed
		}
		r.reopen(next, first-next)
		next = first + rowCount(block)
	}
	r.reopen(next, r.total-next)
	return nil
}
