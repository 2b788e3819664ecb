package raw

import (
	"runtime/debug"
	"strings"
	"testing"
)

func TestRoomIsRefusedBeyondTheLimit(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	defer func(before func() allowance) { allowed = before }(allowed)
	allowed = func() allowance { return allowance{heap() + 100<<20, "ulimit -v"} }
	at := Place{File: "big.npy"}
	if err := at.Room(50 << 20); err != nil {
		t.Error(err)
	}
	if err := at.Room(200 << 20); err == nil || !strings.HasPrefix(err.Error(), "big.npy: not enough memory") || !strings.Contains(err.Error(), "ulimit -v") {
		t.Errorf("got %v", err)
	}
}
