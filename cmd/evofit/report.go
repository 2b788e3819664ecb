package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/evofit/evofit/internal/report"
)

func newReportCommand() *cobra.Command {
	var flags outputFlags
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Show a finished run again, and make its page, tables and plots",
		Long: `Report prints the table of a run that was kept with --out DIR, and makes report.html and the CSV and
LaTeX tables again. It needs only DIR/result.json, which it does not change. A file saved from
--json may stand in for DIR: what is made then goes beside it.`,
		Example: `  evofit report pion                           print the table, and make pion/report.html again
  evofit report pion --plots pdf               draw every plot into pion/plots
  evofit report pion --spacing '0.0888(8)fm'   add energies in MeV`,
		Args: cobra.MatchAll(needArguments("the folder of a run"), cobra.MaximumNArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			document, dir, err := loadResult(args[0])
			if err != nil {
				return badInput(err)
			}
			document.Scale = cmp.Or(flags.spacing.scale, document.Scale)
			if err := document.Render(dir, flags.plots); err != nil {
				return err
			}
			return document.Print(cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags.register(cmd)
	return cmd
}

// loadResult takes a run's folder or its result file.
func loadResult(path string) (document *report.Document, dir string, err error) {
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		path = filepath.Join(path, report.ResultFile)
	}
	document, err = report.Load(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("there is no %s; name the --out folder of a run that has finished", path)
	}
	return document, filepath.Dir(path), err
}
