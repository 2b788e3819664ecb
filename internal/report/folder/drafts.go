package folder

import (
	"os"
	"path/filepath"

	"github.com/evofit/evofit/internal/lazy"
)

// draftName matches the name that a file has until it is complete.
var draftName = lazy.Regexp(`^\..*\.(json|html|js|csv|tex|npz|svg|pdf|evofit-files)\d{6,}$`)

// RemoveDrafts removes the half-written files that a killed run left in dir. The caller must hold
// the folder's lock.
func RemoveDrafts(dir string) {
	folders := []string{dir, filepath.Join(dir, Samples), filepath.Join(dir, Parts), filepath.Join(dir, Plots)}
	channels, _ := os.ReadDir(filepath.Join(dir, Plots))
	for _, channel := range channels {
		if channel.IsDir() {
			folders = append(folders, filepath.Join(dir, Plots, channel.Name()))
		}
	}
	for _, folder := range folders {
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			if entry.Type().IsRegular() && draftName().MatchString(entry.Name()) {
				_ = os.Remove(filepath.Join(folder, entry.Name())) // One that stays does no harm.
			}
		}
	}
}
