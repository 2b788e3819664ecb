package report

import (
	"archive/zip"
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
	"github.com/google/renameio/v2"
)

// ResultFile is the name of the document in an output folder.
const ResultFile = "result.json"

const (
	samplesDir    = "samples"
	maxStemLength = 80
)

// writeDurably replaces a file whole or not at all, even if the host crashes.
func writeDurably(path string, write func(io.Writer) error) error {
	file, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)), renameio.WithPermissions(0o666))
	if err != nil {
		return err
	}
	defer func() { _ = file.Cleanup() }()
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.CloseAtomicallyReplace()
}

// fileStems turns names into file names that need no quoting, stay inside their folder, and
// differ from one another even where the file system ignores case.
func fileStems(names []string) []string {
	taken := map[string]bool{}
	return mapped(names, func(name string) string {
		base := strings.TrimLeft(strings.Map(portable, name), ".-")
		base = base[:min(len(base), maxStemLength)]
		if base == "" {
			base = "channel"
		}
		stem := base
		for n := 2; taken[strings.ToLower(stem)]; n++ {
			stem = fmt.Sprintf("%s_%d", base, n)
		}
		taken[strings.ToLower(stem)] = true
		return stem
	})
}

func portable(r rune) rune {
	if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || strings.ContainsRune(".+-", r) {
		return r
	}
	return '_'
}

// array is one entry of an .npz file: a slice of numbers or booleans, or a *mat.Dense. It must
// not be empty, because npyio gives an empty slice the shape of a scalar.
type array struct {
	name   string
	values any
}

// writeNPZ does not compress, because noise does not shrink.
func writeNPZ(w io.Writer, arrays []array) error {
	archive := zip.NewWriter(w)
	for _, a := range arrays {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: a.name + ".npy", Method: zip.Store})
		if err != nil {
			return err
		}
		buffered := bufio.NewWriter(entry)
		if err := npy.Write(buffered, a.values); err != nil {
			return err
		}
		if err := buffered.Flush(); err != nil {
			return err
		}
	}
	return archive.Close()
}
