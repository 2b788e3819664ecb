// Package lsq minimises a channel's χ² for a given set of states: by least squares in the linear
// amplitudes, and by Levenberg-Marquardt steps in the rest.
package lsq

import (
	"math"
	"slices"
	"sync"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// Choices are what the survey chose for a channel. Checkpoints hold them as JSON.
type Choices struct {
	Name     string           `json:"name"`
	Readings []series.Reading `json:"readings"`
	Binning  series.Binning   `json:"binning"`
	Class    model.Class      `json:"class"`
	// NegativeOscillation is that of model.Options.
	NegativeOscillation bool `json:"negative_oscillation,omitempty"`
	// Constant says that the data show one, which the settings did not ask for.
	Constant bool `json:"constant,omitempty"`
	// Stretch, if not 0, multiplies the rows' deviations, because they seem to be resampled already.
	Stretch float64 `json:"stretch,omitempty"`
	// Headroom is the range above the lightest state from which a GEVP has removed the levels.
	Headroom float64 `json:"headroom,omitempty"`
	// Duration, if not 0, is the least that the posterior takes the signal to have. A GEVP sets it.
	Duration int `json:"duration,omitempty"`
	// Start is the depth below which no series is fitted.
	Start int `json:"start"`
	// Pilot is the fit that showed these choices to describe the data.
	Pilot    genome.Organism `json:"pilot"`
	Goodness Goodness        `json:"goodness"`
	Notes    []string        `json:"notes"`
	Warnings []string        `json:"warnings"`
}

// Problem is a channel's likelihood. It does not change once made, so goroutines may share it.
type Problem struct {
	Name     string
	Settings spec.Settings
	Choices  Choices
	Series   []*series.Series
	Groups   []*noise.Group
	Model    model.Model
	Traits   model.Traits
	Space    genome.Space
	// Scatters returns, for each group, the matrix that turns weights on bins into a shift of its
	// whitened data. It includes ErrorScale, and is made when first asked for.
	Scatters func() []*simd.Packed

	kind model.Kind
}

// NewProblem cuts, normalises and whitens the series.
func NewProblem(drafts []series.Draft, kind model.Kind, settings spec.Settings, choices Choices) *Problem {
	p := &Problem{Settings: settings, Choices: choices, kind: kind}
	for _, d := range drafts {
		p.Series = append(p.Series, d.Cut())
	}
	p.Model = kind.New(p.Series, model.Options{NegativeOscillation: choices.NegativeOscillation})
	p.Traits = p.Model.Traits()
	p.Groups = noise.Groups(p.Series, settings, choices.Binning.Window)
	p.Scatters = sync.OnceValue(p.newScatters)
	return p.With(choices)
}

// With returns the same data under another class, start, pilot or goodness.
func (p *Problem) With(choices Choices) *Problem {
	q := *p
	q.Choices, q.Space = choices, p.Model.Space(choices.Class, choices.Start)
	return &q
}

// Under returns the same data under other settings. It whitens them again only if it must.
func (p *Problem) Under(settings spec.Settings) *Problem {
	groups := p.Groups
	if settings.Uncorrelated != p.Settings.Uncorrelated || settings.SVDCut != p.Settings.SVDCut {
		groups = noise.Groups(p.Series, settings, p.Choices.Binning.Window)
	}
	q := p.WithGroups(groups)
	q.Settings = settings
	return q
}

// WithGroups returns a problem with other groups. If they hold other data on the same bins, it serves
// only to measure and resample them.
func (p *Problem) WithGroups(groups []*noise.Group) *Problem {
	q := *p
	q.Groups, q.Scatters = groups, sync.OnceValue(q.newScatters)
	return &q
}

// Stepped returns a problem that is quicker to fit, but only from its own start. See [noise.Group.Stepped].
func (p *Problem) Stepped() *Problem {
	if !p.Traits.Sparse { // Only linear columns gain.
		return p
	}
	var groups []*noise.Group
	for _, g := range p.Groups {
		groups = append(groups, g.Stepped(p.Series, p.Choices.Start))
	}
	return p.WithGroups(groups)
}

// Subset returns the problem of some series of a sparse model. The pilot is still that of all.
func (p *Problem) Subset(members []int) *Problem {
	var drafts []series.Draft
	for _, i := range members {
		drafts = append(drafts, p.Series[i].Draft)
	}
	settings := p.Settings
	settings.Priors = nil // Their levels count the states of all rows.
	q := NewProblem(drafts, p.kind, settings, p.Choices)
	q.Name = p.Name
	return q
}

// WantsPosterior reports whether the errors are the default ones.
func (p *Problem) WantsPosterior() bool {
	return p.Settings.Errors == "" || p.Settings.Errors == spec.ErrorsAverage
}

// Points counts the data from a start on.
func (p *Problem) Points(start int) int {
	count := 0
	for _, g := range p.Groups {
		count += g.CountFrom(start)
	}
	return count
}

// Starts lists the depths from which a fit may begin. A tmin from the user leaves only the first.
func (p *Problem) Starts() []int {
	var depths []int
	latest := math.MaxInt
	for _, c := range p.Series {
		for _, site := range c.Sites {
			depths = append(depths, site.Depth)
		}
		if c.Shape.TMin != nil {
			latest = 0
		}
		latest = min(latest, c.Sites[min(len(c.Sites)-1, series.FewestSlices)].Depth)
		if c.Diagonal() {
			latest = min(latest, c.LastSignal()-series.FewestSlices)
		}
	}
	slices.Sort(depths)
	depths = slices.Compact(depths)
	first, _ := slices.BinarySearch(depths, p.Choices.Start)
	depths = depths[first:]
	end, _ := slices.BinarySearch(depths, latest+1)
	return depths[:max(end, 1)]
}

// ErrorScale is the factor on a group's scatter that makes resampling errors honest.
func (p *Problem) ErrorScale(g *noise.Group) float64 {
	if g.Noise.Exact {
		return g.ErrorScale()
	}
	return g.ErrorScale() * math.Sqrt(p.Choices.Binning.Missed)
}

func (p *Problem) newScatters() []*simd.Packed {
	var scatters []*simd.Packed
	for _, g := range p.Groups {
		scatter, scale := g.Scatter(), p.ErrorScale(g)
		scatters = append(scatters, simd.Pack(len(g.Sites), g.Noise.Bins, func(row, bin int) float64 {
			return scale * scatter[bin*len(g.Data)+row]
		}))
	}
	return scatters
}

// Complete gives each row of a reduced genotype a term for every state, as far as it has room.
func (p *Problem) Complete(g *genome.Genotype) {
	for r, row := range g.Rows {
		for m := range g.States {
			if len(row) == p.Space.MaxTerms {
				break
			}
			if m >= len(row) || int(row[m].Index) != m {
				row = slices.Insert(row, m, genome.Term{Index: uint8(m)})
			}
		}
		g.Rows[r] = row
	}
}

// Fingerprint tells this problem's data from another's, whatever their names and units. It keys the
// random streams that no two channels may share.
func (p *Problem) Fingerprint() int { return int(math.Float32bits(float32(p.Groups[0].Data[0])) >> 1) }
