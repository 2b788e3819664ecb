package gevp

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/stream"
)

// Projection is a solved GEVP. It survives encoding/json exactly.
type Projection struct {
	T0     int     `json:"t0"`
	TD     int     `json:"td"`
	Levels []Level `json:"levels"`
	// Duration is that of the matrix's signal. It says more of the gaps than a heavy level's short one.
	Duration int `json:"duration"`
	// Scan holds the spectrum at each t0, with td as far from it as is chosen.
	Scan []Spectrum `json:"scan"`
}

// Level is one eigenvector. Its correlator is ±1 at T0, and ±Value at TD.
type Level struct {
	Value float64 `json:"value"`
	// Headroom is the range above it in which its correlator is nearly free of other levels.
	Headroom float64 `json:"headroom"`
	// Vector has a weight for each operator, and then their imaginary parts if the matrix is complex.
	Vector []float64 `json:"vector"`
	// Shifts are draws of the change in its energy that other vectors would make. Either sign is as
	// likely, and the draws of all levels belong together.
	Shifts []float64 `json:"shifts"`
	// Overlaps, times the root of the level's amplitude in its correlator, are those of the operators.
	Overlaps []Overlap `json:"overlaps"`
}

// Overlap has a sign if the matrix is real, and otherwise a phase.
type Overlap struct {
	Value float64 `json:"value"`
	Phase float64 `json:"phase,omitempty"`
	Error float64 `json:"error"`
}

// clearedShare is the part of the distance to the top level that counts as headroom, since that level's
// eigenvalue comes out too high. More makes low levels sharper, and more often wrong in a small
// matrix whose spectrum goes on above it. It is tuned on those and on ladders.
const clearedShare = 0.9

// Solve chooses the times that the settings leave open, and solves the GEVP there. The projection has
// no levels if nothing stands clear of the noise.
func Solve(a *series.Assembly, settings spec.Settings, r *notes.List) Projection {
	m := newMatrix(a, binOf(a, settings))
	common := series.Element{Correlator: a.Elements[0].Correlator, Shape: a.CommonShape()}
	trials := m.trials(settings, common.Admits)
	if len(trials) == 0 {
		r.Warn("the GEVP finds no level that stands clear of the noise; check the matrix with evofit inspect, or give earlier --t0 and --td")
		return Projection{}
	}
	s := best(trials)
	h := s.hiding()
	s.explain(r)
	h.warn(r)
	p := Projection{T0: s.t0, TD: s.td, Levels: s.describeLevels(h), Duration: m.duration}
	if settings.T0 != nil || settings.TD != nil {
		trials = m.scan(m.starts(common.Admits), func(t0 int) []int { return []int{t0 + s.td - s.t0} })
	}
	for _, t := range trials {
		if t.td-t.t0 == s.td-s.t0 {
			p.Scan = append(p.Scan, t.spectrum())
		}
	}
	return p
}

// binOf looks at the diagonal alone, and not at other channels, so that the vectors do not depend on those.
func binOf(a *series.Assembly, settings spec.Settings) int {
	var diagonal []sample.Correlator
	for _, e := range a.Elements {
		if e.Diagonal() {
			diagonal = append(diagonal, e.Correlator)
		}
	}
	b := series.ChooseBinning(spec.Channel{Settings: settings}, diagonal, new(notes.List))
	if diagonal[0].Gaussian {
		return 1
	}
	return b.Bin * b.Window
}

func (s *solution) explain(r *notes.List) {
	r.Note("the matrix is diagonalised by a GEVP between t=%d and t=%d", s.t0, s.td)
	if s.dependent > 0 {
		r.Note("the operators are linearly dependent, so %d of %d directions are dropped", s.dependent, s.operators)
	}
	if s.negative > 0 {
		r.Warn("the matrix is not positive at t=%d, so %d of %d directions are dropped and levels may be missing; check the signs of its elements",
			s.t0, s.negative, s.operators)
	}
	if lost := s.operators - s.dependent - s.negative - len(s.levels); lost > 0 {
		r.Note("%d of %d directions are dropped, as they are pure noise by t=%d; earlier --t0 and --td may keep heavy ones", lost, s.operators, s.td)
	}
}

func (s *solution) describeLevels(h hiding) (levels []Level) {
	d, now := s.doubt(draws), s.vary(0)
	centre, drifted, resampled := now.overlaps(0), s.vary(s.lag()).overlaps(0), make([]*mat.Dense, draws)
	for k := range resampled {
		resampled[k] = now.overlaps(1 + k)
	}
	rng := rand.New(rand.NewPCG(stream.Key(0, "gevp drift", s.t0, s.td)))
	for k, n := range s.levels {
		level := Level{Value: s.values[n], Headroom: clearedShare * max(h.top-s.energy(k), 0), Vector: mat.Col(nil, n*s.copies, s.vectors.columns)}
		bias := repro.Hypot(d.drifts[k], h.bias(k))
		for row := range draws {
			level.Shifts = append(level.Shifts, d.shifts[k][row]+float64(bias*repro.Normal(rng)))
		}
		var anchor complex128 // The largest overlap, in units of its operator's size, counts as positive.
		largest, c := 0.0, s.at(s.t0, 0)
		for i := range s.operators {
			z := s.overlap(centre, i, k)
			if size := modulus(z) / math.Sqrt(math.Abs(c.At(i, i))); size > largest {
				anchor, largest = z, size
			}
		}
		for i := range s.operators {
			z := s.overlap(centre, i, k)
			along, across := float64(real(z)*real(anchor))+float64(imag(z)*imag(anchor)), float64(imag(z)*real(anchor))-float64(real(z)*imag(anchor))
			o := Overlap{Value: along / modulus(anchor)}
			if s.copies > 1 {
				o.Value, o.Phase = modulus(z), repro.Atan2(across, along)
			}
			o.Error = rms(draws, func(row int) float64 { return modulus(s.overlap(resampled[row], i, k) - z) })
			o.Error = repro.Hypot(o.Error, wholeDrift*modulus(s.overlap(drifted, i, k)-z))
			// The level that has this number may be the one below, or one that is seen as they are.
			o.Error = repro.Hypot(o.Error, h.doubt(k)*repro.Hypot(modulus(z), modulus(s.overlap(centre, i, max(k-1, 0)))))
			level.Overlaps = append(level.Overlaps, o)
		}
		levels = append(levels, level)
	}
	return levels
}

func (s *solution) overlap(overlaps *mat.Dense, operator, level int) complex128 {
	if s.copies == 1 {
		return complex(overlaps.At(operator, level), 0)
	}
	return complex(overlaps.At(operator, level), overlaps.At(s.operators+operator, level))
}

// Fits reports whether a projection that came from elsewhere can belong to the matrix.
func (p *Projection) Fits(a *series.Assembly) bool {
	return !slices.ContainsFunc(p.Levels, func(l Level) bool {
		return len(l.Vector) != copiesOf(a)*len(a.Operators) || len(l.Overlaps) != len(a.Operators) || len(l.Shifts) == 0
	})
}

// A tile of so many elements and values stays in the fastest cache while every level takes its share.
const tileElements, tileValues = 16, 256

// Correlators returns v†·C·v for each level.
func (p *Projection) Correlators(a *series.Assembly) []sample.Correlator {
	size := len(a.Elements[0].Values)
	padded, levels := simd.Pad(size), len(p.Levels)
	stride := padded | simd.Lanes // An odd number of cache lines spreads a tile over the whole cache.
	sums, tile := make([]float64, levels*stride), make([]float64, min(tileElements, len(a.Elements))*stride)
	weights := make([]float64, levels*tileElements)
	var values, scratch [tileElements][]float64
	for group := range slices.Chunk(a.Elements, tileElements) {
		for j, e := range group {
			values[j] = e.Averaged(&scratch[j]).Values
			for k, level := range p.Levels {
				weights[k*tileElements+j] = level.weightOf(&e, len(a.Operators))
			}
		}
		for first := 0; first < size && levels > 0; first += tileValues {
			for j := range group {
				copy(tile[j*stride:], values[j][first:min(first+tileValues, size)])
			}
			simd.MulAdd(sums[first:], tile, stride, min(tileValues, padded-first), len(group), weights, tileElements, levels)
		}
	}
	all := make([]sample.Correlator, levels)
	for k := range all {
		all[k] = a.Elements[0].Correlator
		all[k].Name, all[k].Values = series.ProjectedName(k), slices.Clip(sums[k*stride:][:size])
	}
	return all
}

// weightOf is the factor of an element in the level's correlator.
func (l *Level) weightOf(e *series.Element, operators int) float64 {
	v, i, j, n := l.Vector, e.Left, e.Right, operators
	weight := v[i] * v[j]
	if e.Imaginary {
		weight = float64(v[n+i]*v[j]) - float64(v[i]*v[n+j])
	} else if len(v) > n {
		weight = float64(weight) + float64(v[n+i]*v[n+j])
	}
	if !e.Diagonal() {
		weight *= 2 // It stands for its transpose too.
	}
	return weight
}

func modulus(z complex128) float64 { return repro.Hypot(real(z), imag(z)) }
