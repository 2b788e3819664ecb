package fit

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/lanczos"
	"github.com/evofit/evofit/fit/internal/noise"
)

// Lanczos is a second opinion on a correlator's lightest energy that does not oscillate. It needs no
// covariance or optimiser, and enters no error or status.
type Lanczos struct {
	// Step m uses 2m slices, Stride apart, from FirstT on. Removing a constant takes one more, and a
	// thermal term two.
	FirstT int           `json:"first_t"`
	Stride int           `json:"stride"`
	Steps  []LanczosStep `json:"steps"`
}

// LanczosStep holds the median energy over resamples at one step, and its 16% and 84% points.
type LanczosStep struct {
	M        int        `json:"m"`
	Energy   float64    `json:"energy"`
	Interval [2]float64 `json:"interval"`
}

// reportLanczos needs the correlators' terms in the result.
func (s *summarizer) reportLanczos() {
	i, found := s.clearestGround()
	if !found {
		return
	}
	c := &s.result.Correlators[i]
	g := s.Groups[slices.IndexFunc(s.Groups, func(g *noise.Group) bool { return slices.Contains(g.Members, i) })]
	in := lanczos.Input{
		Series: s.Series[i], Window: g.Window,
		// No weights are fitted to the bins here, so their optimism is taken out again.
		ErrorScale:  s.ErrorScale(g) / math.Sqrt(g.Whitening.Optimism),
		Oscillating: slices.ContainsFunc(s.result.States, func(state State) bool { return state.Oscillating && !state.Spare }),
	}
	if c.Constant != nil {
		in.Background = &c.Thermal
	}
	scan := lanczos.Run(in)
	if len(scan.Steps) == 0 {
		return
	}
	c.Lanczos = &Lanczos{FirstT: scan.FirstT, Stride: scan.Stride}
	for _, step := range scan.Steps {
		c.Lanczos.Steps = append(c.Lanczos.Steps, LanczosStep(step))
	}
}

// clearestGround is the diagonal correlator that best measures the amplitude of the lightest state which
// runs forwards and does not oscillate.
func (s *summarizer) clearestGround() (correlator int, found bool) {
	ground := slices.IndexFunc(s.result.States, func(state State) bool { return !state.Oscillating && !state.Backward && !state.Spare })
	clearest := 0.0
	for i, c := range s.result.Correlators {
		for _, term := range c.Terms {
			if pull := math.Abs(term.Amplitude) / term.Error; term.State == ground && s.Series[i].Diagonal() && pull > clearest {
				correlator, clearest = i, pull
			}
		}
	}
	return correlator, clearest > 0
}
