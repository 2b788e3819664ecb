package spectral

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
	"github.com/evofit/evofit/internal/repro"
)

// plainConstant is the fall in χ² for which a constant that nobody asked for is fitted.
const plainConstant = 12

// prepareConstant whitens a real constant, and finds the weighted mean that measures one.
func (v *surveyor) prepareConstant() {
	o := v.observation
	constant := make([]float64, len(o.Mean))
	floats.AddConst(1, constant[:len(v.data.Points)])
	length := repro.Norm(o.Whiten(constant))
	floats.Scale(1/length, constant)
	// Whitening divides by the errors and applies a symmetric matrix, so this is its transpose.
	offset := o.Whiten(floats.MulTo(make([]float64, len(constant)), constant, o.Errors))
	floats.Div(offset, o.Errors)
	floats.Scale(1/length, offset)
	v.constant, v.setup.Offset, v.setup.OffsetError = constant, offset, o.Unit/length
}

// weighConstant keeps the constant if the user asks for it, or the data need it. Weight at a
// frequency far beyond the last one measured can stand in for it, so such weight is ruled out.
func (v *surveyor) weighConstant() {
	const room = 2 * margin // times the least range that fits with a constant
	if !v.hasConstant || v.settings.SelfEnergy {
		return
	}
	with := *v
	reach := room * v.scout(v.wide).needed
	v.hasConstant = false
	v.refit()
	from, to := v.wide.omega.Index(-reach), v.wide.omega.Index(reach)
	_, least := with.wide.design.Within(from, to).Best()
	_, without := v.wide.design.Within(from, to).Best()
	if s := with.wide.scatter; without > least+float64(plainConstant*s.Scale*s.Scale) {
		*v = with
	}
}

// addConstant reports what the spectrum leaves of the real parts, and adds it to their fit.
func (p *Problem) addConstant(r *Result, weights []float64, bounds *bounder) {
	if p.setup.Offset == nil {
		if p.settings.SelfEnergy {
			r.Notes = append(r.Notes, "only real parts at Matsubara frequencies show the constant, so the real part lacks it")
		}
		return
	}
	constant := fit.Estimate{Error: p.setup.OffsetError}
	for i, point := range r.Points {
		constant.Value += float64(p.setup.Offset[i] * (point.Value - point.Fit))
	}
	for i := range p.channel.Data.Points {
		r.Points[i].Fit += constant.Value
	}
	if bounds != nil {
		taken := bounds.confined(func(omega float64) float64 {
			return simd.Dot(p.setup.Offset, p.settings.column(p.channel.Data, omega))
		}, weights)
		constant.Error = repro.Hypot(constant.Error, taken.reach()/2)
	}
	if r.Constant = &constant; !p.settings.SelfEnergy {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"the data hold a real constant, %.5g ± %.2g, which was fitted beside the spectrum; for a self-energy give --self-energy, and otherwise check the data's tail",
			constant.Value, constant.Error))
	}
}

// addRealPart applies the Kramers-Kronig relation to the unfolded spectrum and its samples.
func (p *Problem) addRealPart(r *Result) {
	parts := grid.Grid(r.Omega).Hilbert(append([][]float64{r.Spectrum}, r.Spectra...)...)
	r.Real, r.RealError = parts[0], band(parts[1:], len(r.Omega))
	if r.Constant == nil {
		return
	}
	// The constant has the sign of the data, so the rest must too.
	floats.Scale(math.Copysign(1, p.setup.Unit), r.Real)
	floats.AddConst(r.Constant.Value, r.Real)
	for j, spread := range r.RealError {
		r.RealError[j] = repro.Hypot(spread, r.Constant.Error)
	}
}
