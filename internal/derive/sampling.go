package derive

import (
	"fmt"
	"slices"

	"github.com/evofit/evofit/fit"
)

// sampling says how a channel's rows were drawn.
type sampling struct {
	channel   string
	ensembles []Ensemble
	jackknife bool
	bin       int
	// failed has an entry for each row.
	failed []bool
}

func newSampling(c Channel, r *fit.Result) *sampling {
	s := &sampling{
		channel: c.Name, ensembles: c.Ensembles, jackknife: r.Statistics.Resampling == "jackknife", bin: r.Statistics.Bin,
		failed: make([]bool, len(r.Samples.Energies)),
	}
	if len(s.ensembles) == 0 {
		s.ensembles = []Ensemble{{Configurations: r.Statistics.Configurations}}
	}
	for _, row := range r.Samples.Failed {
		s.failed[row] = true
	}
	return s
}

func (s *sampling) sharesEnsemble(other *sampling) bool {
	return slices.ContainsFunc(s.ensembles, func(e Ensemble) bool { return slices.Contains(other.ensembles, e) })
}

// obstacle says why row k of two channels of one ensemble is not the same draw, and how to make it so.
func (s *sampling) obstacle(other *sampling) string {
	switch {
	case s.jackknife != other.jackknife:
		return "only one has a jackknife; give --jackknife to both or to neither"
	case s.bin != other.bin:
		return fmt.Sprintf("their bins hold %d and %d configurations; give both --bin %d", s.bin, other.bin, max(s.bin, other.bin))
	case s.jackknife && (len(s.ensembles) > 1 || len(other.ensembles) > 1):
		return "a jackknife over several ensembles has rows of its own; use the bootstrap"
	}
	return ""
}

// group is a set of channels whose first rows are the same draws. Groups are independent.
type group struct {
	members []*sampling
	rows    int
}

// groupsOf sorts the columns' channels. It warns of those that are taken as independent but are not.
func groupsOf(columns []*column) (groups []*group, warnings []string) {
	var all []*sampling
	for _, c := range columns {
		all = appendNew(all, c.from)
	}
	for _, s := range all {
		joined := &group{members: []*sampling{s}, rows: len(s.failed)}
		groups = slices.DeleteFunc(groups, func(g *group) bool {
			i := slices.IndexFunc(g.members, s.sharesEnsemble)
			if i < 0 {
				return false
			}
			if why := g.members[i].obstacle(s); why != "" {
				warnings = append(warnings, fmt.Sprintf("the error takes channels %q and %q as independent although they share configurations, because %s",
					g.members[i].channel, s.channel, why))
				return false
			}
			joined.members, joined.rows = append(g.members, joined.members...), min(joined.rows, g.rows)
			return true
		})
		groups = append(groups, joined)
	}
	return groups, warnings
}

func (g *group) holds(c *column) bool { return slices.Contains(g.members, c.from) }

// failed says whether a fit failed on a row. A group that is shorter than others repeats its rows.
func (g *group) failed(row int) bool {
	return slices.ContainsFunc(g.members, func(s *sampling) bool { return s.failed[row%g.rows] })
}
