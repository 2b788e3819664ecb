package main

import (
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/coordinator"
)

// runFlags say where and how a job runs. Of them only the seed changes a result.
type runFlags struct {
	seed           uint64
	threads, local int
	network        string
	out            string
	json, fresh    bool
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
		flags.IntVar(&f.threads, "threads", 0, "use `N` threads in each process (default: its share of the cores)")
		flags.IntVar(&f.local, "local", 0, "run as `N` node processes on this host")
		flags.StringVar(&f.network, "interface", "", "talk to other nodes over `NET`: an interface, an address or a subnet")
		flags.BoolVar(&f.fresh, "fresh", false, "discard the checkpoint in --out and start afresh")
	})
}

// run takes a job from start to finish.
func (f *runFlags) run(_ *cobra.Command, prepare func() (coordinator.Job, error)) error {
	if _, err := prepare(); err != nil {
		return badInput(err)
	}
	return errors.New("jobs cannot be run yet")
}
