package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/evofit/evofit/internal/job"
)

// The help promises this. An empty list is seldom a valid value, but the key must be known.
func TestJobFilesKnowEveryFlag(t *testing.T) {
	path := filepath.Join(t.TempDir(), "job.toml")
	newFitCommand().Flags().VisitAll(func(flag *pflag.Flag) {
		if err := os.WriteFile(path, []byte(flag.Name+" = []"), 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := job.New(job.Request{Paths: []string{path}}); err != nil && strings.Contains(err.Error(), "unknown key") {
			t.Error(err)
		}
	})
}
