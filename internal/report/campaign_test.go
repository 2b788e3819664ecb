package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/folder"
)

// campaign has long names and a warning on every channel. Its last channel is a poor fit.
func campaign(channels int) []*Fit {
	fits := make([]*Fit, channels)
	for i := range fits {
		fits[i] = twoStates(fmt.Sprintf("l6496f211b630m0012m0363m432.pion.%05d", i))
		fits[i].Warnings = []string{strings.Repeat("the data are doubtful; ", 8)}
		fits[i].States = append(fits[i].States, fit.State{Energy: 0.7 + float64(i)/1e5, Error: 0.01, Resolved: true})
		fits[i].Samples = fit.Samples{}
	}
	fits[channels-1].Status = fit.StatusPoorFit
	return fits
}

func TestACampaignGetsASummary(t *testing.T) {
	const channels = ManyChannels + 1
	lines := func(text string) int { return strings.Count(text, "\n") }
	stdout, stderr := written(t, Options{Dir: t.TempDir()}, campaign(channels)...)
	firstRow := strings.Split(stdout, "\n")[3]
	if !strings.HasPrefix(stdout, "51 channels: 50 ok, 1 poor-fit\n") || !strings.Contains(firstRow, "poor-fit") || lines(stdout+stderr) > 40 {
		t.Errorf("the summary is\n%s%s", stdout, stderr)
	}
	if !strings.Contains(stderr, "41 more") || !strings.Contains(strings.Split(stderr, "\n")[0], "00050") {
		t.Errorf("the warnings are\n%s", stderr)
	}
	if stdout, _ := written(t, Options{}, campaign(channels)...); strings.Count(stdout, "0.41623(12)") != channels || lines(stdout) > channels+5 {
		t.Errorf("without a folder each channel needs its line, but got\n%s", stdout)
	}
	if stdout, stderr := written(t, Options{Full: true}, campaign(channels)...); strings.Count(stdout, "note:") != channels || lines(stderr) != channels {
		t.Errorf("the full table is\n%s", stdout)
	}
}

func TestTheOverviewOfTenThousandChannelsIsLight(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	dir := t.TempDir()
	written(t, Options{Dir: dir}, campaign(10000)...)
	if page := contentOf(t, dir, folder.Page); len(page) > 5e6 || !strings.Contains(page, "pion.09998") {
		t.Errorf("the page has %d bytes", len(page))
	}
	if part := contentOf(t, dir, folder.Parts, "channels-624.js"); !strings.Contains(part, `"channel-9999":`) || !strings.Contains(part, "effective mass") {
		t.Errorf("the last part is %.300s", part)
	}
}

func TestOnlyWhatHasChangedIsWritten(t *testing.T) {
	dir := t.TempDir()
	sample := func(name string) string { return filepath.Join(dir, folder.Samples, name+".npz") }
	written(t, Options{Dir: dir, Plots: []string{"svg"}}, twoStates("same"), twoStates("torn"), twoStates("gone"))
	before, err := os.Stat(sample("same"))
	must(t, err)
	must(t, os.Truncate(sample("torn"), 10))

	w := NewWriter(Options{Dir: dir}, 7, Provenance{Channels: []Source{{Name: "first"}, {Name: "torn"}}})
	must(t, w.Add(1, twoStates("torn")))
	if _, err := os.Stat(filepath.Join(dir, ResultFile)); err == nil {
		t.Error("the old result lies beside new samples")
	}
	written(t, Options{Dir: dir}, twoStates("same"), twoStates("torn"))
	if after, err := os.Stat(sample("same")); err != nil || !os.SameFile(before, after) || contentOf(t, sample("torn")) != contentOf(t, sample("same")) {
		t.Errorf("a sound file was written again, or a torn one was not: %v", err)
	}
	if left, _ := filepath.Glob(filepath.Join(dir, "*", "gone*")); len(left) > 0 || strings.Contains(contentOf(t, dir, ".evofit-files"), "gone") {
		t.Errorf("the folder still holds %v", left)
	}
}
