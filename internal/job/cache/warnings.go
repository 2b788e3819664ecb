package cache

import (
	"path/filepath"
	"slices"
	"strings"
)

// WithoutFolders shortens the path that starts a warning about one of these files to the file's
// name, because a result must not depend on where its data lay.
func WithoutFolders(warnings, paths []string) []string {
	short := slices.Clone(warnings)
	for i, warning := range warnings {
		for _, path := range paths {
			// After the path comes a line's number, an archive's member, or the text.
			if rest, found := strings.CutPrefix(warning, path); found && strings.IndexAny(rest, ":[") == 0 {
				short[i] = filepath.Base(path) + rest
			}
		}
	}
	return short
}
