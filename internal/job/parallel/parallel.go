// Package parallel runs numbered tasks so that the outcome does not depend on their timing.
package parallel

import (
	"cmp"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Run calls start for 0..n-1 in order, and runs the tasks that it returns on threads
// goroutines. It stops at a failure, and returns the one of lowest index whatever the timing.
func Run(n, threads int, start func(i int) (task func() error, err error)) error {
	var group errgroup.Group
	var failed atomic.Bool
	group.SetLimit(max(1, threads))
	failures := make([]error, n+1)
	for i := 0; i < n && !failed.Load(); i++ {
		task, err := start(i)
		if err != nil {
			failures[i] = err
			break
		}
		group.Go(func() error {
			if failures[i] = task(); failures[i] != nil {
				failed.Store(true)
			}
			return nil
		})
	}
	_ = group.Wait() // the tasks report through failures
	return cmp.Or(failures...)
}
