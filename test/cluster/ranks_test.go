//go:build integration

package cluster

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/coordinator"
)

func asRank(index, size int, command []string) []string {
	return append([]string{"env", fmt.Sprint("EVOFIT_RANK=", index), fmt.Sprint("EVOFIT_SIZE=", size)}, command...)
}

func TestRanksMustHaveOneJob(t *testing.T) {
	elsewhere := t.TempDir()
	copied := filepath.Join(elsewhere, filepath.Base(pion()))
	inFolder := func(folder, out string) []string {
		return []string{"env", "-C", folder, evofit, "fit", filepath.Base(pion()), "--bootstrap", "20", "--out", out}
	}
	ranks := func(code int, second func(out string) []string, phrases ...string) string {
		t.Helper()
		dir := t.TempDir()
		helper := start(t, asRank(1, 2, second(dir))...)
		start(t, asRank(0, 2, inFolder(scratch, dir))...).exits(code, phrases...)
		helper.exits(code, phrases...)
		return dir
	}
	sameWords := func(out string) []string { return inFolder(elsewhere, out) }

	// The second rank sees no data, a copy of the data, other data, and other settings.
	quickJob().same(t, ranks(0, sameWords))
	check(os.WriteFile(copied, must(os.ReadFile(pion())), 0o600))
	quickJob().same(t, ranks(0, sameWords))
	run(t, evofit, "synth", "pion", "--seed", "2", "--out", copied)
	if _, err := os.Stat(filepath.Join(ranks(2, sameWords, "different data or settings"), "result.json")); err == nil {
		t.Error("a refused run left a result")
	}
	ranks(2, func(out string) []string { return append(inFolder(scratch, out), "--seed", "2") }, "different data or settings")
}

func TestASecondJobWithoutANameStaysOut(t *testing.T) {
	dir := t.TempDir()
	endless := []string{evofit, "fit", pion(), "--generations", "1000000", "--threads", "1", "--out", dir}
	start(t, asRank(0, 2, endless)...)
	start(t, asRank(1, 2, endless)...)
	awaitSearch(t, dir, 2)
	start(t, asRank(1, 2, quickJob().command(dir))...).exits(2, "has its rank 1 already")
	start(t, asRank(2, 3, endless)...).exits(2, "was started by another job")
	if status := must(coordinator.ReadStatus(t.Context(), dir)); status.State != "running" || status.Run.Nodes != 2 {
		t.Errorf("status: %+v", status)
	}
}

// These launchers are not installed, so the test sets their variables.
func TestTheVariablesOfOtherLaunchers(t *testing.T) {
	for variables, nodes := range map[string]int{
		"FLUX_TASK_RANK=%d FLUX_JOB_SIZE=2 FLUX_JOB_NNODES=2 FLUX_JOB_ID=f1": 2,
		"PMI_RANK=%d PMI_SIZE=2 MPI_LOCALNRANKS=1 I_MPI_HYDRA_UUID=a":        2,
		"PALS_RANKID=%d PALS_LOCAL_SIZE=2 PALS_APID=a-b":                     2,
		// The first rank cannot count the others, so one may come when all is over.
		"PMIX_RANK=%d PMIX_NAMESPACE=a": 1,
	} {
		dir := t.TempDir()
		rank := func(index int) *process {
			return start(t, slices.Concat(strings.Fields("env "+fmt.Sprintf(variables, index)), quickJob().command(dir))...)
		}
		first := rank(0)
		if nodes == 1 {
			first.exits(0)
		}
		second := rank(1)
		first.exits(0)
		second.exits(0)
		if summary := quickJob().same(t, dir); summary.Nodes != nodes || second.stderr() != "" {
			t.Errorf("%s: %+v, and the second rank said %q", variables, summary, second.stderr())
		}
	}
}
