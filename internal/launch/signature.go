package launch

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// filesSigned bounds the load that a thousand ranks put on a shared file system.
const filesSigned = 64

// Signature hashes a command's arguments, and apart from them the place, size and time of the files
// that they name. Ranks of one signature have the same job, which they know without reading it.
func Signature(arguments []string) string {
	files, count := sha256.New(), 0
	for _, argument := range arguments {
		if count == filesSigned {
			break
		}
		if info, err := os.Stat(argument); err == nil && !info.IsDir() {
			path, _ := filepath.Abs(argument)
			fmt.Fprintf(files, "%q %d %d\n", path, info.Size(), info.ModTime().UnixNano())
			count++
		}
	}
	return fmt.Sprintf("%.8x %.8x", sha256.Sum256(fmt.Appendf(nil, "%q", arguments)), files.Sum(nil))
}

// SameArguments says whether two signatures differ at most in their files.
func SameArguments(a, b string) bool {
	arguments, _, _ := strings.Cut(a, " ")
	return strings.HasPrefix(b, arguments+" ")
}
