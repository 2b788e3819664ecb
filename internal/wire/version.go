package wire

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
)

// protocol rises with every change to the meaning of a message.
const protocol = 1

// Version names all that decides the bits of a result, beside the job. Work is shared only between
// programs of one Version. The compiler and the architecture count, because they decide which
// multiplications and additions are fused.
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
	return fmt.Sprintf("evofit %s (protocol %d, %s, %s)", release, protocol, runtime.Version(), runtime.GOARCH)
})
