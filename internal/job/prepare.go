package job

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
)

// plan is a job whose data have been read once and sorted into channels.
type plan struct {
	channels []*channel
	store    *store
}

// Prepare reads the data on the given number of threads, and refuses bad input before any fit
// starts. The result holds a bounded amount of data, and reads the rest again when it is needed.
func (j *Job) Prepare(threads int, warn func(message string)) (coordinator.Job, error) {
	p, err := j.plan(storeBudget, threads, warn)
	if err != nil {
		return coordinator.Job{}, err
	}
	return p.prepare(threads)
}

func (j *Job) plan(budget, threads int, warn func(string)) (*plan, error) {
	sources, byRule, err := j.sources()
	if err != nil {
		return nil, err
	}
	p := &plan{store: &store{budget: budget, kept: map[*source][]sample.Correlator{}}}
	beforeDropping := func(from *source, correlators []sample.Correlator) { j.examineEarly(from, correlators, byRule) }
	if err := p.store.readAll(sources, threads, warn, beforeDropping); err != nil {
		return nil, err
	}
	if p.channels, err = j.group(byRule); err != nil {
		return nil, err
	}
	return p, j.configure(p.channels)
}

// load fills a channel with its numbers. It must not be called for two channels at a time.
func (p *plan) load(index int) (fit.Channel, error) {
	c := p.channels[index]
	data, err := p.store.fetch(c.sources)
	if err != nil {
		return fit.Channel{}, err
	}
	return c.fill(data)
}

func (c *channel) fill(data map[*source][]sample.Correlator) (fit.Channel, error) {
	loaded := fit.Channel{Name: c.name, Settings: c.options.fit}
	for _, m := range c.members {
		parts := make([]sample.Correlator, len(m.parts))
		for i, part := range m.parts {
			parts[i] = data[part.source][part.index]
			if !parts[i].Gaussian { // whose rows belong to no other correlator's
				parts[i].Ensemble = cmp.Or(m.options.ensemble, parts[i].Ensemble)
			}
			parts[i].FirstT = *cmp.Or(m.options.firstT, &parts[i].FirstT)
		}
		correlator, err := m.mean(parts)
		if err != nil {
			return fit.Channel{}, err
		}
		if correlator, err = undoResampling(correlator, m.options.resampled); err != nil {
			return fit.Channel{}, fmt.Errorf("%s: %w", m.parts[0], err)
		}
		loaded.Correlators = append(loaded.Correlators, correlator)
	}
	return loaded, nil
}

func (p *plan) prepare(threads int) (coordinator.Job, error) {
	all, err := p.check(threads)
	if err != nil {
		return coordinator.Job{}, err
	}
	var prepared coordinator.Job
	data := sha256.New()
	for i, c := range p.channels {
		prepared.Names, prepared.Settings = append(prepared.Names, c.name), append(prepared.Settings, c.record())
		prepared.Warnings = append(prepared.Warnings, c.warnings())
		data.Write(all[i].digest[:])
	}
	prepared.DataHash = hex.EncodeToString(data.Sum(nil))
	everything, err := json.Marshal([]any{prepared.DataHash, prepared.Settings})
	if err != nil {
		return coordinator.Job{}, err
	}
	prepared.Fingerprint = fmt.Sprintf("%x", sha256.Sum256(everything))
	bins := sharedBins(all)
	prepared.Load = func(index int) (coordinator.Channel, error) {
		loaded, err := p.load(index)
		loaded.MinBin = bins[index]
		return coordinator.Channel{Fit: &loaded, Search: p.channels[index].options.search}, err
	}
	return prepared, nil
}
