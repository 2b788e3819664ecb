package spectral

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spectral/internal/design"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
)

// Setup holds what [Survey] made of a channel. It survives encoding/json exactly, and is meant to
// be passed on to [NewProblem] as it is.
type Setup struct {
	Status   fit.Status `json:"status"`
	Warnings []string   `json:"warnings,omitempty"`
	Notes    []string   `json:"notes,omitempty"`
	// Omega is only the upper half of a symmetric spectrum's frequencies.
	Omega []float64 `json:"omega"`
	// Mean and Errors are the data. Unit, which carries their sign, multiplies all weights.
	Mean   []float64 `json:"mean"`
	Errors []float64 `json:"errors"`
	Unit   float64   `json:"unit"`
	// Rows and Target state the compressed problem: the misfit of weights x is |Rows·x - Target|².
	Rows   [][]float64 `json:"rows,omitempty"`
	Target []float64   `json:"target,omitempty"`
	// Spikes are the weights of least misfit, and Floor is that misfit.
	Spikes []float64 `json:"spikes,omitempty"`
	Floor  float64   `json:"floor"`
	// Chi2Floor is the least χ², with the errors as given. A misfit above Floor adds to it in
	// units of Noise².
	Chi2Floor float64 `json:"chi2_floor"`
	Dof       int     `json:"dof"`
	Noise     float64 `json:"noise"`
	// Needed is the |ω| out to which the data need weight.
	Needed float64 `json:"needed,omitempty"`
	// Ceiling, if positive, is the sum of |weight| that costs Spikes 1 in misfit.
	Ceiling float64 `json:"ceiling,omitempty"`
	// Fine states the problem again for the bounds.
	Fine *FineSetup `json:"fine,omitempty"`
	// Offset is set if a constant is fitted. Its dot product with what a spectrum leaves of the
	// data is that constant, and OffsetError is the noise of that product.
	Offset      []float64 `json:"offset,omitempty"`
	OffsetError float64   `json:"offset_error,omitempty"`
	// Estimates holds the spectra, as weights, of the methods that need no tasks to find one.
	Estimates map[string]Estimate `json:"estimates,omitempty"`
}

// FineSetup is the compressed problem within a [Setup] on frequencies that leave no spectrum out:
// they reach as far as the data see, and crowd around sharp levels.
type FineSetup struct {
	Omega  []float64   `json:"omega"`
	Rows   [][]float64 `json:"rows"`
	Target []float64   `json:"target"`
	// Optimism is the factor by which errors that are themselves uncertain overstate a rise in misfit.
	Optimism float64 `json:"optimism"`
}

// Estimate is a spectrum of maximum entropy within a [Setup].
type Estimate struct {
	Weights []float64 `json:"weights"`
	Alpha   float64   `json:"alpha"`
}

// leastSignal is the fall in χ², from no spectrum to the best, that counts as a signal.
const leastSignal = 25

// Survey makes the choices that depend on the data. An error means bad input.
func Survey(ch Channel) (Setup, error) {
	if err := Check(ch); err != nil {
		return Setup{}, err
	}
	v, err := newSurveyor(ch)
	if err != nil {
		return Setup{}, err
	}
	p, err := v.settle(ch)
	if err != nil {
		return Setup{}, err
	}
	if p.setup.Status == fit.StatusNoSignal {
		return p.setup, nil
	}
	p.setup.Estimates = p.estimateAll()
	p.setup.Fine, err = v.fine(p)
	if s := &p.setup; !v.observation.ErrorsGiven {
		// The guess that stood in for the errors means nothing to the user.
		s.Errors = floats.ScaleTo(make([]float64, len(s.Errors)), s.Noise, s.Errors)
		s.Chi2Floor, s.Noise = s.Chi2Floor/(s.Noise*s.Noise), 1
	}
	return p.setup, err
}

// pose states the problem on the grid of one fit. It works on a copy of the surveyor, so that
// several grids can be tried.
func (v surveyor) pose(ch Channel, fitted spikeFit) (*Problem, error) {
	v.setup.Omega, v.setup.Notes, v.setup.Warnings = fitted.omega, slices.Clone(v.setup.Notes), slices.Clone(v.setup.Warnings)
	if v.judge(fitted); v.setup.Status != fit.StatusNoSignal {
		if err := v.compress(fitted); err != nil {
			return nil, err
		}
	}
	p, err := newProblem(ch, v.setup)
	if err != nil {
		return nil, errors.New("no spectrum can be fitted with these numbers; check the errors, the moments and the range of ω")
	}
	return p, nil
}

// judge sets the status, and says what was made of the error bars.
func (v *surveyor) judge(f spikeFit) {
	s, o := f.scatter, v.observation
	v.setup.Status, v.setup.Chi2Floor, v.setup.Dof, v.setup.Noise = fit.StatusOK, s.Chi2, s.Dof, s.Scale
	reduced := s.Chi2 / float64(s.Dof)
	explained := simd.Dot(v.whitened, v.whitened) - s.Chi2
	switch {
	case explained <= leastSignal*min(s.Scale*s.Scale, max(1, reduced)) && (!s.Misfit || explained <= 0):
		v.setup.Status = fit.StatusNoSignal
		v.warn("no spectrum in the range of ω fits the data better than none at all%s", v.signHint(f))
	case s.Misfit:
		v.setup.Status = fit.StatusPoorFit
		kind := "positive "
		if v.settings.Signed {
			kind = ""
		}
		v.warn("no %sspectrum fits: χ²/dof is at least %.3g; %s%s", kind, reduced, v.remedy(), v.signHint(f))
	case !o.ErrorsGiven && slices.Min(o.Errors) == slices.Max(o.Errors):
		v.warn("the data have no errors; their scatter suggests %.2g on every value", s.Scale*v.setup.Errors[0])
	case !o.ErrorsGiven:
		v.warn("the data have no errors; their local scatter suggests from %.2g to %.2g", s.Scale*slices.Min(v.setup.Errors), s.Scale*slices.Max(v.setup.Errors))
	case s.Scale == 1 && s.Smoothed:
		v.note("the data are far smoother than their errors, which were taken as given")
	case s.Scale != 1 && s.Correlated && o.Independent():
		v.warn("neighbouring points are correlated, so the errors were scaled by %.2g; bins or a covariance would give a truer band", s.Scale)
	case s.Scale != 1 && s.Correlated:
		v.warn("the covariance misses some of the correlation between points, so the errors were scaled by %.2g; more bins would help", s.Scale)
	case s.Scale != 1:
		v.warn("the errors were scaled by %.2g to match the scatter of the data (least χ²/dof %.2g)", s.Scale, reduced)
	}
}

func (v *surveyor) remedy() string {
	finest, _ := v.reach()
	switch omega := v.setup.Omega; {
	case v.settings.Grid == gridUniform && omega[1]-omega[0] > 2*finest:
		return "the frequencies may be too far apart for so low a temperature: try --grid refined, and check --beta, --kernel and the range of ω"
	case v.settings.Symmetric:
		return "check that the spectrum is symmetric, and --beta, --kernel, the range of ω and the errors"
	}
	return "check --beta, --kernel, the range of ω and the errors; --tau-min leaves out contact terms, and sharp states need more --points"
}

// signHint names --signed if that would fit what a positive spectrum cannot.
func (v *surveyor) signHint(f spikeFit) string {
	if v.settings.Signed || !f.scatter.Misfit {
		return ""
	}
	signed := v.wide.design
	signed.Freedom = design.Freedom{Signed: true, Ceiling: v.ceiling()}
	if !v.wide.scatter.Misfit || v.measure(v.wide.omega, signed).scatter.Misfit {
		return ""
	}
	return "; a spectrum that changes sign does fit, so for an off-diagonal element give --signed"
}

// compress reduces the problem to a few rows, and finds their least misfit.
func (v *surveyor) compress(f spikeFit) error {
	s := &v.setup
	var err error
	if s.Rows, s.Target, err = v.rows(f, s.Noise); err != nil {
		return err
	}
	s.Ceiling, s.OffsetError = v.freedom.Ceiling, s.OffsetError*s.Noise
	s.Spikes, s.Floor = v.freedom.Solve(design.Transpose(s.Rows), s.Target)
	if len(v.settings.Moments) == 0 {
		return nil
	}
	ofData := len(s.Rows) - len(v.settings.Moments)
	_, free := v.freedom.Solve(design.Transpose(s.Rows[:ofData]), s.Target[:ofData])
	s.Chi2Floor += float64((s.Floor - free) * s.Noise * s.Noise)
	if s.Floor-free > leastSignal {
		s.Status = fit.StatusPoorFit
		v.warn("the moments contradict the data or the range of ω: they raise χ² by %.3g", s.Floor-free)
	}
	return nil
}

// rows lists the directions of a fit that show above the noise, and then a row for each moment.
func (v *surveyor) rows(f spikeFit, noise float64) (rows [][]float64, target []float64, err error) {
	rows, target, err = f.design.Truncate(noise)
	for _, m := range v.settings.Moments {
		rows = append(rows, f.omega.Map(v.settings.fold(func(omega float64) float64 {
			return v.settings.momentKernel(m.Order, omega) * (v.observation.Unit / m.Error)
		})))
		target = append(target, m.Value/m.Error)
	}
	return rows, target, err
}

// fine states the problem for the bounds. Beyond an end that the user left open, it allows weight
// as far out as the data see.
func (v *surveyor) fine(p *Problem) (*FineSetup, error) {
	const (
		outerPoints = 40
		// edgeGap, relative to the range, parts the last frequency within a window from the first without.
		edgeGap = 1e-7
	)
	s := v.settings
	finest, highest := v.reach()
	low, high := p.omega[0], p.omega[len(p.omega)-1]
	omega := grid.WithDetail(low, high, min(finest, 2*slices.Min(p.widths)), defaultPoints)
	// Eight frequencies to the width of a Gaussian find its extremes to 0.2%.
	if s.Smear > 0 && s.Smear < 16*p.omega.Span()/defaultPoints {
		omega = omega.With(grid.Uniform(low, high, int(min(8*p.omega.Span()/s.Smear, 4*defaultPoints)))...)
	}
	if s.OmegaMax == nil && highest > high {
		omega = omega.With(grid.Refined(high, highest, finest, outerPoints)...)
	}
	if s.OmegaMin == nil && v.twoSided() && -highest < low {
		omega = omega.With(grid.Refined(-highest, low, finest, outerPoints)...)
	}
	gap := float64(edgeGap * p.omega.Span())
	for _, edge := range s.windowEdges() {
		if edge-gap > omega[0] && edge+gap < omega[len(omega)-1] {
			omega = omega.With(edge-gap, edge+gap)
		}
	}
	if v.cautious != nil {
		copy(v.observation.Errors, v.cautious)
		v.rewhiten()
	}
	fitted := v.sharpen(v.fit(omega), p.setup.Noise)
	rows, target, err := v.rows(fitted, p.setup.Noise)
	return &FineSetup{fitted.omega, rows, target, v.observation.Optimism(p.setup.Noise)}, err
}
