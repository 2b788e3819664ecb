package format

import (
	"fmt"
	"strconv"
)

// place is where something was read.
type place struct {
	file string
	// line counts from 1. It is 0 for a whole file.
	line int
	// unfinished marks a last line that has no line end.
	unfinished bool
}

func (p place) String() string {
	if p.line == 0 {
		return p.file
	}
	return p.file + ":" + strconv.Itoa(p.line)
}

func (p place) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// damagedf is errorf for the faults that a line shows when its end is missing.
func (p place) damagedf(format string, args ...any) error {
	if p.unfinished {
		return p.errorf("the last line is cut short, as if the job that wrote it was killed; delete the unfinished configuration (%w)",
			fmt.Errorf(format, args...))
	}
	return p.errorf(format, args...)
}

// quote shows a piece of a file in a message, briefly and harmlessly.
func quote(text []byte) string {
	const longest = 40
	if len(text) > longest {
		return strconv.Quote(string(text[:longest])) + "..."
	}
	return strconv.Quote(string(text))
}
