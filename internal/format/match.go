package format

import (
	"path"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Match reports whether a correlator's name fits a shell pattern. A name always matches itself,
// and the slashes in the names of HDF5 datasets are ordinary characters.
func Match(glob, name string) bool {
	plain := func(s string) string { return strings.ReplaceAll(norm.NFC.String(s), "/", "\x00") }
	glob, name = plain(glob), plain(name)
	matched, err := path.Match(strings.ReplaceAll(glob, "[!", "[^"), name)
	return glob == name || (err == nil && matched)
}
