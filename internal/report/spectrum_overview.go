package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/repro"
)

// mapRows is the number of frequencies on which the map compares channels with different grids.
const mapRows = 256

func spectrumOverview(d *Document) []section {
	spectra := channelsOf[*Spectrum](d)
	t := table{Sortable: true, Headings: []string{"channel", "status", "warnings", "q", "highest peak", "its width", "weight", "χ²", "points"}}
	for i, s := range spectra {
		row := []cell{channelCell(i, s.Name), statusCell(s.Status), countCell(len(s.Warnings)), s.momentumCell()}
		if peak, ok := s.highestPeak(); ok {
			row = append(row, sampledCell(peak.Position, peak.Error), numberCell("%.3g", peak.Width),
				sampledCell(s.Weight.Value, s.Weight.Error), numberCell("%.4g", s.Chi2), countCell(len(s.Points)))
		}
		t.add(append(row, make([]cell, len(t.Headings)-len(row))...)...)
	}
	return []section{{Tables: []table{t}}, {Figures: dispersionFigures(spectra)}}
}

func (s *Spectrum) momentumCell() cell {
	if s.Q == nil {
		return cell{}
	}
	return exactCell(*s.Q)
}

func (s *Spectrum) highestPeak() (spectral.Peak, bool) {
	if len(s.Peaks) == 0 {
		return spectral.Peak{}, false
	}
	return slices.MaxFunc(s.Peaks, func(a, b spectral.Peak) int { return cmp.Compare(math.Abs(a.Height), math.Abs(b.Height)) }), true
}

// dispersionFigures draws the S(q, ω) map, and the peaks against q. Channels without momenta stand
// side by side in their order.
func dispersionFigures(all []*Spectrum) []figure.Figure {
	spectra := slices.DeleteFunc(slices.Clone(all), func(s *Spectrum) bool { return !s.found() })
	if len(spectra) < 2 {
		return nil
	}
	x, y := figure.Axis{Label: "q"}, figure.Axis{Label: "ω", Min: math.Inf(1), Max: math.Inf(-1)}
	byName := slices.ContainsFunc(spectra, func(s *Spectrum) bool { return s.Q == nil })
	if byName {
		x = figure.Axis{Names: list.Map(spectra, func(s *Spectrum) string { return s.Name })}
	}
	places := make([]float64, len(spectra))
	highest, others := figure.Layer{Label: "highest peak", Style: 1}, figure.Layer{Label: "other resolved peaks", Faint: true}
	for i, s := range spectra {
		if places[i] = float64(i); !byName {
			places[i] = *s.Q
		}
		low, high := s.visibleRange()
		y.Min, y.Max = min(y.Min, low), max(y.Max, high)
		top, _ := s.highestPeak()
		for _, peak := range s.Peaks {
			if peak == top {
				highest.Add(places[i], peak.Position, peak.Error)
			} else if peak.Resolved {
				others.Add(places[i], peak.Position, peak.Error)
			}
		}
	}
	return []figure.Figure{
		{Name: "map", Title: "S(q, ω)", X: x, Y: y, Layers: []figure.Layer{heatLayer(spectra, places, y.Min, y.Max), highest}},
		{Name: "dispersion", Title: "Peaks", X: x, Y: y, Layers: []figure.Layer{others, highest}},
	}
}

// heatLayer averages the channels that share a momentum, as the directions of one |q| do.
func heatLayer(spectra []*Spectrum, places []float64, low, high float64) figure.Layer {
	heat := figure.Layer{Mark: figure.Heat, X: slices.Compact(slices.Sorted(slices.Values(places))), Y: repro.Span(make([]float64, mapRows), low, high)}
	for _, place := range heat.X {
		column, count := make([]float64, mapRows), 0.0
		for i, s := range spectra {
			if places[i] == place {
				floats.Add(column, list.Map(heat.Y, s.at))
				count++
			}
		}
		floats.Scale(1/count, column)
		heat.Z = append(heat.Z, column)
	}
	return heat
}

// at interpolates the spectrum, which is 0 outside its range.
func (s *Spectrum) at(omega float64) float64 {
	j, exact := slices.BinarySearch(s.Omega, omega)
	switch {
	case exact:
		return s.Spectrum[j]
	case j == 0 || j == len(s.Omega):
		return 0
	}
	return s.Spectrum[j-1] + (s.Spectrum[j]-s.Spectrum[j-1])*(omega-s.Omega[j-1])/(s.Omega[j]-s.Omega[j-1])
}

func spectrumSheets(d *Document) map[string]table {
	channels := table{Headings: []string{"channel", "status", "q", "chi2", "chi2_floor", "dof", "error_scale", "weight", "weight_error", "warnings"}}
	curves := table{Headings: []string{"channel", "method", "omega", "spectrum", "error"}}
	peaks := table{Headings: []string{"channel", "q", "method", "position", "error", "height", "width", "weight", "weight_error", "resolved", "low", "high"}}
	smeared := table{Headings: []string{"channel", "width", "omega", "value", "low", "high"}}
	bounds := table{Headings: []string{"channel", "quantity", "from", "to", "value", "low", "high"}}
	selfEnergies := table{Headings: []string{"channel", "omega", "real", "real_error", "imaginary", "imaginary_error"}}
	for _, s := range channelsOf[*Spectrum](d) {
		name := textCell(s.Name)
		channels.add(name, statusCell(s.Status), s.momentumCell(), exactCell(s.Chi2), exactCell(s.Chi2Floor), countCell(s.Dof),
			exactCell(s.ErrorScale), exactCell(s.Weight.Value), exactCell(s.Weight.Error), textCell(strings.Join(s.Warnings, " | ")))
		for _, c := range s.curves() {
			for j, omega := range s.Omega {
				curves.add(name, textCell(c.Method), exactCell(omega), exactCell(c.Spectrum[j]), exactCell(c.Error[j]))
			}
			for _, p := range c.Peaks {
				peaks.add(name, s.momentumCell(), textCell(c.Method), exactCell(p.Position), exactCell(p.Error), exactCell(p.Height),
					exactCell(p.Width), exactCell(p.Weight.Value), exactCell(p.Weight.Error), boolCell(p.Resolved), exactCell(p.Low), exactCell(p.High))
			}
		}
		for _, m := range s.Moments {
			bounds.add(name, textCell(momentName(m.Order)), cell{}, cell{}, exactCell(m.Value), exactCell(m.Low), exactCell(m.High))
		}
		for _, w := range s.Windows {
			bounds.add(name, textCell("window"), exactCell(w.From), exactCell(w.To), exactCell(w.Value), exactCell(w.Low), exactCell(w.High))
		}
		for j := 0; s.Smeared != nil && j < len(s.Smeared.Omega); j++ {
			m := s.Smeared
			smeared.add(name, exactCell(m.Width), exactCell(m.Omega[j]), exactCell(m.Value[j]), exactCell(m.Low[j]), exactCell(m.High[j]))
		}
		for j, part := range s.Real {
			selfEnergies.add(name, exactCell(s.Omega[j]), exactCell(part), exactCell(s.RealError[j]), exactCell(-math.Pi*s.Spectrum[j]), exactCell(math.Pi*s.Error[j]))
		}
	}
	sheets := map[string]table{"channels.csv": channels, "spectra.csv": curves, "peaks.csv": peaks, "smeared.csv": smeared, "bounds.csv": bounds}
	if len(selfEnergies.Rows) > 0 {
		sheets["self_energy.csv"] = selfEnergies
	}
	return sheets
}
