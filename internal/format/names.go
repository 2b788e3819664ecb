package format

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/lazy"
	"github.com/evofit/evofit/internal/printable"
)

var (
	// fileEnding leaves the end of pion_m0.01 or pion.p0 alone.
	fileEnding = lazy.Regexp(`(?i)(\.(txt|dat|data|csv|tsv|json))*\.([a-z]{1,5}|h5|hdf5)$`)
	configWord = lazy.Regexp(`(?i)[._-]+(cfg|cnfg|conf|config|traj|n|c)?[._-]*$`)
)

const nameSeparators = "._- "

// uncompressed drops the endings that are no part of a name, so that a run may be compressed in part.
func uncompressed(path string) string {
	path = filepath.Clean(path)
	for ending := filepath.Ext(path); strings.EqualFold(ending, ".gz") || strings.EqualFold(ending, ".bz2"); ending = filepath.Ext(path) {
		path = strings.TrimSuffix(path, ending)
	}
	return path
}

// template is what paths have in common if they differ only in their numbers.
func template(path string) string { return role.Template(uncompressed(path)) }

func numbersIn(path string) []string { return numeral.In(uncompressed(path)) }

// stem is a file's name without its endings.
func stem(path string) string {
	if path == raw.StdinPath {
		return "stdin"
	}
	base := filepath.Base(path)
	return asName(cmp.Or(fileEnding().ReplaceAllString(uncompressed(base), ""), base))
}

func asName(text string) string { return printable.Line(norm.NFC.String(text)) }

func folderName(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		path = full
	}
	return cmp.Or(asName(strings.Trim(filepath.Base(filepath.Dir(path)), `/\`)), "data")
}

// setName is the stem of the first file without the numbers that vary: onlinemeas for
// onlinemeas.000002 and its like.
func setName(paths []string) string {
	if len(paths) == 1 {
		return stem(paths[0])
	}
	first := stem(paths[0])
	spans := numeral.Digits().FindAllStringIndex(first, -1)
	varies := make([]bool, len(spans))
	for _, path := range paths {
		numbers := numeral.In(stem(path))
		for i, span := range spans {
			varies[i] = varies[i] || (len(numbers) == len(spans) && numbers[i] != first[span[0]:span[1]])
		}
	}
	if !slices.Contains(varies, true) {
		return first
	}
	name, end := "", 0
	for i, span := range spans {
		if varies[i] {
			name, end = configWord().ReplaceAllString(name+first[end:span[0]], ""), span[1]
		}
	}
	return cmp.Or(strings.Trim(name+first[end:], nameSeparators), folderName(paths[0]))
}

// inOrder sorts paths that differ only in their numbers, and leaves others as the user gave them.
func inOrder(paths []string) []string {
	if len(partition(paths, template)) > 1 {
		return paths
	}
	return slices.SortedStableFunc(slices.Values(paths), numeral.Compare)
}
