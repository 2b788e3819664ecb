package wire

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
)

// protocol rises with every change to the meaning of a message.
const protocol = 2

// Method is the version of the methods that turn data into results. It is part of every stored
// channel's key: raise it when results made before a change must not be mixed with those after.
const Method = 4

// Version names all that decides the bits of a result, beside the job. Work is shared only between
// programs of one Version.
var Version = sync.OnceValue(func() string {
	const module = "github.com/evofit/evofit"
	release := "(devel)"
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&build.Main}, build.Deps...) {
			if m.Path == module && m.Version != "" {
				release = m.Version
			}
		}
	}
	return fmt.Sprintf("evofit %s (protocol %d, method %d, %s)", release, protocol, Method, runtime.Version())
})
