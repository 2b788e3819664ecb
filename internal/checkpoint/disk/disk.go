// Package disk replaces files whole, and waits for the disk once for many of them.
//
// A replaced file is visible at once and survives the death of the process. Only a crash of the
// host before the next Sync can tear it, so it must be one whose damage is noticed and mended.
package disk

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sync/errgroup"
)

// fewFiles are flushed one by one, side by side. For more it is cheaper to flush their whole file
// system, although that waits for what other programs have written too.
const fewFiles = 32

// Batch writes files of one file system. Its zero value is ready, for one goroutine at a time.
type Batch struct{ unsynced []string }

// Replace writes a file whole or not at all. Until it is complete its name is ".NAME" and digits.
func (b *Batch) Replace(path string, data []byte) error {
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s%019d", filepath.Base(path), rand.Int64()))
	err := os.WriteFile(draft, data, 0o666)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
		return err
	}
	b.unsynced = append(b.unsynced, path)
	return nil
}

// Sync returns when all files that were replaced are on the disk.
func (b *Batch) Sync() error {
	paths := b.unsynced
	b.unsynced = nil
	if len(paths) > fewFiles {
		if err := syncFileSystem(filepath.Dir(paths[0])); !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
	}
	var group errgroup.Group
	group.SetLimit(fewFiles)
	for _, path := range paths {
		group.Go(func() error { return syncFile(path) })
	}
	return group.Wait()
}

func syncFile(path string) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// Holds says whether the file at path has this content.
func Holds(path string, data []byte) bool {
	if info, err := os.Stat(path); err != nil || info.Size() != int64(len(data)) {
		return false
	}
	old, err := os.ReadFile(path)
	return err == nil && bytes.Equal(old, data)
}

// IsFull says whether an error stems from a full disk or quota.
func IsFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }
