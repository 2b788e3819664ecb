package checkpoint

import (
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

func TestOnlyItsOwnFilesAreRemoved(t *testing.T) {
	dir := t.TempDir()
	for _, step := range []struct {
		fresh bool
		want  []string
	}{
		{false, []string{"manifest"}},
		{false, []string{"000001.done", "manifest", "notes.txt"}},
		{true, []string{"manifest", "notes.txt"}},
	} {
		if _, err := Open(dir, &pb.Manifest{Seed: 1}, step.fresh); err != nil {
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
		"evofit checkpoint 2 whatever":           "newer evofit",
	} {
		if _, err := Open(dir, &pb.Manifest{Seed: 1}, true); err != nil {
			t.Fatal(err)
		}
		write(t, dir, map[string]string{manifestFile: text})
		if _, err := Open(dir, &pb.Manifest{Seed: 1}, false); !errors.Is(err, ErrForeign) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
