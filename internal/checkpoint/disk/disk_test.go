package disk

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestFilesAreReplacedWholeAndSynced(t *testing.T) {
	for _, count := range []int{fewFiles, fewFiles + 1} {
		dir, batch := t.TempDir(), new(Batch)
		path := func(i int) string { return filepath.Join(dir, fmt.Sprint(i)) }
		for i := range count {
			if err := batch.Replace(path(i/2), fmt.Append(nil, i)); err != nil {
				t.Fatal(err)
			}
		}
		// A file may be gone again before its turn, and a folder is in the way of another.
		if os.Remove(path(0)) != nil || os.Mkdir(path(-1), 0o700) != nil || batch.Replace(path(-1), nil) == nil {
			t.Fatal("a folder was replaced")
		}
		entries, _ := os.ReadDir(dir)
		if err := batch.Sync(); err != nil || len(entries) != (count+1)/2 {
			t.Errorf("%v, with the files %v", err, entries)
		}
		if !Holds(path(1), []byte("3")) || Holds(path(1), []byte("2")) || Holds(path(0), nil) {
			t.Error("the contents are wrong")
		}
	}
}
