package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/job"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/report"
)

func addDeriveFlags(cmd *cobra.Command, into *derive.Request) {
	flagGroup(cmd, "Derived quantities", func(flags *pflag.FlagSet) {
		flags.StringArrayVar(&into.Formulas, "derive", nil,
			"evaluate `NAME=EXPRESSION` on every resample: 'split=Ds.E0-etas.E0', 'Z=0.710(3)', 'mev=split*ainv' (repeatable)")
		flags.StringArrayVar(&into.Dispersions, "dispersion", nil,
			"fit E0² = m² + c²·(2π/L)²·n2 to the channels that match `PATTERN`, such as 'pi_p{n2}' (repeatable)")
		flags.IntVar(&into.Extent, "extent", 0, "the lattice has `L` sites in each direction of space, for --dispersion")
	})
}

// prepareDerived reads the data, and checks the request against their names before any fit starts.
// A job file's formulas may name channels that the command line has left out.
func (f *runFlags) prepareDerived(cmd *cobra.Command, j *job.Job, request derive.Request, fromFile bool) (coordinator.Job, error) {
	warn := warner(cmd)
	prepared, channels, err := j.PrepareAndDescribe(f.readingThreads(), warn)
	if err != nil {
		return prepared, err
	}
	f.output.channels = channels
	if f.out != "" && !f.fresh {
		warnOfDropped(f.out, request, warn)
	}
	if request.Empty() {
		return prepared, nil
	}
	options := derive.Options{Seed: f.seed, Spacing: f.output.spacing.scale.Inverse()}
	if fromFile && j.Narrowed() {
		options.Skip = func(err error) { warn("left out of this part of the job: " + err.Error()) }
	}
	f.output.plan, err = derive.NewPlan(request, channels, options)
	return prepared, err
}

// warnOfDropped quotes what the result in dir derives and its successor will not, such as the formulas
// that 'evofit report' added, so that they can be given again.
func warnOfDropped(dir string, request derive.Request, warn func(string)) {
	if dropped := report.StoredRequest(dir).Without(request); len(dropped) > 0 {
		warn("the new result will not derive " + suggest.List(dropped) + "; to keep them, give them to this command or to 'evofit report'")
	}
}
