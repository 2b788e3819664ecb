package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// ballast makes garbage collections rare while the heap is small. Its pages are never touched, so it
// takes no memory.
var ballast []byte

// delayCollection puts off the first garbage collection until a small job is over. GOGC overrides it.
func delayCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// Go first collects near 4 MB for each 100%, so the ballast itself would otherwise start a collection.
	usual := debug.SetGCPercent(1600)
	ballast = make([]byte, 24<<20)
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	runtime.KeepAlive(ballast)
}
