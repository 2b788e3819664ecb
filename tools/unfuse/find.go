package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// site is where a fused sum stands. The file is relative to the module if it lies within it, and
// the column is 0 if it is not known.
type site struct {
	file         string
	line, column int
}

var (
	// The runtime's complex division is fused inside.
	instruction = regexp.MustCompile(`\((.+\.go):(\d+)\)\t(?:V?FN?M(?:ADD|SUB)|CALL\truntime\.complex128div)`)
	// Inlined code is named after its callers.
	admission = regexp.MustCompile(`^fmahash triggered (?:.+; )?(.+\.go):(\d+):(\d+)`)
)

// find compiles the packages and reads their assembly. That cannot tell math.FMA from a fusion on
// the same line, so the compiler is also asked to name what it fuses, which gives columns too.
func find(dir string, target, packages []string) ([]site, error) {
	root, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	build := exec.Command("go", append([]string{"build", "-gcflags=-S -d=fmahash=vy"}, packages...)...)
	build.Dir, build.Env = root, slices.Concat(os.Environ(), target, []string{"CGO_ENABLED=0"})
	listing, err := build.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("the packages do not build with %s; see go vet: %w", target, err)
	}
	var named, listed []site
	for line := range strings.Lines(string(listing)) {
		if m := admission.FindStringSubmatch(line); m != nil {
			named = append(named, siteAt(root, m[1], m[2], m[3]))
		} else if strings.Contains(line, "MADD") || strings.Contains(line, "MSUB") || strings.Contains(line, "complex128div") { // Faster than the pattern.
			if m := instruction.FindStringSubmatch(line); m != nil {
				listed = append(listed, siteAt(root, m[1], m[2], "0"))
			}
		}
	}
	listed = slices.DeleteFunc(listed, func(s site) bool {
		return slices.ContainsFunc(named, func(n site) bool { return n.file == s.file && n.line == s.line }) || s.callsFMA(root)
	})
	sites := append(named, listed...)
	slices.SortFunc(sites, func(a, b site) int { return cmp.Or(cmp.Compare(a.file, b.file), a.line-b.line, a.column-b.column) })
	return slices.Compact(sites), nil
}

func siteAt(root, file, line, column string) site {
	s := site{file: filepath.Clean(strings.TrimPrefix(file, root+string(filepath.Separator)))}
	s.line, _ = strconv.Atoi(line) // The patterns match digits only.
	s.column, _ = strconv.Atoi(column)
	return s
}

func (s site) callsFMA(root string) bool {
	text, _ := os.ReadFile(filepath.Join(root, s.file)) // A file that cannot be read excuses nothing.
	lines := bytes.Split(text, []byte("\n"))
	return s.line <= len(lines) && bytes.Contains(lines[s.line-1], []byte("math.FMA("))
}
