package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/internal/report"
)

func newReportCommand() *cobra.Command {
	var flags outputFlags
	var full bool
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Show a run again, and make its page, tables and plots",
		Long: `Report prints the table of a run that was kept with --out DIR, and makes report.html and the CSV and
LaTeX tables again. It needs only DIR/result.json, which it does not change. A file saved from
--json may stand in for DIR: what is made then goes beside it. Of a run that has not finished, it
shows the channels that the checkpoint holds.`,
		Example: `  evofit report pion                           print the table, and make pion/report.html again
  evofit report pion --plots pdf               draw every plot into pion/plots
  evofit report pion --spacing '0.0888(8)fm'   add energies in MeV`,
		Args: cobra.MatchAll(needArguments("the folder of a run"), cobra.MaximumNArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			document, dir, err := loadResult(args[0], warner(cmd))
			if err != nil {
				return badInput(err)
			}
			document.Scale = cmp.Or(flags.spacing.scale, document.Scale)
			if err := document.Render(dir, flags.plots); err != nil {
				return err
			}
			return document.Print(report.Options{Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr(), Full: full, Dir: dir})
		},
	}
	flags.register(cmd)
	flagGroup(cmd, "Output", func(flags *pflag.FlagSet) {
		flags.BoolVar(&full, "full", false, fmt.Sprintf("print every table and warning, even for over %d channels", report.ManyChannels))
	})
	return cmd
}

// loadResult takes a run's folder or its result file.
func loadResult(path string, warn func(string)) (document *report.Document, dir string, err error) {
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		path = filepath.Join(path, report.ResultFile)
	}
	dir = filepath.Dir(path)
	if document, err = report.Load(path); errors.Is(err, fs.ErrNotExist) {
		document, err = loadUnfinished(dir, warn)
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("there is no %s; name the --out folder of a run", path)
	}
	return document, dir, err
}

func loadUnfinished(dir string, warn func(string)) (*report.Document, error) {
	job, finished, err := coordinator.ReadCheckpoint(dir)
	if err != nil {
		return nil, err
	}
	document := report.Gather(job.Seed, provenanceOf(job), func(index int) report.Channel {
		outcome, err := finished(index)
		if err != nil {
			warn(fmt.Sprintf("channel %s is left out: %v", job.Names[index], err))
		}
		if outcome == nil {
			return nil
		}
		return channelOf(*outcome)
	})
	if len(document.Channels) == 0 {
		return nil, fmt.Errorf("the run in %s has finished no channel yet; 'evofit status' shows how far it is", dir)
	}
	warn(fmt.Sprintf("the run in %s has not finished; these are %d of its %d channels", dir, len(document.Channels), len(job.Names)))
	return document, nil
}
