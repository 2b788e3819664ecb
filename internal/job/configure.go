package job

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/lazy"
	"github.com/evofit/evofit/internal/pattern"
)

// configure settles the options of every channel and correlator. The more specific place wins,
// the later of two equals, and flags over all.
func (j *Job) configure(channels []*channel) error {
	used := map[pattern.Pattern]bool{}
	for _, c := range channels {
		j.configureChannel(c, used)
		if err := c.options.validate(); err != nil {
			return fmt.Errorf("%schannel %q: %w", c.rule.place, c.name, err)
		}
	}
	if j.narrowed {
		return nil
	}
	return j.checkUsed(channels, used)
}

// configureChannel notes in used the patterns of the tables that applied.
func (j *Job) configureChannel(c *channel, used map[pattern.Pattern]bool) {
	entries := []entry{j.top, *c.rule}
	for _, adjustment := range j.adjustments {
		if adjustment.patterns[0].Matches(c.name) {
			entries, used[adjustment.patterns[0]] = append(entries, adjustment), true
		}
	}
	c.configure(entries, j.flags, used)
}

func (c *channel) configure(entries []entry, flags Layer, used map[pattern.Pattern]bool) {
	var layers []Layer
	var overrides []correlatorEntry
	for _, e := range entries {
		layers, overrides = append(layers, e.settings), append(overrides, e.correlators...)
	}
	c.options = resolve(append(slices.Clip(layers), flags)...)
	c.options.fit.Matrix = c.captures.Expand(c.options.fit.Matrix)
	c.settleThreePoint()
	for _, m := range c.members {
		own := slices.Clip(layers)
		for _, override := range overrides {
			if _, ok := override.name.MatchIn(m.parts[0].source.Name, m.name); ok {
				own, used[override.name] = append(own, override.settings), true
			}
		}
		m.options = resolve(append(own, flags)...)
		c.setShape(m.name, m.options.fit.Shape)
	}
	for _, override := range overrides {
		if name := override.name.String(); c.options.fit.Matrix != "" && projectedName().MatchString(name) {
			c.setShape(name, resolve(append(slices.Clip(layers), override.settings, flags)...).fit.Shape)
			used[override.name] = true
		}
	}
}

// projectedName is that of a correlator which a GEVP will make.
var projectedName = lazy.Regexp(`^gevp\.\d+$`)

func (c *channel) setShape(name string, shape fit.Shape) {
	if !reflect.DeepEqual(shape, c.options.fit.Shape) {
		if c.options.fit.Correlators == nil {
			c.options.fit.Correlators = map[string]fit.Shape{}
		}
		c.options.fit.Correlators[name] = shape
	}
}

// checkUsed refuses a table of settings that applies to nothing.
func (j *Job) checkUsed(channels []*channel, used map[pattern.Pattern]bool) error {
	var channelNames, correlatorNames []string
	for _, c := range channels {
		channelNames = append(channelNames, c.name)
		for _, m := range c.members {
			correlatorNames = append(correlatorNames, m.name)
		}
	}
	for _, e := range j.adjustments {
		if !used[e.patterns[0]] {
			return fmt.Errorf("%sthis table has no data or select, so it adjusts other channels, but none matches %q; %s",
				e.place, e.name, suggest.Among(e.name, channelNames))
		}
	}
	for _, e := range slices.Concat([]entry{j.top}, j.rules, j.adjustments) {
		for _, override := range e.correlators {
			if !used[override.name] {
				return fmt.Errorf("%sno correlator that this table could apply to matches %q; %s",
					override.place, override.name.String(), suggest.Among(override.name.String(), correlatorNames))
			}
		}
	}
	return nil
}
