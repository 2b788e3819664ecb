package job

import (
	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/island"
)

// record is what a result keeps of a channel's settings. What is absent was left to the data.
type record struct {
	fit.Settings
	Search island.Config `json:"search"`
	reading
	// Inputs holds, by name, the correlators that were not taken just as their file has them.
	Inputs map[string]input `json:"inputs,omitempty"`
}

type input struct {
	FirstT    *int   `json:"first_t,omitempty"`
	Ensemble  string `json:"ensemble,omitempty"`
	Resampled string `json:"resampled,omitempty"`
	// Average lists the correlators that were averaged, with a minus before those subtracted.
	Average []string `json:"average,omitempty"`
}

func (c *channel) record() record {
	r := record{
		Settings: c.options.fit, Search: c.options.search.WithDefaults(),
		reading: c.options.reading, Inputs: map[string]input{},
	}
	for _, m := range c.members {
		if o := m.options; m.averaged || o.firstT != nil || o.ensemble != "" || o.resampled != "" {
			r.Inputs[m.name] = input{FirstT: o.firstT, Ensemble: o.ensemble, Resampled: o.resampled, Average: m.averagedNames()}
		}
	}
	return r
}

func (m *member) averagedNames() []string {
	if !m.averaged {
		return nil
	}
	names := make([]string, len(m.parts))
	for i, p := range m.parts {
		names[i] = p.source.Names[p.index]
		if p.sign < 0 {
			names[i] = "-" + names[i]
		}
	}
	return names
}
