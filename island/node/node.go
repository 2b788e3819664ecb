// Package node is a process that works for a coordinator: it hosts islands, exchanges their
// migrants with other nodes, and runs the tasks that it is dealt.
//
// A node keeps nothing that the run cannot make again, so it may join, die or come back at any time.
package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"runtime"
	"syscall"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/evofit/evofit/internal/mesh"
)

// Options say which run to join, and how. Give either Dir or Invitation.
type Options struct {
	// Dir is the run's folder, on a file system that this host shares.
	Dir string
	// Launch, if not empty, passes over runs in Dir that have another coordinator.Options.Launch.
	Launch string
	// Rank, if not 0, is this process's place in that launch. The run admits one node for each.
	Rank int
	// Job, if not empty, is the coordinator.Job.Hash that this rank was started for. A run of
	// another job stops when it hears of it.
	Job string
	// Invitation is the content of the run's secret file.
	Invitation []byte
	// Address, as host:port, overrides the address that the run gives for itself.
	Address string
	// Interface picks the network as an interface, an address or a subnet. The default is the
	// one that leads to the coordinator.
	Interface string
	// Threads defaults to runtime.GOMAXPROCS.
	Threads int
	// Wait bounds the time until the run is first reached. With 0 there is one attempt.
	Wait time.Duration
	// Logger, if not nil, hears of joining and of lost contact.
	Logger *slog.Logger
}

const (
	// A coordinator that is silent may be cut off, but one whose port is closed has died.
	silencePatience = 2 * time.Minute
	refusalPatience = 2 * time.Second

	firstPause, longestPause = 10 * time.Millisecond, time.Second
)

// Join works for a run until that ends, and then returns nil. It returns an error if ctx ends
// first, if the coordinator refuses this node, or if the coordinator is gone.
func Join(ctx context.Context, options Options) error {
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	options.Logger = cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	if err := options.validate(); err != nil {
		return err
	}
	deadline := time.Now().Add(options.Wait)
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		// The invitation is read anew each time: a dead run may have left its own behind.
		joined, err := attend(ctx, options)
		switch {
		case joined || refused(err):
			return plain(err)
		case time.Now().After(deadline):
			return fmt.Errorf("found no run to join within %v: %w", options.Wait, plain(err))
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

func (o Options) validate() error {
	if o.Threads < 1 {
		return fmt.Errorf("threads is %d; it must be at least 1", o.Threads)
	}
	if o.Interface != "" {
		if _, err := mesh.ChooseIP(o.Interface); err != nil {
			return err
		}
	}
	if o.Dir == "" {
		_, err := mesh.ParseInvitation(o.Invitation)
		return err
	}
	return nil
}

func (o Options) invitation() (mesh.Invitation, error) {
	if o.Dir == "" {
		return mesh.ParseInvitation(o.Invitation)
	}
	invitation, err := mesh.ReadInvitation(o.Dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = fmt.Errorf("no run is going on in %s", o.Dir)
	case err == nil && o.Launch != "" && o.Launch != invitation.Launch:
		err = fmt.Errorf("the run in %s was started by another job", o.Dir)
	}
	return invitation, err
}

// attend tries once to reach a run, and if it does, serves it to the end.
func attend(ctx context.Context, options Options) (joined bool, err error) {
	invitation, err := options.invitation()
	if err != nil {
		return false, err
	}
	g, err := newGuest(options, invitation)
	if err != nil {
		return false, err
	}
	defer g.close()
	if joined, err = g.session(ctx); !joined {
		return false, err
	}
	for err != nil && ctx.Err() == nil && !refused(err) {
		options.Logger.Warn(fmt.Sprintf("lost the coordinator, and will call it again: %v", plain(err)))
		if joined, err = g.rejoin(ctx); !joined {
			break
		}
	}
	return true, err
}

// rejoin calls the coordinator until a session has taken place or hope is gone.
func (g *guest) rejoin(ctx context.Context) (joined bool, err error) {
	for lost := time.Now(); ; {
		if err := sleep(ctx, longestPause/2); err != nil {
			return false, err
		}
		if joined, err = g.session(ctx); joined {
			return true, err
		}
		if _, missing := mesh.ReadInvitation(g.options.Dir); g.options.Dir != "" && errors.Is(missing, fs.ErrNotExist) {
			return false, nil // The run ended while this node was cut off.
		}
		if waited := time.Since(lost); waited > silencePatience || (waited > refusalPatience && errors.Is(err, syscall.ECONNREFUSED)) {
			return false, fmt.Errorf("the coordinator is gone: %w", plain(err))
		}
	}
}

// refused says whether the coordinator answered, and will not have this node.
func refused(err error) bool {
	return status.Code(err) == codes.FailedPrecondition || errors.Is(err, errOutOfOrder)
}

// plain strips gRPC's codes from an error.
func plain(err error) error {
	if s, ok := status.FromError(err); ok && err != nil {
		return errors.New(s.Message())
	}
	return err
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(pause):
		return nil
	}
}
