package wire

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math"
	"runtime"
	"runtime/debug"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// protocol rises with every change to the meaning of a message.
const protocol = 2

// Method is the version of the methods that turn data into results. It is part of every stored
// channel's key: raise it when results made before a change must not be mixed with those after.
const Method = 2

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
	return fmt.Sprintf("evofit %s (protocol %d, method %d, %s, %s, arithmetic %08x)",
		release, protocol, Method, runtime.Version(), runtime.GOARCH, arithmetic())
})

// arithmetic hashes values whose last bits show how this program computes on this processor. The
// compiler fuses multiplications with additions for some targets, such as GOAMD64=v3, and math.Exp
// does so wherever the processor can.
func arithmetic() uint32 {
	const points = 256
	var values []float64
	for i := range points {
		x := 0.01 + float64(i)/7
		y := math.Exp(-x)
		values = append(values, y, x*y-0.3, x*x+y, math.Log(x), math.Log1p(y), math.Expm1(y), math.Pow(x, 0.3), math.Cosh(x), math.Sin(x), math.Erf(y))
	}
	values = append(values, floats.Dot(values[1:], values[:len(values)-1]), floats.Norm(values, 2))
	hash := fnv.New32a()
	_ = binary.Write(hash, binary.LittleEndian, values) // A hash takes all.
	return hash.Sum32()
}
