package node

import (
	"sync"
	"time"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// Worker carries out a coordinator's orders on a fixed number of threads. It knows no network:
// Join connects it to a coordinator elsewhere, and the coordinator has one of its own.
type Worker struct {
	emit func(*pb.Event)
	send func(address string, request *pb.MigrateRequest)

	mu   sync.Mutex
	wake sync.Cond
	// Steps, for which other work waits, run before blocks.
	steps, blocks  []func()
	channels       map[uint32]*channel
	closed         map[uint32]bool
	remoteMigrants uint32
	stopped        bool
}

// NewWorker starts a worker. It calls emit with each event for the coordinator, and send with each
// migrant for another node. Both are called from many goroutines, and send must not wait.
func NewWorker(threads int, emit func(*pb.Event), send func(address string, request *pb.MigrateRequest)) *Worker {
	w := &Worker{emit: emit, send: send, channels: map[uint32]*channel{}, closed: map[uint32]bool{}}
	w.wake.L = &w.mu
	for range threads {
		go w.work()
	}
	return w
}

// Handle takes an order and returns at once. An error means that the order made no sense.
func (w *Worker) Handle(order *pb.Order) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	c := w.channel(order.GetChannel())
	if c == nil || (c.work == nil) != (order.GetOpen() != nil) {
		return errOutOfOrder
	}
	switch kind := order.GetKind().(type) {
	case *pb.Order_Open:
		return c.open(kind.Open)
	case *pb.Order_Setup:
		c.work.useSetup(kind.Setup)
	case *pb.Order_Plan:
		c.work.usePlan(kind.Plan)
	case *pb.Order_Task:
		w.queueTask(c, kind.Task)
	case *pb.Order_Search:
		return w.steer(c, kind.Search)
	case *pb.Order_Close:
		c.islands = nil
		delete(w.channels, c.id)
		w.closed[c.id] = true
	default:
		return errOutOfOrder
	}
	return nil
}

// Stop drops all waiting work. What is running ends unheard.
func (w *Worker) Stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stopped = true
	w.wake.Broadcast()
}

// channel returns nil for a channel that has been closed. A channel that has not been opened yet
// gets a place all the same, because a migrant may outrun the coordinator.
func (w *Worker) channel(id uint32) *channel {
	if w.channels[id] == nil && !w.closed[id] {
		w.channels[id] = &channel{id: id, mailbox: map[arrival]*pb.Organism{}}
	}
	return w.channels[id]
}

func (w *Worker) queue(line *[]func(), job func()) {
	*line = append(*line, job)
	w.wake.Signal()
}

func (w *Worker) work() {
	for job := w.next(); job != nil; job = w.next() {
		job()
	}
}

func (w *Worker) next() func() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for !w.stopped {
		for _, line := range []*[]func(){&w.steps, &w.blocks} {
			if len(*line) > 0 {
				job := (*line)[0]
				(*line)[0], *line = nil, (*line)[1:]
				return job
			}
		}
		w.wake.Wait()
	}
	return nil
}

// tell sends the coordinator the outcome of work that began at start.
func (w *Worker) tell(c *channel, start time.Time, event *pb.Event) {
	event.Channel, event.Seconds = c.id, time.Since(start).Seconds()
	w.mu.Lock()
	event.RemoteMigrants, w.remoteMigrants = w.remoteMigrants, 0
	stopped := w.stopped
	w.mu.Unlock()
	if !stopped {
		w.emit(event)
	}
}
