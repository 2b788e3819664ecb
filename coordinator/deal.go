package coordinator

import (
	"time"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

const (
	// A block should take blockTime, or longer where the coordinator would otherwise get more than
	// one every blockSpacing.
	blockTime    = 250 * time.Millisecond
	blockSpacing = 500 * time.Microsecond
	// A channel's data go to one more node only if its rows would otherwise wait for helpTime, and
	// for as long as it takes to brief all nodes, because at the end of a run they all fall idle at once.
	helpTime  = 20 * time.Millisecond
	briefTime = time.Millisecond
)

// task is work that a member owes.
type task struct {
	flight *flight
	order  *pb.Task
}

// deal finds work for members with a free thread. A new channel comes first, because it needs its
// data on one node only. Channels start only here and in feed, which is what bounds the memory.
func (r *run) deal() {
	if len(r.idle) > 0 && r.canStart() {
		r.start(leastLoaded(r.idle))
	}
	for m := range r.idle {
		f := r.neediest()
		if f == nil {
			return
		}
		r.assignBlock(f, m)
		r.feed(m)
	}
}

// feed fills a member with the rows of channels that it holds, oldest first, and then with a new one.
func (r *run) feed(m *member) {
	for m.load() < m.capacity() {
		var oldest *flight
		for f := range m.held {
			// A slow row must not wait in one node's queue while another node falls idle.
			if r.offers[f] && (m.load() < m.threads || !f.rows.slow()) && (oldest == nil || f.index < oldest.index) {
				oldest = f
			}
		}
		if oldest == nil {
			break
		}
		r.assignBlock(oldest, m)
	}
	r.weigh(m)
	if len(r.idle) == 0 && r.assembled && m.load() < m.capacity() && r.canStart() && !r.hasOffers(m) {
		r.start(m)
	}
}

func (r *run) hasOffers(m *member) bool {
	for f := range m.held {
		if r.offers[f] {
			return true
		}
	}
	return false
}

// canStart holds back a job of few channels until the nodes to spread them over are there.
func (r *run) canStart() bool {
	return r.next != nil && (r.assembled || len(r.job.Names) >= r.options.Nodes)
}

func (r *run) start(m *member) {
	f := r.next
	r.next, r.flights[f.index] = nil, f
	r.waiting--
	if f.loadErr != nil {
		r.fail(f, f.loadErr.Error())
		return
	}
	r.proceed(f, m)
}

// neediest returns the channel that most deserves another node, if any does. While channels are
// still being loaded, each gets only its share of the nodes.
func (r *run) neediest() *flight {
	var neediest *flight
	longest := max(helpTime, briefTime*time.Duration(len(r.members))).Seconds()
	for f := range r.offers {
		wait := f.rows.secondsPerRow * (0.5 + float64(f.rows.left)/float64(f.holderThreads))
		if wait > longest && (r.waiting == 0 || len(f.holders) < len(r.members)/r.unfinished) {
			neediest, longest = f, wait
		}
	}
	return neediest
}

// offer puts a channel's rows up for dealing, first to those that hold its data.
func (r *run) offer(f *flight) {
	r.offers[f] = true
	for m := range f.holders {
		r.feed(m)
	}
}

func (r *run) assignBlock(f *flight, m *member) {
	threads := max(m.threads, f.holderThreads, r.threads/r.unfinished)
	block := f.rows.take(threads, max(blockTime, blockSpacing*time.Duration(r.threads)))
	if len(f.rows.open) == 0 {
		delete(r.offers, f)
	}
	r.assign(f, m, &pb.Task{Kind: &pb.Task_Block{Block: block}})
}

func (r *run) assign(f *flight, m *member, order *pb.Task) {
	r.lastTask++
	order.Id = r.lastTask
	m.tasks[order.GetId()] = task{f, order}
	r.weigh(m)
	f.brief(m)
	m.send(parcel(&pb.Order{Channel: uint32(f.index), Kind: &pb.Order_Task{Task: order}}))
}

// reassign has another member do the task of one that is lost.
func (r *run) reassign(t task) {
	switch f, block := t.flight, t.order.GetBlock(); {
	case r.flights[f.index] != f:
	case block != nil:
		f.rows.giveBack(block)
		r.offer(f)
	default:
		r.proceed(f, leastLoaded(r.members))
	}
}
