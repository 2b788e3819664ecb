package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evofit/evofit/internal/report"
)

// The folder holds data, and what the first release made of 'fit a.txt b.txt --bootstrap 10 --out run'.
func TestACheckpointOfFormat1KeepsItsChannels(t *testing.T) {
	for _, c := range []struct {
		arguments, says string
		keepsA          bool
	}{
		{"a.txt b.txt", "with 2 of 2 channels finished", true},
		{"c.txt a.txt b.txt", "(c: new); add --update", true},
		{"c.txt a.txt b.txt --update", "with 2 of 3 channels kept", true},
		{"a.txt b.txt --tmin 3 --update", "tmin was unset and is 3), with 0 of 2", false},
		{"a.txt c.txt --update", "run the command that made it once more", true},
	} {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS("testdata/checkpoint1")); err != nil {
			t.Fatal(err)
		}
		firstState := func() any {
			document, err := report.Load(filepath.Join(dir, "run", report.ResultFile))
			if err != nil {
				t.Fatal(err)
			}
			return document.Channels[len(document.Channels)-2].(*report.Fit).States[0].Energy
		}
		before := firstState()
		// The second run reads what the first has made of the checkpoint.
		for again := range 2 {
			fit := exec.Command("evofit", strings.Fields("fit --bootstrap 10 --out run --interface 127.0.0.1 "+c.arguments)...)
			fit.Dir = dir
			output, _ := fit.CombinedOutput()
			if (again == 0 && !strings.Contains(string(output), c.says)) || (firstState() == before) != c.keepsA {
				t.Errorf("%s: want %q, got\n%s", c.arguments, c.says, output)
			}
		}
	}
}
