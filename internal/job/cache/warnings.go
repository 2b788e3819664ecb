package job

import (
	"path/filepath"
	"slices"
	"strings"
)

// withoutFolders shortens the path that starts a warning about one of these files to the file's
// name, because a result must not depend on where its data lay.
func withoutFolders(warnings, paths []string) []string {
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

// warnings returns what the readers said of the channel's files.
func (c *channel) warnings() (all []string) {
	for _, from := range c.sources {
		all = append(all, withoutFolders(from.warnings, from.Paths)...)
	}
	return all
}

// noting returns a warn that also adds each message to a list.
func noting(list *[]string, warn func(string)) func(string) {
	return func(message string) {
		*list = append(*list, message)
		warn(message)
	}
}
