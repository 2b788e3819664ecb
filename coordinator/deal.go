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
	channel *openChannel
	order   *pb.Task
}

// deal finds work for members with a free thread. A new channel comes first, because it needs its
// data on one node only. Channels start only here and in feed, which is what bounds the memory.
func (r *run) deal() {
	if len(r.idle) > 0 && r.canStart() {
		r.start(leastLoaded(r.idle))
	}
	for m := range r.idle {
		ch := r.neediest()
		if ch == nil {
			return
		}
		r.assignBlock(ch, m)
		r.feed(m)
	}
}

// feed fills a member with the rows of channels that it holds, oldest first, and then with a new one.
func (r *run) feed(m *member) {
	for m.load() < m.capacity() {
		var oldest *openChannel
		for ch := range m.held {
			// A slow row must not wait in one node's queue while another node falls idle.
			if r.offers[ch] && (m.load() < m.threads || !ch.rows.slow()) && (oldest == nil || ch.index < oldest.index) {
				oldest = ch
			}
		}
		if oldest == nil {
			break
		}
		r.assignBlock(oldest, m)
	}
	r.updateIdle(m)
	if len(r.idle) == 0 && r.assembled && m.load() < m.capacity() && r.canStart() && !r.hasOffers(m) {
		r.start(m)
	}
}

func (r *run) hasOffers(m *member) bool {
	for ch := range m.held {
		if r.offers[ch] {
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
	ch := r.next
	r.next, r.channels[ch.id] = nil, ch
	r.waiting--
	if ch.loadErr != nil {
		r.fail(ch, ch.loadErr.Error())
		return
	}
	r.proceed(ch, m)
}

// neediest returns the channel that most deserves another node, if any does. While channels are
// still being loaded, each gets only its share of the nodes.
func (r *run) neediest() *openChannel {
	var neediest *openChannel
	longest := max(helpTime, briefTime*time.Duration(len(r.members))).Seconds()
	for ch := range r.offers {
		wait := ch.rows.secondsPerRow * (0.5 + float64(ch.rows.left)/float64(ch.holderThreads))
		if wait > longest && (r.waiting == 0 || len(ch.holders) < len(r.members)/r.unfinished) {
			neediest, longest = ch, wait
		}
	}
	return neediest
}

// offer puts a channel's rows up for dealing, first to those that hold its data.
func (r *run) offer(ch *openChannel) {
	r.offers[ch] = true
	for m := range ch.holders {
		r.feed(m)
	}
}

func (r *run) assignBlock(ch *openChannel, m *member) {
	threads := max(m.threads, ch.holderThreads, r.threads/r.unfinished)
	block := ch.rows.take(threads, max(blockTime, blockSpacing*time.Duration(r.threads)))
	if len(ch.rows.open) == 0 {
		delete(r.offers, ch)
	}
	r.assign(ch, m, &pb.Task{Kind: &pb.Task_Block{Block: block}})
}

func (r *run) assign(ch *openChannel, m *member, order *pb.Task) {
	r.lastTask++
	order.Id = r.lastTask
	m.tasks[order.GetId()] = task{ch, order}
	r.updateIdle(m)
	ch.brief(m)
	m.send(parcel(&pb.Order{Channel: uint32(ch.id), Kind: &pb.Order_Task{Task: order}}))
}

// reassign has another member do the task of one that is lost.
func (r *run) reassign(t task) {
	switch ch, block := t.channel, t.order.GetBlock(); {
	case r.channels[ch.id] != ch:
	case block != nil:
		ch.rows.giveBack(block)
		r.offer(ch)
	default:
		r.proceed(ch, leastLoaded(r.members))
	}
}
