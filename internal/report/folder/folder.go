// Package folder writes and removes the files of an output folder, and never touches a user's own.
package folder

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/google/renameio/v2"

	"github.com/evofit/evofit/internal/checkpoint/disk"
)

// listFile names, one a line, the files that this package has written into an output folder. By it
// they are told from the user's own, even those of a run that never finished.
const listFile = ".evofit-files"

// Folder is an output folder. The names of its files are relative to it.
type Folder struct {
	dir    string
	listed map[string]bool

	// mutex guards the writing of files, so that several can be made at once.
	mutex sync.Mutex
	// current holds the files that were written, or found to be right, since the folder was opened.
	current map[string]bool
	batch   disk.Batch
}

// Open reads the list of the files in dir.
func Open(dir string) (*Folder, error) {
	list, err := os.ReadFile(filepath.Join(dir, listFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	f := &Folder{dir: dir, listed: map[string]bool{}, current: map[string]bool{}}
	for name := range strings.FieldsSeq(string(list)) { // Stems allows no spaces
		f.listed[name] = true
	}
	return f, nil
}

// Write leaves a file alone if it has the content already, as most do when a run starts again.
func (f *Folder) Write(name string, write func(io.Writer) error) error {
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("making %s: %w", name, err)
	}
	return f.put(name, func(path string) error {
		if disk.Holds(path, content.Bytes()) {
			return nil
		}
		// Programs pair result.json with the samples beside it, so it must not outlive its own.
		if isIn(Samples, name) && f.listed[Result] {
			if err := os.Remove(filepath.Join(f.dir, Result)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		return f.batch.Replace(path, content.Bytes())
	})
}

// WriteResult first waits for the samples to reach the disk, because result.json vouches for them.
func (f *Folder) WriteResult(write func(io.Writer) error) error {
	return f.put(Result, func(path string) error {
		if err := f.batch.Sync(); err != nil {
			return err
		}
		return writeDurably(path, write)
	})
}

// put has a file stored, and lists it.
func (f *Folder) put(name string, store func(path string) error) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	path := filepath.Join(f.dir, name)
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = store(path)
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	if f.current[name] = true; f.listed[name] {
		return nil
	}
	list, err := os.OpenFile(filepath.Join(f.dir, listFile), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	f.listed[name] = true
	_, err = fmt.Fprintln(list, name)
	return errors.Join(err, list.Close())
}

// Sync returns when all that was written is on the disk.
func (f *Folder) Sync() error { return f.batch.Sync() }

// RemoveOutdated removes the files of an earlier job that this one has not made again. Plots are
// drawn only on request, so they stay as long as their channel's stem is among those given.
func (f *Folder) RemoveOutdated(stems []string) error {
	wanted := map[string]bool{}
	for _, stem := range stems {
		wanted[stem] = true
	}
	return f.remove(func(name string) bool {
		if isIn(Plots, name) {
			stem, _, ofChannel := strings.Cut(strings.TrimPrefix(name, Plots+"/"), "/")
			return ofChannel && !wanted[stem]
		}
		return !f.current[name]
	})
}

// Remove removes those of the files that this package has written.
func (f *Folder) Remove(names ...string) error {
	return f.remove(func(name string) bool { return slices.Contains(names, name) })
}

// HoldsEarlierPlots says whether there are plots that were not drawn since the folder was opened.
func (f *Folder) HoldsEarlierPlots() bool {
	for name := range f.listed {
		if isIn(Plots, name) && !f.current[name] {
			if _, err := os.Stat(filepath.Join(f.dir, name)); err == nil {
				return true
			}
		}
	}
	return false
}

func isIn(dir, name string) bool { return strings.HasPrefix(name, dir+"/") }

// Clear removes what earlier runs wrote into dir, and the folders that this leaves empty. All other
// files stay, and so does all that lies behind a link out of dir.
func Clear(dir string) error {
	f, err := Open(dir)
	if err != nil {
		return err
	}
	return f.remove(func(string) bool { return true })
}

// remove takes listed files from the folder and from the list.
func (f *Folder) remove(unwanted func(name string) bool) error {
	names := slices.DeleteFunc(slices.Collect(maps.Keys(f.listed)), func(name string) bool { return !unwanted(name) })
	if len(names) == 0 {
		return nil
	}
	root, err := os.OpenRoot(f.dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, name := range names {
		delete(f.listed, name)
		if info, err := root.Lstat(name); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if err := root.Remove(name); err != nil {
			return fmt.Errorf("clearing %s: %w", f.dir, err)
		}
		removeEmptyParents(root, name)
	}
	if len(f.listed) == 0 {
		return root.Remove(listFile)
	}
	return f.batch.Replace(filepath.Join(f.dir, listFile), []byte(strings.Join(slices.Sorted(maps.Keys(f.listed)), "\n")+"\n"))
}

func removeEmptyParents(root *os.Root, name string) {
	for dir := filepath.Dir(name); dir != "."; dir = filepath.Dir(dir) {
		if info, err := root.Lstat(dir); err != nil || !info.IsDir() || root.Remove(dir) != nil {
			return
		}
	}
}

// writeDurably replaces a file whole or not at all, even if the host crashes.
func writeDurably(path string, write func(io.Writer) error) error {
	file, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)), renameio.WithPermissions(0o666))
	if err != nil {
		return err
	}
	defer func() { _ = file.Cleanup() }()
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.CloseAtomicallyReplace()
}
