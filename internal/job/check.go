package job

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/parallel"
	"github.com/evofit/evofit/internal/pattern"
)

// ensemble identifies the configurations that correlators share.
type ensemble struct {
	label   string
	configs int
}

// findings are what the check of a channel learns of its data.
type findings struct {
	digest    [sha256.Size]byte
	ensembles map[ensemble]bool
	bin       int
}

// examine refuses bad input. Only a channel that has company needs to know its bin beforehand.
func examine(loaded fit.Channel, company bool) (findings, error) {
	if err := fit.Check(loaded); err != nil {
		return findings{}, err
	}
	found := findings{digest: cache.Digest(loaded.Correlators), ensembles: map[ensemble]bool{}}
	if company && loaded.Settings.Bin == 0 {
		found.bin = fit.SharedBin(loaded)
	}
	for _, c := range loaded.Correlators {
		found.ensembles[ensemble{c.Ensemble, c.Configs()}] = true
	}
	return found, nil
}

// examineEarly saves reading a source again just to check it. It examines the channels that the
// source would make if it were alone, which are usually those it does make. Faults are left for
// check to find and report in order.
func (j *Job) examineEarly(from *cache.Source, correlators []sample.Correlator, byRule [][]*cache.Source, examined map[string]findings) {
	for i := range j.rules {
		if !slices.Contains(byRule[i], from) {
			continue
		}
		channels, _ := j.apply(&j.rules[i], []*cache.Source{from}, map[pattern.Pattern]bool{})
		for _, c := range channels {
			j.configureChannel(c, map[pattern.Pattern]bool{})
			if loaded, err := c.fill(map[*cache.Source][]sample.Correlator{from: correlators}); err == nil {
				if found, err := examine(loaded, true); err == nil {
					examined[c.recipe()] = found
				}
			}
		}
	}
}

// recipe is equal for channels that take the same correlators of one source in the same way.
func (c *channel) recipe() string {
	recipe, _ := json.Marshal(c.record()) // plain, finite values
	for _, m := range c.members {
		recipe = fmt.Appendf(recipe, "%q", m.name)
		for _, p := range m.parts {
			recipe = fmt.Appendln(recipe, p.index)
		}
	}
	return string(recipe)
}

func (cat *catalog) check(threads int) ([]findings, error) {
	all := make([]findings, len(cat.channels))
	var pending []int
	for i, c := range cat.channels {
		var known bool
		if all[i], known = cat.examined[c.sources[0]][c.recipe()]; !known || len(c.sources) > 1 || len(all) == 1 {
			pending = append(pending, i)
		}
	}
	return all, parallel.Run(len(pending), threads, func(k int) (func() error, error) {
		i := pending[k]
		loaded, err := cat.load(i)
		return func() (err error) {
			if all[i], err = examine(loaded, len(all) > 1); err != nil {
				return fmt.Errorf("%s: %w", cat.channels[i].place(), err)
			}
			return nil
		}, err
	})
}

// sharedBins gives each channel the largest bin that any channel of its ensembles would choose.
func sharedBins(all []findings) []int {
	largest := map[ensemble]int{}
	for _, found := range all {
		for e := range found.ensembles {
			largest[e] = max(largest[e], found.bin)
		}
	}
	bins := make([]int, len(all))
	for i, found := range all {
		for e := range found.ensembles {
			bins[i] = max(bins[i], largest[e])
		}
	}
	return bins
}
