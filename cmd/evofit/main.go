// Evofit finds the energies in noisy Monte Carlo correlators with islands of evolving fits.
//
// Run "evofit help" for its commands.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/evofit/evofit/internal/printable"
)

// The exit codes, other than 0.
const (
	exitFailed      = 1  // a channel or the run failed
	exitBadInput    = 2  // bad flags or input
	exitInterrupted = 75 // stopped on a signal, with a checkpoint (EX_TEMPFAIL)
)

func main() {
	delayCollection()
	if err := newRootCommand().Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "evofit:", printable.Message(err.Error()))
		os.Exit(exitCode(err))
	}
}

// exitError gives an error its exit code.
type exitError struct {
	code int
	err  error
}

func (e exitError) Error() string { return e.err.Error() }
func (e exitError) Unwrap() error { return e.err }

// withExitCode marks err with an exit code, unless it is nil or already has one.
func withExitCode(code int, err error) error {
	if _, marked := errors.AsType[exitError](err); marked || err == nil {
		return err
	}
	return exitError{code, err}
}

// badInput marks err, if not nil, as the fault of the flags or the input.
func badInput(err error) error { return withExitCode(exitBadInput, err) }

// exitCode takes an unmarked error for bad input: commands mark all of theirs, so it comes from
// parsing the command line.
func exitCode(err error) int {
	if marked, ok := errors.AsType[exitError](err); ok {
		return marked.code
	}
	return exitBadInput
}
