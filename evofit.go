// Package evofit finds the energies in Monte Carlo correlators, with no priors. Read turns files
// into channels, and Fit turns a channel into a result with the numbers that the command gives.
//
// The packages below this one expose the steps: fit, island, and for many processes coordinator.
package evofit

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/job"
	"github.com/evofit/evofit/island"
)

// Channel is a set of correlators that are fitted together, with all that decides their result.
// Any field may be changed between Read and Fit.
type Channel struct {
	fit.Channel
	// Search says how the islands search. The zero value leaves it to the data.
	Search island.Config
	// Seed decides every random number. Read sets 1, as the command does, unless told otherwise.
	Seed uint64
	// Warnings say what was doubtful in reading the data. Fit puts them before its own.
	Warnings []string
}

// Read takes the arguments of `evofit fit`: data files or a job file, and any flags that choose,
// read or fit the data, as well as --seed. It returns the channels in order, all in memory.
func Read(args ...string) ([]Channel, error) {
	j, seed, err := parse(args)
	if err != nil {
		return nil, err
	}
	prepared, err := j.Prepare(runtime.GOMAXPROCS(0), func(string) {})
	if err != nil {
		return nil, err
	}
	channels := make([]Channel, len(prepared.Names))
	for i := range channels {
		loaded, err := prepared.Load(i)
		if err != nil {
			return nil, err
		}
		channels[i] = Channel{Channel: *loaded.Fit, Search: loaded.Search, Seed: seed, Warnings: prepared.Warnings[i]}
	}
	return channels, nil
}

func parse(args []string) (j *job.Job, seed uint64, err error) {
	request := job.Request{Settings: job.Layer{}}
	flags := pflag.NewFlagSet("evofit.Read", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	request.AddChannelFlags(flags)
	for _, section := range job.Sections() {
		section.AddFlags(flags, request.Settings)
	}
	seedFlag := flags.String("seed", "", "")
	if err := flags.Parse(args); err != nil {
		return nil, 0, err
	}
	if request.Paths = flags.Args(); len(request.Paths) == 0 {
		return nil, 0, errors.New("no data file or job file was given")
	}
	if j, err = job.New(request); err != nil {
		return nil, 0, err
	}
	text := cmp.Or(*seedFlag, j.Run["seed"], "1")
	if seed, err = strconv.ParseUint(text, 0, 64); err != nil {
		return nil, 0, fmt.Errorf("the seed is %q; it must be a whole number, and not negative", text)
	}
	return j, seed, nil
}

// Fit finds a channel's states, with their energies, amplitudes and errors. It works on the calling
// goroutine, and several channels may be fitted at once. A poor fit is no error: see the result's
// Status and Warnings.
func Fit(c Channel) (fit.Result, error) {
	result, err := island.Fit(c.Channel, c.Search, c.Seed)
	if err != nil {
		return fit.Result{}, fmt.Errorf("channel %q: %w", c.Name, err)
	}
	result.Warnings = slices.Concat(c.Warnings, result.Warnings)
	return result, nil
}
