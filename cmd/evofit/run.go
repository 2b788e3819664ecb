package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/checkpoint"
	"github.com/evofit/evofit/internal/launch"
	"github.com/evofit/evofit/internal/report"
)

const (
	maxLocal = 1024
	// campaignNotes is about how many finished channels a campaign's log names.
	campaignNotes = 20
)

// runFlags say where and how a job runs. Of them only the seed changes a result.
type runFlags struct {
	seed           uint64
	threads, local int
	network        string
	out            string
	json           bool
	fresh, update  bool
	output         outputFlags
}

func (f *runFlags) register(cmd *cobra.Command) {
	flagGroup(cmd, "Output", func(flags *pflag.FlagSet) {
		flags.StringVar(&f.out, "out", "", "keep the result, a report, the samples and a checkpoint in `DIR`")
		flags.BoolVar(&f.json, "json", false, "print result.json in place of the table")
	})
	f.output.register(cmd)
	flagGroup(cmd, "Run", func(flags *pflag.FlagSet) {
		flags.Uint64Var(&f.seed, "seed", 1, "draw all random numbers from the seed `N`")
		flags.IntVar(&f.threads, "threads", 0, threadsHelp)
		flags.IntVar(&f.local, "local", 0, "run as `N` node processes on this host")
		flags.StringVar(&f.network, "interface", "", interfaceHelp)
		flags.BoolVar(&f.fresh, "fresh", false, "discard the checkpoint and the results in --out, and start afresh")
		flags.BoolVar(&f.update, "update", false, "keep the finished channels in --out that are unchanged, and fit the rest")
	})
}

// run takes a job from start to finish. Under a launcher every rank comes here, but the first
// leads the run. prepare reads the data.
func (f *runFlags) run(cmd *cobra.Command, prepare func() (coordinator.Job, error)) error {
	rank, err := launch.Detect(os.Getenv)
	if err = cmp.Or(err, f.check(rank)); err != nil {
		return badInput(err)
	}
	ctx := untilSignal(cmd.Context())
	console := newConsole(cmd.ErrOrStderr())
	f.fresh = f.fresh && !wasFreshOnce(f.out)
	options := f.options(rank, console)
	read := func() (coordinator.Job, error) {
		job, err := unlessStopped(ctx, prepare)
		job.Seed = f.seed
		return job, err
	}
	if rank.Index > 0 {
		h := helper{rank: rank, run: options, read: read, everyRank: os.Getenv(everyRankVariable) != ""}
		err := h.serve(ctx, cmd.OutOrStdout())
		if !errors.Is(err, errNoFirstRank) || !h.everyRank {
			return f.explain(ctx, err)
		}
		options.Logger.Warn(fmt.Sprintf("%v, so it works alone; if each rank has its own folder, set %s=none", err, launch.Override))
		options.Nodes, options.Launch = 1, ""
	}

	c, err := coordinator.Open(options)
	if err != nil {
		return badInput(err)
	}
	defer c.Close()
	if f.local > 1 {
		stop, err := launch.StartLocal(f.local-1, localNodeArguments(options), c.Invitation(), cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		defer func() {
			c.Close() // Nodes that are dismissed first need no killing.
			stop()
		}()
	}
	return f.explain(ctx, f.lead(ctx, cmd, c, console, read))
}

func (f *runFlags) check(rank launch.Rank) error {
	switch {
	case f.local < 0 || f.local > maxLocal:
		return fmt.Errorf("--local is %d; it must lie between 1 and %d", f.local, maxLocal)
	case f.local > 0 && rank.Size > 1:
		return fmt.Errorf("--local starts its own processes, but %s has started several; leave out one or the other", rank.Launcher)
	case f.local > 0 && f.network != "":
		return errors.New("--local stays on the loopback network; leave out --interface")
	case f.out == "" && rank.Size > 1:
		return fmt.Errorf("%s has started several processes, which need --out DIR on a shared file system to find one another "+
			"(to make each a run of its own, set %s=none)", rank.Launcher, launch.Override)
	case f.out == "" && f.update:
		return errors.New("--update needs the folder of the run to update; add --out DIR")
	}
	return checkThreads(f.threads)
}

func (f *runFlags) options(rank launch.Rank, console *console) coordinator.Options {
	options := coordinator.Options{
		Dir: f.out, Fresh: f.fresh, Update: f.update, Nodes: rank.Size, Launch: rank.Group(),
		Interface: cmp.Or(f.network, os.Getenv(interfaceVariable)),
		Logger:    console.logger(slog.LevelInfo), Progress: console.progress,
	}
	if rank.Launcher != "" {
		options.Command = launch.Signature(os.Args[1:])
	}
	cores := launch.CountCores()
	if advice := rank.BindingAdvice(cores); advice != "" && rank.Index == 0 && f.threads != 1 {
		options.Logger.Warn(advice)
	}
	if f.local > 0 {
		options.Nodes, options.Interface = f.local, "127.0.0.1"
		rank.OnHost, cores.Host = f.local, cores.Usable
	}
	options.Threads = cmp.Or(f.threads, rank.Threads(cores))
	if options.Nodes > 1 || options.Dir != "" {
		spareThread(options.Threads)
	}
	return options
}

// readingThreads includes those of the local nodes, which are idle until the data are read.
func (f *runFlags) readingThreads() int {
	return min(cmp.Or(f.threads*max(f.local, 1), runtime.GOMAXPROCS(0)), runtime.GOMAXPROCS(0))
}

// lead reads the job, runs it, and writes its results.
func (f *runFlags) lead(ctx context.Context, cmd *cobra.Command, c *coordinator.Coordinator, console *console,
	read func() (coordinator.Job, error),
) error {
	job, err := read()
	if err != nil {
		return err
	}
	out, err := f.output.open(cmd.OutOrStdout(), cmd.ErrOrStderr(), f.out, f.json, job)
	if err != nil {
		return badInput(err)
	}
	if f.fresh && f.out != "" {
		if err := startAfresh(f.out); err != nil {
			return err
		}
	}
	finished, failed, total, notesApart := 0, 0, len(job.Names), 1
	if total > report.ManyChannels {
		notesApart = total / campaignNotes
	}
	summary, err := c.Run(ctx, job, func(outcome coordinator.Outcome) error {
		if finished++; outcome.Status() == string(fit.StatusFailed) {
			failed++
		}
		if (total-finished)%notesApart == 0 {
			console.note(fmt.Sprintf("[%d/%d] %s: %s", finished, total, job.Names[outcome.Index], outcome.Status()))
		}
		return console.withoutBar(func() error { return out.Add(outcome.Index, channelOf(outcome)) })
	})
	console.removeBar()
	if err == nil {
		err = out.Finish(summary)
	}
	return cmp.Or(err, failures(failed, total))
}

func failures(failed, channels int) error {
	if failed == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d channels failed", failed, channels)
}

// explain adds the remedy and the exit code to the error of a run.
func (f *runFlags) explain(ctx context.Context, err error) error {
	switch {
	case errors.Is(err, checkpoint.ErrChanged):
		return badInput(fmt.Errorf("%w; add --update to keep the unchanged channels and fit the rest, or --fresh to discard it, "+
			"or choose another --out", err))
	case errors.Is(err, checkpoint.ErrBusy):
		return badInput(err)
	case errors.Is(err, coordinator.ErrRanksDiffer):
		return badInput(fmt.Errorf("%w; all ranks work on one job, so give each the same command. "+
			"To make each a run of its own, give it its own --out and set %s=none", err, launch.Override))
	case errors.Is(err, coordinator.ErrForeignCheckpoint):
		return badInput(fmt.Errorf("%w; add --fresh to discard it, or choose another --out", err))
	case errors.Is(err, coordinator.ErrStopped) && f.out == "":
		return fmt.Errorf("stopped (%w); nothing is kept, because a checkpoint needs --out", context.Cause(ctx))
	case errors.Is(err, coordinator.ErrStopped):
		again := "run the same command again"
		if f.fresh {
			again += " without --fresh"
		}
		return withExitCode(exitInterrupted, fmt.Errorf("stopped (%w); to go on from the checkpoint in %s, %s", context.Cause(ctx), f.out, again))
	}
	return err
}
