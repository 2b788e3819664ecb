package report

import (
	"encoding/json"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/report/figure"
)

const kindSpectrum = "spectrum"

// Spectrum is a channel with a continuous spectrum.
type Spectrum struct{ spectral.Result }

func (*Spectrum) kind() string { return kindSpectrum }

// UnmarshalJSON refuses a curve that does not match the frequencies, so that no later code has to.
func (s *Spectrum) UnmarshalJSON(data []byte) error {
	if err := json.Unmarshal(data, &s.Result); err != nil {
		return err
	}
	for _, c := range s.curves() {
		if len(c.Spectrum) != len(s.Omega) || len(c.Error) != len(s.Omega) || !slices.IsSorted(s.Omega) {
			return fmt.Errorf("the spectrum of %q does not match its %d ascending frequencies", s.Name, len(s.Omega))
		}
	}
	return nil
}

func (s *Spectrum) curves() []spectral.Curve { return append([]spectral.Curve{s.Curve}, s.Others...) }

func (s *Spectrum) found() bool { return len(s.Omega) > 1 && s.Status != fit.StatusNoSignal }

func (s *Spectrum) outline() outline {
	o := outline{Name: s.Name, Status: s.Status, Warnings: s.Warnings, Notes: s.Notes}
	if s.found() {
		o.Quality = fmt.Sprintf("χ² = %.4g for %d points (least possible %.4g)", s.Chi2, len(s.Points), s.Chi2Floor)
	}
	return o
}

func (s *Spectrum) prependWarnings(warnings []string) {
	s.Warnings = slices.Insert(s.Warnings, 0, warnings...)
}

func (s *Spectrum) text(*Scale) string {
	if !s.found() {
		return ""
	}
	return paragraphs(s.methodTable().text(), s.peakTable().text(), s.sketch())
}

func (s *Spectrum) takeSamples() []array { return nil }

func (s *Spectrum) methodTable() table {
	t := table{Headings: []string{"method", "χ²", "weight", "band from"}}
	for _, c := range s.curves() {
		band := fmt.Sprintf("%d resamples", c.Samples)
		if c.Method == "deac" || c.Method == "fesom" {
			band = fmt.Sprintf("%d reconstructions, %d converged", c.Samples, c.Converged)
		}
		t.add(textCell(c.Method), numberCell("%.4g", c.Chi2), sampledCell(c.Weight.Value, c.Weight.Error), textCell(band))
	}
	return t
}

// sampledCell shows no error where there were no samples, or where they all agree.
func sampledCell(value, err float64) cell {
	if err == 0 {
		return numberCell("%.5g", value)
	}
	return estimateCell(value, err)
}

func (s *Spectrum) peakTable() table {
	t := table{Headings: []string{"method", "peak at ω", "height", "width", "weight", ""}}
	for _, c := range s.curves() {
		for _, p := range c.Peaks {
			remark := cell{}
			if !p.Resolved {
				remark = cell{Text: "unresolved", Class: classFaint}
			}
			t.add(textCell(c.Method), sampledCell(p.Position, p.Error), numberCell("%.3g", p.Height), numberCell("%.3g", p.Width),
				sampledCell(p.Weight.Value, p.Weight.Error), remark)
		}
	}
	return t
}

// sketch draws the spectrum in one line of the terminal.
func (s *Spectrum) sketch() string {
	const cells = 64
	bars := []rune(" ▁▂▃▄▅▆▇█")
	low, high := s.visibleRange()
	heights := make([]float64, cells)
	for i := range heights {
		// A cell shows the highest point in it, so that no narrow peak is missed.
		from, _ := slices.BinarySearch(s.Omega, low+(high-low)*float64(i)/cells)
		to, _ := slices.BinarySearch(s.Omega, low+(high-low)*float64(i+1)/cells)
		from = min(from, len(s.Omega)-1)
		heights[i] = max(0, slices.Max(s.Spectrum[from:min(max(to, from+1), len(s.Omega))]))
	}
	top := slices.Max(heights)
	if top == 0 {
		return ""
	}
	line := mapped(heights, func(height float64) rune { return bars[int(height/top*float64(len(bars)-1)+0.5)] })
	return fmt.Sprintf("  ω = %.3g |%s| %.3g\n", low, string(line), high)
}

// visibleRange leaves out the tails in which every curve is too low to be seen.
func (s *Spectrum) visibleRange() (low, high float64) {
	first, last := len(s.Omega)-1, 0
	for _, c := range s.curves() {
		weights := make([]float64, len(s.Omega))
		for j := 1; j < len(weights); j++ {
			weights[j] = c.Spectrum[j] * (s.Omega[j] - s.Omega[j-1])
		}
		total := floats.Sum(weights)
		floats.CumSum(weights, weights)
		from, _ := slices.BinarySearch(weights, 0.002*total)
		to, _ := slices.BinarySearch(weights, 0.998*total)
		first, last = min(first, from), max(last, min(to, len(weights)-1))
	}
	low, high = s.Omega[0], s.Omega[len(s.Omega)-1]
	if first >= last {
		return low, high
	}
	margin := 0.15 * (s.Omega[last] - s.Omega[first])
	return max(low, s.Omega[first]-margin), min(high, s.Omega[last]+margin)
}

func (s *Spectrum) sections(*Scale) []section {
	if !s.found() {
		return nil
	}
	return []section{
		{
			Title: "Spectrum", Tables: []table{s.methodTable(), s.peakTable()}, Figures: []figure.Figure{s.spectrumFigure()},
			Caption: "The band is one standard deviation over resamples or reconstructions. It shows what noise does to this " +
				"estimate. It does not cover detail that the data cannot resolve: true peaks may be narrower, and a small " +
				"peak beside a large one may be an echo of it.",
		},
		{
			Title: "Residuals", Figures: []figure.Figure{s.residualFigure()},
			Caption: fmt.Sprintf("In units of the errors as given, which the fit multiplied by %.2g. "+
				"Correlated data drift together even in a good fit.", s.ErrorScale),
		},
	}
}

func (s *Spectrum) spectrumFigure() figure.Figure {
	fig := figure.Figure{Name: "spectrum", Title: s.Name, Wide: true, X: figure.Axis{Label: "ω"}, Y: figure.Axis{Label: "S(ω)"}}
	fig.X.Min, fig.X.Max = s.visibleRange()
	fig.Layers = []figure.Layer{{Mark: figure.Band, X: s.Omega, Y: s.Spectrum, Error: s.Error}}
	for style, c := range s.curves() {
		fig.Layers = append(fig.Layers, figure.Layer{Mark: figure.Line, Label: c.Method, Style: style, X: s.Omega, Y: c.Spectrum})
		// Single reconstructions are spiky, and their band would crush the curve.
		fig.Y.Max = max(fig.Y.Max, 1.25*slices.Max(c.Spectrum))
	}
	return fig
}

func (s *Spectrum) residualFigure() figure.Figure {
	fig := figure.Figure{Name: "residuals", Title: s.Name, Wide: true, X: figure.Axis{Label: "τ"}, Y: figure.Axis{Label: "(data − fit) / error"}}
	parts := []figure.Layer{{}, {Label: "imaginary part", Style: 1}}
	if s.Kernel == "fermion-matsubara" || s.Kernel == "boson-matsubara" {
		fig.X.Label, parts[0].Label = "Matsubara frequency", "real part"
	}
	for _, p := range s.Points {
		part := &parts[0]
		if p.Imaginary {
			part = &parts[1]
		}
		part.Add(p.At, (p.Value-p.Fit)/p.Error, 0)
	}
	if len(s.Points) > 0 {
		fig.Layers = append(figure.Level(s.Points[0].At, s.Points[len(s.Points)-1].At, 0, s.ErrorScale, figure.Neutral, ""), parts...)
	}
	return fig
}
