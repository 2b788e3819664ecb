package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/checkpoint"
	"github.com/evofit/evofit/internal/launch"
	"github.com/evofit/evofit/internal/report"
	"github.com/evofit/evofit/island/node"
)

const (
	// rankWait allows for a slow launcher and a slow shared file system.
	rankWait = 90 * time.Second
	// everyRankWait takes its place where the rank can go on alone.
	everyRankWait = 30 * time.Second
	// rankGrace is how long a rank stays after a signal. The first rank has had it too, and some
	// launchers kill that, in the middle of its checkpoint, as soon as another has exited.
	rankGrace = 5 * time.Second
	// everyRankVariable makes every rank print the result and fail with the run, for a program
	// that runs on all ranks and calls evofit.
	everyRankVariable = "EVOFIT_EVERY_RANK"
)

// helper is any rank but the first.
type helper struct {
	rank      launch.Rank
	run       coordinator.Options
	read      func() (coordinator.Job, error)
	everyRank bool
}

// serve is a helper's whole life. It fails only if it was started wrongly, and otherwise leaves the
// exit code to the first rank: mpirun kills all ranks as soon as one fails, although the run can do
// without it.
func (h helper) serve(ctx context.Context, stdout io.Writer) error {
	serving, leave := context.WithCancel(context.WithoutCancel(ctx))
	defer leave()
	context.AfterFunc(ctx, func() { time.AfterFunc(rankGrace, leave) })

	first, err := h.findRun(serving)
	var job string
	if err == nil {
		job, err = h.ownJob(first)
	}
	if err == nil {
		h.work(serving, job)
		err = h.conclude(serving, first, job, stdout)
	}
	switch {
	case err == nil || (ctx.Err() != nil && !h.everyRank):
		return nil
	case ctx.Err() != nil:
		return coordinator.ErrStopped
	case errors.Is(err, errNoFirstRank) && !h.everyRank:
		h.run.Logger.Warn(fmt.Sprintf("rank %d leaves: %v", h.rank.Index, err))
		return nil
	}
	return fmt.Errorf("rank %d: %w", h.rank.Index, err)
}

var errNoFirstRank = errors.New("the first rank does not answer")

func hasEnded(status coordinator.Status) bool {
	return status.State == "finished" || status.State == "stopped"
}

// findRun waits for the run that the first rank has started.
func (h helper) findRun(ctx context.Context) (coordinator.Status, error) {
	began, wait := time.Now(), rankWait
	if h.everyRank {
		wait = everyRankWait
	}
	for pause := 10 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		status, err := coordinator.ReadStatus(ctx, h.run.Dir)
		ours, live := status.Launch == h.run.Launch, status.State == "starting" || status.State == "running"
		// A first rank that cannot count the others does not wait for them. Any other run that ended
		// before this process began is an earlier one.
		missed := hasEnded(status) && (status.Updated.After(began) || (h.rank.Uncounted && time.Since(began) > rankGrace))
		switch late := time.Since(began) > wait; {
		case ours && (live || missed):
			return status, nil
		case live:
			return status, fmt.Errorf("%s: %w, and was started by another job", h.run.Dir, checkpoint.ErrBusy)
		case late && err != nil && !h.everyRank:
			return status, fmt.Errorf("%w; all ranks need the same --out, on a shared file system (to make each a run of its own, set %s=none)",
				err, launch.Override)
		case late:
			return status, fmt.Errorf("%w in %s within %v", errNoFirstRank, h.run.Dir, wait)
		}
		select {
		case <-ctx.Done():
			return status, ctx.Err()
		case <-time.After(pause):
		}
	}
}

// ownJob returns the hash of this rank's job, or nothing where that is the first rank's for sure.
// Only a rank whose command differs, as it does with temporary files, need read the data.
func (h helper) ownJob(first coordinator.Status) (string, error) {
	unproven := h.everyRank && hasEnded(first) // It may be the result of the program's last call.
	if first.Command == h.run.Command && !unproven {
		return "", nil
	}
	job, err := h.read()
	if err != nil && launch.SameArguments(first.Command, h.run.Command) {
		return "", nil // The data lie on the first rank's host alone.
	}
	return job.Hash(), err
}

// work serves the run until it ends.
func (h helper) work(ctx context.Context, job string) {
	options := node.Options{Dir: h.run.Dir, Launch: h.run.Launch, Rank: h.rank.Index, Job: job, Interface: h.run.Interface, Threads: h.run.Threads}
	status, _ := coordinator.ReadStatus(ctx, h.run.Dir)
	if !hasEnded(status) {
		options.Wait = nodeWait
	}
	if host, _, _ := net.SplitHostPort(status.Address); host == options.Interface {
		options.Interface = "" // The first rank's address means whichever network leads there.
	}
	if err := node.Join(ctx, options); err != nil && ctx.Err() == nil && !hasEnded(status) {
		h.run.Logger.Warn(fmt.Sprintf("rank %d leaves: %v", h.rank.Index, err))
	}
}

// conclude checks that the run, which was first seen as first, did this rank's job.
func (h helper) conclude(ctx context.Context, first coordinator.Status, job string, stdout io.Writer) error {
	if job == "" && !h.everyRank {
		return nil
	}
	last, _ := coordinator.ReadStatus(ctx, h.run.Dir)
	sameRun := last.Launch == first.Launch && !last.Updated.Before(first.Updated)
	switch {
	case sameRun && job != "" && job != cmp.Or(last.Job, job):
		return coordinator.ErrRanksDiffer
	case !h.everyRank:
		return nil
	case !sameRun || last.State != "finished":
		return errors.New("the run has not finished; the first rank says why")
	}
	return repeatResult(h.run.Dir, last, stdout)
}

func repeatResult(dir string, status coordinator.Status, stdout io.Writer) error {
	result, err := os.Open(filepath.Join(dir, report.ResultFile))
	if err != nil {
		return err
	}
	defer result.Close()
	failed := 0
	for _, channel := range status.Channels {
		if channel.Status == string(fit.StatusFailed) {
			failed++
		}
	}
	_, err = io.Copy(stdout, result)
	return cmp.Or(err, failures(failed, len(status.Channels)))
}
