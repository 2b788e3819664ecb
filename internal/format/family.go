package format

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/interpret"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// This file makes data sets of files whose paths differ only in their numbers.

// numbered returns the data sets of such a family: its runs if each file is a configuration, and
// otherwise one for each file.
func (g grouper) numbered(paths []string) ([]DataSet, error) {
	family := familyOf(paths)
	counter, sure := family.Counter()
	if counter < 0 {
		return g.apart(paths), nil
	}
	flag := role.Flag(family.Pattern(counter, role.Config))
	runs := splitRuns(paths, family, counter)
	longest := slices.MaxFunc(runs, func(a, b []string) int { return len(a) - len(b) })
	if len(longest) == 1 {
		longest = paths
	}
	holding := g.probe(g.witnesses(longest), interpret.NumbersOf(family, counter, len(longest)), false)
	source := slices.IndexFunc(family.Varying(), family.SaysSource)
	switch at := (raw.Place{File: paths[0]}); {
	case holding.Doubt != "":
		return nil, at.Errorf("this and the %d files like it could each be one configuration, or hold their own; give %s if each is one, or %s if each holds its own",
			len(paths)-1, flag, holding.Doubt)
	case !holding.OneConfig:
		return g.apart(paths), nil
	case !sure:
		return nil, at.Errorf("several numbers in the files' names could count the configurations; give %s if that is right", flag)
	case source >= 0 && len(runs) > 1 && 2*len(longest) < family.Distinct(counter):
		return nil, at.Errorf("each configuration seems to have several sources, at times that change; give %s to average them", flag)
	}
	sets := make([]DataSet, len(runs))
	for i, run := range runs {
		sets[i] = g.configurations(run, counter, holding, flag)
	}
	if source >= 0 && len(runs) > 1 {
		sets[0].remark = fmt.Sprintf("the files make %d data sets; if those are sources on the same configurations, %s averages them", len(runs), flag)
	}
	return sets, nil
}

func familyOf(paths []string) role.Family {
	names := make([]string, len(paths))
	for i, path := range paths {
		names[i] = uncompressed(path)
	}
	return role.NewFamily(names)
}

// splitRuns keeps pion_p0.100 and pion_p1.100 apart. A number that varies beside the counter marks
// a different run, unless it just goes along with that, as a source's position may.
func splitRuns(paths []string, family role.Family, counter int) [][]string {
	folders := len(partition(paths, filepath.Dir))
	if family.Distinct(counter) == len(paths) && (folders == 1 || folders == len(paths)) {
		return [][]string{paths}
	}
	// The counter may stand in the folder's name as well as the file's.
	echoes := slices.DeleteFunc(family.Varying(), func(number int) bool {
		return slices.ContainsFunc(family.Numbers, func(numbers []string) bool {
			return raw.ParseConfig(numbers[number]) != raw.ParseConfig(numbers[counter])
		})
	})
	return partition(paths, func(path string) string {
		numbers := numbersIn(path)
		for _, number := range echoes {
			numbers[number] = ""
		}
		return strings.Join(numbers, " ")
	})
}

// witnesses is a set of the files that a probe may read, which stands for them all.
func (g grouper) witnesses(paths []string) DataSet {
	set := g.plain(slices.SortedFunc(slices.Values(paths), numeral.Compare)[:min(len(paths), 2*evidence.Witnesses)])
	set.whole.Files = len(paths)
	return set
}

// configurations makes a set of files that hold one configuration each.
func (g grouper) configurations(paths []string, counter int, holding interpret.Holding, flag string) DataSet {
	configs := map[string]*raw.Config{}
	for _, path := range paths {
		configs[path] = new(raw.ParseConfig(numbersIn(path)[counter]))
	}
	set := g.plain(slices.SortedStableFunc(slices.Values(paths), func(a, b string) int { return configs[a].Compare(*configs[b]) }))
	set.whole.OneConfig, set.whole.Labelled, set.whole.Confirm = true, holding.Labelled, flag
	for i, path := range set.Paths {
		set.files[i].Config = configs[path]
	}
	set.roles = []interpret.Finding{{
		Of: "the files' names", Part: strings.TrimPrefix(flag, "--path "), Role: role.Config,
		Why: "each file holds one configuration, and this number varies",
	}}
	return set
}
