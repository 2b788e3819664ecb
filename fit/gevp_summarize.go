package fit

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/internal/gevp"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/stream"
)

// summarize joins the results of the levels into one.
func (l *levels) summarize(plan Plan, blocks []Block) Result {
	r := emptyResult(l.name, StatusOK, notes.Copy(l.Remarks.Notes, l.Remarks.Warnings))
	var fits []*levelFit
	var remarks, warnings digest
	plans := plan.ofParts()
	for k, block := range l.split(blocks) {
		own, name := l.problems[k].Summarize(plans[k], []Block{block}), l.problems[k].core.Series[0].Name
		remarks.add(name, own.Notes)
		if warnings.add(name, own.Warnings); own.Status == StatusFailed {
			r.Status = StatusFailed
			continue
		}
		fits = append(fits, newLevelFit(own, l.Projection.Levels[l.Levels[k].Number], l.Projection.TD))
	}
	r.Notes, r.Warnings = append(r.Notes, remarks.lines(len(plans))...), append(r.Warnings, warnings.lines(len(plans))...)
	for _, prior := range l.idlePriors {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the prior on %s has no effect, because the GEVP has no such level", label(prior, true)))
	}
	if r.Status == StatusFailed {
		return r
	}
	r.Search, r.Statistics, r.Unseen = fits[0].Search, fits[0].Statistics, fits[0].Unseen
	ranked := slices.SortedStableFunc(slices.Values(fits), func(a, b *levelFit) int { return cmp.Compare(a.level().Energy, b.level().Energy) })
	if widened := allowForOrder(ranked, l.Projection.TD); widened != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("a loose level may lie on either side of %s, and the errors allow for that; %s",
			notes.Names(widened), gevp.Remedy))
	}
	l.reportLevels(&r, ranked)
	places := joinStates(&r, fits, ranked)
	l.reportSamples(&r, fits, ranked, places)
	return r
}

// reportLevels lists the levels with their overlaps, and judges their fits together.
func (l *levels) reportLevels(r *Result, ranked []*levelFit) {
	r.GEVP = &GEVP{T0: l.Projection.T0, TD: l.Projection.TD}
	for _, s := range l.Projection.Scan {
		r.GEVP.Scan = append(r.GEVP.Scan, GEVPSpectrum(s))
	}
	for _, name := range l.operators {
		r.Operators = append(r.Operators, OperatorFit{Name: name})
	}
	worst := 1.0
	for n, f := range ranked {
		state, gap := *f.level(), math.Inf(1)
		for _, other := range ranked {
			if other != f && other.level().Oscillating == state.Oscillating {
				gap = min(gap, math.Abs(other.level().Energy-state.Energy))
			}
		}
		state.Resolved = f.resolved(gap, n > 0 && n == len(ranked)-1)
		r.States = append(r.States, state)
		r.GEVP.Levels = append(r.GEVP.Levels, GEVPLevel{
			Correlator: f.Correlators[0].Name, Chi2: f.Chi2, Dof: f.Dof, PValue: f.PValue, MixingError: f.mixingError,
		})
		for i := range r.Operators {
			r.Operators[i].Terms = append(r.Operators[i].Terms, f.overlap(i, n))
		}
		if r.Chi2, r.Dof, worst = r.Chi2+f.Chi2, r.Dof+f.Dof, min(worst, f.PValue); f.Status != StatusOK && f.PValue >= poorFit {
			r.Status = f.Status
		}
	}
	// This is the chance that the worst of so many true fits is as bad (Šidák).
	if r.PValue = -repro.Expm1(float64(len(ranked)) * repro.Log1p(-worst)); r.PValue < poorFit {
		r.Status = StatusPoorFit
	}
}

// joinStates puts all other states after the levels, as spare ones. It returns their places in the result.
func joinStates(r *Result, fits, ranked []*levelFit) (places [][]int) {
	type source struct{ fit, state int }
	var others []source
	for k, f := range fits {
		places = append(places, slices.Repeat([]int{slices.Index(ranked, f)}, len(f.States)))
		for m := range f.States {
			if m != f.own {
				others = append(others, source{k, m})
			}
		}
	}
	slices.SortStableFunc(others, func(a, b source) int {
		return cmp.Compare(fits[a.fit].States[a.state].Energy, fits[b.fit].States[b.state].Energy)
	})
	for _, from := range others {
		state := fits[from.fit].States[from.state]
		state.Spare, state.Resolved = true, false
		places[from.fit][from.state], r.States = len(r.States), append(r.States, state)
	}
	for k, f := range fits {
		for m := range f.Correlators[0].Terms {
			f.Correlators[0].Terms[m].Spare = m != f.own
		}
		f.renumber(places[k])
		r.Correlators, r.Forms = append(r.Correlators, f.Correlators[0]), append(r.Forms, f.Forms...)
	}
	slices.SortStableFunc(r.Forms, func(a, b WeighedForm) int { return cmp.Compare(b.Weight, a.Weight) })
	return places
}

func (l *levels) reportSamples(r *Result, fits, ranked []*levelFit, places [][]int) {
	var parts []*Result
	for _, f := range fits {
		parts = append(parts, &f.Result)
	}
	r.joinSamples(parts, places)
	s := &r.Samples
	var good []float64
	for row := range s.Energies {
		chi2Dof := 0.0
		for _, f := range fits {
			chi2Dof += f.Samples.Chi2Dof[row] * float64(max(f.Dof, 1)) / float64(max(r.Dof, 1))
		}
		if s.Chi2Dof = append(s.Chi2Dof, chi2Dof); !slices.Contains(s.Failed, row) {
			good = append(good, chi2Dof)
		}
	}
	r.Statistics.FailedResamples, r.Statistics.Chi2DofSpread = len(s.Failed), spread.Deviation(good)

	// The vectors' noise is known only by its size, so the overlaps get it from one run of random
	// numbers, each at an offset of its own.
	noise := make([]float64, len(s.Energies)+len(r.Operators)*len(ranked))
	rng := rand.New(rand.NewPCG(stream.Key(0, "overlaps", l.problems[0].core.Fingerprint(), 0)))
	for k := range noise {
		noise[k] = repro.Normal(rng)
	}
	s.Overlaps = overlapRows(ranked, noise, s.Failed, func(f *levelFit) *Samples { return &f.Samples })
	for i, operator := range r.Operators {
		for n := range operator.Terms {
			good = good[:0]
			for k, row := range s.Overlaps {
				if !slices.Contains(s.Failed, k) {
					good = append(good, row[i*len(ranked)+n])
				}
			}
			operator.Terms[n].Error = spread.Deviation(good)
		}
	}
	if s.Statistical != nil {
		s.Statistical.Overlaps = overlapRows(ranked, noise, s.Failed, func(f *levelFit) *Samples { return f.Samples.Statistical })
	}
}

func overlapRows(ranked []*levelFit, noise []float64, failed []int, of func(*levelFit) *Samples) [][]float64 {
	rows := make([][]float64, len(ranked[0].Samples.Energies))
	for row := range rows {
		rows[row] = make([]float64, len(ranked)*len(ranked[0].vector.Overlaps))
		for n, f := range ranked {
			amplitude, share := of(f).Amplitudes[row][f.own], 1.0
			if slices.Contains(failed, row) {
				amplitude, share = f.Correlators[0].Terms[f.own].Amplitude, 0
			}
			root := math.Sqrt(math.Abs(amplitude))
			for i, o := range f.vector.Overlaps {
				at := i*len(ranked) + n
				rows[row][at] = root * (o.Value + float64(share*o.Error*noise[row+at]))
			}
		}
	}
	return rows
}

// digest gathers the levels' messages, and keeps one of those that differ only in their numbers.
type digest []alike

type alike struct {
	wording, first string
	names          []string
}

var numbers = regexp.MustCompile(`[0-9][0-9.e+-]*`)

func (d *digest) add(name string, messages []string) {
	for _, message := range messages {
		wording := numbers.ReplaceAllString(message, "")
		k := slices.IndexFunc(*d, func(a alike) bool { return a.wording == wording })
		if k < 0 {
			k, *d = len(*d), append(*d, alike{wording: wording, first: message})
		}
		(*d)[k].names = append((*d)[k].names, name)
	}
}

func (d digest) lines(levels int) (lines []string) {
	for _, a := range d {
		line := a.first
		if !strings.Contains(line, a.names[0]) {
			line = a.names[0] + ": " + line
		}
		if len(a.names) == levels && levels > 1 {
			line += " (likewise for every level)"
		} else if len(a.names) > 1 {
			line += " (likewise " + notes.Names(a.names[1:]) + ")"
		}
		lines = append(lines, line)
	}
	return lines
}
