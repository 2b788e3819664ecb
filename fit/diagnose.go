package fit

import (
	"fmt"

	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/spec"
)

// diagnose says where a poor fit fails, and what might mend it.
func (s *summarizer) diagnose(best *forms.Form) string {
	const most = 0.6 // of χ², within a third of the range; it only chooses the words
	s.Evaluate(&best.Genotype)
	var early, late, total float64
	worst, worstSeries, worstTime := 0.0, 0, 0
	for k := range s.Work {
		w := &s.Work[k]
		residuals := w.Residual()
		first, last := w.Sites[max(len(residuals)-1, 0)].Depth, w.Sites[0].Depth
		for row, residual := range residuals {
			square, depth := float64(residual*residual), w.Sites[row].Depth
			total += square
			if 3*(depth-first) < last-first {
				early += square
			} else if 3*(last-depth) < last-first {
				late += square
			}
			if square > worst {
				worst, worstSeries, worstTime = square, w.Owners[row], w.Sites[row].T
			}
		}
	}
	where := fmt.Sprintf("The largest misfit is in %s near t=%d", s.Series[worstSeries].Name, worstTime)
	switch {
	case s.Settings.Oscillating == spec.Off || s.Settings.Amplitudes == spec.AmplitudesPositive:
		return where + ". The data may need oscillating states or negative amplitudes: leave out --oscillating and --amplitudes"
	case best.Dof < 3:
		return "The range has too few slices for another state: widen it, to --tmin 0 if need be"
	case s.PriorChi2(&best.Genotype) > total:
		return "The priors disagree with the data: widen them or leave them out"
	case early > most*total:
		return where + ". Early times do not follow the model: raise --tmin, or leave it out, and check --first-t"
	case late > most*total:
		return where + ". Late times do not follow the model: check --period and --model, lower --tmax, or try --constant"
	case s.Traits.Advice != "":
		return where + ". " + s.Traits.Advice
	default:
		return where + ". The misfit is spread over the range, so the model or the errors are wrong: check --model and --period, try a larger --bin, or give --resampled if the rows are jackknife samples"
	}
}
