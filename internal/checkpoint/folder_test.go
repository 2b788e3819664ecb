package checkpoint

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

func write(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, Name, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func manifest(names ...string) *pb.Manifest {
	m := &pb.Manifest{Seed: 1, Method: 1}
	for _, name := range names {
		m.Channels = append(m.Channels, &pb.StoredChannel{Name: []byte(name), DataHash: name, Settings: []byte(`{"search":{"islands":4}}`), MinBin: 1})
	}
	return m
}

// fill stores a result for each channel, which holds the channel's name.
func fill(t *testing.T, dir string, m *pb.Manifest) {
	t.Helper()
	folder, err := Open(dir, m, Fresh)
	for i := 0; err == nil && i < len(m.GetChannels()); i++ {
		err = folder.SaveResult(i, &pb.Result{Version: string(m.GetChannels()[i].GetName())})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestEachChangeIsNamedAndCostsOnlyItsChannels(t *testing.T) {
	for _, c := range []struct {
		names, says, kept string
		change            func(*pb.Manifest)
	}{
		{"z a b", "(z: new)", "- a b", nil},
		{"b", "(a: left out)", "b", nil},
		{"b a", "another order", "b a", nil},
		{"a b c d e f g", "(c, d, e and 2 more: new)", "a b - - - - -", nil},
		{"a b", "(b: other data)", "a -", func(m *pb.Manifest) { m.Channels[1].DataHash = "other" }},
		{"a b", "(a: the ensemble's bin size was 1 and is 3)", "- b", func(m *pb.Manifest) { m.Channels[0].MinBin = 3 }},
		{"a b", "(a: search.islands was 4 and is 8; a: tmin was unset and is 5)", "- b", func(m *pb.Manifest) {
			m.Channels[0].Settings = []byte(`{"tmin":5,"search":{"islands":8}}`)
		}},
		{"a b", "seed was 1 and is 2", "- -", func(m *pb.Manifest) { m.Seed++ }},
		{"a b", "method was 1 and is 2", "- -", func(m *pb.Manifest) { m.Method++ }},
	} {
		dir, job := t.TempDir(), manifest(strings.Fields(c.names)...)
		fill(t, dir, manifest("a", "b"))
		if c.change != nil {
			c.change(job)
		}
		if _, err := Open(dir, job, Resume); !errors.Is(err, ErrChanged) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %q", err, c.says)
		}
		for _, mode := range []Mode{Update, Resume} {
			folder, err := Open(dir, job, mode)
			if err != nil {
				t.Fatal(err)
			}
			var kept []string
			for i := range job.GetChannels() {
				result, err := folder.Result(i)
				if kept = append(kept, cmp.Or(result.GetVersion(), "-")); err != nil {
					t.Error(err)
				}
			}
			if got := strings.Join(kept, " "); got != c.kept {
				t.Errorf("%s: kept %q, want %q", c.says, got, c.kept)
			}
		}
	}
}

func TestARunThatLosesItsFolderWritesNoMore(t *testing.T) {
	dir := t.TempDir()
	first, err := Open(dir, manifest("a"), Resume)
	if err != nil || first.CheckOwner() != nil {
		t.Fatal(err, first.CheckOwner())
	}
	fill(t, dir, manifest("b"))
	if checked, saved := first.CheckOwner(), first.SaveResult(0, &pb.Result{}); !errors.Is(checked, ErrBusy) || !errors.Is(saved, ErrBusy) {
		t.Errorf("got %v and %v", checked, saved)
	}
}

func TestOnlyItsOwnFilesAreRemoved(t *testing.T) {
	dir := t.TempDir()
	for _, step := range []struct {
		mode Mode
		want []string
	}{
		{Resume, []string{"manifest"}},
		{Resume, []string{"000001.done", "manifest", "notes.txt"}},
		{Fresh, []string{"manifest", "notes.txt"}},
	} {
		if _, err := Open(dir, manifest("a", "b"), step.mode); err != nil {
			t.Fatal(err)
		}
		if got, err := fs.Glob(os.DirFS(filepath.Join(dir, Name)), "*"); err != nil || !slices.Equal(got, step.want) {
			t.Errorf("got %v, want %v", got, step.want)
		}
		write(t, dir, map[string]string{"000001.done": "", ".000002.part8471": "", "notes.txt": ""})
	}
}

func TestAnUnreadableManifestIsRefused(t *testing.T) {
	dir := t.TempDir()
	for text, want := range map[string]string{
		"":                                       "damaged",
		"evofit checkpoint 1 00000000\n\x10\x01": "damaged",
		"evofit checkpoint 3 whatever":           "newer evofit",
	} {
		if _, err := Open(dir, manifest("a", "b"), Fresh); err != nil {
			t.Fatal(err)
		}
		write(t, dir, map[string]string{manifestFile: text})
		if _, err := Open(dir, manifest("a", "b"), Resume); !errors.Is(err, ErrForeign) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
