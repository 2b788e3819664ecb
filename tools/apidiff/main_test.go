package main

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

func module(t *testing.T, sources map[string]string) string {
	t.Helper()
	files, folder := fstest.MapFS{"go.mod": {Data: []byte("module example.com/m\n\ngo 1.26\n")}}, t.TempDir()
	for path, source := range sources {
		files[path] = &fstest.MapFile{Data: []byte(source)}
	}
	if err := os.CopyFS(folder, files); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestAMovedTypeIsComparedAsIfItHadStayed(t *testing.T) {
	const user = `package b; import "example.com/m/a"; func Use(a.T) {}`
	old := module(t, map[string]string{
		"a/a.go": "package a; type T struct{ X int; P part }; type part struct{ Y int }; func (T) M() {}",
		"b/b.go": user,
	})
	for want, moved := range map[string]string{
		"":             "type T struct{ X, New int; P Part }; type Part struct{ Y int }; func (T) M() {}",
		"T.X: changed": "type T struct{ X uint; P Part }; type Part struct{ Y int }; func (T) M() {}",
		"Y: removed":   "type T struct{ X int; P Part }; type Part struct{}; func (T) M() {}",
		"T.M: removed": "type T struct{ X int; P Part }; type Part struct{ Y int }",
	} {
		found, err := breaks(old, module(t, map[string]string{
			"a/a.go":            `package a; import "example.com/m/a/internal/c"; type T = c.T`,
			"a/internal/c/c.go": "package c; " + moved,
			"b/b.go":            user,
		}))
		if got := strings.Join(found, "\n"); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q and %v; want %q", got, err, want)
		}
	}
}
