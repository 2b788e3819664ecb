package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/internal/job/suggest"
)

const (
	groupAnnotation = "evofit_group"
	helpWidth       = 100
)

// flagGroup adds the flags that define declares to cmd, under one heading of its help. Headings
// and flags appear in the order of their declaration.
func flagGroup(cmd *cobra.Command, heading string, define func(flags *pflag.FlagSet)) {
	group := newFlagList()
	define(group)
	cmd.Flags().SortFlags = false
	group.VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations == nil {
			flag.Annotations = map[string][]string{}
		}
		flag.Annotations[groupAnnotation] = []string{heading}
		cmd.Flags().AddFlag(flag)
	})
}

func newFlagList() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SortFlags = false
	return flags
}

// completeChoices lets the shell complete a flag's value.
func completeChoices(cmd *cobra.Command, flag string, choices ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

func printUsage(cmd *cobra.Command) error {
	var text strings.Builder
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&text, "Usage:\n  %s COMMAND [flags]\n\nCommands:\n", cmd.CommandPath())
		for _, child := range cmd.Commands() {
			if child.IsAvailableCommand() {
				fmt.Fprintf(&text, "  %-12s%s\n", child.Name(), child.Short)
			}
		}
	} else {
		fmt.Fprintf(&text, "Usage:\n  %s\n", cmd.UseLine())
	}
	if cmd.HasExample() {
		fmt.Fprintf(&text, "\nExamples:\n%s\n", cmd.Example)
	}
	printFlagGroups(&text, cmd.Flags())
	_, err := io.WriteString(cmd.OutOrStderr(), text.String())
	return err
}

func printFlagGroups(text *strings.Builder, flags *pflag.FlagSet) {
	var headings []string
	groups := map[string]*pflag.FlagSet{}
	ungrouped := newFlagList()
	flags.VisitAll(func(flag *pflag.Flag) {
		marks := flag.Annotations[groupAnnotation]
		if len(marks) == 0 {
			ungrouped.AddFlag(flag)
			return
		}
		if !slices.Contains(headings, marks[0]) {
			headings = append(headings, marks[0])
			groups[marks[0]] = newFlagList()
		}
		groups[marks[0]].AddFlag(flag)
	})
	for _, heading := range headings {
		fmt.Fprintf(text, "\n%s:\n%s", heading, groups[heading].FlagUsagesWrapped(helpWidth))
	}
	heading := "Flags"
	if len(headings) > 0 {
		heading = "Other flags"
	}
	fmt.Fprintf(text, "\n%s:\n%s", heading, ungrouped.FlagUsagesWrapped(helpWidth))
}

// explainFlagError suggests the flag that a mistyped one was meant to be.
func explainFlagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() == "" {
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		if name, found := suggest.Nearest(unknown.GetSpecifiedName(), names); found {
			return fmt.Errorf("%w; did you mean --%s?", err, name)
		}
	}
	return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
}
