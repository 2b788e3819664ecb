package inspect

import (
	"strings"
	"testing"
)

func TestMatrixIsSuggestedByNames(t *testing.T) {
	for names, want := range map[string]string{
		"V.00 V.01 V.10 V.11":           "V.{i}{j}",
		"1s0.ll 1s0.lg 1s0.gg":          "1s0.{i}{j}",
		"m.0.0 m.0.1 m.1.0 m.1.1":       "m.{i}.{j}",
		"c_pt_pt c_pt_wall c_wall_wall": "c_{i}_{j}",
		"c00 c01 c02 c03":               "",
		"V.00 V.01 V.10 W.11":           "",
		"pion":                          "",
	} {
		if got := MatrixPattern(strings.Fields(names)); got != want {
			t.Errorf("%s gave %q, want %q", names, got, want)
		}
	}
}
