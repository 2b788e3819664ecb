package lsq_test

import (
	"math"
	"testing"

	"github.com/evofit/evofit/fit/internal/fittest"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/synth"
)

// One whitening must serve every start, as if the data had been cut to that range beforehand.
func TestALaterStartCutsBothEndsOfASeriesWithASink(t *testing.T) {
	const sink = 19
	ch := fittest.Channel(t, "four", synth.Options{Seed: 1})
	solver := func(r series.Reading) *lsq.Solver {
		var drafts []series.Draft
		for _, c := range ch.Correlators[:2] {
			drafts = append(drafts, series.Draft{Whole: series.NewProfile(series.Element{Correlator: c}, sample.Symmetry{}, 1), Reading: r})
		}
		return lsq.NewSolver(lsq.NewProblem(drafts, model.TwoPoint{}, spec.Settings{}, lsq.Choices{Binning: series.Binning{Window: 1}}))
	}
	chi2 := func(s *lsq.Solver) float64 {
		g := genome.Genotype{States: []genome.State{{Energy: 0.25}, {Energy: 0.6}}, Rows: make([][]genome.Term, 2)}
		s.Complete(&g)
		return s.Evaluate(&g) / s.Groups[0].Whitening.Chi2Scale
	}
	twoEnded := solver(series.Reading{TMin: 1, TMax: 30, Sink: sink})
	for start := 1; start <= 6; start++ {
		twoEnded.SetStart(start)
		cut := solver(series.Reading{TMin: start, TMax: sink - start})
		if first, last := twoEnded.Series[0].Range(start); first != start || last != sink-start || twoEnded.Fitted() != cut.Fitted() {
			t.Errorf("from depth %d the range is %d..%d, with %d points; want %d", start, first, last, twoEnded.Fitted(), cut.Fitted())
		}
		if got, want := chi2(twoEnded), chi2(cut); len(twoEnded.Groups) != 1 || math.Abs(got/want-1) > 1e-6 {
			t.Errorf("from depth %d χ² is %g in %d groups; want %g in one", start, got, len(twoEnded.Groups), want)
		}
	}
}
