package spectral

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spectral/internal/design"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
	"github.com/evofit/evofit/fit/spectral/internal/noise"
	"github.com/evofit/evofit/internal/repro"
)

// surveyor fits a channel with spikes, on any grid. Making one settles what those fits rest on: the
// data's sign and errors, and whether they hold a constant or negative frequencies.
type surveyor struct {
	data        Data
	settings    Settings
	kernel      kernel
	observation *noise.Observation
	freedom     design.Freedom
	// hasConstant and rising extend the model, by a real constant and by ω < 0 at zero temperature.
	hasConstant, rising bool
	// whitened is the mean, made positive. constant is the unit vector of a whitened constant, if
	// there is one; it is taken out of the mean and of every column.
	whitened, constant []float64
	// cautious, if set, are the errors for the bounds.
	cautious []float64
	// wide is the fit on all frequencies that the data can see.
	wide  spikeFit
	setup Setup
}

// spikeFit is the fit of least χ² on one grid.
type spikeFit struct {
	omega             grid.Grid
	design            design.Design
	weights, residual []float64
	scatter           noise.Scatter
}

func newSurveyor(ch Channel) (v *surveyor, err error) {
	d, s := ch.Data, ch.folded()
	v = &surveyor{data: d, settings: s, kernel: s.kernel()}
	if len(d.Bins) > 0 {
		v.observation, err = noise.FromBins(d.Bins, d.width(v.kernel), s.Bin)
	} else {
		v.observation, err = noise.FromMean(d.Values, d.Errors, d.Covariance)
	}
	if err != nil {
		return nil, err
	}
	v.describeData()
	if s.Signed || s.stopsShort(d) {
		v.freedom = design.Freedom{Signed: s.Signed, Ceiling: v.ceiling()}
	}
	// The errors are judged on the most lenient model, and the model then with those errors.
	v.hasConstant = d.width(v.kernel) == 2*len(d.Points)
	v.rising = s.Kernel == kernelZeroTemperature && (s.OmegaMin == nil || *s.OmegaMin < 0)
	v.refit()
	v.localiseErrors()
	v.weighConstant()
	v.weighRise()
	return v, nil
}

func (v *surveyor) note(format string, args ...any) {
	v.setup.Notes = append(v.setup.Notes, fmt.Sprintf(format, args...))
}

func (v *surveyor) warn(format string, args ...any) {
	v.setup.Warnings = append(v.setup.Warnings, fmt.Sprintf(format, args...))
}

// describeData finds the data's sign, on which codes disagree, and notes what was made of them.
func (v *surveyor) describeData() {
	o, points := v.observation, len(v.data.Points)
	v.setup.Mean = floats.ScaleTo(make([]float64, len(o.Mean)), o.Unit, o.Mean)
	v.setup.Unit = o.Unit
	finest, _ := v.reach()
	agreement := 0.0
	for i, expected := range v.settings.column(v.data, finest) {
		if i >= len(o.Mean)-points && expected != 0 {
			agreement += o.Mean[i] / o.Errors[i] * expected / max(expected, -expected)
		}
	}
	if v.settings.Signed {
		v.note("the data were taken as plus the integral of the kernel and the spectrum; with the other convention, negate the spectrum")
	} else if agreement < 0 {
		v.setup.Unit = -o.Unit
		v.note("the data are minus the integral of the kernel and the spectrum")
	}
	if o.Bin > 1 {
		v.note("averaged every %d bins into one, leaving %d", o.Bin, o.Bins)
	}
	if o.Freedom < len(o.Mean) {
		v.note("the covariance is singular: it has rank %d for %d values", o.Freedom, len(o.Mean))
	}
	if !o.Independent() {
		return
	}
	if parts := o.Mean[:len(o.Mean)-points]; len(parts) > 0 && slices.Min(parts) == slices.Max(parts) {
		o.Freedom = points // A symmetry has set the real parts.
	}
	if o.CountMirrorOnce(points) {
		v.note("the second half of the data mirrors the first, so the errors were widened to count each pair once")
	}
}

// ceiling is a total weight well above that of any likely spectrum, in the units of the weights.
func (v *surveyor) ceiling() float64 {
	finest, _ := v.reach()
	least := 1 / repro.MaxAbs(v.settings.column(v.data, finest))
	// A normalised Green's function has a weight of 1, however small its values are.
	return min(max(1/v.observation.Unit, 10*least), 1e3*least)
}

// refit starts afresh from the errors and the model as they now are.
func (v *surveyor) refit() {
	v.rewhiten()
	v.wide = v.fit(v.wideGrid())
}

func (v *surveyor) rewhiten() {
	o := v.observation
	v.setup.Errors = floats.ScaleTo(make([]float64, len(o.Mean)), o.Unit, o.Errors)
	v.constant, v.setup.Offset, v.setup.OffsetError = nil, nil, 0
	if v.hasConstant {
		v.prepareConstant()
	}
	v.whitened = v.whiten(floats.ScaleTo(make([]float64, len(o.Mean)), math.Copysign(1, v.setup.Unit), o.Mean))
}

func (v *surveyor) whiten(values []float64) []float64 {
	v.observation.Whiten(values)
	if v.constant != nil {
		simd.Axpy(values, -simd.Dot(v.constant, values), v.constant)
	}
	return values
}

func (v *surveyor) column(omega float64) []float64 { return v.whiten(v.settings.column(v.data, omega)) }

func (v *surveyor) fit(omega grid.Grid) spikeFit {
	columns := make([][]float64, len(omega))
	for j, w := range omega {
		columns[j] = v.column(w)
	}
	return v.measure(omega, design.New(columns, v.whitened, v.freedom))
}

func (v *surveyor) measure(omega grid.Grid, d design.Design) spikeFit {
	f := spikeFit{omega: omega, design: d}
	f.weights, _ = d.Best()
	f.residual = d.Residual(f.weights, v.whitened)
	fitted := countSpikes(f.weights)
	if v.hasConstant {
		fitted++
	}
	if f.scatter = v.observation.Measure(f.residual, fitted); v.settings.TrustErrors && v.observation.ErrorsGiven {
		f.scatter.Scale = 1
	}
	return f
}

func countSpikes(weights []float64) int {
	return floats.Count(func(w float64) bool { return w != 0 }, weights)
}

// localiseErrors follows noise that changes along the data. One scale for all errors would make
// them too small where the noise is large, and the spectrum would grow peaks to fit that noise.
func (v *surveyor) localiseErrors() {
	const rounds = 3
	o := v.observation
	if o.Bins > 0 || !o.Independent() || (v.settings.TrustErrors && o.ErrorsGiven) {
		return
	}
	given := slices.Clone(o.Errors)
	equal := slices.Min(given) == slices.Max(given)
	if !equal && v.wide.scatter.Scale >= 1 {
		return
	}
	residuals := v.residuals()
	if !o.Uneven(residuals, v.wide.scatter) {
		return
	}
	if o.KeepErrors = o.ErrorsGiven; equal {
		for range rounds {
			o.Reshape(o.Local(residuals))
			v.refit()
			residuals = v.residuals()
		}
		if o.ErrorsGiven {
			v.replaceEqualErrors(given, residuals)
		}
	}
	v.refit()
}

// replaceEqualErrors treats one error for all values as a guess, if the residuals are plainly
// noise. The scatter then shapes the spectrum, but no bound rests on an error below the one given.
func (v *surveyor) replaceEqualErrors(given []float64, residuals noise.Residuals) {
	o := v.observation
	local := o.Local(residuals)
	if !v.wide.scatter.Random || !o.Fills(residuals, local, given[0]) {
		copy(o.Errors, given)
		return
	}
	copy(o.Errors, local)
	for i, size := range local {
		v.cautious = append(v.cautious, max(given[i], size))
	}
	v.warn("all errors are %.2g, but the local scatter runs from %.2g to %.2g; the spectrum follows the scatter, "+
		"while its bounds and resolved peaks take the larger of the two", given[0]*o.Unit, slices.Min(local)*o.Unit, slices.Max(local)*o.Unit)
}

// residuals are those of the wide fit, made sharp so that its grid adds nothing to them.
func (v *surveyor) residuals() noise.Residuals {
	o, points := v.observation, v.data.Points
	f := v.sharpen(v.wide, v.wide.scatter.Scale)
	r := noise.Residuals{Whitened: f.residual, Leverage: f.design.Leverage(f.weights, len(o.Mean))}
	finest, _ := v.reach()
	misses := floats.MulTo(make([]float64, len(o.Mean)), f.residual, o.Errors)
	model := repro.AddScaledTo(make([]float64, len(o.Mean)), o.Mean, -math.Copysign(1, v.setup.Unit), misses)
	for i := range o.Mean {
		const neighbours = 5
		at, place := i%len(points), points[i%len(points)]
		if v.kernel.matsubara {
			place = repro.Log(math.Abs(place) + finest)
		}
		if v.constant != nil {
			r.Leverage[i] += float64(v.constant[i] * v.constant[i])
		}
		// Data that have sunk into the noise are as large as that. A value's own noise must not count.
		near := slices.Concat(misses[i-min(at, neighbours):i], misses[i+1:i+min(len(points)-at, neighbours+1)])
		size := repro.Norm([]float64{model[at], model[len(model)-len(points)+at], repro.Norm(near)})
		r.Place, r.Size, r.Part = append(r.Place, place), append(r.Size, size), append(r.Part, float64(i/len(points)))
	}
	return r
}

// weighRise keeps ω < 0 at zero temperature if the user asks for it, or the data need it.
func (v *surveyor) weighRise() {
	if !v.rising || v.settings.OmegaMin != nil {
		return
	}
	s := v.wide.scatter
	if _, without := v.wide.design.Within(v.wide.omega.Index(0), len(v.wide.omega)).Best(); !s.Misfit && without > s.Chi2+float64(leastSignal*s.Scale*s.Scale) {
		v.warn("the data need weight at ω < 0, so the range was extended there; if they are periodic in time, use --kernel boson")
		return
	}
	v.rising = false
	v.refit()
}
