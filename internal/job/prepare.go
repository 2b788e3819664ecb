package job

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/job/cache"
)

// Prepare reads the data on the given number of threads, and refuses bad input before any fit
// starts. The result holds a bounded amount of data, and reads the rest again when it is needed.
func (j *Job) Prepare(threads int, warn func(message string)) (coordinator.Job, error) {
	prepared, _, err := j.PrepareAndDescribe(threads, warn)
	return prepared, err
}

// PrepareAndDescribe also says what formulas may name in each channel.
func (j *Job) PrepareAndDescribe(threads int, warn func(message string)) (coordinator.Job, []derive.Channel, error) {
	cat, err := j.read(cache.Budget, threads, warn)
	if err != nil {
		return coordinator.Job{}, nil, err
	}
	prepared, err := cat.prepare(threads)
	return prepared, cat.described, err
}

func (cat *catalog) prepare(threads int) (coordinator.Job, error) {
	all, err := cat.check(threads)
	if err != nil {
		return coordinator.Job{}, err
	}
	var prepared coordinator.Job
	data, bins := sha256.New(), sharedBins(all)
	for i, c := range cat.channels {
		prepared.Names, prepared.Settings = append(prepared.Names, c.name), append(prepared.Settings, c.record())
		prepared.Warnings = append(prepared.Warnings, c.warnings())
		cat.described = append(cat.described, c.foresee(all[i]))
		input := coordinator.Input{DataHash: hex.EncodeToString(all[i].digest[:])}
		if c.options.fit.Bin == 0 { // A bin size that was given takes no notice of other channels.
			input.MinBin = bins[i]
		}
		prepared.Inputs = append(prepared.Inputs, input)
		data.Write(all[i].digest[:])
	}
	prepared.DataHash = hex.EncodeToString(data.Sum(nil))
	// A checkpoint of format 1 knows its job by this fingerprint alone, so it must not change.
	everything, err := json.Marshal([]any{prepared.DataHash, prepared.Settings})
	if err != nil {
		return coordinator.Job{}, err
	}
	prepared.Fingerprint = fmt.Sprintf("%x", sha256.Sum256(everything))
	prepared.Load = func(index int) (coordinator.Channel, error) {
		loaded, err := cat.load(index)
		loaded.MinBin = bins[index]
		return coordinator.Channel{Fit: &loaded, Search: cat.channels[index].options.search}, err
	}
	return prepared, nil
}
