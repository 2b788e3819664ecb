package job

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format"
)

// dataPath is a file name or a glob, and the folder that it is relative to.
type dataPath struct{ folder, glob string }

func dataPaths(folder string, globs []string) []dataPath {
	paths := make([]dataPath, len(globs))
	for i, glob := range globs {
		paths[i] = dataPath{folder, glob}
	}
	return paths
}

var escapeGlob = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`)

// join returns the path as a file's name, and as a glob in which the folder is not special.
func (p dataPath) join() (name, glob string) {
	if rest, inHome := strings.CutPrefix(p.glob, "~/"); inHome {
		if home, err := os.UserHomeDir(); err == nil {
			p = dataPath{home, rest}
		}
	}
	if p.folder == "" || p.glob == "-" || filepath.IsAbs(p.glob) {
		return p.glob, p.glob
	}
	return filepath.Join(p.folder, p.glob), filepath.Join(escapeGlob.Replace(p.folder), p.glob)
}

// files expands the glob, unless a file has that very name.
func (p dataPath) files() ([]string, error) {
	path, glob := p.join()
	if _, err := os.Stat(path); path == "-" || !errors.Is(err, fs.ErrNotExist) {
		return []string{path}, nil
	}
	if files, _ := filepath.Glob(glob); len(files) > 0 {
		return files, nil
	}
	return nil, fmt.Errorf("%s: no such file", path)
}

func dataSets(paths []dataPath) ([]format.DataSet, error) {
	var all []string
	for _, path := range paths {
		files, err := path.files()
		if err != nil {
			return nil, err
		}
		all = append(all, files...)
	}
	return format.Group(all)
}

// source is a data set, and the way to read it.
type source struct {
	format.DataSet
	options format.Options
	// wanted says whether any channel uses the correlator of that name.
	wanted func(name string) bool

	// The first reading fills in the names of the correlators it was offered, and of those it kept.
	offered, names []string
	digest         [sha256.Size]byte
	// warnings are what the reader said on that reading.
	warnings []string
	// examined holds, by recipe, what is already known of channels made from this source alone.
	examined map[string]findings
}

// String names the files in a message.
func (s *source) String() string {
	switch {
	case len(s.Paths) > 1:
		return fmt.Sprintf("%s … %s", s.Paths[0], filepath.Base(s.Paths[len(s.Paths)-1]))
	case s.Paths[0] == "-":
		return "standard input"
	}
	return s.Paths[0]
}

// read returns the wanted correlators, and the names of all.
func (s *source) read(warn func(string)) (kept []sample.Correlator, offered []string, err error) {
	var mutex sync.Mutex
	verdicts := map[string]bool{}
	keep := func(name string) bool {
		mutex.Lock()
		defer mutex.Unlock()
		verdict, known := verdicts[name]
		if !known {
			name = strings.Clone(name)
			verdict = s.wanted(name)
			verdicts[name], offered = verdict, append(offered, name)
		}
		return verdict
	}
	options := s.options
	options.Select, options.Warn = keep, warn
	kept, err = format.Read(s.Paths, options)
	slices.Sort(offered)
	return kept, offered, err
}

func (s *source) readFirst() (correlators []sample.Correlator, err error) {
	note := func(message string) { s.warnings = append(s.warnings, message) }
	if correlators, s.offered, err = s.read(note); err != nil {
		return nil, err
	}
	for _, c := range correlators {
		s.names = append(s.names, c.Name)
	}
	s.digest = digest(correlators)
	return correlators, nil
}

func (s *source) readAgain() ([]sample.Correlator, error) {
	correlators, _, err := s.read(nil)
	if err == nil && digest(correlators) != s.digest {
		return nil, fmt.Errorf("%s changed during the run; fit a copy of data that are still being written", s)
	}
	return correlators, err
}

// readsOnce is true of standard input and pipes.
func (s *source) readsOnce() bool {
	return slices.ContainsFunc(s.Paths, func(path string) bool {
		info, err := os.Stat(path)
		return path == "-" || err != nil || !info.Mode().IsRegular()
	})
}
