package job

import (
	"cmp"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/inspect"
	"github.com/evofit/evofit/internal/job/parallel"
)

// Inspect reads the data as Prepare does, but describes even what could not be fitted.
func (j *Job) Inspect(threads int, warn func(message string)) (inspect.Inspection, error) {
	cat, err := j.collect(cache.Budget, threads, warn)
	if err != nil {
		return inspect.Inspection{}, err
	}
	for _, c := range cat.channels {
		if err := cmp.Or(c.unpaired, c.checkTimeOrigins()); err != nil {
			warn(err.Error())
		}
	}
	channels := make([]inspect.ChannelFacts, len(cat.channels))
	return inspect.Inspection{Channels: channels}, parallel.Run(len(channels), threads, func(i int) (func() error, error) {
		loaded, err := cat.load(i)
		return func() error {
			channels[i] = cat.channels[i].describe(loaded)
			return nil
		}, err
	})
}

func (c *channel) describe(loaded fit.Channel) inspect.ChannelFacts {
	facts := inspect.ChannelFacts{Name: c.name, Place: c.place()}
	for _, from := range c.sources {
		facts.Files, facts.Roles = append(facts.Files, from.Paths...), append(facts.Roles, from.Roles...)
	}
	var names []string
	lines := threePointOf(c.options.fit)
	for i, correlator := range loaded.Correlators {
		o := c.members[i].options
		if sinkTime, isLine := lines.sinkTimeOf(correlator.Name); isLine {
			facts.Correlators = append(facts.Correlators, inspect.DescribeLine(correlator, sinkTime, o.resampled))
		} else {
			facts.Correlators = append(facts.Correlators, inspect.Describe(correlator, o.fit.Period, o.resampled))
		}
		names = append(names, correlator.Name)
	}
	if lines == nil {
		facts.Matrix, facts.ThreePoint = inspect.MatrixPattern(names), inspect.ThreePointPattern(facts.Correlators)
	}
	return facts
}
