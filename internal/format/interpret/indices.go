package interpret

import (
	"cmp"
	"maps"
	"slices"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/format/textfile"
)

// This file finds the roles of columns of words or whole numbers whose headings do not give them.

// findTags takes columns of words for tags where no heading names one, unless every word differs
// or goes with the time, as a remark may.
func (t table) findTags(p *reading) {
	if p.Value >= 0 && t.UsualKind(p.Value) == textfile.Word {
		p.Tags, p.Value = append(p.Tags, p.Value), -1 // "correlator" heads names as well as numbers.
		if i := slices.IndexFunc(p.Others, func(c int) bool { return role.OfName(t.Headings[c]) == role.Value }); i >= 0 {
			p.Value = p.Others[i]
			p.Others = slices.Delete(p.Others, i, i+1)
		}
	}
	named := p.Tags != nil
	for _, column := range p.Others {
		if t.UsualKind(column) != textfile.Word {
			continue
		}
		words := t.combinations(column)
		filled := !slices.ContainsFunc(t.Head, func(r textfile.Row) bool { return len(r.Cell(column)) == 0 && !r.Unfinished })
		// Beside a named tag, a column matters only if it tells correlators apart.
		if filled && words < len(t.Head) && (!named || (words > 1 && p.Configs == nil)) && (words == 1 || !t.goesWithTime(p, column)) {
			p.Tags = append(p.Tags, column)
		}
	}
	p.Others = slices.DeleteFunc(p.Others, func(c int) bool { return t.UsualKind(c) != textfile.Number })
}

// goesWithTime is true of a column that has one entry at each time of each correlator.
func (t table) goesWithTime(p *reading, column int) bool {
	known := append(slices.Clone(p.Tags), p.Time)
	return p.Time >= 0 && t.combinations(append(known, column)...) == t.combinations(known...)
}

// findIndices takes further columns for tags, such as source and sink, if rows of one
// configuration and time differ in them.
func (t table) findIndices(p *reading) {
	if p.Configs == nil {
		return
	}
	known, s := slices.Concat(p.Tags, p.Configs, p.Sources, []int{p.Time}), t.preview(nil)
	for column, heading := range t.Headings {
		isIndex := heading != "" && (t.UsualKind(column) == textfile.Word || (s.small(column) && slices.Contains(p.Others, column)))
		if longer := append(slices.Clone(known), column); isIndex && t.combinations(longer...) > t.combinations(known...)*5/4 {
			known, p.Tags = longer, append(p.Tags, column)
		}
	}
}

// combinations counts the different rows that the head has in some columns.
func (t table) combinations(columns ...int) int {
	seen := map[string]bool{}
	var key []byte
	for _, r := range t.Head {
		if key = r.Join(key[:0], columns); !seen[string(key)] {
			seen[string(key)] = true
		}
	}
	return len(seen)
}

// trend says how the values change along a column of indices.
func (s preview) trend(index int, values ...int) evidence.Trend {
	groups := map[float64][]float64{}
	longest := 0
	for i, label := range s[index] {
		for _, column := range values {
			groups[label] = append(groups[label], s[column][i])
		}
		longest = max(longest, len(groups[label]))
	}
	// The head may end within a group, so all are cut to one length.
	labels := slices.DeleteFunc(slices.Sorted(maps.Keys(groups)), func(label float64) bool { return 2*len(groups[label]) <= longest })
	for _, label := range labels {
		longest = min(longest, len(groups[label]))
	}
	var tally evidence.Tally
	for _, label := range labels {
		tally.Add(groups[label][:longest])
	}
	return tally.Trend
}

// placeIndices gives roles to the whole numbers under unknown headings, in a table that does not
// number its configurations.
func (r *Interpreter) placeIndices(t table, s preview, p *reading) error {
	var indices []int
	for _, column := range p.Others {
		switch {
		case p.Configs != nil, !s.labelLike(column), slices.Contains(p.values, column), t.Headings[column] == "":
		case s.constant(column):
			t.Fixed = append(t.Fixed, column)
		case s.rising(column) && (p.Time >= 0 || !r.set.OneConfig), t.goesWithTime(p, column):
		default:
			indices = append(indices, column)
		}
	}
	return r.sortIndices(t, s, p, indices)
}

// sortIndices takes for labels the indices along which the values differ. One other that does not
// repeat itself may number the configurations.
func (r *Interpreter) sortIndices(t table, s preview, p *reading, indices []int) error {
	values := p.values[:1]
	if p.Time < 0 {
		values = p.values
	}
	var scattering []int
	for _, column := range indices {
		if r.set.OneConfig || s.trend(column, values...).Differs() {
			p.prefixed = p.prefixed || p.Tags == nil && !p.named
			p.Tags, p.indexed = append(p.Tags, column), true
		} else {
			scattering = append(scattering, column)
		}
	}
	if scattering == nil {
		return nil
	}
	likeliest := slices.MaxFunc(scattering, func(a, b int) int { return cmp.Compare(s.distinct(a), s.distinct(b)) })
	if t.Continues && s.distinct(likeliest) < evidence.FewConfigs { // The outermost index shows only a few of its values.
		likeliest = slices.MinFunc(scattering, func(a, b int) int { return cmp.Compare(s.changes(a), s.changes(b)) })
	}
	known := slices.Concat(p.Tags, p.Sources, scattering, []int{p.Time}[:min(1, p.Time+1)])
	if 10*t.combinations(known...) > 9*len(t.Head) { // A few repeats are for the reading to report.
		p.Configs, p.guessedConfigs = []int{likeliest}, true
		scattering = slices.DeleteFunc(scattering, func(column int) bool { return column == likeliest })
	}
	if p.Tags = append(p.Tags, scattering...); len(scattering) > 0 && !r.probing {
		return t.Head[0].Errorf("column %d could tell apart correlators, sources or configurations; give %s if it labels correlators, "+
			"and otherwise avg, cfg or _ in its place", scattering[0]+1, p.flag(t))
	}
	if p.Time >= 0 {
		r.Warnf(t.Head[0].Place, "column %d was read as the configuration and column %d as t; %s confirms it", likeliest+1, p.Time+1, p.flag(t))
	}
	return nil
}

// timeByCounting tells two columns apart by their numbers alone: one counts 0, 1, 2, ... as times do,
// and the other has more entries, which skip or start late as configurations do.
func (s preview) timeByCounting(labels []int) (column int, plain bool) {
	const leastTimes = 5
	if len(labels) != 2 {
		return 0, false
	}
	time, other := labels[0], labels[1]
	if s.distinct(other) < s.distinct(time) {
		time, other = other, time
	}
	times := s.distinct(time)
	return time, times >= leastTimes && slices.Min(s[time]) == 0 && slices.Max(s[time]) == float64(times-1) &&
		slices.Max(s[other]) > float64(s.distinct(other))
}

// interpretLabelled takes for the time the column of whole numbers along which the values decay.
func (r *Interpreter) interpretLabelled(t table, s preview, p reading, labels []int) (reading, error) {
	p.values = slices.DeleteFunc(p.values, func(c int) bool { return c != p.values[0] && t.UsualKind(c) == textfile.Word }) // such as ±
	// A column that only numbers the rows says nothing.
	if len(labels) > 1 && s.rising(labels[0]) {
		labels = labels[1:]
	}
	p.Time = labels[0]
	if len(labels) == 1 {
		return r.interpretDownward(t, s, p)
	}
	trends := map[int]evidence.Trend{}
	for _, column := range labels {
		trends[column] = s.trend(column, p.values[0])
	}
	decaying := slices.DeleteFunc(slices.Clone(labels), func(column int) bool { return !trends[column].Decays() })
	last := labels[len(labels)-1]
	bySpread := func(a, b int) int { return cmp.Compare(trends[a].Spread(), trends[b].Spread()) }
	if len(decaying) > 0 {
		p.Time = slices.MaxFunc(decaying, bySpread)
	} else if time, plain := s.timeByCounting(labels); plain {
		p.Time = time // A three-point function may be flatter in time than from one configuration to the next.
	} else if p.Time = slices.MaxFunc(labels, bySpread); !trends[p.Time].IsTimeBeside(trends[last]) && (trends[last].Smooth() || !trends[p.Time].Smooth()) {
		p.Time = last // by custom
	}
	rivals := slices.DeleteFunc(slices.Clone(labels), func(column int) bool {
		return column != p.Time && (!trends[column].Differs() || !trends[column].Decays() && s.distinct(column) <= s.distinct(p.Time))
	})
	p.Time = slices.MaxFunc(rivals, func(a, b int) int { return cmp.Or(cmp.Compare(s.distinct(a), s.distinct(b)), cmp.Compare(a, b)) })
	if err := r.sortIndices(t, s, &p, slices.DeleteFunc(labels, func(column int) bool { return column == p.Time })); err != nil {
		return reading{}, err
	}
	if len(rivals) > 1 && !r.probing {
		return reading{}, t.Head[0].Errorf("the values change much along several columns of whole numbers, so any could be the time; give %s if that is right", p.flag(t))
	}
	return r.interpretDownward(t, t.preview(p.Tags), p)
}
