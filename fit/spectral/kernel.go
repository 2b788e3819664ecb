package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

const (
	kernelBoson            = "boson"
	kernelFermion          = "fermion"
	kernelZeroTemperature  = "zero-temperature"
	kernelSusceptibility   = "susceptibility"
	kernelFermionMatsubara = "fermion-matsubara"
	kernelBosonMatsubara   = "boson-matsubara"
)

// Kernels lists the values of Settings.Kernel. The data are ±∫ K S(ω) dω, where K is
//
//	boson              exp(-τω) + exp(-(β-τ)ω)                         ω ≥ 0
//	fermion            exp(-τω) / (1 + exp(-βω))
//	zero-temperature   exp(-τω)
//	susceptibility     ω/2 · (exp(-τω) + exp(-(β-τ)ω)) / (1 - exp(-βω))   ω ≥ 0
//	fermion-matsubara  1 / (iω_n - ω)
//	boson-matsubara    ω² / (ω_n² + ω²)                                ω ≥ 0
func Kernels() []string {
	return []string{
		kernelBoson, kernelFermion, kernelZeroTemperature, kernelSusceptibility, kernelFermionMatsubara, kernelBosonMatsubara,
	}
}

// kernel gives the data that a unit of weight at one frequency would make.
type kernel struct {
	// at lists the kernel at the points: the real parts and then, if complex, the imaginary ones.
	at        func(points []float64, omega, beta float64) []float64
	thermal   bool // it contains β
	matsubara bool
	complex   bool
	twoSided  bool // the spectrum extends below ω = 0
}

func (s Settings) kernel() kernel {
	switch s.Kernel {
	case kernelFermion:
		return kernel{at: fermion, thermal: true, twoSided: true}
	case kernelZeroTemperature:
		return kernel{at: zeroTemperature}
	case kernelSusceptibility:
		return kernel{at: susceptibility, thermal: true}
	case kernelFermionMatsubara:
		return kernel{at: fermionMatsubara, matsubara: true, complex: true, twoSided: true}
	case kernelBosonMatsubara:
		return kernel{at: bosonMatsubara, matsubara: true}
	default:
		return kernel{at: boson, thermal: true}
	}
}

// column evaluates the kernel at one frequency, and at its mirror image if the spectrum is folded.
// If a complex kernel has only one value at each point, that is its imaginary part.
func (s Settings) column(d Data, omega float64) []float64 {
	k := s.kernel()
	column := k.at(d.Points, omega, s.Beta)
	if s.Symmetric {
		floats.Add(column, k.at(d.Points, -omega, s.Beta))
	}
	return column[len(column)-d.width(k):]
}

// decay lists exp(-|τ - origin|·ω). The thermal kernels call it with ω ≥ 0, so no β overflows.
func decay(times []float64, origin, omega float64) []float64 {
	values := make([]float64, simd.Pad(len(times)))
	for i, tau := range times {
		values[i] = -math.Abs(tau-origin) * omega
	}
	simd.Exp(values)
	for i, tau := range times {
		if math.Abs(tau-origin)*omega > simd.ExpLimit {
			values[i] = 0
		}
	}
	return values[:len(times)]
}

func zeroTemperature(times []float64, omega, _ float64) []float64 { return decay(times, 0, omega) }

func boson(times []float64, omega, beta float64) []float64 {
	values := decay(times, 0, omega)
	floats.Add(values, decay(times, beta, omega))
	return values
}

func fermion(times []float64, omega, beta float64) []float64 {
	origin := 0.0
	if omega < 0 {
		origin, omega = beta, -omega
	}
	values := decay(times, origin, omega)
	floats.Scale(1/(1+repro.Exp(-beta*omega)), values)
	return values
}

func susceptibility(times []float64, omega, beta float64) []float64 {
	values := boson(times, omega, beta)
	floats.Scale(0.5/boseRatio(omega, beta), values)
	return values
}

// boseRatio is (1 - exp(-βω))/ω.
func boseRatio(omega, beta float64) float64 {
	if omega == 0 {
		return beta
	}
	return -repro.Expm1(-beta*omega) / omega
}

func fermionMatsubara(frequencies []float64, omega, _ float64) []float64 {
	values := make([]float64, 2*len(frequencies))
	for i, wn := range frequencies {
		square := float64(wn*wn) + float64(omega*omega)
		values[i], values[len(frequencies)+i] = -omega/square, -wn/square
	}
	return values
}

func bosonMatsubara(frequencies []float64, omega, _ float64) []float64 {
	values := make([]float64, len(frequencies))
	for i, wn := range frequencies {
		if values[i] = 1; wn != 0 {
			values[i] = omega * omega / (float64(wn*wn) + float64(omega*omega))
		}
	}
	return values
}

// momentKernel is what a unit of weight at omega adds to the moment of the given order.
func (s Settings) momentKernel(order int, omega float64) float64 {
	switch {
	case s.Kernel != kernelBoson:
		return repro.Pow(omega, float64(order))
	case order%2 == 0:
		return repro.Pow(omega, float64(order)) * (1 + repro.Exp(-s.Beta*omega))
	default:
		return repro.Pow(omega, float64(order+1)) * boseRatio(omega, s.Beta)
	}
}
