package checkpoint

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// A manifest of format 1 holds one fingerprint for the whole job, and its channels' files are
// numbered in order and bear no key.

var errUnknownChange = errors.New("the data or the settings have changed since it was made, and an older evofit made it, " +
	"which did not note them for each channel. To keep its channels, run the command that made it once more, and then this one with --update")

// HashNames returns a manifest's Names.
func HashNames(names []string) []byte {
	sum := sha256.Sum256(fmt.Appendf(nil, "%x", names))
	return sum[:]
}

// upgradeFormat1 fills in the channels of an old manifest. They are kept whatever the method is now.
func (f *Folder) upgradeFormat1(old *pb.Manifest) error {
	old.Method = f.manifest.GetMethod()
	if old.GetFingerprint() == f.manifest.GetFingerprint() && bytes.Equal(old.GetNames(), f.manifest.GetNames()) {
		for i, c := range f.manifest.GetChannels() {
			stored, _ := f.adopt(i, c.GetName())
			stored.DataHash, stored.Settings, stored.MinBin = c.GetDataHash(), c.GetSettings(), c.GetMinBin()
			old.Channels = append(old.Channels, stored)
		}
		return nil
	}
	// Guess that the old channels still have their data, and let the fingerprint prove the guess.
	now, settings := byName(f.manifest), f.finishedSettings()
	for i, name := range f.namesInStatus(old) {
		c := now[name]
		stored, bin := f.adopt(i, []byte(name))
		stored.DataHash, stored.Settings, stored.MinBin = c.GetDataHash(), c.GetSettings(), c.GetMinBin()
		if text := settings[name]; text != nil {
			stored.Settings = text
		}
		if bin > 0 {
			stored.MinBin = min(bin, c.GetMinBin())
		}
		old.Channels = append(old.Channels, stored)
	}
	if fitFingerprint(old.GetChannels()) != old.GetFingerprint() {
		return errUnknownChange
	}
	return nil
}

// listFormat1 fills in as much of an old manifest's channels as the folder alone tells.
func (f *Folder) listFormat1(old *pb.Manifest) {
	for i, name := range f.namesInStatus(old) {
		stored, _ := f.adopt(i, []byte(name))
		old.Channels = append(old.Channels, stored)
	}
}

// adopt vouches for a channel's result as it is now, and returns the bin size that it used, if any.
func (f *Folder) adopt(index int, name []byte) (c *pb.StoredChannel, bin uint32) {
	c = &pb.StoredChannel{Name: name, Number: uint32(index)}
	var result pb.Result
	if h, _ := f.read(resultFile(c), &result); h != nil && h.format == 1 {
		c.Format1Sum = &h.sum
	}
	var fit struct{ Statistics struct{ Bin uint32 } }
	_ = json.Unmarshal(result.GetFit(), &fit) // A spectrum has no bin size to share.
	return c, fit.Statistics.Bin
}

// namesInStatus returns nil unless the last status lists the manifest's channels.
func (f *Folder) namesInStatus(old *pb.Manifest) (names []string) {
	var status struct{ Channels []struct{ Name string } }
	readJSON(filepath.Join(f.path, statusFile), &status)
	for _, c := range status.Channels {
		names = append(names, c.Name)
	}
	if !bytes.Equal(HashNames(names), old.GetNames()) {
		return nil
	}
	return names
}

// finishedSettings returns each channel's settings, if the run got as far as its result.
func (f *Folder) finishedSettings() map[string][]byte {
	var result struct {
		Provenance struct {
			Channels []struct {
				Name     string
				Settings json.RawMessage
			}
		}
	}
	readJSON(filepath.Join(filepath.Dir(f.path), "result.json"), &result)
	settings := map[string][]byte{}
	for _, c := range result.Provenance.Channels {
		settings[c.Name], _ = json.Marshal(c.Settings) // without the file's indentation
	}
	return settings
}

// readJSON leaves value as it is if the file is missing or damaged.
func readJSON(path string, value any) {
	text, _ := os.ReadFile(path)
	_ = json.Unmarshal(text, value)
}

// fitFingerprint is the fingerprint that format 1 gives to a fit of these channels.
func fitFingerprint(channels []*pb.StoredChannel) string {
	data := sha256.New()
	var settings []json.RawMessage
	for _, c := range channels {
		digest, _ := hex.DecodeString(c.GetDataHash())
		data.Write(digest)
		settings = append(settings, c.GetSettings())
	}
	everything, _ := json.Marshal([]any{hex.EncodeToString(data.Sum(nil)), settings})
	return fmt.Sprintf("%x", sha256.Sum256(everything))
}
