package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

const lockFile = ".lock"

var (
	// ErrBusy says that another run holds a folder.
	ErrBusy = errors.New("another run is using this folder")
	// ErrNoLocks says that a folder's file system cannot lock, as Lustre without its flock option.
	ErrNoLocks = errors.New("the file system cannot lock files")
)

// Lock keeps other runs out of a folder. The system releases it when the process dies.
type Lock struct {
	dir     string
	created bool
	file    *flock.Flock
}

// Acquire makes dir if need be, and locks it. With ErrNoLocks the Lock is usable but guards nothing.
func Acquire(dir string) (*Lock, error) {
	_, err := os.Stat(dir)
	lock := &Lock{dir: dir, created: errors.Is(err, fs.ErrNotExist)}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the output folder: %w", err)
	}
	lock.file = flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	locked, err := lock.file.TryLock()
	if _, unwritable := errors.AsType[*fs.PathError](err); unwritable {
		return nil, fmt.Errorf("cannot write in the output folder: %w", err)
	}
	switch {
	case err != nil:
		return lock, fmt.Errorf("%w: %w", ErrNoLocks, err)
	case !locked:
		return nil, ErrBusy
	}
	return lock, nil
}

// Release unlocks the folder, and removes it if Acquire made it and it was never used.
func (l *Lock) Release() {
	if entries, _ := os.ReadDir(l.dir); l.created && len(entries) == 1 {
		_ = os.Remove(filepath.Join(l.dir, lockFile))
		_ = os.Remove(l.dir)
	}
	_ = l.file.Close()
}
