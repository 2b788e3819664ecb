package synth

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/repro"
)

// The sizes of the benchmark of Nichols, Sokol and Del Maestro, Phys. Rev. E 106, 025312.
const (
	spectrumTimes   = 129
	spectrumPoints  = 513
	spectrumSamples = 1000
	// quadraturePoints makes the data exact to well below the smallest noise.
	quadraturePoints = 8193
)

// Spectrum is imaginary-time data together with the spectrum behind them.
type Spectrum struct {
	Name   string
	Kernel string
	Beta   float64
	// Errors are the true standard errors of Values.
	Tau, Values, Errors []float64
	Omega, Exact        []float64
}

type density func(omega float64) float64

type shape struct {
	name    string
	fermion bool
	density density
}

// PaperShapes names the nine pairs of Gaussians in Table I of Nichols et al.
func PaperShapes() []string { return shapeNames(paperShapes()) }

// OtherShapes names spectra that are not made of Gaussians.
func OtherShapes() []string { return shapeNames(otherShapes()) }

// NoiseLevels names the noise of one sample: 1e-4, 1e-3 and 1e-2 of the signal.
func NoiseLevels() []string { return []string{"small", "medium", "large"} }

func shapeNames(shapes []shape) (names []string) {
	for _, s := range shapes {
		names = append(names, s.name)
	}
	return names
}

func paperShapes() (shapes []shape) {
	for i, heights := range []string{"sh", "st", "ts"} {
		for j, distance := range []string{"f", "c", "o"} {
			share := []float64{0.5, 0.25, 0.75}[i]
			shapes = append(shapes, shape{name: heights + distance, density: func(w float64) float64 {
				return float64(share*repro.NormalDensity(w, 15, 3)) + float64((1-share)*repro.NormalDensity(w, float64(45-10*j), 3))
			}})
		}
	}
	return shapes
}

func otherShapes() []shape {
	return []shape{
		{"band", false, func(w float64) float64 { return ellipse(w, 26, 16) }},
		{"box", false, func(w float64) float64 { return step(w-12.06) * step(32.06-w) / 20 }},
		{"edge", false, func(w float64) float64 { return step(w-7.06) * repro.Exp(-(w-7.06)/10) / 10 }},
		{"quasiparticle", false, func(w float64) float64 { return float64(0.3*lorentzian(w, 8, 0.8)) + float64(0.7*ellipse(w, 30, 14)) }},
		{"tail", false, func(w float64) float64 { return lorentzian(w, 14, 4) * repro.Tanh(w/4) }},
		{"drude", false, func(w float64) float64 { return lorentzian(w, 0, 3) + float64(0.5*ellipse(w, 28, 12)) }},
		{"metal", true, func(w float64) float64 {
			return float64(0.2*lorentzian(w, 0, 0.15)) + float64(0.4*ellipse(w, -2, 1.5)) + float64(0.4*ellipse(w, 2, 1.5))
		}},
		{"insulator", true, func(w float64) float64 { return float64(0.6*ellipse(w, -2.5, 1.5)) + float64(0.4*ellipse(w, 1.8, 1)) }},
	}
}

func step(x float64) float64 { return (1 + math.Copysign(1, x)) / 2 }

func ellipse(w, centre, radius float64) float64 {
	return 2 * math.Sqrt(max(0, float64(radius*radius)-float64((w-centre)*(w-centre)))) / (math.Pi * radius * radius)
}

func lorentzian(w, centre, width float64) float64 {
	return width / math.Pi / (float64((w-centre)*(w-centre)) + float64(width*width))
}

// GenerateSpectrum draws the data of one shape at one level of noise. Each value is the mean of
// 1000 samples. The spectrum is zero outside Omega.
func GenerateSpectrum(shapeName, level string, seed uint64) (Spectrum, error) {
	shapes := append(paperShapes(), otherShapes()...)
	which, loudness := slices.Index(shapeNames(shapes), shapeName), slices.Index(NoiseLevels(), level)
	if which < 0 {
		return Spectrum{}, fmt.Errorf("the shape is %q; it must be one of %s", shapeName, strings.Join(shapeNames(shapes), ", "))
	}
	if loudness < 0 {
		return Spectrum{}, fmt.Errorf("the noise is %q; it must be one of %s", level, strings.Join(NoiseLevels(), ", "))
	}
	s := shapes[which].exactData()
	s.Name = shapeName + "_" + level
	rng := rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %s", seed, s.Name))))
	for i, exact := range s.Values {
		if s.Kernel == "fermion" {
			exact = 1 // a fermion's noise hardly depends on τ
		}
		s.Errors = append(s.Errors, math.Pow10(loudness-4)*exact/math.Sqrt(spectrumSamples))
		s.Values[i] += float64(s.Errors[i] * repro.Normal(rng))
	}
	return s, nil
}

func (h shape) exactData() Spectrum {
	s := Spectrum{Kernel: "boson", Beta: 1 / 1.2}
	low, high, lastTau := 0.0, 64.0, s.Beta/2
	kernel := func(tau, w float64) float64 { return repro.Exp(-tau*w) + repro.Exp(-(s.Beta-tau)*w) }
	if h.fermion {
		s = Spectrum{Kernel: "fermion", Beta: 20}
		low, high, lastTau = -8, 8, s.Beta
		kernel = func(tau, w float64) float64 { return repro.Exp(-tau*w) / (1 + repro.Exp(-s.Beta*w)) }
	}
	s.Tau = repro.Span(make([]float64, spectrumTimes), 0, lastTau)
	s.Omega = repro.Span(make([]float64, spectrumPoints), low, high)
	for _, w := range s.Omega {
		s.Exact = append(s.Exact, h.density(w))
	}
	s.Values = make([]float64, spectrumTimes)
	width := (high - low) / quadraturePoints
	for j := range quadraturePoints {
		w := low + float64((float64(j)+0.5)*width)
		if weight := h.density(w) * width; weight > 1e-20 {
			for i, tau := range s.Tau {
				s.Values[i] += float64(weight * kernel(tau, w))
			}
		}
	}
	return s
}

// Score is -log10 of the mean squared distance of a spectrum on Omega from the exact one.
func (s Spectrum) Score(spectrum []float64) float64 {
	distance := repro.Distance(spectrum, s.Exact)
	return -repro.Log10(distance * distance / float64(len(s.Exact)))
}

// WriteData writes columns of τ, value and error.
func (s Spectrum) WriteData(w io.Writer) error {
	heading := fmt.Sprintf("%s: --kernel %s --beta %v --omega-min %v --omega-max %v\n# tau value error",
		s.Name, s.Kernel, s.Beta, s.Omega[0], s.Omega[len(s.Omega)-1])
	return writeColumns(w, heading, s.Tau, s.Values, s.Errors)
}

// WriteExact writes columns of ω and the exact spectrum.
func (s Spectrum) WriteExact(w io.Writer) error {
	return writeColumns(w, "omega spectrum", s.Omega, s.Exact)
}

func writeColumns(w io.Writer, heading string, columns ...[]float64) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "#", heading)
	for i := range columns[0] {
		row := make([]any, len(columns))
		for k, column := range columns {
			row[k] = column[i]
		}
		fmt.Fprintln(out, row...)
	}
	return out.Flush()
}
