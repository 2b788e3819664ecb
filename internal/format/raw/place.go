// Package raw holds what every decoder shares: a file's decompressed bytes, the arrays that decoders
// make of them, the places that messages name, and the limits on size and memory.
package raw

import (
	"fmt"
	"strconv"
)

// Place is where something was read.
type Place struct {
	File string
	// Line counts from 1. It is 0 for a whole file.
	Line int
	// Unfinished marks a last line that has no line end.
	Unfinished bool
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

func (p Place) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// Damagedf is Errorf for the faults that a line shows when its end is missing.
func (p Place) Damagedf(format string, args ...any) error {
	if p.Unfinished {
		return p.Errorf("the last line is cut short, as if the job that wrote it was killed; delete the unfinished configuration (%w)",
			fmt.Errorf(format, args...))
	}
	return p.Errorf(format, args...)
}

// Quote shows a piece of a file in a message, briefly and harmlessly.
func Quote(text []byte) string {
	const longest = 40
	if len(text) > longest {
		return strconv.Quote(string(text[:longest])) + "..."
	}
	return strconv.Quote(string(text))
}

// Warner receives a remark on input that was read, but deserves a look.
type Warner func(at Place, format string, args ...any)

// Member is the place of a named array within a file.
func (p Place) Member(name string) Place {
	if name == "" {
		return p
	}
	return Place{File: p.File + "[" + strconv.Quote(name) + "]"}
}
