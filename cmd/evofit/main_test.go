package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"reflect"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"evofit": main})
}

// TestScripts runs the scenarios in testdata/script against real evofit processes. Beside
// testscript's own commands they have "exits CODE PROGRAM ARGS..." and "same-result A.json B.json".
// $DATA is the folder of reference data, and the condition [data] holds when there is one.
func TestScripts(t *testing.T) {
	data := os.Getenv("EVOFIT_REFERENCE_DATA")
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "same-result": sameResult},
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", data)
			env.Setenv("EVOFIT_INTERFACE", "127.0.0.1")
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "data" {
				return false, errors.New("unknown condition")
			}
			return data != "", nil
		},
	})
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM ARGS...")
	}
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// sameResult compares two results outside "run".
func sameResult(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 2 {
		ts.Fatalf("usage: same-result A.json B.json")
	}
	var results [2]map[string]json.RawMessage
	for i, name := range args {
		ts.Check(json.Unmarshal([]byte(ts.ReadFile(name)), &results[i]))
		delete(results[i], "run")
	}
	if same := reflect.DeepEqual(results[0], results[1]); same == negated {
		ts.Fatalf("%s and %s are the same: %t", args[0], args[1], same)
	}
}
