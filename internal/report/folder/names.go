package folder

import (
	"fmt"
	"strings"
)

// What an output folder holds, beside its tables and the checkpoint.
const (
	Result = "result.json"
	Page   = "report.html"
	// Parts is the folder of the files that a campaign's page loads, as report.js knows.
	Parts   = "report_files"
	Samples = "samples"
	Plots   = "plots"
	// DerivedSamples lies outside Samples, where a channel may have any name.
	DerivedSamples = "derived.npz"
)

const maxStemLength = 80

// Stems turns names into file names that need no quoting, stay inside their folder, and
// differ from one another even where the file system ignores case.
func Stems(names []string) []string {
	taken := map[string]bool{}
	stems := make([]string, len(names))
	for i, name := range names {
		base := strings.TrimLeft(strings.Map(portable, name), ".-")
		base = base[:min(len(base), maxStemLength)]
		if base == "" {
			base = "channel"
		}
		stem := base
		for n := 2; taken[strings.ToLower(stem)]; n++ {
			stem = fmt.Sprintf("%s_%d", base, n)
		}
		taken[strings.ToLower(stem)], stems[i] = true, stem
	}
	return stems
}

func portable(r rune) rune {
	if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || strings.ContainsRune(".+-", r) {
		return r
	}
	return '_'
}
