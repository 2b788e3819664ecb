package coordinator

import (
	"context"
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
	// maxChores may wait, which is two for each finished channel.
	maxChores = 16
)

// recorder does a run's writing and reporting, in order, on a goroutine of its own. When it falls
// behind it holds up the run, so that results do not pile up in memory. A finished channel is
// written at once, but only a checkpoint waits for the disk.
type recorder struct {
	folder *checkpoint.Folder // nil without Options.Dir
	listen func(Outcome) error
	chores chan func() error
	ended  chan struct{}
	// failure is the first error. Only chores may read it before the end.
	failure error
	// nextSave is nil while a checkpoint is being written.
	nextSave atomic.Pointer[time.Time]
}

// openRecorder calls abort with the first error. Nothing is reported after that, but the checkpoint
// is still saved: a terminal that has gone is no reason to lose work.
func openRecorder(options Options, job Job, report func(Outcome) error, abort context.CancelCauseFunc) (*recorder, error) {
	folder, err := openFolder(options, job)
	if err != nil {
		return nil, err
	}
	rec := &recorder{folder: folder, listen: report, chores: make(chan func() error, maxChores), ended: make(chan struct{})}
	go func() {
		defer close(rec.ended)
		for chore := range rec.chores {
			if err := chore(); err != nil && rec.failure == nil {
				rec.failure = err
				abort(err)
			}
		}
	}()
	return rec, nil
}

func openFolder(options Options, job Job) (*checkpoint.Folder, error) {
	if options.Dir == "" {
		return nil, nil
	}
	manifest, err := job.manifest()
	if err != nil {
		return nil, err
	}
	mode := checkpoint.Resume
	if options.Fresh {
		mode = checkpoint.Fresh
	} else if options.Update {
		mode = checkpoint.Update
	}
	folder, err := checkpoint.Open(options.Dir, manifest, mode)
	if errors.Is(err, checkpoint.ErrForeign) {
		err = fmt.Errorf("%s: %w", options.Dir, err)
	}
	return folder, err
}

func (rec *recorder) do(chore func() error) { rec.chores <- chore }

// abort ends the run with an error.
func (rec *recorder) abort(err error) { rec.do(func() error { return err }) }

// close waits for all chores.
func (rec *recorder) close() error {
	close(rec.chores)
	<-rec.ended
	return rec.failure
}

func (rec *recorder) resumed() bool { return rec.folder != nil && rec.folder.Resumed }

// report passes on a finished channel.
func (rec *recorder) report(outcome Outcome) {
	rec.do(func() error {
		if rec.failure != nil {
			return nil
		}
		return rec.listen(outcome)
	})
}

// keep stores a finished channel and then reports it. One that failed is tried again by the next
// run, because the cause may have passed.
func (rec *recorder) keep(outcome Outcome, result *pb.Result) {
	switch {
	case rec.folder == nil:
	case outcome.Status() == string(fit.StatusFailed):
		rec.do(func() error { return rec.folder.DropProgress(outcome.Index) })
	default:
		rec.do(func() error { return rec.folder.SaveResult(outcome.Index, result) })
	}
	rec.report(outcome)
}

func (rec *recorder) due() bool {
	next := rec.nextSave.Load()
	return next != nil && time.Now().After(*next)
}

// save writes a checkpoint, waits for the disk, and sets the time of the next.
func (rec *recorder) save(write func() error) {
	rec.nextSave.Store(nil)
	rec.do(func() error {
		start := time.Now()
		defer func() { rec.nextSave.Store(new(time.Now().Add(max(saveInterval, saveRatio*time.Since(start))))) }()
		if err := rec.folder.CheckOwner(); err != nil {
			return err
		}
		return errors.Join(write(), rec.folder.Sync())
	})
}
