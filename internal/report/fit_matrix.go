package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// A matrix of over smallMatrix operators has its elements' amplitudes only in the files.
	smallMatrix = 4
	// The terminal has room for the overlaps of widestOverlaps levels. Beyond that it names each
	// level's leadingOverlaps largest.
	widestOverlaps, leadingOverlaps = 8, 3
)

// termTables say which correlator or operator holds which state, in detail for the page and in brief
// for the terminal.
func (f *Fit) termTables(detailed bool) []table {
	switch {
	case f.GEVP != nil && (detailed || len(f.States) <= widestOverlaps):
		return []table{f.levelTable(detailed), f.overlapTable()}
	case f.GEVP != nil:
		return []table{f.levelTable(true)}
	case len(f.Operators) > smallMatrix:
		return []table{f.overlapTable()}
	}
	return []table{f.amplitudeTable(), f.overlapTable()}
}

func (f *Fit) termSection() section {
	s := section{Title: "Amplitudes: which correlator holds which state", Tables: f.termTables(true), Figures: f.sharingFigure()}
	if f.GEVP != nil {
		s.Title, s.Figures = "GEVP: each level's correlator and overlaps", append(s.Figures, f.principalFigure(), f.timesFigure())
		s.Caption = "Mixing is the part of a level's error that comes from the noise of the eigenvectors and from their times. " +
			"Bands are the fitted levels. The eigenvalues come down to them as t0 grows, since they allow for no excited state."
	}
	return s
}

func (f *Fit) overlapTable() table {
	t := table{Headings: append([]string{"operator"}, f.termHeadings("z")...)}
	for _, o := range f.Operators {
		t.add(append([]cell{textCell(o.Name)}, f.termCells(o.Terms)...)...)
	}
	return t
}

// levelTable describes the fit of each level of a GEVP.
func (f *Fit) levelTable(withOverlaps bool) table {
	t := table{Headings: []string{"state", "correlator", "model", "range", "χ²/dof", "mixing"}}
	if withOverlaps {
		t.Headings = append(t.Headings, "operators that see it best")
	}
	for i, label := range f.stateLabels() {
		c, level, found := f.levelOf(i)
		if !found {
			continue
		}
		row := []cell{
			textCell(label), textCell(c.Name), textCell(modelText(c)), rangeCell(c), chi2Cell(level.Chi2, level.Dof),
			textCell(notation.LikeError(level.MixingError, f.States[i].Error)),
		}
		if withOverlaps {
			row = append(row, textCell(f.leadingOperators(i)))
		}
		t.add(row...)
	}
	return t
}

// levelOf returns the GEVP's account of a state.
func (f *Fit) levelOf(state int) (c fit.CorrelatorFit, level fit.GEVPLevel, found bool) {
	if state >= len(f.GEVP.Levels) {
		return c, level, false
	}
	level = f.GEVP.Levels[state]
	k := slices.IndexFunc(f.Correlators, func(c fit.CorrelatorFit) bool { return c.Name == level.Correlator })
	if k < 0 {
		return c, level, false
	}
	return f.Correlators[k], level, true
}

// leadingOperators ranks them by a state's share of their overlaps, which their units do not change.
func (f *Fit) leadingOperators(state int) string {
	type entry struct {
		text  string
		share float64
	}
	var entries []entry
	for _, o := range f.Operators {
		size := 0.0
		for _, term := range o.Terms {
			size = repro.Hypot(size, term.Amplitude)
		}
		if k := slices.IndexFunc(o.Terms, func(term fit.Term) bool { return term.State == state }); k >= 0 {
			entries = append(entries, entry{o.Name + ": " + termCell(o.Terms[k]).Text, math.Abs(o.Terms[k].Amplitude) / size})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(b.share, a.share) })
	return strings.Join(list.Map(entries[:min(len(entries), leadingOverlaps)], func(e entry) string { return e.text }), ", ")
}

// levelsFigure draws some points for each level of a GEVP over the level's band. It leaves out the points
// whose error bars would hide their neighbours.
func (f *Fit) levelsFigure(fig figure.Figure, points func(level int) []fit.Point) figure.Figure {
	lowest, highest := f.States[0].Energy, f.States[len(f.States)-1].Energy
	width := max(highest-lowest, lowest/10)
	fig.Y.Min, fig.Y.Max, fig.X.Whole, fig.Wide = lowest-width/5, highest+float64(width/2), true, len(f.States) > widestOverlaps
	var layers []figure.Layer
	for i := range f.States {
		layer := figure.Layer{Style: i}
		for _, p := range points(i) {
			if p.Error < 2*width/float64(len(f.States)) {
				layer.Add(float64(p.T), p.Value, p.Error)
				fig.X.Max = max(fig.X.Max, float64(p.T)+1)
			}
		}
		layers = append(layers, layer)
	}
	for i, s := range f.States {
		fig.Layers = append(fig.Layers, figure.Level(0, fig.X.Max, s.Energy, s.Error, i, "")...)
	}
	fig.Layers = append(fig.Layers, layers...)
	return fig
}

func (f *Fit) principalFigure() figure.Figure {
	fig := figure.Figure{Name: "principal-masses", Title: "Principal effective masses", X: figure.Axis{Label: "t/a"}, Y: figure.Axis{Label: "effective mass"}}
	return f.levelsFigure(fig, func(level int) []fit.Point {
		c, _, _ := f.levelOf(level)
		return c.EffectiveMass
	})
}

func (f *Fit) timesFigure() figure.Figure {
	g := f.GEVP
	fig := figure.Figure{
		Name: "gevp-times", Title: fmt.Sprintf("Eigenvalues at td = t0 + %d", g.TD-g.T0),
		X: figure.Axis{Label: "t0/a", Max: float64(g.T0) + 1}, Y: figure.Axis{Label: "aE"},
	}
	fig = f.levelsFigure(fig, func(level int) (points []fit.Point) {
		for _, s := range g.Scan {
			if level < min(len(s.Energies), len(s.Errors)) {
				points = append(points, fit.Point{T: s.T0, Value: s.Energies[level], Error: s.Errors[level]})
			}
		}
		return points
	})
	fig.Layers = append(fig.Layers, figure.Layer{
		Mark: figure.Line, Label: "t0 of the fit", Style: figure.Neutral, Faint: true,
		X: []float64{float64(g.T0), float64(g.T0)}, Y: []float64{fig.Y.Min, fig.Y.Max},
	})
	return fig
}

// addPhases gives the sheet of overlaps a column of them, if any matrix is complex.
func addPhases(sheets map[string]table, fits []*Fit) {
	var phases []float64
	for _, f := range fits {
		for _, o := range f.Operators {
			phases = append(phases, list.Map(o.Terms, func(term fit.Term) float64 { return term.Phase })...)
		}
	}
	if t := sheets["overlaps.csv"]; slices.ContainsFunc(phases, func(phase float64) bool { return phase != 0 }) {
		for k, phase := range phases {
			t.Rows[k] = append(t.Rows[k], exactCell(phase))
		}
		t.Headings = append(t.Headings, "phase")
		sheets["overlaps.csv"] = t
	}
}
