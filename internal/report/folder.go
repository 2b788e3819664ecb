package report

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// listFile names, one a line, the files that this package has written into an output folder. By it
// they are told from the user's own, even those of a run that never finished.
const listFile = ".evofit-files"

// folder is an output folder.
type folder struct {
	dir    string
	listed map[string]bool
}

func openFolder(dir string) (*folder, error) {
	list, err := os.ReadFile(filepath.Join(dir, listFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	f := &folder{dir, map[string]bool{}}
	for name := range strings.FieldsSeq(string(list)) { // fileStems allows no spaces
		f.listed[name] = true
	}
	return f, nil
}

// write replaces the file of that name, which is relative to the folder, and lists it.
func (f *folder) write(name string, write func(io.Writer) error) error {
	if err := writeFile(filepath.Join(f.dir, name), write); err != nil || f.listed[name] {
		return err
	}
	list, err := os.OpenFile(filepath.Join(f.dir, listFile), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	f.listed[name] = true
	_, err = fmt.Fprintln(list, name)
	return errors.Join(err, list.Close())
}

func (f *folder) holdsPlots() bool {
	for name := range f.listed {
		if strings.HasPrefix(name, plotsDir+"/") {
			if _, err := os.Stat(filepath.Join(f.dir, name)); err == nil {
				return true
			}
		}
	}
	return false
}

// Clear removes what earlier runs wrote into dir, and the folders that this leaves empty. All other
// files stay, and so does all that lies behind a link out of dir.
func Clear(dir string) error {
	f, err := openFolder(dir)
	if err != nil || len(f.listed) == 0 {
		return err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for name := range f.listed {
		if info, err := root.Lstat(name); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if err := root.Remove(name); err != nil {
			return fmt.Errorf("clearing %s: %w", dir, err)
		}
		removeEmptyParents(root, name)
	}
	return root.Remove(listFile)
}

func removeEmptyParents(root *os.Root, name string) {
	for dir := filepath.Dir(name); dir != "."; dir = filepath.Dir(dir) {
		if info, err := root.Lstat(dir); err != nil || !info.IsDir() || root.Remove(dir) != nil {
			return
		}
	}
}
