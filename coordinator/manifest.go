package coordinator

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/evofit/evofit/internal/checkpoint"
	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// Hash is the same for two jobs only if their Fingerprint, Names and Seed are.
func (j Job) Hash() string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q %q %d", j.Fingerprint, j.Names, j.Seed)))
}

// manifest describes the job to its checkpoint.
func (j Job) manifest() (*pb.Manifest, error) {
	if j.Inputs != nil && len(j.Inputs) != len(j.Names) {
		return nil, fmt.Errorf("the job has %d names, but %d inputs", len(j.Names), len(j.Inputs))
	}
	manifest := &pb.Manifest{
		Fingerprint: j.Fingerprint, Seed: j.Seed, Names: checkpoint.HashNames(j.Names), Method: wire.Method, DataHash: j.DataHash,
	}
	for i, name := range j.Names {
		channel := &pb.StoredChannel{Name: []byte(name), DataHash: j.Fingerprint}
		if j.Inputs != nil {
			channel.DataHash, channel.MinBin = j.Inputs[i].DataHash, uint32(max(1, j.Inputs[i].MinBin))
		}
		if j.Inputs != nil && i < len(j.Settings) {
			var err error
			if channel.Settings, err = json.Marshal(j.Settings[i]); err != nil {
				return nil, fmt.Errorf("the settings of channel %s: %w", name, err)
			}
		}
		if i < len(j.Warnings) {
			channel.Warnings = wire.EncodeAll(j.Warnings[i], func(text string) []byte { return []byte(text) })
		}
		manifest.Channels = append(manifest.Channels, channel)
	}
	return manifest, nil
}

// ReadCheckpoint returns the job of the run in dir, without Load and Inputs, and a function that
// reads one of its channels. That returns nil for a channel that has not finished. The run may be
// going on. If dir holds no checkpoint, the error is fs.ErrNotExist.
func ReadCheckpoint(dir string) (job Job, finished func(index int) (*Outcome, error), err error) {
	folder, manifest, err := checkpoint.Inspect(dir)
	if err != nil {
		return Job{}, nil, err
	}
	job = Job{Fingerprint: manifest.GetFingerprint(), Seed: manifest.GetSeed(), DataHash: manifest.GetDataHash()}
	for _, channel := range manifest.GetChannels() {
		var settings any
		if text := channel.GetSettings(); json.Valid(text) {
			settings = json.RawMessage(text)
		}
		job.Names, job.Settings = append(job.Names, string(channel.GetName())), append(job.Settings, settings)
		job.Warnings = append(job.Warnings, wire.EncodeAll(channel.GetWarnings(), func(text []byte) string { return string(text) }))
	}
	return job, func(index int) (*Outcome, error) {
		outcome, _, err := readOutcome(folder, index)
		return outcome, err
	}, nil
}

// readOutcome returns a finished channel and the version that made it, or nil.
func readOutcome(folder *checkpoint.Folder, index int) (_ *Outcome, version string, err error) {
	result, err := folder.Result(index)
	if result == nil {
		return nil, "", err
	}
	outcome, err := decodeOutcome(index, result)
	if err != nil {
		return nil, "", err
	}
	return &outcome, result.GetVersion(), nil
}
