package inspect

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/printable"
)

// mostChannels is the most that are printed one by one.
const mostChannels = 50

// kind counts the correlators that agree in their size and symmetry.
type kind struct {
	cells            string
	count            int
	first            string
	weakest, slowest CorrelatorFacts
}

// printSummary writes a line for each kind of correlator, and counts the remarks.
func (in Inspection) printSummary(w io.Writer) {
	const mostKinds = 20
	var kinds []*kind
	byCells, remarks, total := map[string]*kind{}, map[string]int{}, 0
	for _, c := range in.Channels {
		for _, f := range c.Correlators {
			cells := strings.Join(f.cells()[1:4], "\t")
			if byCells[cells] == nil {
				byCells[cells] = &kind{cells: cells, first: c.Name, weakest: f, slowest: f}
				kinds = append(kinds, byCells[cells])
			}
			byCells[cells].add(f)
			for _, remark := range f.Remarks {
				remark, _, _ = strings.Cut(remark, " in row")
				remarks[remark]++
			}
			total++
		}
	}
	slices.SortStableFunc(kinds, func(a, b *kind) int { return cmp.Compare(b.count, a.count) })
	fmt.Fprintf(w, "%d channels with %d correlators\n", len(in.Channels), total)
	fmt.Fprintln(w, "  correlators\tconfigs\tt\tsymmetry\tworst S/N\tlargest τ_int\tfirst in")
	for _, k := range kinds[:min(len(kinds), mostKinds)] {
		fmt.Fprintf(w, "  %d\t%s\t%.1f\t%.2f\t%s\n", k.count, k.cells, k.weakest.SignalToNoise, k.slowest.TauInt, printable.Line(k.first))
	}
	if len(kinds) > mostKinds {
		fmt.Fprintf(w, "  and %d rarer kinds\n", len(kinds)-mostKinds)
	}
	for _, remark := range slices.Sorted(maps.Keys(remarks)) {
		fmt.Fprintf(w, "  %s: %d of them\n", remark, remarks[remark])
	}
	printRoles(w, in.Channels[0].Roles, "How "+printable.Line(in.Channels[0].Place)+" was read:")
	fmt.Fprintln(w, "--select shows some channels in full, and --json all.")
}

func (k *kind) add(f CorrelatorFacts) {
	if k.count++; f.SignalToNoise < k.weakest.SignalToNoise {
		k.weakest = f
	}
	if f.TauInt > k.slowest.TauInt {
		k.slowest = f
	}
}
