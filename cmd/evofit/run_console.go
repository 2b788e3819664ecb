package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/evofit/evofit/internal/printable"
)

const (
	barSteps = 1000
	// quietTime is the longest that a log stays without a sign of life.
	quietTime = 30 * time.Second
)

// console shows a run's progress on standard error: as a bar on a terminal, and elsewhere as lines.
type console struct {
	out      io.Writer
	terminal bool

	mu       sync.Mutex
	bar      *progressbar.ProgressBar // nil until there is progress, so a short run shows none
	lastLine time.Time
}

func newConsole(out io.Writer) *console {
	file, ok := out.(*os.File)
	return &console{out: out, terminal: ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb", lastLine: time.Now()}
}

// progress does without an update if the console is busy, so that a stuck pager holds up no run.
func (c *console) progress(share float64) {
	if !c.mu.TryLock() {
		return
	}
	defer c.mu.Unlock()
	if !c.terminal {
		if time.Since(c.lastLine) > quietTime {
			c.writeLine(fmt.Sprintf("about %.0f%% done", 100*share))
		}
		return
	}
	if c.bar == nil {
		c.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(c.out), progressbar.OptionSetWidth(30))
	}
	_ = c.bar.Set(min(int(share*barSteps), barSteps-1)) // A full bar would stay on the screen.
	_ = c.bar.RenderBlank()                             // Set draws only when the percentage changes.
}

// note writes what the bar would show, where there is none.
func (c *console) note(text string) {
	if !c.terminal {
		c.line(text)
	}
}

func (c *console) line(text string) {
	_ = c.withoutBar(func() error {
		c.writeLine(text)
		return nil
	})
}

func (c *console) writeLine(text string) {
	fmt.Fprintln(c.out, "evofit:", printable.Message(text))
	c.lastLine = time.Now()
}

// withoutBar clears the bar's line for write. The next progress draws it again.
func (c *console) withoutBar(write func() error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
	}
	return write()
}

func (c *console) removeBar() { _ = c.withoutBar(func() error { return nil }) }

func (c *console) logger(level slog.Level) *slog.Logger { return slog.New(lineHandler{c, level}) }

// lineHandler prints log records as plain sentences.
type lineHandler struct {
	console *console
	level   slog.Level
}

func (h lineHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= h.level }
func (h lineHandler) WithAttrs([]slog.Attr) slog.Handler               { return h }
func (h lineHandler) WithGroup(string) slog.Handler                    { return h }

func (h lineHandler) Handle(_ context.Context, record slog.Record) error {
	if record.Level >= slog.LevelWarn {
		record.Message = "warning: " + record.Message
	}
	h.console.line(record.Message)
	return nil
}
