// Package checkpoint keeps a run's progress in its folder, so that the same job can go on from it,
// and a changed job can keep the channels that have not changed.
//
// Every file is replaced atomically, so a killed run or a full disk leaves the last good one in
// place. A channel's file is believed only if its checksum is right and it bears the channel's key.
package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"

	"github.com/evofit/evofit/internal/checkpoint/disk"
	"github.com/evofit/evofit/internal/lazy"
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
var ownFile = lazy.Regexp(`^(\d+\.(done|part)|(\.(\d+\.(done|part)|manifest|status\.json)\d+))$`)

var (
	// ErrForeign marks a checkpoint from which this job cannot go on.
	ErrForeign = errors.New("the checkpoint cannot be used")
	// ErrChanged comes with ErrForeign where the mode Update would go on.
	ErrChanged = errors.New("the data or the settings have changed since it was made")
)

// Mode says what becomes of the checkpoint of another job.
type Mode int

const (
	// Resume refuses it.
	Resume Mode = iota
	// Update keeps the channels that both jobs have, and discards the others.
	Update
	// Fresh discards it, and that of the same job too.
	Fresh
)

// Folder is the checkpoint of one job. Its methods take a channel's place in the manifest. One
// goroutine may write while others read.
type Folder struct {
	// Resumed says that an earlier run made it.
	Resumed bool
	// Changes says how the job differs from that run's, or is empty.
	Changes string

	path     string
	manifest *pb.Manifest
	// written is the content of the manifest's file, and takenOver says that it has another now.
	written   []byte
	takenOver error
	batch     disk.Batch
}

// Open makes a checkpoint inside dir, or takes over the one that is there. It keeps the manifest,
// and numbers its channels.
func Open(dir string, manifest *pb.Manifest, mode Mode) (*Folder, error) {
	f := &Folder{path: filepath.Join(dir, Name), manifest: manifest}
	if err := os.MkdirAll(f.path, 0o777); err != nil {
		return nil, err
	}
	var old *pb.Manifest
	if mode != Fresh {
		var err error
		if old, err = f.readManifest(); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrForeign, err)
		}
	}
	if f.Resumed = old != nil; f.Resumed {
		f.Changes = describeChanges(old, manifest)
	}
	if f.Changes != "" && mode != Update {
		return nil, fmt.Errorf("%w: %w (%s)", ErrForeign, ErrChanged, f.Changes)
	}
	if err := f.sweep(inherit(old, manifest)); err != nil {
		return nil, err
	}
	return f, f.writeManifest()
}

// Inspect opens the checkpoint inside dir for reading alone, whatever its job.
func Inspect(dir string) (*Folder, *pb.Manifest, error) {
	f := &Folder{path: filepath.Join(dir, Name), manifest: new(pb.Manifest)}
	h, err := f.read(manifestFile, f.manifest)
	switch {
	case err != nil:
		return nil, nil, err
	case h == nil:
		return nil, nil, fs.ErrNotExist
	case h.format == 1:
		f.listFormat1(f.manifest)
	}
	return f, f.manifest, nil
}

// Discard makes the next run in dir start afresh.
func Discard(dir string) error { return (&Folder{path: filepath.Join(dir, Name)}).remove(manifestFile) }

// readManifest returns nil if there is none.
func (f *Folder) readManifest() (*pb.Manifest, error) {
	old := new(pb.Manifest)
	h, err := f.read(manifestFile, old)
	if h == nil {
		return nil, err
	}
	if h.format == 1 {
		err = f.upgradeFormat1(old)
	}
	return old, err
}

// writeManifest waits for the disk before it replaces the old one, because a torn manifest would
// cost every channel.
func (f *Folder) writeManifest() (err error) {
	path := filepath.Join(f.path, manifestFile)
	if f.written, err = encode(noKey, f.manifest); err != nil || disk.Holds(path, f.written) {
		return err
	}
	return f.explain(renameio.WriteFile(path, f.written, 0o666, renameio.WithTempDir(f.path)))
}

// sweep removes half-written files, and those of all channels but the kept.
func (f *Folder) sweep(kept []*pb.StoredChannel) error {
	wanted := map[string]bool{}
	for _, channel := range kept {
		wanted[resultFile(channel)], wanted[progressFile(channel)] = true, true
	}
	entries, err := os.ReadDir(f.path)
	for _, entry := range entries {
		if name := entry.Name(); ownFile().MatchString(name) && !wanted[name] {
			err = errors.Join(err, f.remove(name))
		}
	}
	return err
}

// Result returns a finished channel, or nil.
func (f *Folder) Result(index int) (*pb.Result, error) {
	channel, result := f.channel(index), new(pb.Result)
	h, err := f.read(resultFile(channel), result)
	if h == nil {
		return nil, err
	}
	adopted := h.format == 1 && channel.Format1Sum != nil && h.sum == channel.GetFormat1Sum()
	if !adopted && h.key != key(f.manifest, channel) {
		return nil, f.foreign(resultFile(channel))
	}
	return result, nil
}

// SaveResult stores a finished channel in place of its progress.
func (f *Folder) SaveResult(index int, result *pb.Result) error {
	channel := f.channel(index)
	if err := f.write(resultFile(channel), key(f.manifest, channel), result); err != nil {
		return err
	}
	return f.DropProgress(index)
}

// Progress returns an unfinished channel, or nil.
func (f *Folder) Progress(index int) (*pb.Progress, error) {
	channel, progress := f.channel(index), new(pb.Progress)
	h, err := f.read(progressFile(channel), progress)
	switch {
	case h == nil:
		return nil, err
	case h.format == 1:
		return &pb.Progress{Version: progress.GetVersion()}, nil // No later version goes on from it.
	case h.key != key(f.manifest, channel):
		return nil, f.foreign(progressFile(channel))
	}
	return progress, nil
}

// SaveProgress stores an unfinished channel.
func (f *Folder) SaveProgress(index int, progress *pb.Progress) error {
	channel := f.channel(index)
	return f.write(progressFile(channel), key(f.manifest, channel), progress)
}

// DropProgress makes the next run start a channel from the beginning.
func (f *Folder) DropProgress(index int) error { return f.remove(progressFile(f.channel(index))) }

// SaveStatus stores a description of the run, for those who cannot ask it.
func (f *Folder) SaveStatus(json []byte) error { return f.replace(statusFile, json) }

// ReadStatus returns the last description of the run in dir.
func ReadStatus(dir string) ([]byte, error) {
	return os.ReadFile(filepath.Join(dir, Name, statusFile))
}

// Sync returns when all that was saved would survive a crash of the host.
func (f *Folder) Sync() error { return f.explain(f.batch.Sync()) }

// CheckOwner returns ErrBusy if another job has opened the folder since, which no lock prevents
// on some file systems. Nothing is written after that.
func (f *Folder) CheckOwner() error {
	if now, err := os.ReadFile(filepath.Join(f.path, manifestFile)); err == nil && string(now) != string(f.written) {
		f.takenOver = fmt.Errorf("%s: %w, and has replaced the checkpoint; give each run its own --out", filepath.Dir(f.path), ErrBusy)
	}
	return f.takenOver
}

func (f *Folder) channel(index int) *pb.StoredChannel { return f.manifest.GetChannels()[index] }

func (f *Folder) foreign(name string) error {
	return fmt.Errorf("%s was made from other data or settings", filepath.Join(f.path, name))
}

func resultFile(c *pb.StoredChannel) string   { return fmt.Sprintf("%06d.done", c.GetNumber()) }
func progressFile(c *pb.StoredChannel) string { return fmt.Sprintf("%06d.part", c.GetNumber()) }
