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

// recorder does a run's writing and reporting, in order, on a goroutine of its own. When it falls
// behind it holds up the run, so that results do not pile up in memory.
type recorder struct {
	folder *checkpoint.Folder // nil without Options.Dir
	report func(Outcome) error
	chores chan func() error
	result chan error
	// nextSave is nil while a checkpoint is being written.
	nextSave atomic.Pointer[time.Time]
}

// openRecorder calls abort with the first error. No chore is done after that.
func openRecorder(options Options, job Job, report func(Outcome) error, abort context.CancelCauseFunc) (*recorder, error) {
	rec := &recorder{report: report, chores: make(chan func() error, 8), result: make(chan error)}
	if options.Dir != "" {
		names := sha256.Sum256(fmt.Appendf(nil, "%x", job.Names))
		var err error
		rec.folder, err = checkpoint.Open(options.Dir, &pb.Manifest{Fingerprint: job.Fingerprint, Seed: job.Seed, Names: names[:]}, options.Fresh)
		if errors.Is(err, checkpoint.ErrForeign) {
			return nil, fmt.Errorf("%s: %w", options.Dir, err)
		} else if err != nil {
			return nil, err
		}
	}
	go func() {
		var err error
		for chore := range rec.chores {
			if err == nil {
				if err = chore(); err != nil {
					abort(err)
				}
			}
		}
		rec.result <- err
	}()
	return rec, nil
}

func (rec *recorder) do(chore func() error) { rec.chores <- chore }

// close waits for all chores.
func (rec *recorder) close() error {
	close(rec.chores)
	return <-rec.result
}

func (rec *recorder) resumed() bool { return rec.folder != nil && rec.folder.Resumed }

// keep stores a finished channel and then reports it. One that failed is tried again by the next
// run, because the cause may have passed.
func (rec *recorder) keep(outcome Outcome, result *pb.Result) {
	rec.do(func() (err error) {
		switch {
		case rec.folder == nil:
		case outcome.Status() == string(fit.StatusFailed):
			err = rec.folder.DropProgress(outcome.Index)
		default:
			err = rec.folder.SaveResult(outcome.Index, result)
		}
		if err != nil {
			return err
		}
		return rec.report(outcome)
	})
}

func (rec *recorder) due() bool {
	next := rec.nextSave.Load()
	return next != nil && time.Now().After(*next)
}

// save writes a checkpoint, and sets the time of the next.
func (rec *recorder) save(write func() error) {
	rec.nextSave.Store(nil)
	rec.do(func() error {
		start := time.Now()
		err := write()
		rec.nextSave.Store(new(time.Now().Add(max(saveInterval, saveRatio*time.Since(start)))))
		return err
	})
}
