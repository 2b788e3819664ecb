package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
)

// folded returns the settings to work with. In them, Symmetric means that only the half of the
// spectrum from ω = 0 up is sought, and that each weight stands for its mirror image too.
func (ch Channel) folded() Settings {
	s := ch.Settings.WithDefaults()
	k := s.kernel()
	imaginaryOnly := k.complex && ch.Data.width(k) == len(ch.Data.Points)
	if s.Symmetric = k.twoSided && (s.Symmetric || imaginaryOnly && (s.OmegaMin == nil || *s.OmegaMin < 0)); !s.Symmetric {
		return s
	}
	extent := 0.0
	for _, end := range []*float64{s.OmegaMin, s.OmegaMax} {
		if end != nil {
			extent = max(extent, math.Abs(*end))
		}
	}
	if s.OmegaMin, s.OmegaMax = nil, nil; extent > 0 {
		s.OmegaMax = &extent
	}
	return s
}

// fold returns what a weight at each frequency adds to ∫ f S dω.
func (s Settings) fold(f func(omega float64) float64) func(omega float64) float64 {
	if !s.Symmetric {
		return f
	}
	return func(omega float64) float64 { return f(omega) + f(-omega) }
}

// windowEdges lists the ends of the windows, as they lie on the folded range.
func (s Settings) windowEdges() (edges []float64) {
	for _, window := range s.Windows {
		edges = append(edges, window[:]...)
	}
	if s.Symmetric {
		return moduli(edges)
	}
	return edges
}

// shown returns the frequencies of the result.
func (p *Problem) shown() grid.Grid {
	if p.settings.Symmetric {
		return mirrored(p.omega, -1)
	}
	return p.omega
}

// mirrored puts the image of all values but the first, times sign, before them.
func mirrored(half []float64, sign float64) []float64 {
	image := floats.ScaleTo(make([]float64, len(half)-1), sign, half[1:])
	slices.Reverse(image)
	return append(image, half...)
}

// unfold completes the curves of a symmetric spectrum. The bounded numbers are whole already.
func (p *Problem) unfold(r *Result) {
	r.Omega = p.shown()
	r.Curve.unfold()
	for i := range r.Others {
		r.Others[i].unfold()
	}
	for i, sample := range r.Spectra {
		r.Spectra[i] = mirrored(sample, 1)
	}
}

func (c *Curve) unfold() {
	twice := func(e fit.Estimate) fit.Estimate { return fit.Estimate{Value: 2 * e.Value, Error: 2 * e.Error} }
	c.Spectrum, c.Error, c.Weight = mirrored(c.Spectrum, 1), mirrored(c.Error, 1), twice(c.Weight)
	var images []Peak
	for i, peak := range slices.Backward(c.Peaks) {
		if peak.Position == 0 {
			peak.Low, peak.Width, peak.Weight = -peak.High, 2*peak.Width, twice(peak.Weight)
			c.Peaks[i] = peak
			continue
		}
		peak.Position, peak.Low, peak.High = -peak.Position, -peak.High, -peak.Low
		images = append(images, peak)
	}
	c.Peaks = slices.Insert(c.Peaks, 0, images...)
}
