package launch

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync"
)

// StartLocal starts count copies of this program with the given arguments. Each reads the secret
// on its standard input, where no other user can see it. Calling stop kills those that are left,
// even frozen ones, and waits for them.
func StartLocal(count int, args []string, secret []byte, stderr io.Writer) (stop func(), err error) {
	program, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot find this program to start its nodes: %w", err)
	}
	ctx, kill := context.WithCancel(context.Background())
	var children sync.WaitGroup
	stop = func() {
		kill()
		children.Wait()
	}
	for range count {
		child := exec.CommandContext(ctx, program, args...)
		child.Stdin, child.Stderr, child.SysProcAttr = bytes.NewReader(secret), stderr, childAttributes()
		started := make(chan error)
		children.Go(func() {
			// Linux ties the child's life to the thread that started it, so that must stay.
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			err := child.Start()
			if started <- err; err == nil {
				_ = child.Wait() // The coordinator notices a node's death, and says so.
			}
		})
		if err := <-started; err != nil {
			stop()
			return nil, fmt.Errorf("cannot start a node: %w", err)
		}
	}
	return stop, nil
}
