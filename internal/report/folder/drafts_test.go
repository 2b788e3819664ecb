package folder

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestDraftsGoAndUsersFilesStay(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"result.json", "samples/pion.npz", "plots/pion/levels.svg"} {
		path := filepath.Join(dir, name)
		own := filepath.Join(filepath.Dir(path), ".notes.csv")
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		// As if a second run began while the first was dead in the middle of a write.
		err := writeDurably(path, func(io.Writer) error {
			if err := os.WriteFile(own, nil, 0o666); err != nil {
				return err
			}
			RemoveDrafts(dir)
			if hidden, _ := filepath.Glob(filepath.Join(filepath.Dir(path), ".*")); len(hidden) != 1 || hidden[0] != own {
				t.Errorf("beside %s remain %v; want only %s", name, hidden, own)
			}
			return nil
		})
		if err == nil {
			t.Errorf("the draft of %s was still there to be renamed", name)
		}
	}
}
