package spectral

import "math"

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
//	zero-temperature   exp(-τω)                                        ω ≥ 0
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
	// at is the kernel, or its imaginary part if it has a realPart.
	at, realPart func(point, omega, beta float64) float64
	thermal      bool // it contains β
	matsubara    bool
	twoSided     bool // the spectrum extends below ω = 0
}

func (s Settings) kernel() kernel {
	switch s.Kernel {
	case kernelFermion:
		return kernel{at: fermion, thermal: true, twoSided: true}
	case kernelZeroTemperature:
		return kernel{at: func(tau, omega, _ float64) float64 { return math.Exp(-tau * omega) }}
	case kernelSusceptibility:
		return kernel{at: susceptibility, thermal: true}
	case kernelFermionMatsubara:
		return kernel{
			at:        func(wn, omega, _ float64) float64 { return -wn / (wn*wn + omega*omega) },
			realPart:  func(wn, omega, _ float64) float64 { return -omega / (wn*wn + omega*omega) },
			matsubara: true, twoSided: true,
		}
	case kernelBosonMatsubara:
		return kernel{at: bosonMatsubara, matsubara: true}
	default:
		return kernel{at: boson, thermal: true}
	}
}

// column evaluates the kernel at one frequency, for count values at the given points.
func (k kernel) column(points []float64, count int, omega, beta float64) []float64 {
	column := make([]float64, 0, count)
	if count > len(points) {
		for _, point := range points {
			column = append(column, k.realPart(point, omega, beta))
		}
	}
	for _, point := range points {
		column = append(column, k.at(point, omega, beta))
	}
	return column
}

// reflected is β - τ. A file's last τ can exceed β by rounding.
func reflected(tau, beta float64) float64 { return max(0, beta-tau) }

func boson(tau, omega, beta float64) float64 {
	return math.Exp(-tau*omega) + math.Exp(-reflected(tau, beta)*omega)
}

// fermion keeps every exponent negative, so that no β overflows.
func fermion(tau, omega, beta float64) float64 {
	if omega < 0 {
		tau, omega = reflected(tau, beta), -omega
	}
	return math.Exp(-tau*omega) / (1 + math.Exp(-beta*omega))
}

func susceptibility(tau, omega, beta float64) float64 {
	return boson(tau, omega, beta) / (2 * boseRatio(omega, beta))
}

// boseRatio is (1 - exp(-βω))/ω.
func boseRatio(omega, beta float64) float64 {
	if omega == 0 {
		return beta
	}
	return -math.Expm1(-beta*omega) / omega
}

func bosonMatsubara(wn, omega, _ float64) float64 {
	if wn == 0 {
		return 1
	}
	return omega * omega / (wn*wn + omega*omega)
}

// momentKernel is what a unit of weight at omega adds to the moment of the given order.
func (s Settings) momentKernel(order int, omega float64) float64 {
	switch {
	case s.Kernel != kernelBoson:
		return math.Pow(omega, float64(order))
	case order%2 == 0:
		return math.Pow(omega, float64(order)) * (1 + math.Exp(-s.Beta*omega))
	default:
		return math.Pow(omega, float64(order+1)) * boseRatio(omega, s.Beta)
	}
}
