//go:build integration

package cluster

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/evofit/evofit/coordinator"
)

// patience is far above what anything here takes on a loaded machine.
const patience = 2 * time.Minute

var (
	root   = must(filepath.Abs("../.."))
	evofit = filepath.Join(root, "bin", "evofit")
	// scratch holds data that several tests share.
	scratch string
)

func TestMain(m *testing.M) {
	scratch = must(os.MkdirTemp("", "evofit"))
	defer os.RemoveAll(scratch)
	for name, value := range map[string]string{"EVOFIT": evofit, "EVOFIT_INTERFACE": "127.0.0.1"} {
		check(os.Setenv(name, value))
	}
	if signal.Ignored(syscall.SIGHUP) { // Under nohup the programs under test would ignore it too.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	m.Run()
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// process is a program that a test has started, in a process group of its own.
type process struct {
	*exec.Cmd
	t      *testing.T
	output string // the file that holds its standard error
	ended  chan struct{}
}

// start runs a program below the test's own priority, so that the test is never late for a moment.
func start(t *testing.T, command ...string) *process {
	t.Helper()
	output := must(os.CreateTemp(scratch, "stderr"))
	defer output.Close()
	p := &process{Cmd: exec.Command("nice", command...), t: t, output: output.Name(), ended: make(chan struct{})}
	p.Stderr, p.SysProcAttr = output, &syscall.SysProcAttr{Setpgid: true}
	check(p.Start())
	go func() {
		_ = p.Wait()
		close(p.ended)
	}()
	t.Cleanup(func() {
		if !p.hasEnded() {
			_ = syscall.Kill(-p.Process.Pid, syscall.SIGKILL)
			<-p.ended
		}
		if t.Failed() {
			t.Logf("%.300s said:\n%s", strings.Join(command, " "), p.stderr())
		}
	})
	return p
}

func (p *process) stderr() string { return string(must(os.ReadFile(p.output))) }

func (p *process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// exits waits for the process, and checks its exit code (-1 if it was killed) and what it said.
func (p *process) exits(code int, phrases ...string) {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.t.Fatal("the process does not end")
	}
	if got := p.ProcessState.ExitCode(); got != code {
		p.t.Fatalf("exit code %d, want %d", got, code)
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.stderr(), phrase) {
			p.t.Errorf("the process did not say %q", phrase)
		}
	}
}

func (p *process) signal(signal syscall.Signal) { check(p.Process.Signal(signal)) }

// run returns the standard output of a command that must succeed.
func run(t *testing.T, command ...string) string {
	t.Helper()
	output, err := exec.Command(command[0], command[1:]...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%w: %s", err, exit.Stderr)
	}
	if err != nil {
		t.Fatalf("%s: %v", strings.Join(command, " "), err)
	}
	return strings.TrimSpace(string(output))
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(30 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// awaitStatus returns the first status of the live run in dir that is as wanted.
func awaitStatus(t *testing.T, dir, what string, wanted func(coordinator.Status) bool) (status coordinator.Status) {
	t.Helper()
	await(t, what, func() bool {
		var err error
		if status, err = coordinator.ReadStatus(t.Context(), dir); status.State == "finished" {
			t.Fatalf("the run finished before %s", what)
		}
		return err == nil && status.State == "running" && wanted(status)
	})
	return status
}

// awaitSearch waits until so many nodes have all run epochs of a search, and returns their process ids.
func awaitSearch(t *testing.T, dir string, nodes int) []int {
	t.Helper()
	return pids(awaitStatus(t, dir, "a search on every node", func(status coordinator.Status) bool {
		return len(status.Nodes) == nodes &&
			!slices.ContainsFunc(status.Nodes, func(n coordinator.NodeStatus) bool { return n.Islands == 0 || n.WorkSeconds == 0 }) &&
			slices.ContainsFunc(status.Channels, func(c coordinator.ChannelStatus) bool { return c.Stage == "search" && c.Done > 1 })
	}))
}

func pids(status coordinator.Status) []int {
	var pids []int
	for _, node := range status.Nodes {
		pids = append(pids, must(strconv.Atoi(strings.Split(node.Name, "/")[1])))
	}
	return pids
}

// children leaves out the process itself.
func (p *process) children(pids []int) []int {
	return slices.DeleteFunc(slices.Clone(pids), func(pid int) bool { return pid == p.Process.Pid })
}

func alive(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err == nil && !strings.Contains(string(stat), ") Z ")
}

func awaitDeath(t *testing.T, pids []int) {
	t.Helper()
	await(t, "the nodes to exit", func() bool { return !slices.ContainsFunc(pids, alive) })
}

func needIsolation(t *testing.T, programs ...string) {
	t.Helper()
	if os.Getenv("EVOFIT_ISOLATED") == "" {
		t.Skip("needs root, and test/cluster/isolated.sh")
	}
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Fatalf("%v; .ci/steps/50-cluster.sh lists the packages", err)
		}
	}
}

// readResult splits a run's result into what must never vary, and the rest.
func readResult(dir string) (fixed map[string]string, summary coordinator.Summary) {
	var fields map[string]json.RawMessage
	check(json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "result.json"))), &fields))
	check(json.Unmarshal(fields["run"], &summary))
	delete(fields, "run")
	fixed = map[string]string{}
	for name, text := range fields {
		fixed[name] = string(text)
	}
	for _, path := range must(filepath.Glob(filepath.Join(dir, "samples", "*"))) {
		fixed[filepath.Base(path)] = string(must(os.ReadFile(path)))
	}
	return fixed, summary
}
