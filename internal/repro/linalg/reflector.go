package linalg

import (
	"math"

	"github.com/evofit/evofit/internal/repro"
)

// epsilon is the spacing of floats at 1.
const epsilon = 0x1p-52

// reflector is Householder's 1 - v·vᵀ. The length of v is √2, or 0 for the identity.
type reflector []float64

// reflectorOf overwrites x with the reflector that takes it to (image, 0, …).
func reflectorOf(x []float64) (v reflector, image float64) {
	length := repro.Norm(x)
	if length < 0x1p-1000 {
		clear(x)
		return x, 0
	}
	image = -math.Copysign(length, x[0])
	scale := 1 / (length * math.Sqrt(1+math.Abs(x[0])/length))
	x[0] -= image
	for i := range x {
		x[i] *= scale
	}
	return x, image
}

func (v reflector) apply(x []float64) { repro.AddScaled(x[:len(v)], -repro.Dot(v, x), v) }
