package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/evofit/evofit/coordinator"
)

// What the run commands and the node command share.
const (
	interfaceVariable = "EVOFIT_INTERFACE"
	interfaceHelp     = "talk to other nodes over `NET`: an interface, an address or a subnet (default $" + interfaceVariable + ")"
	threadsHelp       = "use `N` threads in each process (default: its share of the cores)"
	maxThreads        = 4096
)

func checkThreads(threads int) error {
	if threads < 0 || threads > maxThreads {
		return fmt.Errorf("--threads is %d; it must lie between 1 and %d", threads, maxThreads)
	}
	return nil
}

// spareThread lets messages be handled at once while all working threads are busy. They would
// otherwise wait for Go's scheduler to take a turn, which is 10 ms.
func spareThread(threads int) {
	if runtime.GOMAXPROCS(0) <= threads {
		runtime.GOMAXPROCS(threads + 1)
	}
}

// untilSignal returns a context that ends when the process is asked to stop. Later signals are
// swallowed for good: Slurm sends TERM twice, and the second must not cut the checkpoint short.
func untilSignal(parent context.Context) context.Context {
	ctx, stop := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGUSR1)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		cause := <-signals
		signal.Ignore(syscall.SIGPIPE) // The same signal may have ended the reader of the output.
		stop(fmt.Errorf("signal: %v", cause))
	}()
	return ctx
}

// unlessStopped gives up on reading a job when ctx ends.
func unlessStopped(ctx context.Context, prepare func() (coordinator.Job, error)) (coordinator.Job, error) {
	var job coordinator.Job
	prepared := make(chan error, 1)
	go func() {
		var err error
		job, err = prepare()
		prepared <- err
	}()
	select {
	case err := <-prepared:
		return job, badInput(err)
	case <-ctx.Done():
		return coordinator.Job{}, coordinator.ErrStopped
	}
}
