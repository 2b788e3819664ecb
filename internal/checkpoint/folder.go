// Package checkpoint keeps a run's progress in its folder, so that the same job can go on from it.
//
// Every file is replaced atomically, so a crash or a full disk leaves the last good one in place.
package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"google.golang.org/protobuf/proto"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// Name is the checkpoint's folder inside a run's.
const Name = "checkpoint"

const (
	manifestFile = "manifest"
	statusFile   = "status.json"
)

// ownFile matches the files of channels, and what a killed write leaves behind. Nothing else is
// ever removed.
var ownFile = regexp.MustCompile(`^(\d+\.(done|part)|(\.(\d+\.(done|part)|manifest|status\.json)\d+))$`)

// ErrForeign marks a checkpoint from which this job cannot go on.
var ErrForeign = errors.New("the checkpoint cannot be used")

// Folder is the checkpoint of one job.
type Folder struct {
	path string
	// Resumed says that an earlier run of the job made it.
	Resumed bool
}

// Open makes a checkpoint inside dir, or takes over one with the same manifest. Any other is
// refused with ErrForeign, or if fresh is set, discarded.
func Open(dir string, manifest *pb.Manifest, fresh bool) (*Folder, error) {
	f := &Folder{path: filepath.Join(dir, Name)}
	if err := os.MkdirAll(f.path, 0o777); err != nil {
		return nil, err
	}
	if !fresh {
		var old pb.Manifest
		found, err := f.read(manifestFile, &old)
		if found {
			err = compare(&old, manifest)
		}
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrForeign, err)
		}
		f.Resumed = found
	}
	// The old channels go before the new manifest comes, so that they are never taken for its.
	if err := f.sweep(); err != nil || f.Resumed {
		return f, err
	}
	return f, f.write(manifestFile, manifest)
}

func compare(old, wanted *pb.Manifest) error {
	switch {
	case old.GetSeed() != wanted.GetSeed():
		return fmt.Errorf("it was made with the seed %d, not %d", old.GetSeed(), wanted.GetSeed())
	case !proto.Equal(old, wanted):
		return errors.New("the data or the settings have changed since it was made")
	}
	return nil
}

// sweep removes half-written files, and those of channels unless they are to be resumed.
func (f *Folder) sweep() error {
	entries, err := os.ReadDir(f.path)
	for _, entry := range entries {
		if name := entry.Name(); ownFile.MatchString(name) && (!f.Resumed || name[0] == '.') {
			err = errors.Join(err, f.remove(name))
		}
	}
	return err
}

// Result returns a finished channel, or nil.
func (f *Folder) Result(channel int) (*pb.Result, error) {
	result := new(pb.Result)
	if found, err := f.read(resultFile(channel), result); !found {
		return nil, err
	}
	return result, nil
}

// SaveResult stores a finished channel in place of its progress.
func (f *Folder) SaveResult(channel int, result *pb.Result) error {
	if err := f.write(resultFile(channel), result); err != nil {
		return err
	}
	return f.DropProgress(channel)
}

// Progress returns an unfinished channel, or nil.
func (f *Folder) Progress(channel int) (*pb.Progress, error) {
	progress := new(pb.Progress)
	if found, err := f.read(progressFile(channel), progress); !found {
		return nil, err
	}
	return progress, nil
}

// SaveProgress stores an unfinished channel.
func (f *Folder) SaveProgress(channel int, progress *pb.Progress) error {
	return f.write(progressFile(channel), progress)
}

// DropProgress makes the next run start a channel from the beginning.
func (f *Folder) DropProgress(channel int) error { return f.remove(progressFile(channel)) }

// SaveStatus stores a description of the run, for those who cannot ask it.
func (f *Folder) SaveStatus(json []byte) error { return f.replace(statusFile, json) }

// ReadStatus returns the last description of the run in dir.
func ReadStatus(dir string) ([]byte, error) {
	return os.ReadFile(filepath.Join(dir, Name, statusFile))
}

func (f *Folder) remove(name string) error {
	if err := os.Remove(filepath.Join(f.path, name)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func resultFile(channel int) string   { return fmt.Sprintf("%06d.done", channel) }
func progressFile(channel int) string { return fmt.Sprintf("%06d.part", channel) }
