package format

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// DataSet is a group of files that Read takes together.
type DataSet struct {
	Name  string
	Paths []string
}

// Group sorts paths into data sets with distinct names. Files whose paths differ only in their
// numbers, and which hold one configuration each, are one set; every other file is its own.
func Group(paths []string) ([]DataSet, error) {
	if err := refuseRepeats(paths); err != nil {
		return nil, err
	}
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil && path != stdinPath {
			return nil, place{file: path}.failed(err)
		}
	}
	var sets []DataSet
	for _, family := range partition(paths, template) {
		if len(family) > 1 && holdOneConfigEach(family) {
			for _, run := range splitRuns(family) {
				sets = append(sets, DataSet{Name: setName(run), Paths: inOrder(run)})
			}
			continue
		}
		for _, path := range family {
			sets = append(sets, DataSet{Name: stem(path), Paths: []string{path}})
		}
	}
	position := map[string]int{}
	for i, path := range paths {
		position[path] = i
	}
	slices.SortStableFunc(sets, func(a, b DataSet) int { return position[a.Paths[0]] - position[b.Paths[0]] })
	distinguish(sets)
	return sets, nil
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

// holdOneConfigEach goes by the first of a few files that can be read. Read reports the others.
func holdOneConfigEach(family []string) bool {
	const tries, fewestConfigs = 3, 4
	errSeveral := errors.New("several configurations")
	for _, path := range family[:min(len(family), tries)] {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return false // A pipe can be read only once.
		}
		r := newReader(family, Options{})
		r.inspect = func(s *series) error {
			if s.rows > 1 {
				return errSeveral
			}
			return nil
		}
		switch err := r.readFile(path); {
		case errors.Is(err, errSeveral):
			return false
		case errors.Is(err, errMeansOrConfigs):
			return len(family) >= fewestConfigs
		case err == nil:
			return true
		}
	}
	return false
}

// splitRuns keeps pion_p0.100 and pion_p1.100 apart. The number with most values counts the
// configurations. Another that varies marks a different run, unless it just goes along with the
// first, as a source position may.
func splitRuns(family []string) [][]string {
	counter, distinct := configNumber(family)
	folders := len(partition(family, filepath.Dir))
	if distinct == len(family) && (folders == 1 || folders == len(family)) {
		return [][]string{family}
	}
	return partition(family, func(path string) string {
		numbers := numbersIn(path)
		return strings.Join(slices.Delete(numbers, counter, counter+1), " ")
	})
}

// configNumber finds which of the paths' numbers takes most values. Among equals the last wins.
func configNumber(family []string) (index, distinct int) {
	var values []map[string]bool
	for _, path := range family {
		for i, number := range numbersIn(path) {
			if i == len(values) {
				values = append(values, map[string]bool{})
			}
			values[i][number] = true
		}
	}
	for i, seen := range values {
		if len(seen) >= distinct {
			index, distinct = i, len(seen)
		}
	}
	return index, distinct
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
