package format

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/internal/printable"
)

var (
	digitRun = regexp.MustCompile(`\d+`)
	// compression is not part of a file's name, so that a run may be compressed in part.
	compression = regexp.MustCompile(`(?i)(\.(gz|bz2))+$`)
	// fileEnding leaves the end of pion_m0.01 or pion.p0 alone.
	fileEnding = regexp.MustCompile(`(?i)(\.(txt|dat|data|csv|tsv|json))*\.([a-z]{1,5}|h5|hdf5)$`)
	configWord = regexp.MustCompile(`(?i)[._-]+(cfg|cnfg|conf|config|traj|n|c)?[._-]*$`)
)

const nameSeparators = "._- "

func uncompressed(path string) string {
	return compression.ReplaceAllString(filepath.Clean(path), "")
}

// template is what paths have in common if they differ only in their numbers.
func template(path string) string { return digitRun.ReplaceAllString(uncompressed(path), "\x00") }

func numbersIn(path string) []string { return digitRun.FindAllString(uncompressed(path), -1) }

// stem is a file's name without its endings.
func stem(path string) string {
	if path == stdinPath {
		return "stdin"
	}
	base := filepath.Base(path)
	return asName(cmp.Or(fileEnding.ReplaceAllString(uncompressed(base), ""), base))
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
	first := stem(inOrder(paths)[0])
	spans := digitRun.FindAllStringIndex(first, -1)
	varies := make([]bool, len(spans))
	for _, path := range paths {
		numbers := digitRun.FindAllString(stem(path), -1)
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
			name, end = configWord.ReplaceAllString(name+first[end:span[0]], ""), span[1]
		}
	}
	return cmp.Or(strings.Trim(name+first[end:], nameSeparators), folderName(paths[0]))
}

// inOrder sorts paths that differ only in their numbers, and leaves others as the user gave them.
func inOrder(paths []string) []string {
	if len(partition(paths, template)) > 1 {
		return paths
	}
	return slices.SortedStableFunc(slices.Values(paths), compareNaturally)
}

// compareNaturally orders runs of digits by their value, so that cfg.20 comes before cfg.100.
func compareNaturally(a, b string) int {
	for a != "" && b != "" {
		var pieceA, pieceB string
		pieceA, a = cutPiece(a)
		pieceB, b = cutPiece(b)
		order := 0
		if isDigit(pieceA[0]) && isDigit(pieceB[0]) {
			pieceA, pieceB = strings.TrimLeft(pieceA, "0"), strings.TrimLeft(pieceB, "0")
			order = cmp.Compare(len(pieceA), len(pieceB))
		}
		if order = cmp.Or(order, cmp.Compare(pieceA, pieceB)); order != 0 {
			return order
		}
	}
	return cmp.Compare(a, b)
}

// cutPiece cuts off a run of digits, or else one byte.
func cutPiece(s string) (piece, rest string) {
	end := 1
	for end < len(s) && isDigit(s[0]) && isDigit(s[end]) {
		end++
	}
	return s[:end], s[end:]
}
