package inspect

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/evofit/evofit/internal/format/interpret"
	"github.com/evofit/evofit/internal/printable"
)

// Print writes a table for each channel, or a summary of many.
func (in Inspection) Print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.DiscardEmptyColumns)
	if len(in.Channels) > mostChannels {
		in.printSummary(table)
		return table.Flush()
	}
	for i, c := range in.Channels {
		if i > 0 {
			fmt.Fprintln(table)
		}
		fmt.Fprintf(table, "%s (from %s)\n", printable.Line(c.Name), printable.Line(c.Place))
		fmt.Fprintln(table, "  correlator\tconfigs\tt\tsymmetry\tbest S/N\tsignal to\tτ_int")
		for _, f := range c.Correlators {
			fmt.Fprintf(table, "  %s\n", strings.Join(f.cells(), "\t"))
		}
		if c.Matrix != "" {
			fmt.Fprintf(table, "  The names form a matrix: try --matrix %s\n", shellWord(c.Matrix))
		}
		if c.ThreePoint != "" {
			fmt.Fprintf(table, "  Some end at a time in their name: try --three-point %s with --source and --sink\n", shellWord(c.ThreePoint))
		}
		if i == 0 || c.Place != in.Channels[i-1].Place {
			printRoles(table, c.Roles, "How it was read:")
		}
	}
	return table.Flush()
}

func shellWord(text string) string {
	return "'" + strings.ReplaceAll(printable.Line(text), "'", `'\''`) + "'"
}

func printRoles(w io.Writer, roles []interpret.Finding, heading string) {
	const most = 40
	if len(roles) > 0 {
		fmt.Fprintln(w, " ", heading)
	}
	for i, f := range roles[:min(len(roles), most)] {
		if i > 0 && f.Of == roles[i-1].Of {
			f.Of = " "
		}
		fmt.Fprintf(w, "    %s\t%s\t%s\t%s\n", printable.Line(f.Of), printable.Line(f.Part), printable.Line(string(f.Role)), printable.Line(f.Why))
	}
}

func (f CorrelatorFacts) cells() []string {
	configurations, symmetry, end, tau := "-", f.Symmetry, "none", "-"
	if f.Configurations > 0 {
		configurations = strconv.Itoa(f.Configurations)
	}
	if f.Period > 0 {
		symmetry += fmt.Sprintf(", T=%d", f.Period)
	}
	if f.SignalEnd != nil {
		end = fmt.Sprintf("t=%d", *f.SignalEnd)
	}
	if f.TauInt > 0 {
		tau = fmt.Sprintf("%.2f ± %.2f", f.TauInt, f.TauIntError)
	}
	if f.Remarks != nil {
		tau += "  " + strings.Join(f.Remarks, "; ")
	}
	return []string{
		printable.Line(f.Name), configurations, fmt.Sprintf("%d..%d", f.FirstT, f.LastT), symmetry,
		fmt.Sprintf("%.1f", f.SignalToNoise), end, tau,
	}
}
