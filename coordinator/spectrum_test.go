package coordinator

import (
	"github.com/evofit/evofit/fit/spectral"
)

func serialSpectrum(channel spectral.Channel, seed uint64) *spectral.Result {
	problem := must(spectral.NewProblem(channel, must(spectral.Survey(channel))))
	return new(problem.Combine([]spectral.Block{problem.Run(seed, 0, problem.Tasks())}))
}
