package coordinator

import (
	"errors"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/checkpoint"
	"github.com/evofit/evofit/island"
)

// Job is all that decides a run's results.
type Job struct {
	// Names lists the channels. They must differ.
	Names []string
	// Load returns the channel Names[index]. It is called when the channel is about to start:
	// at most once for each, in ascending order, and never for two at a time. An error fails
	// that channel alone, as a spectrum if it comes with a Spectrum and otherwise as a fit.
	Load func(index int) (Channel, error)
	// Fingerprint is a hash of the data and settings of all channels. Without Inputs, a checkpoint
	// is resumed only if it was made with the same Fingerprint, Names and Seed.
	Fingerprint string
	Seed        uint64
	// Inputs may hold, for each of Names, all that decides its result beside its name, its Settings
	// and the Seed. Options.Update can then tell which channels have changed.
	Inputs []Input
	// DataHash, a hexadecimal SHA-256 of the data alone, and Settings, those in force for each
	// of Names, go into the result's provenance. With Inputs, Settings are compared as JSON.
	DataHash string
	Settings []any
	// Warnings holds, for each of Names, what was doubtful in reading its data. It is only
	// passed on to the result, and may be nil.
	Warnings [][]string
}

// Input identifies a channel's data.
type Input struct {
	// DataHash is a hexadecimal hash of its numbers.
	DataHash string
	// MinBin is its fit.Channel.MinBin, which other channels' data decide.
	MinBin int
}

// Channel is one independent part of a job. It has either Fit or Spectrum.
type Channel struct {
	// Fit asks for discrete energy levels, searched as Search says.
	Fit    *fit.Channel
	Search island.Config
	// Spectrum asks for a continuous spectrum.
	Spectrum *spectral.Channel
}

// Outcome is a finished channel. It has either Fit or Spectrum. If the channel failed, that has
// the status "failed" and the cause as a warning.
type Outcome struct {
	// Index is the channel's place in Job.Names.
	Index    int
	Fit      *fit.Result
	Spectrum *spectral.Result
}

// Summary holds the facts that may differ between two runs of one job.
type Summary struct {
	// Nodes counts the processes that took part, and Threads their threads.
	Nodes   int `json:"nodes"`
	Threads int `json:"threads"`
	// LostNodes counts the times that a node's work had to move to others.
	LostNodes int `json:"lost_nodes"`
	// RemoteMigrants counts the organisms that travelled from one node to another.
	RemoteMigrants int `json:"remote_migrants"`
	// Resumed says that the run went on from a checkpoint.
	Resumed bool `json:"resumed"`
	// Reused counts the finished channels that were taken from it.
	Reused int      `json:"reused"`
	Hosts  []string `json:"hosts"`
	// Seconds is the wall time, and WorkSeconds the time that threads spent on tasks. Both add
	// up over the runs of one job.
	Seconds     float64 `json:"seconds"`
	WorkSeconds float64 `json:"work_seconds"`
}

var (
	// ErrStopped is returned by a run whose context ended before its last channel did.
	ErrStopped = errors.New("stopped before the end")
	// ErrForeignCheckpoint is returned when Options.Dir holds the checkpoint of another job, or
	// one that cannot be read. Options.Fresh discards it, and Options.Update keeps what it can.
	ErrForeignCheckpoint = checkpoint.ErrForeign
	// ErrRanksDiffer is returned when a node says that it was started for another job.
	ErrRanksDiffer = errors.New("the ranks were given different data or settings")
)
