package format

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/interpret"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// DataSet is a group of files that are read together.
type DataSet struct {
	Name  string
	Paths []string

	whole interpret.Set
	// files says what each of Paths stands for, and roles how that was found.
	files []interpret.File
	roles []interpret.Finding
	// remark is a warning on how the files were grouped.
	remark string
}

// grouper sorts files into data sets.
type grouper struct {
	opts interpret.Options
	path role.Path
}

// Group sorts paths into data sets with distinct names. Files that opts.Path matches are one set.
// So are those whose paths differ only in their numbers, and which hold one configuration each.
// Every other file is its own.
func Group(paths []string, opts Options) ([]DataSet, error) {
	// The layouts that only a spectrum has hold a whole function.
	whole := opts.Function && opts.Layout != "" && !slices.Contains(Layouts(), opts.Layout)
	if whole {
		opts = Options{}
	}
	g, err := newGrouper(paths, opts)
	if err != nil {
		return nil, err
	}
	sets, others := g.byPattern(paths)
	if len(sets) > 0 && len(others) > 0 {
		return nil, fmt.Errorf("%s: %s matches %s, but not this file; give it in a run or a [[channel]] of its own", others[0], role.Flag(opts.Path), sets[0].Paths[0])
	}
	if whole {
		sets, others = g.apart(paths), nil
	}
	for _, family := range partition(others, template) {
		made, err := g.numbered(family)
		if err != nil {
			return nil, err
		}
		sets = append(sets, made...)
	}
	position := map[string]int{}
	for i, path := range paths {
		position[path] = i
	}
	slices.SortStableFunc(sets, func(a, b DataSet) int { return position[a.Paths[0]] - position[b.Paths[0]] })
	distinguish(sets)
	return sets, nil
}

// together makes one data set of files, even if Group would not. Their configurations then follow
// one another.
func together(paths []string, opts Options) (DataSet, error) {
	sets, err := Group(paths, opts)
	if err != nil || len(sets) == 1 {
		return append(sets, DataSet{})[0], err
	}
	g, err := newGrouper(paths, opts)
	return g.plain(inOrder(paths)), err
}

func newGrouper(paths []string, opts Options) (g grouper, err error) {
	if len(paths) == 0 {
		return g, errors.New("no data file was given")
	}
	if g.opts, g.path, err = opts.parse(); err != nil {
		return g, err
	}
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil && path != raw.StdinPath {
			return g, raw.Place{File: path}.Failed(err)
		}
	}
	return g, refuseRepeats(paths)
}

// plain makes a set of files whose names say nothing.
func (g grouper) plain(paths []string) DataSet {
	set := DataSet{Name: setName(paths), Paths: paths}
	set.whole = interpret.Set{Name: set.Name, Files: len(paths)}
	for _, path := range paths {
		set.files = append(set.files, interpret.File{Stem: func() string { return stem(path) }, Datasets: g.path})
	}
	return set
}

func (g grouper) apart(paths []string) (sets []DataSet) {
	for _, path := range paths {
		sets = append(sets, g.plain([]string{path}))
	}
	return sets
}

// probe finds out what each file of a set holds. A pipe can be read only once, so it is not asked.
func (g grouper) probe(set DataSet, numbers evidence.Numbers, stated bool) interpret.Holding {
	return interpret.Family{
		Set: set.whole, Numbers: numbers, Stated: stated,
		Read: func(member int, r *interpret.Interpreter) error {
			path := set.Paths[member]
			if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
				return errors.ErrUnsupported
			}
			src, err := raw.Open(path, nil)
			if err != nil {
				return err
			}
			file := set.files[member]
			file.Config = nil
			return readSource(r, src, file)
		},
	}.Probe(g.opts)
}

// byPattern makes a set of the files that --path matches and that agree in all else.
func (g grouper) byPattern(paths []string) (sets []DataSet, others []string) {
	files := map[string]interpret.File{}
	var matched []string
	for _, path := range paths {
		if file, ok := g.match(path); ok && (len(paths) > 1 || file.Config == nil || !strings.HasPrefix(g.path.String(), "{")) {
			files[path], matched = file, append(matched, path)
		} else {
			others = append(others, path)
		}
	}
	for _, members := range partition(matched, func(path string) string { return files[path].Rest }) {
		slices.SortStableFunc(members, numeral.Compare)
		first := files[members[0]]
		set := DataSet{Name: patternName(first.Rest), Paths: members}
		set.whole = interpret.Set{Name: set.Name, Files: len(members)}
		if set.Name == "" {
			set.Name = folderName(first.Rest + "file")
		}
		if first.Labels == nil {
			set.whole.Name = set.Name
		}
		for _, path := range members {
			set.files = append(set.files, files[path])
		}
		if first.Config != nil {
			holding := g.probe(set, evidence.Numbers{Count: len(members)}, true)
			set.whole.OneConfig, set.whole.Labelled = holding.OneConfig, holding.Labelled
		}
		for _, given := range g.path.Roles()[:len(g.path.Roles())-len(first.Datasets.Roles())] {
			set.roles = append(set.roles, interpret.Finding{Of: "the files' names", Part: "{" + string(given) + "}", Role: given, Why: "given by --path"})
		}
		sets = append(sets, set)
	}
	return sets, others
}

// match tries a path in full, since the pattern may name the working folder, and as it would be
// if it were not compressed.
func (g grouper) match(path string) (file interpret.File, ok bool) {
	if !g.path.Given() || path == raw.StdinPath {
		return file, false
	}
	full, err := filepath.Abs(path)
	if err != nil {
		full = path
	}
	for _, name := range []string{uncompressed(full), full} {
		if file.Parts, file.Datasets, ok = g.path.OfFile(filepath.ToSlash(name)); ok {
			file.Stem = func() string { return stem(path) }
			return file, true
		}
	}
	return file, false
}

// patternName is the stem of what --path leaves of a file's name. It may be empty.
func patternName(rest string) string {
	base := rest[strings.LastIndexByte(rest, '/')+1:]
	return asName(role.Tidy(fileEnding().ReplaceAllString(strings.TrimSuffix(uncompressed("/"+base), "/"), "")))
}

func refuseRepeats(paths []string) error {
	seen := map[string]bool{}
	for _, path := range paths {
		full, err := filepath.Abs(path)
		if err != nil {
			full = path
		}
		if seen[full] {
			return fmt.Errorf("%s is given twice, and its configurations would count double", path)
		}
		seen[full] = true
	}
	return nil
}

// partition groups paths by a key, in the order of first appearance.
func partition(paths []string, key func(path string) string) [][]string {
	var groups [][]string
	index := map[string]int{}
	for _, path := range paths {
		k := key(path)
		if _, ok := index[k]; !ok {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], path)
	}
	return groups
}

// distinguish renames sets that share a name: by their folders, or else by their whole file names.
func distinguish(sets []DataSet) {
	original := slices.Clone(sets)
	for _, longer := range []func(set DataSet, i int) string{
		func(set DataSet, _ int) string { return folderName(set.Paths[0]) + "_" + set.Name },
		func(set DataSet, _ int) string { return filepath.Base(set.Paths[0]) },
		func(set DataSet, _ int) string {
			return strings.ReplaceAll(strings.TrimLeft(filepath.ToSlash(set.Paths[0]), "./"), "/", "_")
		},
		func(set DataSet, i int) string { return fmt.Sprintf("%s_%d", set.Name, i+1) },
	} {
		counts := map[string]int{}
		for _, set := range sets {
			counts[set.Name]++
		}
		for i, set := range sets {
			if counts[set.Name] > 1 {
				sets[i].Name = longer(original[i], i)
			}
		}
	}
}
