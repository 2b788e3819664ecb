//go:build !linux

package launch

import "syscall"

// childAttributes has none to give here. A node exits when it finds its coordinator gone.
func childAttributes() *syscall.SysProcAttr { return nil }
