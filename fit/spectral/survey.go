package spectral

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/nnls"
)

// Setup holds what [Survey] made of a channel. It survives encoding/json exactly, and is meant to
// be passed on to [NewProblem] as it is.
type Setup struct {
	Status   fit.Status `json:"status"`
	Warnings []string   `json:"warnings,omitempty"`
	Notes    []string   `json:"notes,omitempty"`
	Omega    []float64  `json:"omega"`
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
	// Estimates holds the spectra, as weights, of the methods that need no tasks to find one.
	Estimates map[string]Estimate `json:"estimates,omitempty"`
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
	v := &surveyor{data: ch.Data, settings: ch.Settings.WithDefaults()}
	v.kernel = v.settings.kernel()
	var err error
	if v.observation, err = observe(v.data, v.settings); err != nil {
		return Setup{}, err
	}
	v.readData()
	p, err := v.settle(ch)
	if err != nil {
		return Setup{}, err
	}
	if p.setup.Status != fit.StatusNoSignal {
		p.setup.Estimates = p.estimateAll()
	}
	return p.setup, nil
}

// pose states the problem on one grid. It works on a copy of the surveyor, so that several grids
// can be tried.
func (v surveyor) pose(ch Channel, omega grid) (*Problem, error) {
	v.setup.Omega, v.setup.Notes = omega, slices.Clone(v.setup.Notes)
	fitted := v.fit(omega)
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

type surveyor struct {
	data        Data
	settings    Settings
	kernel      kernel
	observation *observation
	whitened    []float64 // the mean, made positive
	setup       Setup
}

func (v *surveyor) note(format string, args ...any) {
	v.setup.Notes = append(v.setup.Notes, fmt.Sprintf(format, args...))
}

func (v *surveyor) warn(format string, args ...any) {
	v.setup.Warnings = append(v.setup.Warnings, fmt.Sprintf(format, args...))
}

// readData finds the data's sign, on which codes disagree, and whitens them.
func (v *surveyor) readData() {
	o := v.observation
	v.setup.Mean = floats.ScaleTo(make([]float64, len(o.mean)), o.unit, o.mean)
	v.setup.Errors = floats.ScaleTo(make([]float64, len(o.mean)), o.unit, o.errors)
	v.setup.Unit = o.unit
	v.whitened = o.whiten(slices.Clone(o.mean))
	finest, _ := v.reach()
	agreement := 0.0
	for i, expected := range v.column(finest) {
		if i >= len(o.mean)-len(v.data.Points) && expected != 0 {
			agreement += o.mean[i] / o.errors[i] * expected / max(expected, -expected)
		}
	}
	if agreement < 0 {
		v.setup.Unit = -o.unit
		floats.Scale(-1, v.whitened)
		v.note("the data are minus the integral of the kernel and the spectrum")
	}
	if o.bin > 1 {
		v.note("averaged every %d bins into one, leaving %d", o.bin, o.bins)
	}
	if o.freedom < len(o.mean) {
		v.note("the covariance is singular: it has rank %d for %d values", o.freedom, len(o.mean))
	}
}

func (v *surveyor) column(omega float64) []float64 {
	return v.kernel.column(v.data.Points, len(v.observation.mean), omega, v.settings.Beta)
}

// spikeFit is the non-negative least-squares fit on one grid.
type spikeFit struct {
	design  design
	scatter scatter
}

func (v *surveyor) fit(omega grid) spikeFit {
	columns := make([][]float64, len(omega))
	for j, w := range omega {
		columns[j] = v.observation.whiten(v.column(w))
	}
	d := newDesign(columns, v.whitened)
	weights, _ := d.best()
	s := v.observation.measureScatter(d.residual(weights, v.whitened), countSpikes(weights))
	if v.settings.TrustErrors && v.observation.errorsGiven {
		s.noise = 1
	}
	return spikeFit{d, s}
}

// judge sets the status, and says what was made of the error bars.
func (v *surveyor) judge(f spikeFit) {
	s := f.scatter
	v.setup.Status, v.setup.Chi2Floor, v.setup.Dof, v.setup.Noise = fit.StatusOK, s.chi2, s.dof, s.noise
	reduced := s.chi2 / float64(s.dof)
	explained := floats.Dot(v.whitened, v.whitened) - s.chi2
	switch {
	case explained <= leastSignal*min(s.noise*s.noise, max(1, reduced)) && (!s.misfit || explained <= 0):
		v.setup.Status = fit.StatusNoSignal
		v.warn("no spectrum in the range of ω fits the data better than none at all")
	case s.misfit:
		v.setup.Status = fit.StatusPoorFit
		v.warn("no positive spectrum fits: χ²/dof is at least %.3g; %s", reduced, v.remedy())
	case !v.observation.errorsGiven:
		v.warn("the data have no errors; their scatter suggests %.2g on every value", s.noise*v.setup.Errors[0])
	case s.noise == 1 && s.correlated && reduced < smoothed*smoothed:
		v.note("the data are far smoother than their errors, which were taken as given")
	case s.noise != 1 && s.correlated && v.observation.modes == nil:
		v.warn("neighbouring points are correlated, so the errors were scaled by %.2g; bins or a covariance would give a truer band", s.noise)
	case s.noise != 1 && s.correlated:
		v.warn("the covariance misses some of the correlation between points, so the errors were scaled by %.2g; more bins would help", s.noise)
	case s.noise != 1:
		v.warn("the errors were scaled by %.2g to match the scatter of the data (least χ²/dof %.2g)", s.noise, reduced)
	}
}

func (v *surveyor) remedy() string {
	finest, _ := v.reach()
	if omega := grid(v.setup.Omega); v.settings.Grid == gridUniform && omega[1]-omega[0] > 2*finest {
		return "the frequencies may be too far apart for so low a temperature: try --grid refined, and check --beta, --kernel and the range of ω"
	}
	return "check --beta, --kernel, the range of ω and the errors; --tau-min leaves out contact terms, and sharp states need more --points"
}

// compress reduces the problem to a few rows, and adds one for each moment.
func (v *surveyor) compress(f spikeFit) error {
	s := &v.setup
	var err error
	if s.Rows, s.Target, err = f.design.truncate(s.Noise); err != nil {
		return err
	}
	s.Spikes, s.Floor = leastMisfit(s.Rows, s.Target)
	if len(v.settings.Moments) == 0 {
		return nil
	}
	for _, m := range v.settings.Moments {
		row := make([]float64, len(s.Omega))
		for j, omega := range s.Omega {
			row[j] = v.settings.momentKernel(m.Order, omega) * (v.observation.unit / m.Error)
		}
		s.Rows, s.Target = append(s.Rows, row), append(s.Target, m.Value/m.Error)
	}
	free := s.Floor
	s.Spikes, s.Floor = leastMisfit(s.Rows, s.Target)
	s.Chi2Floor += (s.Floor - free) * s.Noise * s.Noise
	if s.Floor-free > leastSignal {
		s.Status = fit.StatusPoorFit
		v.warn("the moments contradict the data or the range of ω: they raise χ² by %.3g", s.Floor-free)
	}
	return nil
}

func leastMisfit(rows [][]float64, target []float64) (weights []float64, misfit float64) {
	columns := make([][]float64, len(rows[0]))
	store := make([]float64, 0, len(columns)*len(rows))
	for j := range columns {
		for _, row := range rows {
			store = append(store, row[j])
		}
		columns[j] = store[j*len(rows):]
	}
	return nnls.Solve(columns, target)
}

func countSpikes(weights []float64) int {
	return floats.Count(func(w float64) bool { return w > 0 }, weights)
}
