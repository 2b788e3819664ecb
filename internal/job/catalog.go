package job

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/resampled"
)

// catalog is a job whose data have been read once and sorted into channels.
type catalog struct {
	channels []*channel
	store    *cache.Store
	// examined holds, by recipe, what is already known of the channels that one source makes alone.
	examined map[*cache.Source]map[string]findings
	// described has an entry for each channel, once they are prepared.
	described []derive.Channel
}

// workingCopies is how many copies of its data a fit holds at least, beside the data themselves:
// folded, binned and whitened. A channel of 60 MiB peaks at 315 MiB.
const workingCopies = 3

// read is collect for a fit: it also refuses a channel that there is no memory to fit.
func (j *Job) read(budget, threads int, warn func(string)) (*catalog, error) {
	cat, err := j.collect(budget, threads, warn)
	if err != nil {
		return nil, err
	}
	for _, c := range cat.channels {
		if err := cmp.Or(c.unpaired, c.checkTimeOrigins()); err != nil {
			return nil, err
		}
	}
	largest := slices.MaxFunc(cat.channels, func(a, b *channel) int { return a.size() - b.size() })
	return cat, raw.Place{File: largest.place()}.Room(workingCopies * 8 * int64(largest.size()))
}

// size counts the channel's numbers.
func (c *channel) size() (numbers int) {
	for _, m := range c.members {
		numbers += m.parts[0].source.Sizes[m.parts[0].index]
	}
	return numbers
}

// collect reads every data set once, and keeps at most budget bytes of them.
func (j *Job) collect(budget, threads int, warn func(string)) (*catalog, error) {
	sources, byRule, err := j.sources()
	if err != nil {
		return nil, err
	}
	cat := &catalog{store: cache.NewStore(budget), examined: map[*cache.Source]map[string]findings{}}
	for _, from := range sources {
		cat.examined[from] = map[string]findings{}
	}
	beforeDropping := func(from *cache.Source, correlators []sample.Correlator) {
		j.examineEarly(from, correlators, byRule, cat.examined[from])
	}
	if err := cat.store.ReadAll(sources, threads, warn, beforeDropping); err != nil {
		return nil, err
	}
	if cat.channels, err = j.group(byRule); err != nil {
		return nil, err
	}
	if err := j.configure(cat.channels); err != nil {
		return nil, err
	}
	cat.pair(warn)
	return cat, nil
}

// load fills a channel with its numbers. It must not be called for two channels at a time.
func (cat *catalog) load(index int) (fit.Channel, error) {
	c := cat.channels[index]
	data, err := cat.store.Fetch(c.sources)
	if err != nil {
		return fit.Channel{}, err
	}
	return c.fill(data)
}

func (c *channel) fill(data map[*cache.Source][]sample.Correlator) (fit.Channel, error) {
	loaded := fit.Channel{Name: c.name, Settings: c.options.fit}
	for _, m := range c.members {
		correlator, err := m.load(func(p part) sample.Correlator { return data[p.source][p.index] })
		if err != nil {
			return fit.Channel{}, err
		}
		loaded.Correlators = append(loaded.Correlators, correlator)
		if c.options.fit.Matrix == "" || !slices.ContainsFunc(m.parts, func(p part) bool { return p.source.Imaginary[p.index] > 0 }) {
			continue
		}
		if correlator, err = m.load(func(p part) sample.Correlator { return p.imaginary(data[p.source]) }); err != nil {
			return fit.Channel{}, err
		}
		correlator.Name += spec.ImaginarySuffix
		loaded.Correlators = append(loaded.Correlators, correlator)
	}
	return loaded, nil
}

// imaginary is 0 for a part that its file gives as real.
func (p part) imaginary(data []sample.Correlator) sample.Correlator {
	if place, known := p.source.Imaginary[p.index]; known {
		return data[place]
	}
	zero := data[p.index]
	zero.Values = floats.ScaleTo(make([]float64, len(zero.Values)), 0, zero.Values) // It keeps the slices that are missing.
	return zero
}

// load makes the correlator of a member from the numbers of its parts.
func (m *member) load(numbers func(part) sample.Correlator) (sample.Correlator, error) {
	parts := make([]sample.Correlator, len(m.parts))
	for i, part := range m.parts {
		parts[i] = part.apply(numbers(part))
		if !parts[i].Gaussian { // whose rows belong to no other correlator's
			parts[i].Ensemble = cmp.Or(m.options.ensemble, parts[i].Ensemble) + part.apart
		}
		parts[i].FirstT = *cmp.Or(m.options.firstT, &parts[i].FirstT)
	}
	correlator, err := m.mean(parts)
	if err != nil {
		return correlator, err
	}
	if correlator, err = resampled.Undo(correlator, m.options.resampled); err != nil {
		return correlator, fmt.Errorf("%s: %w", m.parts[0], err)
	}
	return correlator, nil
}

// warnings returns what the readers said of the channel's files.
func (c *channel) warnings() (all []string) {
	for _, from := range c.sources {
		all = append(all, cache.WithoutFolders(from.Warnings, from.Paths)...)
	}
	return append(all, c.remarks...)
}
