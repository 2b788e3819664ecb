package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/evofit/evofit/internal/checkpoint"
	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/island/node"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// Options say where a job runs. None of them changes a result.
type Options struct {
	// Threads is the number of tasks that this process runs at once. It defaults to runtime.GOMAXPROCS.
	Threads int
	// Dir, if not empty, is the folder for the checkpoint and for the invitation that lets nodes join.
	Dir string
	// Fresh discards any checkpoint in Dir.
	Fresh bool
	// Update lets a checkpoint of another job be used: its channels that are unchanged are kept,
	// and the others discarded. Fresh overrides it.
	Update bool
	// Nodes is the number of processes that are being started for this run, counting this one.
	// The run waits a little for them, and does without those that never come. With neither Dir
	// nor Nodes, no socket is opened.
	Nodes int
	// Interface picks the network as an interface, an address or a subnet. The default is that of
	// the default route.
	Interface string
	// Launch names the launcher's job, for node.Options.Launch.
	Launch string
	// Command is shown in the status, for other ranks to compare with their own.
	Command string
	// Logger, if not nil, hears of nodes and checkpoints.
	Logger *slog.Logger
	// Progress, if not nil, is told a few times a second what share of the job is done.
	Progress func(share float64)
}

const (
	maxThreads = 1 << 14
	// assemblyTime is how long after Open the nodes of Options.Nodes are waited for.
	assemblyTime = 20 * time.Second
)

// Coordinator is the first node of a run.
type Coordinator struct {
	options Options
	opened  time.Time
	lock    *checkpoint.Lock
	worker  *node.Worker
	self    *member
	gateway *gateway // nil if no node can join

	inbox   chan message
	status  atomic.Pointer[Status]
	ran     atomic.Bool
	closing chan struct{}
	close   func()
}

// message is news of a node: it has joined, has sent an event, or is lost.
type message struct {
	from  *member
	event *pb.Event
	lost  error
}

// Open locks the folder and lets nodes join, which they can do while the job is still being read.
func Open(options Options) (*Coordinator, error) {
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	options.Logger = cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	if options.Threads < 1 || options.Threads > maxThreads {
		return nil, fmt.Errorf("threads is %d; it must lie between 1 and %d", options.Threads, maxThreads)
	}
	c := &Coordinator{options: options, opened: time.Now(), inbox: make(chan message, 256), closing: make(chan struct{})}
	c.close = sync.OnceFunc(c.shutDown)
	host, name := mesh.Identity()
	c.self = newMember(&pb.Hello{Name: name, Host: host, Threads: uint32(options.Threads)})
	c.worker = node.NewWorker(options.Threads,
		func(event *pb.Event) { c.post(message{from: c.self, event: event}) },
		func(address string, request *pb.MigrateRequest) { c.gateway.peers.Send(address, request) })

	err := c.lockFolder()
	if err == nil {
		err = c.listen()
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Coordinator) lockFolder() (err error) {
	dir := c.options.Dir
	if dir == "" {
		return nil
	}
	c.lock, err = checkpoint.Acquire(dir)
	if err == nil || errors.Is(err, checkpoint.ErrNoLocks) {
		// A lock may hold on one host only, or its file may have been removed.
		if _, silent := askStatus(context.Background(), dir); silent != nil {
			return nil
		}
		err = checkpoint.ErrBusy
	}
	if errors.Is(err, checkpoint.ErrBusy) {
		return fmt.Errorf("%s: %w; wait for it, help it with 'evofit node --join', or choose another folder", dir, err)
	}
	return err
}

func (c *Coordinator) listen() (err error) {
	needed := c.options.Nodes > 1 || c.options.Interface != ""
	if c.options.Dir == "" && c.options.Nodes <= 1 {
		return nil
	}
	if c.gateway, err = openGateway(c); err != nil && !needed {
		c.options.Logger.Warn(fmt.Sprintf("no node can join this run: %v", err))
		return nil
	}
	return err
}

// Invitation returns what node.Options.Invitation needs, or nil if no node can join. It holds the
// run's secret: keep it out of logs and command lines.
func (c *Coordinator) Invitation() []byte {
	if c.gateway == nil {
		return nil
	}
	return c.gateway.invitation.Encode()
}

// Close dismisses the nodes and unlocks the folder.
func (c *Coordinator) Close() { c.close() }

func (c *Coordinator) shutDown() {
	close(c.closing)
	c.worker.Stop()
	if c.gateway != nil {
		c.gateway.close()
	}
	if c.lock != nil {
		c.lock.Release()
	}
}

func (c *Coordinator) post(m message) {
	select {
	case c.inbox <- m:
	case <-c.closing:
	}
}
