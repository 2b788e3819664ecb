package coordinator

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/checkpoint"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

const (
	// Checkpoints are saveInterval apart, or so far that they take one part in saveRatio of the time.
	saveInterval = 2 * time.Second
	saveRatio    = 20
)

// keeper does a run's writing and reporting, in order, on a goroutine of its own. When it falls
// behind it holds up the run, so that results do not pile up in memory.
type keeper struct {
	folder *checkpoint.Folder // nil without Options.Dir
	report func(Outcome) error
	chores chan func() error
	result chan error
	// nextSave is nil while a checkpoint is being written.
	nextSave atomic.Pointer[time.Time]
}

// openKeeper calls abort with the first error. No chore is done after that.
func openKeeper(options Options, job Job, report func(Outcome) error, abort context.CancelCauseFunc) (*keeper, error) {
	k := &keeper{report: report, chores: make(chan func() error, 8), result: make(chan error)}
	if options.Dir != "" {
		names := sha256.Sum256(fmt.Appendf(nil, "%x", job.Names))
		var err error
		k.folder, err = checkpoint.Open(options.Dir, &pb.Manifest{Fingerprint: job.Fingerprint, Seed: job.Seed, Names: names[:]}, options.Fresh)
		if errors.Is(err, checkpoint.ErrForeign) {
			return nil, fmt.Errorf("%s: %w", options.Dir, err)
		} else if err != nil {
			return nil, err
		}
	}
	go func() {
		var err error
		for chore := range k.chores {
			if err == nil {
				if err = chore(); err != nil {
					abort(err)
				}
			}
		}
		k.result <- err
	}()
	return k, nil
}

func (k *keeper) do(chore func() error) { k.chores <- chore }

// close waits for all chores.
func (k *keeper) close() error {
	close(k.chores)
	return <-k.result
}

func (k *keeper) resumed() bool { return k.folder != nil && k.folder.Resumed }

// keep stores a finished channel and then reports it. One that failed is tried again by the next
// run, because the cause may have passed.
func (k *keeper) keep(outcome Outcome, result *pb.Result) {
	k.do(func() (err error) {
		switch {
		case k.folder == nil:
		case outcome.Status() == string(fit.StatusFailed):
			err = k.folder.DropProgress(outcome.Index)
		default:
			err = k.folder.SaveResult(outcome.Index, result)
		}
		if err != nil {
			return err
		}
		return k.report(outcome)
	})
}

func (k *keeper) due() bool {
	next := k.nextSave.Load()
	return next != nil && time.Now().After(*next)
}

// save writes a checkpoint, and sets the time of the next.
func (k *keeper) save(write func() error) {
	k.nextSave.Store(nil)
	k.do(func() error {
		start := time.Now()
		err := write()
		k.nextSave.Store(new(time.Now().Add(max(saveInterval, saveRatio*time.Since(start)))))
		return err
	})
}
