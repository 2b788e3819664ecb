package main

import (
	"os"
	"path/filepath"

	"github.com/evofit/evofit/internal/checkpoint"
	"github.com/evofit/evofit/internal/checkpoint/disk"
	"github.com/evofit/evofit/internal/report/folder"
)

// freshOnceVariable names a batch job that may be started many times. Its --fresh acts only once,
// in the first start that gets as far.
const freshOnceVariable = "EVOFIT_FRESH_ONCE"

func freshOnceFile(dir string) string { return filepath.Join(dir, checkpoint.Name, "fresh") }

func wasFreshOnce(dir string) bool {
	job := os.Getenv(freshOnceVariable)
	return job != "" && disk.Holds(freshOnceFile(dir), []byte(job))
}

// startAfresh discards the results and the checkpoint in dir.
func startAfresh(dir string) error {
	if err := folder.Clear(dir); err != nil {
		return err
	}
	if err := checkpoint.Discard(dir); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(freshOnceFile(dir)), 0o777); err != nil {
		return err
	}
	return os.WriteFile(freshOnceFile(dir), []byte(os.Getenv(freshOnceVariable)), 0o666)
}
