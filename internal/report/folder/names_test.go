package folder

import (
	"slices"
	"strings"
	"testing"
)

func TestFileStems(t *testing.T) {
	got := Stems([]string{"1s0.gd", "Ds", "ds", "ds_2", "../up", "-rf", "π", "", strings.Repeat("x", 300)})
	want := []string{"1s0.gd", "Ds", "ds_2", "ds_2_2", "_up", "rf", "_", "channel", strings.Repeat("x", maxStemLength)}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
