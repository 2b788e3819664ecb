package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/evofit/evofit/internal/mesh"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// tickInterval paces what is not urgent: progress, checkpoints and the watch over searches.
const tickInterval = 200 * time.Millisecond

var (
	errMalformed    = errors.New("it sent a malformed message")
	errDisconnected = errors.New("the connection broke")
	errDamaged      = errors.New("its checkpoint is damaged")
)

// run is the state of one job. Only the goroutine of Run touches it.
type run struct {
	*Coordinator
	job      Job
	log      *slog.Logger
	recorder *recorder
	summary  Summary // whose Seconds are those of the job's earlier runs
	jobHash  string
	// refusal, once set, ends the run.
	refusal error

	members map[*member]bool
	idle    map[*member]bool // those with a free thread
	threads int              // of all members
	seen    map[string]bool  // the names of all that ever joined
	// assembled says that no more nodes are waited for.
	assembled bool

	verdicts   []string // the status of each finished channel
	unfinished int
	waiting    int                   // the channels that have not started
	next       *openChannel          // the first of them, once it is loaded
	channels   map[int]*openChannel  // those under way, by id
	offers     map[*openChannel]bool // those with rows to deal
	lastTask   uint64
}

// Run takes a job to its end. It calls report with each channel as it finishes, one call at a
// time, starting with those that a checkpoint holds. A channel that fails is reported as failed
// and is no error.
//
// If ctx ends first, Run saves a checkpoint and returns ErrStopped. It may be called only once.
func (c *Coordinator) Run(ctx context.Context, job Job, report func(Outcome) error) (Summary, error) {
	if c.ran.Swap(true) {
		return Summary{}, errors.New("a coordinator runs only one job")
	}
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	recorder, err := openRecorder(c.options, job, report, abort)
	if err != nil {
		return Summary{}, err
	}
	r := newRun(c, job, recorder)
	c.self.send = func(p *mesh.Parcel) {
		if err := c.worker.Handle(p.Message.(*pb.Order)); err != nil {
			recorder.abort(fmt.Errorf("internal error, please report it: %w", err))
		}
	}
	r.join(c.self)
	r.loop(ctx, r.load(ctx, r.replay(ctx)))
	return r.end()
}

func newRun(c *Coordinator, job Job, recorder *recorder) *run {
	return &run{
		Coordinator: c, job: job, log: c.options.Logger, recorder: recorder,
		summary: Summary{Resumed: recorder.resumed()}, jobHash: job.Hash(),
		members: map[*member]bool{}, idle: map[*member]bool{}, seen: map[string]bool{},
		verdicts: make([]string, len(job.Names)), unfinished: len(job.Names),
		channels: map[int]*openChannel{}, offers: map[*openChannel]bool{},
	}
}

func (r *run) loop(ctx context.Context, loaded <-chan *openChannel) {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	r.save(stateRunning)
	for r.refusal == nil && (r.unfinished > 0 || !r.assembled) {
		source := loaded
		if r.next != nil {
			source = nil
		}
		select {
		case m := <-r.inbox:
			r.handle(m)
		case r.next = <-source:
		case <-ticker.C:
			r.tick()
		case <-ctx.Done():
			return
		}
		r.deal()
	}
}

func (r *run) handle(m message) {
	switch {
	case m.lost != nil:
		r.drop(m.from, m.lost)
	case m.from.gone:
	case m.event == nil:
		r.join(m.from)
	default:
		if err := r.take(m.from, m.event); err != nil {
			r.drop(m.from, err)
			return
		}
		r.feed(m.from)
	}
}

// take acts on a node's event. An error means that the node cannot be trusted.
func (r *run) take(from *member, event *pb.Event) error {
	seconds := event.GetSeconds()
	if !(seconds >= 0 && seconds < math.MaxInt32) {
		return errMalformed
	}
	from.workSeconds += seconds
	r.summary.WorkSeconds += seconds
	r.summary.RemoteMigrants += int(event.GetRemoteMigrants())
	switch kind := event.GetKind().(type) {
	case *pb.Event_Done:
		return r.takeDone(from, kind.Done, seconds)
	case *pb.Event_Epoch:
		return r.takeEpoch(from, r.channels[int(event.GetChannel())], kind.Epoch)
	}
	return errMalformed
}

func (r *run) tick() {
	if !r.assembled && time.Since(r.opened) > assemblyTime && len(r.inbox) == 0 {
		r.assembled = true
		r.log.Warn(fmt.Sprintf("only %d of %d nodes came within %v; going on without the others. "+
			"If they cannot reach %s, choose another network with --interface", len(r.seen), r.options.Nodes, assemblyTime, r.self.address))
	}
	share := float64(len(r.job.Names) - r.unfinished)
	for _, ch := range r.channels {
		share += ch.share()
		if ch.search != nil {
			r.watch(ch)
		}
	}
	if r.options.Progress != nil {
		r.options.Progress(share / float64(max(1, len(r.job.Names))))
	}
	if r.recorder.due() {
		r.save(stateRunning)
	} else if r.gateway != nil {
		r.status.Store(r.describe(stateRunning))
	}
}

// end saves what is left to save.
func (r *run) end() (Summary, error) {
	state, stopped := stateFinished, error(nil)
	if r.unfinished > 0 || r.refusal != nil {
		state, stopped = stateStopped, cmp.Or(r.refusal, ErrStopped)
	}
	r.save(state)
	if err := r.recorder.close(); err != nil {
		return r.summarize(), err
	}
	return r.summarize(), stopped
}

func (r *run) summarize() Summary {
	summary := r.summary
	summary.Nodes, summary.Seconds = len(r.seen), summary.Seconds+time.Since(r.opened).Seconds()
	summary.Hosts = slices.Clone(summary.Hosts)
	return summary
}
