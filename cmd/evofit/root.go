package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "evofit",
		Short: "Find the energies in Monte Carlo correlators, with no priors",
		Long: `Evofit fits G(t) = Σ Z·exp(-E·t) to Monte Carlo correlators. It finds the number of states, their
energies and their errors from the data alone, on a laptop or a cluster.

Exit codes: 0 done, 1 a channel or the run failed, 2 bad flags or input, 75 stopped with a checkpoint.`,
		Example: `  evofit inspect pion.txt            see what a file holds
  evofit fit pion.txt --out pion     fit it, and keep the result and a report`,
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newFitCommand(),
		newSpectrumCommand(),
		newInspectCommand(),
		newSynthCommand(),
		newReportCommand(),
		newNodeCommand(),
		newStatusCommand(),
		newVersionCommand(),
	)
	root.SetUsageFunc(printUsage)
	root.SetFlagErrorFunc(explainFlagError)
	root.SetVersionTemplate("evofit {{.Version}}\n")
	markFailures(root)
	return root
}

// markFailures gives exitFailed to every error of a running command that has no other code.
func markFailures(cmd *cobra.Command) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			return withExitCode(exitFailed, run(cmd, args))
		}
	}
	for _, child := range cmd.Commands() {
		markFailures(child)
	}
}

// needArguments refuses a command line without arguments, saying what is missing.
func needArguments(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return fmt.Errorf("%s needs %s; see '%s --help'", cmd.Name(), what, cmd.CommandPath())
		}
		return nil
	}
}
