package island

import "github.com/evofit/evofit/fit"

// Fit takes one channel from its data to its result on the calling goroutine. The coordinator
// deals out the same steps, and gives the same result.
func Fit(ch fit.Channel, config Config, seed uint64) (fit.Result, error) {
	if err := config.Validate(); err != nil {
		return fit.Result{}, err
	}
	setup, err := fit.Survey(ch)
	if err != nil {
		return fit.Result{}, err
	}
	if result, finished := setup.NoSignal(); finished {
		return result, nil
	}
	p, err := fit.NewProblem(ch, setup)
	if err != nil {
		return fit.Result{}, err
	}
	plan := p.Plan(Search(p, config, seed, ch.Name))
	resamples := p.Resample(plan, seed, 0, plan.Resamples, Searcher(config, seed, ch.Name))
	return p.Summarize(plan, []fit.Block{resamples}), nil
}
