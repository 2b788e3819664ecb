package repro

import (
	"math"
	"math/rand/v2"
)

// The deviates are Marsaglia and Tsang's (J. Stat. Softw. 5(8), 2000). They use a stream's bits as
// the methods of rand.Rand do, and agree with those but for rounding.

// layer is a box of a ziggurat, which covers a falling density with boxes of equal area.
type layer struct {
	// A random whole number times unit is a place in the box. Below inner, it is under the density for sure.
	inner uint32
	unit  float32
	// floor is the density at the box's end.
	floor float32
}

const normalTail, exponentialTail = 3.442619855899, 7.69711747013104972

var (
	normalLayers      [128]layer
	exponentialLayers [256]layer
)

func init() {
	stack(normalLayers[:], 1<<31, normalTail, 9.91256303526217e-3,
		func(x float64) float64 { return Exp(-x * x / 2) }, func(y float64) float64 { return math.Sqrt(-2 * Log(y)) })
	stack(exponentialLayers[:], 1<<32, exponentialTail, 3.949659822581572e-3,
		func(x float64) float64 { return Exp(-x) }, func(y float64) float64 { return -Log(y) })
}

// stack puts the base, which stands for the tail too, in layer 0, and the others from the top down.
func stack(layers []layer, span, tail, area float64, density, inverse func(float64) float64) {
	base := area / density(tail)
	layers[0] = layer{uint32(tail / base * span), float32(base / span), 1}
	for i, end := len(layers)-1, tail; i > 0; i-- {
		floor, next := density(end), 0.0
		if i > 1 {
			next = inverse(area/end + floor)
		}
		layers[i], end = layer{uint32(next / end * span), float32(end / span), float32(floor)}, next
	}
}

// under draws a height within layer i, and tells whether it is under the density.
func under(rng *rand.Rand, layers []layer, i int, density float64) bool {
	floor := layers[i].floor
	return floor+float32(float32(rng.Float64())*(layers[i-1].floor-floor)) < float32(density)
}

// Normal returns a normal deviate of mean 0 and variance 1.
func Normal(rng *rand.Rand) float64 {
	for {
		bits := rng.Uint64()
		place, i := int32(bits), int(bits>>32&127)
		x, sign := float64(place)*float64(normalLayers[i].unit), place>>31
		switch {
		case uint32(place^sign-sign) < normalLayers[i].inner:
			return x
		case i == 0:
			return math.Copysign(beyondNormalTail(rng), x)
		case under(rng, normalLayers[:], i, Exp(-x*x/2)):
			return x
		}
	}
}

func beyondNormalTail(rng *rand.Rand) float64 {
	for {
		x := Log(rng.Float64()) / -normalTail
		if -2*Log(rng.Float64()) >= x*x {
			return normalTail + x
		}
	}
}

// Exponential returns an exponential deviate of mean 1.
func Exponential(rng *rand.Rand) float64 {
	for {
		bits := rng.Uint64()
		place, i := uint32(bits), int(bits>>32&255)
		x := float64(place) * float64(exponentialLayers[i].unit)
		switch {
		case place < exponentialLayers[i].inner:
			return x
		case i == 0:
			return exponentialTail - Log(rng.Float64())
		case under(rng, exponentialLayers[:], i, Exp(-x)):
			return x
		}
	}
}

// Draw returns a deviate, for two degrees of freedom or more (Marsaglia and Tsang, ACM TOMS 26, 363).
func (dof ChiSquared) Draw(rng *rand.Rand) float64 {
	d := float64(dof/2) - 1.0/3
	for {
		x := Normal(rng)
		root := 1 + x/(3*math.Sqrt(d))
		if v := float64(root * root * root); root > 0 && Log(rng.Float64()) < float64(x*x/2)+float64(d*(1-v+Log(v))) {
			return 2 * d * v
		}
	}
}
