package model

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// Dense is the spectrum around a fit whose posterior gives the errors. It has a tower for each kind
// of state in the fit, with more levels than the fit has.
type Dense struct {
	posterior.Spectrum
	// Found lists the fit's states of each tower, lightest first. The levels above them are spare.
	Found    [][]int
	Readouts []Readout
}

// Readout is a quantity other than an energy. Its States number the levels of all towers.
type Readout struct {
	Quantity
	// Spare marks one that the fit lacks.
	Spare bool
	// Of gives its value in the data's units.
	Of func(amplitudes []float64) float64
}

const (
	// A state leads where it outweighs the others and leadingPull errors. The value hardly matters.
	leadingPull = 3
	// A tower that the fit lacks in a series is expected at strayShare of its size, by judgement.
	strayShare = 0.3
	// constantReach makes a constant's prior as good as flat, in units of a series' first value.
	constantReach = 25
)

// denseBuilder makes the parts of a Dense that all models of decays share. An amplitude in it is a
// term's value at t=0, times exp(-Reference·origin), in its series' unit.
type denseBuilder struct {
	Dense
	*decays
	model Model
	fit   *genome.Genotype
	start int
}

// newDenseBuilder needs a reduced fit.
func (d *decays) newDenseBuilder(m Model, fit *genome.Genotype, start int) *denseBuilder {
	b := &denseBuilder{decays: d, model: m, fit: fit, start: start}
	for state := range fit.States {
		k := slices.IndexFunc(b.Found, func(found []int) bool { return fit.States[found[0]].SameTower(fit.States[state]) })
		if k < 0 {
			k, b.Found = len(b.Found), append(b.Found, nil)
		}
		b.Found[k] = append(b.Found[k], state)
	}
	space := d.energies(Class{}, start)
	for _, found := range b.Found {
		lightest := fit.States[found[0]]
		tower := posterior.Tower{
			Levels: posterior.LevelsFor(len(found)), Found: len(found),
			Lightest: space.MinEnergy, Heaviest: space.MaxEnergy, Reference: lightest.Energy,
		}
		for i := range d.all {
			curve := b.curve(i, lightest)
			if twin := slices.IndexFunc(tower.Curves, func(c *posterior.Curve) bool {
				return slices.Equal(c.Lags, curve.Lags) && slices.Equal(c.Factors, curve.Factors)
			}); twin >= 0 {
				curve = tower.Curves[twin]
			}
			tower.Curves = append(tower.Curves, curve)
		}
		b.Towers = append(b.Towers, tower)
	}
	return b
}

func (b *denseBuilder) curve(series int, lightest genome.State) *posterior.Curve {
	c, origin := b.all[series], b.Origin(series, b.start)
	points, ways := simd.Pad(len(c.Sites)), 1+c.Symmetry.Sign*c.Symmetry.Sign
	curve := &posterior.Curve{Points: points, Lags: make([]float64, ways*points), Factors: make([]float64, ways*points)}
	for i, site := range c.Sites[:c.CountFrom(b.start)] {
		lag, sign := elapsed(c, lightest.Spectrum, site.T), 1.0
		if lightest.Oscillating {
			sign = b.stagger * float64(1-2*(site.T&1))
		}
		for way := range ways {
			curve.Lags[way*points+i] = float64(lag)
			curve.Factors[way*points+i] = sign * repro.Exp(-lightest.Energy*float64(lag-origin))
			lag, sign = c.Symmetry.Period-lag, sign*float64(c.Symmetry.Sign)
		}
	}
	return curve
}

// fromOrigin turns the value of a found level at a series' origin into an amplitude.
func (b *denseBuilder) fromOrigin(series, tower, level int) float64 {
	excess := b.fit.States[b.Found[tower][level]].Energy - b.Towers[tower].Reference
	return repro.Exp(excess * float64(b.Origin(series, b.start)))
}

// unit turns an amplitude into the one that a result reports.
func (b *denseBuilder) unit(series, tower int) float64 {
	unit := b.all[series].Unit * repro.Exp(b.Towers[tower].Reference*float64(b.Origin(series, b.start)))
	if b.fit.States[b.Found[tower][0]].Oscillating {
		return unit * b.stagger
	}
	return unit
}

// leads counts, for each found level of a tower, the slices of a series on which it leads the
// tower. A false light state shows only in the noise, and so leads on none.
func (b *denseBuilder) leads(series, tower int) []float64 {
	c, curve, origin := b.all[series], b.Towers[tower].Curves[series], float64(b.Origin(series, b.start))
	counts, sizes := make([]float64, len(b.Found[tower])), make([]float64, len(b.Found[tower]))
	for i := range c.CountFrom(b.start) {
		total := leadingPull * c.StdErr[i]
		for n, state := range b.Found[tower] {
			excess := b.fit.States[state].Energy - b.Towers[tower].Reference
			sizes[n] = math.Abs(b.model.Amplitude(b.fit, series, state) * curve.Factors[i] * repro.Exp(-excess*(curve.Lags[i]-origin)))
			total += sizes[n]
		}
		simd.Axpy(counts, 1/total, sizes)
	}
	return counts
}

// add returns the amplitude's number.
func (b *denseBuilder) add(a posterior.Amplitude) int {
	b.Amplitudes = append(b.Amplitudes, a)
	return len(b.Amplitudes) - 1
}

func only(series int) []posterior.Share { return []posterior.Share{{Series: series, Weight: 1}} }

// reportTerm adds the readout of a level's amplitude in a series.
func (b *denseBuilder) reportTerm(series, tower, level int, of func(amplitudes []float64) float64) {
	unit, found := b.unit(series, tower), b.Found[tower]
	b.Readouts = append(b.Readouts, Readout{
		Quantity: Quantity{Role: Amplitude, States: [2]int{b.First(tower) + level, None}, Owner: series, Name: b.all[series].Name},
		Spare:    level >= len(found) || b.model.Amplitude(b.fit, series, found[level]) == 0,
		Of:       func(amplitudes []float64) float64 { return unit * of(amplitudes) },
	})
}

// finish adds the constants, if the model has them.
func (b *denseBuilder) finish() Dense {
	for i := 0; i < len(b.all) && b.constant; i++ {
		c, unit := b.all[i], b.constantUnit(b.all[i])
		j := b.add(posterior.Amplitude{
			Fixed: b.fixedColumn(c), Role: posterior.Correction, Scale: constantReach * c.Size(b.start), Shares: only(i),
		})
		b.Readouts = append(b.Readouts, Readout{
			Quantity: Quantity{Role: Constant, States: [2]int{None, None}, Owner: i, Name: c.Name},
			Of:       func(amplitudes []float64) float64 { return unit * amplitudes[j] },
		})
	}
	return b.Dense
}
