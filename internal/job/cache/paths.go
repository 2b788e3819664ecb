package cache

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/evofit/evofit/internal/format"
)

// Path is a file name or a glob, and the folder that it is relative to.
type Path struct{ Folder, Glob string }

// Paths makes each glob relative to the folder.
func Paths(folder string, globs []string) []Path {
	paths := make([]Path, len(globs))
	for i, glob := range globs {
		paths[i] = Path{folder, glob}
	}
	return paths
}

var escapeGlob = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`)

// Join returns the path as a file's name, and as a glob in which the folder is not special.
func (p Path) Join() (name, glob string) {
	if rest, inHome := strings.CutPrefix(p.Glob, "~/"); inHome {
		if home, err := os.UserHomeDir(); err == nil {
			p = Path{home, rest}
		}
	}
	if p.Folder == "" || p.Glob == "-" || filepath.IsAbs(p.Glob) {
		return p.Glob, p.Glob
	}
	return filepath.Join(p.Folder, p.Glob), filepath.Join(escapeGlob.Replace(p.Folder), p.Glob)
}

// files expands the glob, unless a file has that very name.
func (p Path) files() ([]string, error) {
	path, glob := p.Join()
	if _, err := os.Stat(path); path == "-" || !errors.Is(err, fs.ErrNotExist) {
		return []string{path}, nil
	}
	if files, _ := filepath.Glob(glob); len(files) > 0 {
		return files, nil
	}
	return nil, fmt.Errorf("%s: no such file", path)
}

// DataSets expands the globs, and gathers the files that belong together.
func DataSets(paths []Path, opts format.Options) ([]format.DataSet, error) {
	var all []string
	for _, path := range paths {
		files, err := path.files()
		if err != nil {
			return nil, err
		}
		all = append(all, files...)
	}
	return format.Group(all, opts)
}
