package fit

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/dense"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/fit/internal/survey"
	"github.com/evofit/evofit/fit/internal/threepoint"
	"github.com/evofit/evofit/internal/repro"
)

// threePointSummarizer joins the results of the hadrons, and adds the matrix elements.
type threePointSummarizer struct {
	*threePoint
	notes.List
	joint  *dense.Joint
	table  *dense.JointTable
	window int
	// levels gives each hadron's among its own states, and places those in the result.
	levels, places [][]int
	result         Result
}

func (t *threePoint) summarize(plan Plan, blocks []Block) Result {
	s := &threePointSummarizer{threePoint: t, List: notes.Copy(t.remarks.Notes, t.remarks.Warnings), window: plan.Window}
	if len(plan.Tunings) > 0 {
		s.joint = t.joint(plan)
		s.table = s.joint.Table(plan.Tunings, rowsOf(blocks))
	}
	if s.table == nil {
		s.Warn("the joint posterior could not be sampled, so there are no matrix elements; try another --tmin, or check the data with evofit inspect")
		return emptyResult(t.name, StatusFailed, s.List)
	}
	s.result = emptyResult(t.name, StatusOK, notes.List{})
	var ends []*Result
	for k, own := range plan.ofParts() {
		own.Tunings = plan.Tunings
		end, levels := t.hadrons[k].summarize(own, s.table.Hadrons[k])
		if s.adopt(&end, k); end.Status == StatusFailed {
			return emptyResult(t.name, StatusFailed, s.List)
		}
		ends, s.levels = append(ends, &end), append(s.levels, levels)
	}
	s.joinEnds(ends)
	s.reportElements()
	s.reportCurrents()
	s.giveVerdict()
	s.result.Notes, s.result.Warnings = s.Notes, s.Warnings
	return s.result
}

// adopt takes over a hadron's status and messages, and names it in those that it does not share.
func (s *threePointSummarizer) adopt(end *Result, hadron int) {
	name := s.Hadrons[hadron].Correlators[0].Name
	if end.Status != StatusOK {
		s.result.Status = end.Status
	}
	s.Notes, s.Warnings = notes.Adopt(s.Notes, name, end.Notes), notes.Adopt(s.Warnings, name, end.Warnings)
	var spectra uint8
	for _, state := range s.result.States {
		spectra = max(spectra, state.Spectrum+1)
	}
	for m := range end.States {
		end.States[m].Hadron, end.States[m].Spectrum = name, end.States[m].Spectrum+spectra
	}
	for _, form := range end.Forms {
		for j := range form.Levels {
			form.Levels[j].Spectrum += spectra
		}
	}
	s.result.States = append(s.result.States, end.States...)
}

// joinEnds orders the states by energy, and points all else to their new places.
func (s *threePointSummarizer) joinEnds(ends []*Result) {
	r := &s.result
	slices.SortStableFunc(r.States, func(a, b State) int { return cmp.Compare(a.Energy, b.Energy) })
	for _, end := range ends {
		var places []int
		for place, state := range r.States {
			if state.Hadron == end.States[0].Hadron {
				places = append(places, place)
			}
		}
		end.renumber(places)
		r.Correlators, r.Forms, s.places = append(r.Correlators, end.Correlators...), append(r.Forms, end.Forms...), append(s.places, places)
	}
	slices.SortStableFunc(r.Forms, func(a, b WeighedForm) int { return cmp.Compare(b.Weight, a.Weight) })
	r.Chi2, r.Dof, r.PValue, r.Search = s.table.Chi2, s.table.Dof, s.table.PValue, ends[0].Search
	r.joinSamples(ends, s.places)
	r.Samples.Chi2Dof = ends[0].Samples.Chi2Dof
	floats.Scale(float64(max(ends[0].Dof, 1))/float64(r.Dof), r.Samples.Chi2Dof)
	r.Statistics = statistics(s.joint.Noise, len(r.Samples.Energies), len(r.Samples.Failed))
	r.Statistics.Chi2DofSpread = spread.Deviation(s.table.Hadrons[0].Chi2) / float64(r.Dof)
}

// stateOf returns the place in the result of a level of one end.
func (s *threePointSummarizer) stateOf(end, level int) int {
	hadron := min(end, len(s.hadrons)-1)
	return s.places[hadron][s.levels[hadron][level]]
}

// An excited element is resolved if its error is below knownShare of its prior's width, by judgement.
const knownShare = 0.5

func (s *threePointSummarizer) reportElements() {
	r, ground := &s.result, s.table.Elements[0].States
	var columns []spread.Column
	var values []float64
	for _, first := range []bool{true, false} {
		for k, element := range s.table.Elements {
			if (element.States == ground) != first {
				continue
			}
			e := element.Estimate()
			m := MatrixElement{
				Current: s.Currents[element.Owner].Name, SourceState: s.stateOf(0, element.States[0]), SinkState: s.stateOf(1, element.States[1]),
				Value: e.Value, Error: e.Error, AssumedError: min(s.table.Assumed[k], e.Error), Interval: e.Interval,
			}
			m.Resolved = r.States[m.SourceState].Resolved && r.States[m.SinkState].Resolved && (first || m.Error < knownShare*s.width(element.Owner))
			r.MatrixElements, columns, values = append(r.MatrixElements, m), append(columns, element), append(values, e.Value)
		}
	}
	r.Samples.MatrixElements, r.Samples.Statistical.MatrixElements = tabulate(s.table.Hadrons[0], columns, values)
}

// width is that of a current's off-diagonal elements.
func (s *threePointSummarizer) width(current int) (width float64) {
	for k, p := range s.joint.Parts {
		if p.Current == current {
			width = repro.Hypot(width, s.table.Spreads[k]*p.Scale(threepoint.EndsOf(s.joint.Hadrons)))
		}
	}
	return width
}

func (s *threePointSummarizer) reportCurrents() {
	ends, binning := threepoint.EndsOf(s.joint.Hadrons), s.joint.Noise.Choices.Binning
	for k, current := range s.Currents {
		described := Current{Name: current.Name, Reflection: threepoint.Reflection(s.joint.Parts, k), Width: s.width(k)}
		for _, line := range current.Lines {
			fitted, own := threepoint.Unfold(s.joint.Parts, s.table.Curves, k, line.SinkTime), ThreePointLine{Correlator: line.Name, SinkTime: line.SinkTime}
			if times := slices.Sorted(maps.Keys(fitted)); times != nil {
				own.TMin, own.TMax = times[0], times[len(times)-1]
			}
			for _, r := range line.Ratios(ends, binning.Bin) {
				value, inside := fitted[r.T]
				own.Ratio = append(own.Ratio, Point{T: r.T, Value: r.Value, Error: r.Error(binning), Fit: value / r.Divisor, Skipped: !inside})
			}
			described.Lines = append(described.Lines, own)
		}
		for _, slope := range current.Summation(ends, binning) {
			described.Summation = append(described.Summation, SummedSlope(slope))
		}
		s.result.Currents = append(s.result.Currents, described)
	}
}

// restingShare of a variance from the priors gets a warning: twice their width would then widen the
// error by up to a third.
const restingShare = 0.25

// ampleSinkTimes fix the diagonal element of the ground state and of two levels above it.
const ampleSinkTimes = 3

func (s *threePointSummarizer) giveVerdict() {
	r := &s.result
	if s.window > 0 {
		w := s.windows[s.window]
		s.Note("the three-point functions are fitted from %d slices after the source to %d before the sink, because nearer ones do not follow the model", w[0], w[1])
	}
	const check = "Check that T is as the names say, and that --source and --sink are the three-point function's own ends and are not swapped"
	judge(r, &s.List, "joint fit", func() string { return check + "; or raise --tmin" })
	for _, p := range s.joint.Parts {
		if ground := &r.MatrixElements[p.Current]; p.Mirror >= 0 && !p.Supports(threepoint.EndsOf(s.joint.Hadrons), ground.Value, ground.Error) {
			r.Status, ground.Resolved = StatusPoorFit, false
			s.Warn("the ratio of %s does not level off, so its V00 is a far extrapolation. %s; or measure later sink times", ground.Current, check)
		}
	}
	if threepoint.EndsOf(s.joint.Hadrons).Sign() < 0 {
		s.Note("the two-point functions are negative, and the three-point functions are taken to share that sign")
	}
	if len(s.hadrons) > 1 {
		s.Note("the sign of a matrix element between two hadrons takes the overlaps of both as positive")
	}
	survey.ExplainWeights(s.joint.Noise, &s.List)
	for k, current := range r.Currents {
		ground, times := r.MatrixElements[k], 0
		for _, line := range current.Lines {
			times += min(line.TMax, 1)
		}
		share := ground.AssumedError / max(ground.Error, math.SmallestNonzeroFloat64)
		switch share *= share; {
		case threepoint.IsLopsided(s.joint.Parts, k):
			r.Status, r.MatrixElements[k].Resolved = StatusPoorFit, false
			s.Warn("%s is neither even nor odd under t → T-t, so its ends seem to differ in hadron, momentum or smearing; name the two-point function at T with --sink, and check T and --first-t", current.Name)
		case current.Reflection == "odd":
			s.Note("%s is odd under t → T-t, so it shows only excited states", current.Name)
		case share > restingShare || times < ampleSinkTimes && len(s.hadrons) == 1:
			s.Warn("the error of V00 of %s rests on the assumption that the excited matrix elements are of the size of the ratio: with %s, that gives %.0f%% of its variance; more sink times would help",
				current.Name, sinkTimes(times), 100*share)
		case times < ampleSinkTimes:
			s.Note("with %s, %.0f%% of the variance of V00 of %s rests on the assumption that the excited matrix elements are of the size of the ratio",
				sinkTimes(times), 100*share, current.Name)
		}
	}
}

func sinkTimes(count int) string {
	if count == 1 {
		return "1 sink time"
	}
	return fmt.Sprintf("%d sink times", count)
}
