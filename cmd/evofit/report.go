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
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report"
)

func newReportCommand() *cobra.Command {
	var flags outputFlags
	var full, asJSON bool
	var derived derive.Request
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Show a run again, and make its page, tables and plots",
		Long: `Report prints the table of a run that was kept with --out DIR, and makes report.html and the CSV and
LaTeX tables again. It needs only DIR/result.json, which it does not change. A file saved from
--json may stand in for DIR: what is made then goes beside it. Of a run that has not finished, it
shows the channels that the checkpoint holds.

--derive and --dispersion work from the stored samples, with no new fit, and do change result.json:
they add to its quantities. A formula replaces a stored one of its name, and 'NAME=' removes it.`,
		Example: `  evofit report pion                           print the table, and make pion/report.html again
  evofit report pion --plots pdf               draw every plot into pion/plots
  evofit report pion --spacing '0.0888(8)fm'   add energies in MeV
  evofit report pion --derive 'gap=pion.E1-pion.E0'
                                               add a derived quantity`,
		Args: cobra.MatchAll(needArguments("the folder of a run"), cobra.MaximumNArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := resultPath(args[0])
			dir := filepath.Dir(path)
			document, err := loadResult(path, warner(cmd))
			if err != nil {
				return badInput(err)
			}
			document.Scale = cmp.Or(flags.spacing.scale, document.Scale)
			if flags.spacing.scale != nil || !derived.Empty() {
				if err := document.Derive(dir, derived); err != nil {
					return badInput(err)
				}
			}
			// A file saved from --json is the user's own, and may lie beside the result.json of another run.
			if !derived.Empty() && filepath.Base(path) == report.ResultFile {
				if err := document.SaveDerived(path); err != nil {
					return err
				}
			}
			if err := document.Render(dir, flags.plots); err != nil {
				return err
			}
			if asJSON {
				if err := document.WriteJSON(cmd.OutOrStdout()); err != nil {
					return err
				}
			}
			return document.Print(report.Options{Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr(), JSON: asJSON, Full: full, Dir: dir})
		},
	}
	addDeriveFlags(cmd, &derived)
	flags.register(cmd)
	flagGroup(cmd, "Output", func(flags *pflag.FlagSet) {
		flags.BoolVar(&asJSON, "json", false, "print the result as JSON in place of the table")
		flags.BoolVar(&full, "full", false, fmt.Sprintf("print every table and warning, even for over %d channels", report.ManyChannels))
	})
	return cmd
}

// resultPath takes a run's folder or its result file.
func resultPath(path string) string {
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return filepath.Join(path, report.ResultFile)
	}
	return path
}

func loadResult(path string, warn func(string)) (*report.Document, error) {
	document, err := report.Load(path)
	if errors.Is(err, fs.ErrNotExist) {
		document, err = loadUnfinished(filepath.Dir(path), warn)
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("there is no %s; name the --out folder of a run", path)
	}
	return document, err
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
