package dense

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/stream"
)

// These trade time against the noise that a finite chain adds, and are set by judgement.
const (
	// A channel's rows come from mostChains chains, of at least shortestChain rows.
	mostChains, shortestChain = 8, 25
	// The default number of rows, or fewer, aim at wantedDraws independent ones. Their median then
	// has a noise of 0.07 errors, and their standard deviation one of 4%.
	wantedDraws = 280
	// longestStride bounds the steps between rows where these are few.
	longestStride = 100
)

// Sampler draws from the posteriors of a channel's families. It does not change once made.
type Sampler struct {
	problem  *lsq.Problem
	families []*family
	rows     int
}

// New needs the best form of the problem.
func New(p *lsq.Problem, best *forms.Form, priors []spec.Prior) *Sampler {
	return &Sampler{problem: p, families: familiesOf(p, best, priors), rows: resample.Count(p)}
}

// Tune returns a tuning for each family, or nil if one of them cannot be sampled. The chains start
// from the best form, which comes first, and from the good ones with fewer states. So the posterior
// has its say on a state that the search may have invented. For a single correlator one starts from
// the ground states alone, under evenly spaced levels, in case the search missed some that cancel.
func (s *Sampler) Tune(starts []forms.Form) (tunings []*posterior.Tuning) {
	for k, f := range s.families {
		var guesses []posterior.Guess
		for j := range starts {
			if guess, ok := f.guess(&starts[j]); ok && (j == 0 || len(starts[j].States) < len(starts[0].States)) {
				guesses = append(guesses, guess)
			}
		}
		if len(f.members) == 1 {
			guesses = slices.Insert(guesses, 1, guesses[0].FirstLevels())
		}
		// A plan has no seed, so the tuning is the same for all.
		tuning, ok := f.model.NewDensity().WarmUp(guesses, random(0, "warm-up", k, 0))
		if !ok {
			return nil
		}
		tunings = append(tunings, tuning)
	}
	return tunings
}

func random(seed uint64, purpose string, first, second int) *rand.Rand {
	return rand.New(rand.NewPCG(stream.Key(seed, purpose, first, second)))
}

// Accepts reports whether tunings that came from elsewhere can be this sampler's.
func (s *Sampler) Accepts(tunings []*posterior.Tuning) bool {
	for k, f := range s.families {
		if len(tunings) != len(s.families) || tunings[k] == nil || !tunings[k].Fits(f.model) {
			return false
		}
	}
	return true
}

// ChainRows is the number of consecutive rows, of so many, that one chain gives.
func ChainRows(rows int) int {
	chains := min(max(rows/shortestChain, 1), mostChains)
	return (rows + chains - 1) / chains
}

// A row begins with the two halves of the seed, which Table needs, and holds each family's point.
const seedCells = 2

// Rows returns count rows from number first on. A chain is run from its start whichever of its rows
// are asked for, so they do not depend on how the work is split.
func (s *Sampler) Rows(tunings []*posterior.Tuning, seed uint64, first, count int) [][]float64 {
	rows, length := make([][]float64, count), ChainRows(s.rows)
	for k := range rows {
		rows[k] = append(make([]float64, 0, s.width()), float64(seed>>32), float64(uint32(seed)))
	}
	for k, f := range s.families {
		density := f.model.NewDensity()
		for chain := first / length; chain*length < first+count; chain++ {
			begin := chain * length
			points := density.Run(tunings[k], chain, min(length, first+count-begin), s.stride(tunings[k]), random(seed, "chain", k, chain))
			for j, x := range points[max(first-begin, 0):] {
				at := max(begin-first, 0) + j
				rows[at] = append(rows[at], x...)
			}
		}
	}
	return rows
}

// width is the length of a row.
func (s *Sampler) width() int {
	width := seedCells
	for _, f := range s.families {
		width += f.model.Dimension()
	}
	return width
}

// stride is the number of steps between rows. It is longer where the walkers forgot slowly.
func (s *Sampler) stride(t *posterior.Tuning) int {
	steps := math.Round(t.Memory * wantedDraws / float64(min(s.rows, spec.DefaultBootstrap)))
	return int(min(max(steps, 1), longestStride))
}
