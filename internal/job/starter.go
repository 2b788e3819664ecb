package job

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/job/inspect"
)

// StarterFile returns a job file that does what the request does. Its comments hold the settings
// that the inspection suggests.
func StarterFile(request Request, in inspect.Inspection) (string, error) {
	if slices.ContainsFunc(request.Paths, isJobFile) || slices.Contains(request.Paths, "-") {
		return "", errors.New("--job writes a job file for data files, not for standard input or another job file")
	}
	var file strings.Builder
	fmt.Fprintf(&file, "# Every flag of 'evofit fit' but --fresh is a key here. Paths are relative to this file.\nformat = %d\n", fileFormat)
	writeKey(&file, "data", request.Paths)
	writeKey(&file, "select", request.Select)
	if request.Each {
		file.WriteString("each = true\n")
	}
	for _, s := range allSettings() {
		writeKey(&file, s.Key, request.Settings[s.Key])
	}
	averages, _ := gatherPairs(request.Averages) // New has checked them
	for _, a := range averages {
		writeKey(&file, "average."+quoted(a.name), a.patterns)
	}
	rules, _ := gatherPairs(request.Channels)
	for _, rule := range rules {
		fmt.Fprintf(&file, "\n[[channel]]\nname = %s\n", quoted(rule.name))
		writeKey(&file, "select", rule.patterns)
	}
	const mostExamples = 8
	for _, c := range in.Channels[:min(len(in.Channels), mostExamples)] {
		writeSuggestions(&file, c)
	}
	return file.String(), nil
}

func writeSuggestions(file *strings.Builder, c inspect.ChannelFacts) {
	first := c.Correlators[0]
	fmt.Fprintf(file, "\n[[channel]]  # settings for this channel alone; the name may be a pattern\nname = %s\n", quoted(c.Name))
	if c.Matrix != "" {
		fmt.Fprintf(file, "# matrix = %s\n", quoted(c.Matrix))
	}
	if c.ThreePoint != "" {
		fmt.Fprintf(file, "# three-point = %s\n# source = %s  # and sink, if that is another hadron\n", quoted(c.ThreePoint), quoted(first.Name))
	}
	if first.Symmetry == "none" && first.Period == 0 {
		fmt.Fprintf(file, "# period = %d  # if the data are folded\n", 2*first.LastT)
	}
	fmt.Fprintf(file, "# tmin = %d\n", first.FirstT+1)
	if first.SignalEnd != nil {
		fmt.Fprintf(file, "# tmax = %d\n", *first.SignalEnd)
	}
}

func writeKey(file *strings.Builder, key string, values []string) {
	literals := make([]string, len(values))
	for i, value := range values {
		if n, err := strconv.Atoi(value); err == nil && strconv.Itoa(n) == value {
			literals[i] = value
		} else {
			literals[i] = quoted(value)
		}
	}
	if len(literals) == 1 {
		fmt.Fprintf(file, "%s = %s\n", key, literals[0])
	} else if len(literals) > 1 {
		fmt.Fprintf(file, "%s = [\n  %s,\n]\n", key, strings.Join(literals, ",\n  "))
	}
}

// quoted writes a TOML string, whose escapes are fewer than Go's.
func quoted(value string) string {
	var text strings.Builder
	for _, r := range value {
		switch {
		case r == '"' || r == '\\':
			fmt.Fprintf(&text, `\%c`, r)
		case strconv.IsGraphic(r):
			text.WriteRune(r)
		default:
			fmt.Fprintf(&text, `\U%08X`, r)
		}
	}
	return `"` + text.String() + `"`
}
