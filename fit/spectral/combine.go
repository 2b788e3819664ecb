package spectral

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
	"github.com/evofit/evofit/internal/repro"
)

// Combine makes the result from the blocks of all tasks, in order.
func (p *Problem) Combine(blocks []Block) Result {
	rows, err := p.gather(blocks)
	if err != nil {
		return Failed(p.channel.Name, err)
	}
	r := Result{
		Name: p.channel.Name, Status: p.setup.Status, Q: p.channel.Q, Kernel: p.settings.Kernel, Beta: p.settings.Beta,
		Warnings: append([]string{}, p.setup.Warnings...), Notes: append([]string{}, p.setup.Notes...),
		Chi2Floor: p.setup.Chi2Floor, Dof: p.setup.Dof, ErrorScale: p.setup.Noise, Omega: slices.Clone(p.omega),
	}
	bounds := p.newBounder(&r, rows)
	for i, method := range p.settings.methods() {
		count := p.tasksOf(method)
		curve, samples := p.curve(method, rows[:count], bounds)
		rows = rows[count:]
		fits := p.judgeCurve(&r, curve)
		if i > 0 {
			r.Others = append(r.Others, curve)
			continue
		}
		if r.Curve, r.Spectra = curve, samples; !fits {
			r.Status = fit.StatusPoorFit
		}
	}
	weights := floats.MulTo(make([]float64, len(p.omega)), r.Spectrum, p.widths)
	r.Points = p.points(weights)
	r.Warnings = slices.Concat(r.Warnings, p.pileUps(weights), p.blindSpots(weights))
	if bounds != nil {
		bounds.restart()
		bounds.addAll(&r, weights)
	}
	p.addConstant(&r, weights, bounds)
	if p.settings.Symmetric {
		p.unfold(&r)
	}
	if p.settings.SelfEnergy {
		p.addRealPart(&r)
	}
	if _, err := json.Marshal(r); err != nil {
		return Failed(r.Name, errors.New("the spectrum is too large to represent; rescale the data"))
	}
	return r
}

func (p *Problem) gather(blocks []Block) ([][]float64, error) {
	var rows [][]float64
	for _, b := range blocks {
		if err := p.CheckBlock(b); err != nil {
			return nil, err
		}
		if b.First != len(rows) {
			break
		}
		rows = append(rows, b.Rows...)
	}
	if len(rows) < p.Tasks() {
		return nil, fmt.Errorf("task %d of %d is missing or out of order", len(rows), p.Tasks())
	}
	return rows, nil
}

// curve returns one method's spectrum, and its samples, in the units of the data.
func (p *Problem) curve(method string, rows [][]float64, bounds *bounder) (Curve, [][]float64) {
	size := len(p.omega)
	c := Curve{
		Method: method, Chi2: p.setup.Chi2Floor, Samples: len(rows),
		Spectrum: make([]float64, size), Error: make([]float64, size), Peaks: []Peak{},
	}
	if p.setup.Status == fit.StatusNoSignal {
		return c, nil
	}
	samples := make([][]float64, len(rows))
	for i, row := range rows {
		samples[i] = floats.DivTo(make([]float64, size), row[:size], p.widths)
	}
	weights := p.setup.Estimates[method].Weights
	if resampled(method) {
		c.Alpha = p.setup.Estimates[method].Alpha
		floats.DivTo(c.Spectrum, weights, p.widths)
	} else {
		weights = p.average(&c, rows, samples)
	}
	c.Chi2 = p.chi2(p.misfit(weights))
	c.Error = band(samples, size)
	bounds.restart()
	c.Weight = bounds.widenTotal(p.weightBetween(0, size, c.Spectrum, samples))
	c.Peaks = p.peaks(c, samples, bounds)
	c.scale(p.unit())
	for _, sample := range samples {
		floats.Scale(p.unit(), sample)
	}
	return c, samples
}

// unit is the weight, in the units of the data, that a weight of 1 stands for.
func (p *Problem) unit() float64 { return math.Abs(p.setup.Unit) }

// band is the standard deviation of the samples at each of their frequencies.
func band(samples [][]float64, size int) []float64 {
	deviations := make([]float64, size)
	for j := range size {
		deviations[j] = deviation(samples, func(s []float64) float64 { return s[j] })
	}
	return deviations
}

// average smooths the samples and sets the curve to their mean. It returns the mean weights
// before smoothing, by which the fit is judged.
func (p *Problem) average(c *Curve, rows, samples [][]float64) []float64 {
	weights, share := make([]float64, len(p.omega)), 1/float64(len(rows))
	for i, row := range rows {
		grid.Smooth(samples[i], *p.settings.Smooth)
		simd.Axpy(c.Spectrum, share, samples[i])
		simd.Axpy(weights, share, row[:len(weights)])
		c.Generations += row[len(weights)]
		if p.misfit(row) <= p.goal()*(1+1e-6) {
			c.Converged++
		}
	}
	c.Generations /= float64(len(rows))
	return weights
}

func (c *Curve) scale(unit float64) {
	floats.Scale(unit, c.Spectrum)
	floats.Scale(unit, c.Error)
	c.Weight = fit.Estimate{Value: unit * c.Weight.Value, Error: unit * c.Weight.Error}
	for i := range c.Peaks {
		peak := &c.Peaks[i]
		peak.Height *= unit
		peak.Weight = fit.Estimate{Value: unit * peak.Weight.Value, Error: unit * peak.Weight.Error}
	}
}

// deviation is the standard deviation of a quantity over the samples, or 0 if they are too few.
func deviation(samples [][]float64, quantity func(spectrum []float64) float64) float64 {
	if len(samples) < 2 {
		return 0
	}
	values := make([]float64, len(samples))
	for i, sample := range samples {
		values[i] = quantity(sample)
	}
	return math.Sqrt(max(0, repro.Variance(values)))
}

func (p *Problem) weightBetween(from, to int, spectrum []float64, samples [][]float64) fit.Estimate {
	weight := func(s []float64) float64 { return simd.Dot(s[from:to], p.widths[from:to]) }
	return fit.Estimate{Value: weight(spectrum), Error: deviation(samples, weight)}
}

// judgeCurve warns of a method that fell short, and reports whether its spectrum fits the data.
func (p *Problem) judgeCurve(r *Result, c Curve) bool {
	if p.setup.Status == fit.StatusNoSignal {
		return true
	}
	allowed := p.chi2(p.setup.Floor + float64(4*float64(p.setup.Dof+leastSignal)))
	if !resampled(c.Method) {
		allowed = max(allowed, p.chi2(p.goal()))
		if c.Converged < c.Samples {
			r.Warnings = append(r.Warnings, fmt.Sprintf(
				"%s: %d of %d reconstructions did not reach the tolerance in %d generations; raise --generations or --tolerance, or use --method auto",
				c.Method, c.Samples-c.Converged, c.Samples, p.settings.Generations))
		}
	}
	if c.Chi2 > allowed {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: the spectrum has χ² = %.3g, where %.3g is possible", c.Method, c.Chi2, p.setup.Chi2Floor))
	}
	return c.Chi2 <= allowed
}

// points takes weights in the units of the data.
func (p *Problem) points(weights []float64) []Point {
	k, at := p.settings.kernel(), p.channel.Data.Points
	model := make([]float64, len(p.setup.Mean))
	for j, omega := range p.omega {
		simd.Axpy(model, math.Copysign(1, p.setup.Unit)*weights[j], p.settings.column(p.channel.Data, omega))
	}
	points := make([]Point, len(model))
	for i := range points {
		points[i] = Point{
			At: at[i%len(at)], Imaginary: k.complex && i >= len(model)-len(at),
			Value: p.setup.Mean[i], Error: p.setup.Errors[i], Fit: model[i],
		}
	}
	return points
}

// pileUps warns of weight at an end of the range, unless that end is the ω = 0 of a one-sided kernel.
func (p *Problem) pileUps(weights []float64) (warnings []string) {
	const (
		pile = 0.003 // of the weight
		text = "weight piles up at the %s end of the range, ω = %g, which can shift every peak; %s"
	)
	lower, upper := p.endShares(weights)
	if lower > pile && (p.omega[0] != 0 || (p.settings.kernel().twoSided && !p.settings.Symmetric)) {
		warnings = append(warnings, fmt.Sprintf(text, "lower", p.omega[0], "lower --omega-min"))
	}
	if upper > pile {
		warnings = append(warnings, fmt.Sprintf(text, "upper", p.omega[len(p.omega)-1], "raise --omega-max"))
	}
	return warnings
}

// moduli returns |v|.
func moduli(v []float64) []float64 {
	sizes := make([]float64, len(v))
	for j, value := range v {
		sizes[j] = math.Abs(value)
	}
	return sizes
}
