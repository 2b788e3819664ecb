package spectral

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/spectral/internal/design"
	"github.com/evofit/evofit/internal/repro"
)

// faintest keeps a model from vanishing, which would forbid weight whatever the data or a moment say.
const faintest = 1e-12

// stopsShort reports whether a fermion's times leave out more than a step or so before β. Only
// times near β see weight well below ω = 0.
func (s Settings) stopsShort(d Data) bool {
	last := len(d.Points) - 1
	return s.Kernel == kernelFermion && !s.Symmetric && s.Beta-d.Points[last] > 2.5*(d.Points[last]-d.Points[last-1])
}

// visibility returns what Problem.visible holds.
func (p *Problem) visibility() []float64 {
	switch first := p.channel.Data.Points[0]; {
	case p.short:
		return p.visibilityBelowZero()
	case p.settings.kernel().matsubara || first == 0 || p.setup.Needed == 0:
		return nil
	default:
		// Beyond the weight that the data need, a model fades as its part in the first value does.
		return p.omega.Map(func(omega float64) float64 { return max(repro.Exp(-first*max(0, omega-p.setup.Needed)), faintest) })
	}
}

// visibilityBelowZero is 1/2 where a weight of 1% of the largest value would move the data by one error.
func (p *Problem) visibilityBelowZero() []float64 {
	var lengths []float64
	for _, column := range design.Transpose(p.setup.Rows[:max(1, p.rank-len(p.settings.Moments))]) {
		lengths = append(lengths, repro.Norm(column))
	}
	faint := min(100, slices.Max(lengths)/100)
	for j, length := range lengths {
		if lengths[j] = max(1/(1+faint*faint/(length*length)), faintest); p.omega[j] >= 0 {
			lengths[j] = 1
		}
	}
	return lengths
}

// blindSpots warns of the frequencies that the times leave out.
func (p *Problem) blindSpots(weights []float64) (warnings []string) {
	const (
		// faded is the exponent τω at the first time above which a weight is mostly a guess.
		faded = 2
		// notable is the share of the weight that is worth a warning.
		notable = 0.05
	)
	points := p.channel.Data.Points
	if p.short {
		edge := p.omega[max(0, slices.IndexFunc(p.visible, func(v float64) bool { return v > 0.5 }))]
		warnings = append(warnings, fmt.Sprintf(
			"τ stops at %g of β = %g, which leaves the spectrum below about ω = %.2g undetermined, and its weight uncounted; "+
				"give --symmetric if the spectrum is even in ω, or else times up to β", points[len(points)-1], p.settings.Beta, edge))
	}
	if k := p.settings.kernel(); k.matsubara || points[0] == 0 {
		return warnings
	}
	edge, sizes := faded/points[0], moduli(weights)
	if beyond := repro.Sum(sizes[p.omega.Index(edge):]); beyond > notable*repro.Sum(sizes) {
		warnings = append(warnings, fmt.Sprintf(
			"τ starts at %g, so the data hardly see the %.0f%% of the weight above ω = %.2g; that tail and the total weight "+
				"depend on the range of ω, so quote a --window below it", points[0], math.Round(100*beyond/repro.Sum(sizes)), edge))
	}
	return warnings
}
