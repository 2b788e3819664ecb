package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/printable"
	"github.com/evofit/evofit/internal/report"
)

func newStatusCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "status DIR",
		Short:   "Show a run's nodes, channels and progress",
		Long:    "Status describes the run whose --out folder is DIR, while it goes on or afterwards.",
		Example: "  watch evofit status campaign",
		Args:    cobra.MatchAll(needArguments("the --out folder of a run"), cobra.MaximumNArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			status, err := coordinator.ReadStatus(cmd.Context(), args[0])
			if err != nil {
				return badInput(err)
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(status)
			}
			return printStatus(cmd.OutOrStdout(), status)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON in place of the tables")
	return cmd
}

func printStatus(out io.Writer, status coordinator.Status) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, headline(status))
	if len(status.Nodes) > 0 {
		fmt.Fprintf(table, "%d remote migrants, %d nodes lost\n", status.Run.RemoteMigrants, status.Run.LostNodes)
		fmt.Fprint(table, "\nnode\tthreads\tislands\ttasks\tworked\n")
	}
	for _, n := range status.Nodes {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%.1f s\n", n.Name, n.Threads, n.Islands, n.Tasks, n.WorkSeconds)
	}
	channels := status.Channels
	if len(channels) > report.ManyChannels { // The headline counts the others.
		channels = slices.DeleteFunc(slices.Clone(channels), func(c coordinator.ChannelStatus) bool {
			return c.Stage == "waiting" || c.Status == string(fit.StatusOK)
		})
	}
	if len(channels) > 0 {
		fmt.Fprint(table, "\nchannel\tstage\tprogress\n")
	}
	for i, c := range channels {
		if i == report.ManyChannels {
			fmt.Fprintf(table, "and %d more; --json lists all\n", len(channels)-i)
			break
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", c.Name, c.Stage, channelProgress(c))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := io.WriteString(out, printable.Message(text.String()))
	return err
}

func headline(status coordinator.Status) string {
	done := 0
	for _, c := range status.Channels {
		if c.Status != "" {
			done++
		}
	}
	progress := fmt.Sprintf("%d of %d channels done in %.1f s", done, len(status.Channels), status.Run.Seconds)
	when := status.Updated.Local().Format(time.DateTime)
	switch status.State {
	case "starting":
		return "starting: reading the data since " + when
	case "running":
		return fmt.Sprintf("running at %s: %s", status.Address, progress)
	case "stopped":
		return fmt.Sprintf("stopped at %s: %s; run the same command again to go on", when, progress)
	case "unreachable":
		return fmt.Sprintf("unreachable: %s as of %s; if the run has died, run the same command again to go on", progress, when)
	}
	return fmt.Sprintf("%s at %s: %s", status.State, when, progress)
}

func channelProgress(c coordinator.ChannelStatus) string {
	switch {
	case c.Status != "":
		return c.Status
	case c.Total > 0:
		return fmt.Sprintf("%d of %d", c.Done, c.Total)
	case c.Done > 0:
		return fmt.Sprintf("%d epochs", c.Done)
	}
	return "-"
}
