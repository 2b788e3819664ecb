package report

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
	"github.com/evofit/evofit/internal/repro"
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
	if m := s.Smeared; m != nil && (len(m.Omega) == 0 || !allAsLong(m.Omega, m.Value, m.Low, m.High)) {
		return fmt.Errorf("the smeared spectrum of %q does not match its %d frequencies", s.Name, len(m.Omega))
	}
	if len(s.Real) > 0 && !allAsLong(s.Omega, s.Real, s.RealError) {
		return fmt.Errorf("the real part of %q does not match its %d frequencies", s.Name, len(s.Omega))
	}
	return nil
}

func allAsLong(first []float64, others ...[]float64) bool {
	return !slices.ContainsFunc(others, func(other []float64) bool { return len(other) != len(first) })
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

func (s *Spectrum) text(*notation.Scale) string {
	if !s.found() {
		return ""
	}
	return paragraphs(s.methodTable().text(), s.peakTable().text(), s.boundTable().text(), s.sketch())
}

func (s *Spectrum) takeSamples() []array {
	spectra := s.Spectra
	if s.Spectra = nil; len(spectra) == 0 {
		return nil
	}
	return []array{{"omega", s.Omega}, {"central_spectrum", s.Spectrum}, {"spectra", spectra}}
}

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

// boundTable lists the single numbers that have bounds, and the highest point of the smeared spectrum.
func (s *Spectrum) boundTable() table {
	t := table{Headings: []string{"quantity", "value", "95% bounds"}}
	add := func(name string, b spectral.Bounded) {
		step := min(b.High-b.Low, math.Abs(b.Value)+math.Abs(b.Low)) / 4
		show := func(x float64) string {
			if size := math.Abs(x); step < 1e-9 || step > 1e4 || size > 1e6*max(step, 1) {
				return fmt.Sprintf("%.4g", x)
			}
			return notation.LikeError(x, step)
		}
		t.add(textCell(name), cell{Text: show(b.Value)}, textCell(show(b.Low)+" to "+show(b.High)))
	}
	for _, m := range s.Moments {
		add(momentName(m.Order), m.Bounded)
	}
	for _, w := range s.Windows {
		add(fmt.Sprintf("weight from %g to %g", w.From, w.To), w.Bounded)
	}
	if m := s.Smeared; m != nil {
		j := floats.MaxIdx(list.Map(m.Value, math.Abs))
		add(fmt.Sprintf("smeared by %g, at ω = %.3g", m.Width, m.Omega[j]), spectral.Bounded{Value: m.Value[j], Low: m.Low[j], High: m.High[j]})
	}
	if c := s.Constant; c != nil {
		add("constant", spectral.Bounded{Value: c.Value, Low: c.Value - 2*c.Error, High: c.Value + 2*c.Error})
	}
	return t
}

func momentName(order int) string {
	if order == 0 {
		return "weight"
	}
	return fmt.Sprintf("moment %d", order)
}

// sketch draws the spectrum's modulus in one line of the terminal.
func (s *Spectrum) sketch() string {
	const cells = 64
	bars := []rune(" ▁▂▃▄▅▆▇█")
	low, high := s.visibleRange()
	heights := make([]float64, cells)
	for i := range heights {
		// A cell shows the highest point in it, so that no narrow peak is missed.
		from, _ := slices.BinarySearch(s.Omega, float64(low)+float64((high-low)*float64(i)/cells))
		to, _ := slices.BinarySearch(s.Omega, float64(low)+float64((high-low)*float64(i+1)/cells))
		from = min(from, len(s.Omega)-1)
		heights[i] = repro.MaxAbs(s.Spectrum[from:min(max(to, from+1), len(s.Omega))])
	}
	top := slices.Max(heights)
	if top == 0 {
		return ""
	}
	line := list.Map(heights, func(height float64) rune { return bars[int(float64(height/top*float64(len(bars)-1))+0.5)] })
	return fmt.Sprintf("  ω = %.3g |%s| %.3g\n", low, string(line), high)
}

// visibleRange leaves out the tails in which every curve is too low to be seen.
func (s *Spectrum) visibleRange() (low, high float64) {
	first, last := len(s.Omega)-1, 0
	for _, c := range s.curves() {
		weights := make([]float64, len(s.Omega))
		for j := 1; j < len(weights); j++ {
			weights[j] = math.Abs(c.Spectrum[j]) * (s.Omega[j] - s.Omega[j-1])
		}
		total := repro.Sum(weights)
		floats.CumSum(weights, weights)
		from, _ := slices.BinarySearch(weights, 0.002*total)
		to, _ := slices.BinarySearch(weights, 0.998*total)
		first, last = min(first, from), max(last, min(to, len(weights)-1))
	}
	low, high = s.Omega[0], s.Omega[len(s.Omega)-1]
	if first >= last {
		return low, high
	}
	margin := float64(0.15 * (s.Omega[last] - s.Omega[first]))
	return max(low, s.Omega[first]-margin), min(high, s.Omega[last]+margin)
}

func (s *Spectrum) sections(*notation.Scale) []section {
	if !s.found() {
		return nil
	}
	sections := []section{{
		Title: "Spectrum", Tables: []table{s.methodTable(), s.peakTable()}, Figures: []figure.Figure{s.spectrumFigure()},
		Caption: "The band is one standard deviation over resamples or reconstructions. It shows what noise does to this " +
			"estimate. It does not cover detail that the data cannot resolve: true peaks may be narrower, and a small " +
			"peak beside a large one may be an echo of it. Every spectrum that fits has the resolved peaks.",
	}}
	if s.Smeared != nil {
		sections = append(sections, section{
			Title: "Bounds", Tables: []table{s.boundTable()}, Figures: []figure.Figure{s.smearedFigure()},
			Caption: "These are the numbers to quote. Each bound is the extreme over all spectra that fit the data, so it " +
				"holds whatever detail the data cannot resolve. Each holds at 95% on its own.",
		})
	}
	if len(s.Real) > 0 {
		sections = append(sections, section{
			Title: "Self-energy", Figures: []figure.Figure{s.realFigure()},
			Caption: "The real part follows from the spectrum by the Kramers-Kronig relation, and the imaginary part is −πS. " +
				"Like the spectrum, both lack the detail that the data cannot resolve.",
		})
	}
	return append(sections, section{
		Title: "Data and fit", Figures: []figure.Figure{s.dataFigure(), s.residualFigure()},
		Caption: fmt.Sprintf("Residuals are in units of the errors, which the fit multiplied by %.2g. "+
			"Correlated data drift together even in a good fit.", s.ErrorScale),
	})
}

// bandLabel goes into the legend, because a plot file is read without the page's caption.
const bandLabel = "noise only: leaves out unresolved detail"

func (s *Spectrum) overFrequency(name, label string) figure.Figure {
	fig := figure.Figure{Name: name, Title: s.Name, Wide: true, X: figure.Axis{Label: "ω"}, Y: figure.Axis{Label: label}}
	fig.X.Min, fig.X.Max = s.visibleRange()
	return fig
}

func (s *Spectrum) spectrumFigure() figure.Figure {
	fig := s.overFrequency("spectrum", "S(ω)")
	if s.Samples > 1 {
		fig.Layers = []figure.Layer{{Mark: figure.Band, Label: bandLabel, X: s.Omega, Y: s.Spectrum, Error: s.Error}}
	}
	for style, c := range s.curves() {
		fig.Layers = append(fig.Layers, figure.Layer{Mark: figure.Line, Label: c.Method, Style: style, X: s.Omega, Y: c.Spectrum})
		// Single reconstructions are spiky, and their band would crush the curve.
		fig.Y.Min, fig.Y.Max = min(fig.Y.Min, 1.25*slices.Min(c.Spectrum)), max(fig.Y.Max, 1.25*slices.Max(c.Spectrum))
	}
	style := len(s.curves())
	marks := map[bool]*figure.Layer{true: {Label: "resolved peak", Style: style}, false: {Label: "not resolved", Style: style, Faint: true}}
	for _, p := range s.Peaks {
		marks[p.Resolved].Add(p.Position, p.Height, 0)
	}
	for _, resolved := range []bool{true, false} {
		if len(marks[resolved].X) > 0 {
			fig.Layers = append(fig.Layers, *marks[resolved])
		}
	}
	return fig
}

func (s *Spectrum) smearedFigure() figure.Figure {
	smeared := s.Smeared
	fig := s.overFrequency("smeared", fmt.Sprintf("S(ω) smeared by a Gaussian of σ = %g", smeared.Width))
	fig.X.Min, fig.X.Max = max(fig.X.Min-2*smeared.Width, smeared.Omega[0]), min(fig.X.Max+2*smeared.Width, slices.Max(smeared.Omega))
	// Where the data see nothing the bounds are huge, and would crush the curve.
	limit := 2 * repro.MaxAbs(smeared.Value)
	bounds := figure.Layer{Mark: figure.Band, Label: "95% bounds, for every spectrum that fits"}
	for j, omega := range smeared.Omega {
		low, high := max(smeared.Low[j], -2*limit), min(smeared.High[j], 2*limit)
		bounds.Add(omega, (low+high)/2, (high-low)/2)
		fig.Y.Min, fig.Y.Max = max(-limit, min(fig.Y.Min, 1.1*low)), min(limit, max(fig.Y.Max, 1.1*high))
	}
	fig.Layers = []figure.Layer{bounds, {Mark: figure.Line, Label: s.Method, X: smeared.Omega, Y: smeared.Value}}
	return fig
}

func (s *Spectrum) realFigure() figure.Figure {
	fig := s.overFrequency("self-energy", "Σ(ω)")
	fig.Layers = []figure.Layer{
		{Mark: figure.Band, Label: bandLabel, X: s.Omega, Y: s.Real, Error: s.RealError},
		{Mark: figure.Line, Label: "real part", X: s.Omega, Y: s.Real},
		{Mark: figure.Line, Label: "imaginary part", Style: 1, X: s.Omega, Y: list.Map(s.Spectrum, func(v float64) float64 { return -math.Pi * v })},
	}
	return fig
}

// overPoints returns a figure with a layer for the real parts, and one for the imaginary ones.
func (s *Spectrum) overPoints(name, label string) (figure.Figure, map[bool]*figure.Layer) {
	fig := figure.Figure{Name: name, Title: s.Name, Wide: true, X: figure.Axis{Label: "τ"}, Y: figure.Axis{Label: label}}
	parts := map[bool]*figure.Layer{false: {}, true: {Label: "imaginary part", Style: 1}}
	if s.Kernel == "fermion-matsubara" || s.Kernel == "boson-matsubara" {
		fig.X.Label, parts[false].Label = "Matsubara frequency", "real part"
	}
	return fig, parts
}

// filled leaves out the layers without points.
func filled(layers ...figure.Layer) []figure.Layer {
	return slices.DeleteFunc(layers, func(l figure.Layer) bool { return len(l.X) == 0 })
}

func (s *Spectrum) dataFigure() figure.Figure {
	fig, parts := s.overPoints("data", "data")
	fits := map[bool]*figure.Layer{false: {Mark: figure.Line, Style: 2}, true: {Mark: figure.Line, Style: 2}}
	sign := 1.0
	if fig.X.Label == "τ" && len(s.Points) > 0 {
		// A decay shows best on a logarithmic axis.
		sign, parts[false].Label = math.Copysign(1, s.Points[0].Fit), "data"
		if fig.Y.Log = slices.Min(s.Spectrum) >= 0; !fig.Y.Log {
			sign = 1
		} else if sign < 0 {
			fig.Y.Label = "−data"
		}
	} else {
		fig.X.Log = len(s.Points) > 0 && s.Points[0].At > 0
	}
	for _, p := range s.Points {
		parts[p.Imaginary].Add(p.At, sign*p.Value, p.Error)
		fits[p.Imaginary].Add(p.At, sign*p.Fit, 0)
	}
	if fig.Layers = filled(*parts[false], *parts[true], *fits[false], *fits[true]); len(fig.Layers) > 0 {
		fig.Layers[len(fig.Layers)-1].Label = "fit"
	}
	return fig
}

func (s *Spectrum) residualFigure() figure.Figure {
	fig, parts := s.overPoints("residuals", "(data − fit) / error")
	for _, p := range s.Points {
		parts[p.Imaginary].Add(p.At, (p.Value-p.Fit)/p.Error, 0)
	}
	if len(s.Points) > 0 {
		level := figure.Level(s.Points[0].At, s.Points[len(s.Points)-1].At, 0, s.ErrorScale, figure.Neutral, "")
		fig.Layers = append(level, filled(*parts[false], *parts[true])...)
	}
	return fig
}
