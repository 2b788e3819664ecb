//go:build integration

package cluster

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/evofit/evofit/coordinator"
)

func TestThreePointFunctionsOnThreeNodesAndAfterAStop(t *testing.T) {
	data := filepath.Join(t.TempDir(), "transition.txt")
	run(t, evofit, "synth", "transition", "--out", data)
	j := lengthen(data, "--three-point", "{current}.T{T}", "--source", "light", "--sink", "heavy", "--islands", "6")
	if !strings.Contains(j.want["transition.npz"], "matrix_elements.npy") {
		t.Fatal("the samples hold no matrix elements")
	}

	spread := t.TempDir()
	start(t, j.command(spread, threeNodes...)...).exits(0)
	if summary := j.same(t, spread); summary.Nodes != 3 || summary.RemoteMigrants == 0 {
		t.Errorf("run: %+v", summary)
	}

	stopped := t.TempDir()
	p := start(t, j.command(stopped, "--threads", "1")...)
	awaitStatus(t, stopped, "some epochs", func(status coordinator.Status) bool { return len(status.Channels) > 0 && status.Channels[0].Done > 1 })
	p.signal(syscall.SIGTERM)
	p.exits(75)
	start(t, j.command(stopped, threeNodes...)...).exits(0)
	if !j.same(t, stopped).Resumed {
		t.Error("the run was not resumed")
	}

	// A finished channel's samples come back from the checkpoint.
	check(os.RemoveAll(filepath.Join(stopped, "samples")))
	start(t, j.command(stopped)...).exits(0)
	j.same(t, stopped)
}
