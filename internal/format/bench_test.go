package format

import (
	"os"
	"testing"
)

// BenchmarkReadFile reads the file that scripts/bench_read.py names.
func BenchmarkReadFile(b *testing.B) {
	path := os.Getenv("EVOFIT_BENCH_FILE")
	if path == "" {
		b.Skip("EVOFIT_BENCH_FILE is not set; run scripts/bench_read.py")
	}
	for b.Loop() {
		if _, err := Read([]string{path}, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
