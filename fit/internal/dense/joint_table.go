package dense

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/internal/repro"
)

// JointTable is what the rows of a joint posterior say.
type JointTable struct {
	// Hadrons holds a table for each. The same rows have failed in all.
	Hadrons []*spread.Table
	// Elements are those between the levels that the search found, by current, source and sink. The
	// States of their quantities index the levels of the source's table and of the sink's, and the Owner
	// is the current.
	Elements []spread.Column
	// Assumed holds their scatter from redrawing the priors, at given energies and data.
	Assumed []float64
	Misfit
	// Curves holds the mean fit of each part, in units of its errors, and Spreads its typical factor w.
	Curves  [][]float64
	Spreads []float64

	readouts []func(*posterior.Row) float64
}

// examinedPoints measure what needs no resample, to 7% of an error.
const examinedPoints = 200

// Table needs all rows, in order. It returns nil if none is whole.
func (j *Joint) Table(tunings []*posterior.Tuning, rows [][]float64) *JointTable {
	seed, all := j.read(tunings, rows)
	if all == nil {
		return nil
	}
	d, rng, shifts := all[0], random(seed, "amplitudes", 0, j.Noise.Fingerprint()), j.Shifts(resample.Shifts(j.Noise, j.Noise, seed))
	spectra, response := d.density.Rows(d.points, shifts, rng)
	j.dropDamaged(spectra, rows)
	t := new(JointTable)
	j.listElements(t)
	t.readElements(spectra)
	for k, f := range j.families {
		first, own := j.firstLevel(k), make([]*posterior.Row, len(spectra))
		for n, row := range spectra {
			if row != nil {
				own[n] = j.partOf(row, k)
			}
		}
		table := &spread.Table{Levels: f.levels(0, response.StatErrors[first:], d.disagreement[first:])}
		fill(table, j.families[k:k+1], [][]*posterior.Row{own})
		follow(response, table.Kept(), table.Columns[:len(table.Levels)], first, table.Columns[len(table.Levels):])
		t.Hadrons = append(t.Hadrons, table)
	}
	follow(response, t.Hadrons[0].Kept(), nil, 0, t.Elements)
	var examined [][]float64
	for some := range slices.Chunk(d.points, (len(d.points)+examinedPoints-1)/examinedPoints) {
		examined = append(examined, some[0])
	}
	misfit, fits := j.misfit(d.density, examined)
	t.Misfit = misfit
	t.examine(d.density, examined, fits, seed)
	return t
}

func (j *Joint) firstLevel(hadron int) int { return hadron * j.families[0].model.Levels() }

// partOf returns one hadron's energies and amplitudes.
func (j *Joint) partOf(row *posterior.Row, hadron int) *posterior.Row {
	return &posterior.Row{
		Energies:   row.Energies[j.firstLevel(hadron):][:j.families[hadron].model.Levels()],
		Amplitudes: row.Amplitudes[hadron*len(j.families[0].model.Amplitudes):], Chi2: row.Chi2,
	}
}

func (j *Joint) listElements(t *JointTable) {
	hadrons := [2]int{0, len(j.Hadrons) - 1}
	var found [2][]int
	for end, hadron := range hadrons {
		for _, tower := range j.Hadrons[hadron].Towers {
			for n := range j.model.Towers[tower.Number].Found {
				found[end] = append(found[end], tower.First+n)
			}
		}
	}
	for current := range j.Parts[len(j.Parts)-1].Current + 1 {
		for _, from := range found[0] {
			for _, to := range found[1] {
				q := model.Quantity{Owner: current, States: [2]int{from, to - j.firstLevel(hadrons[1])}}
				t.Elements, t.readouts = append(t.Elements, spread.Column{Quantity: q}), append(t.readouts, j.readout(current, [2]int{from, to}))
			}
		}
	}
}

// readout divides the strengths of a current's transitions between two levels by the roots of the
// levels' amplitudes.
func (j *Joint) readout(current int, levels [2]int) func(*posterior.Row) float64 {
	var places [][2]int
	part := 0
	for _, g := range j.Groups[1:] {
		for _, p := range g.Bridge.Parts {
			for k, t := range p.Transitions {
				if j.Parts[part].Current == current && t.Levels == levels {
					places = append(places, [2]int{part, k})
				}
			}
			part++
		}
	}
	var amplitudes [2]int
	for end, level := range levels {
		amplitudes[end] = slices.IndexFunc(j.model.Amplitudes, func(a posterior.Amplitude) bool {
			return a.Fixed == nil && j.model.First(a.Tower)+a.Level == level
		})
	}
	return func(row *posterior.Row) (sum float64) {
		for _, at := range places {
			sum += row.Parts[at[0]].Strengths[at[1]]
		}
		for _, a := range amplitudes {
			sum /= math.Sqrt(math.Abs(row.Amplitudes[a] / j.model.Amplitudes[a].Scale))
		}
		return sum
	}
}

// readElements drops the rows in which one is not finite.
func (t *JointTable) readElements(spectra []*posterior.Row) {
	values := make([]float64, len(t.Elements))
	for n, row := range spectra {
		if row == nil {
			continue
		}
		for k, of := range t.readouts {
			values[k] = of(row)
		}
		if !simd.AllFinite(values) {
			spectra[n] = nil
			continue
		}
		for k, value := range values {
			t.Elements[k].Samples = append(t.Elements[k].Samples, value)
		}
	}
	for _, element := range t.Elements {
		clip(element.Samples)
	}
}

// farthest bounds a matrix element's distance from its median, in those of its 16% or 84% point. No
// Gaussian reaches it.
const farthest = 4

// clip moves in the rare rows in which a state has next to no overlap. An element is divided by that,
// so they would rule its variance, and change it by a factor of 2 from one seed to the next.
func clip(samples []float64) []float64 {
	if len(samples) > 1 {
		e := (&spread.Column{Samples: samples}).Estimate()
		for k, value := range samples {
			samples[k] = min(max(value, e.Value+float64(farthest*(e.Interval[0]-e.Value))), e.Value+float64(farthest*(e.Interval[1]-e.Value)))
		}
	}
	return samples
}

// examine compares the best amplitudes at some points with those for redrawn priors.
func (t *JointTable) examine(density *posterior.Density, points [][]float64, fits []*posterior.Row, seed uint64) {
	rng, each, changes := random(seed, "assumptions", 0, 0), 1/float64(len(points)), make([][]float64, len(t.Elements))
	for n, x := range points {
		best, redrawn := fits[n], density.Fit(x, rng)
		if best == nil {
			continue
		}
		for k, of := range t.readouts {
			changes[k] = append(changes[k], of(redrawn)-of(best))
		}
		for k, part := range best.Parts {
			if k == len(t.Curves) {
				t.Curves, t.Spreads = append(t.Curves, make([]float64, len(part.Curve))), append(t.Spreads, 1)
			}
			simd.Axpy(t.Curves[k], each, part.Curve)
			t.Spreads[k] *= repro.Pow(part.Spread, each)
		}
	}
	for _, column := range changes {
		t.Assumed = append(t.Assumed, spread.Deviation(clip(column)))
	}
}
