package main

import (
	"flag"
	"io"
	"testing"
)

// BenchmarkCommand runs the command line that follows the test flags, so that it can be profiled:
//
//	go test ./cmd/evofit -run '^$' -bench Command -cpuprofile cpu.prof -args fit /path/to/data
func BenchmarkCommand(b *testing.B) {
	if flag.NArg() == 0 {
		b.Skip("give a command line after -args")
	}
	b.ReportAllocs()
	for b.Loop() {
		root := newRootCommand()
		root.SetArgs(flag.Args())
		root.SetOut(io.Discard)
		root.SetErr(io.Discard)
		if err := root.Execute(); err != nil {
			b.Fatal(err)
		}
	}
}
