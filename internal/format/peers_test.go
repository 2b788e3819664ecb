//go:build integration

package format

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
)

// promised is what testdata/write_samples.py says of a file that it wrote.
type promised struct {
	Values           map[string][]string
	FirstT           int
	Replicas         []int
	Tolerance        float64
	Mean, Covariance []float64
}

func TestFilesWrittenByPeers(t *testing.T) {
	folder := os.Getenv("EVOFIT_PEER_SAMPLES")
	if folder == "" {
		t.Skip("EVOFIT_PEER_SAMPLES is not set; .ci/steps/30-formats.sh sets it")
	}
	var files map[string]promised
	text, err := os.ReadFile(filepath.Join(folder, "expected"))
	if err != nil || json.Unmarshal(text, &files) != nil || len(files) == 0 {
		t.Fatal("the list of expected values cannot be read:", err)
	}
	for pattern, want := range files {
		t.Run(pattern, func(t *testing.T) {
			paths, _ := filepath.Glob(filepath.Join(folder, pattern))
			o := readPaths(paths, Options{})
			switch {
			case o.err != nil:
				t.Fatal(o.err)
			case want.Mean != nil:
				checkMoments(t, o.found[0], want.Mean, want.Covariance)
			default:
				want.check(t, o)
			}
		})
	}
}

func (want promised) check(t *testing.T, o outcome) {
	if len(o.found) != len(want.Values) {
		t.Errorf("read %d correlators, want %d", len(o.found), len(want.Values))
	}
	for _, c := range o.found {
		equal := slices.EqualFunc(c.Values, want.Values[c.Name], func(got float64, text string) bool {
			value, err := strconv.ParseFloat(text, 64)
			return err == nil && (math.Abs(got-value) <= want.Tolerance*math.Abs(value) || math.IsNaN(got) && math.IsNaN(value))
		})
		if !equal || c.Configs() != 30 || c.FirstT != want.FirstT || !slices.Equal(c.Replicas, want.Replicas) {
			t.Errorf("%q differs: %d configurations in replicas %v, from t=%d: %v", c.Name, c.Configs(), c.Replicas, c.FirstT, c.Row(0))
		}
	}
}
