package spectral

import "github.com/evofit/evofit/fit"

// Result is all that was learned of one channel. Every number in it is finite.
type Result struct {
	Name   string     `json:"name"`
	Status fit.Status `json:"status"`
	Q      *float64   `json:"q,omitempty"`
	Kernel string     `json:"kernel,omitempty"`
	Beta   float64    `json:"beta,omitempty"`
	// Warnings need the user's attention. Notes say what was chosen from the data.
	Warnings []string `json:"warnings"`
	Notes    []string `json:"notes"`
	// Chi2Floor is the least χ² of any non-negative spectrum, and Dof the degrees of freedom that
	// its fit leaves.
	Chi2Floor float64 `json:"chi2_floor"`
	Dof       int     `json:"dof"`
	// ErrorScale is the factor by which the data's errors were multiplied to match their scatter.
	ErrorScale float64   `json:"error_scale"`
	Omega      []float64 `json:"omega"`
	Curve
	// Smeared, Windows and Moments hold the numbers with bounds. Moments are ∫ ω^Order S dω for
	// the orders 0 to 2, of the spectra that lie within Omega.
	Smeared *Smeared      `json:"smeared,omitempty"`
	Windows []Window      `json:"windows,omitempty"`
	Moments []MomentBound `json:"moments,omitempty"`
	// Constant is the real constant that was fitted beside the spectrum.
	Constant *fit.Estimate `json:"constant,omitempty"`
	// Real is a self-energy's real part at Omega, with the constant. RealError is its band.
	Real      []float64 `json:"real,omitempty"`
	RealError []float64 `json:"real_error,omitempty"`
	// Others holds the remaining methods' spectra, when all were asked for.
	Others []Curve `json:"others,omitempty"`
	// Points compares the data with the spectrum.
	Points []Point `json:"points,omitempty"`
	// Spectra holds the first method's resamples or reconstructions, at Omega. They are stored
	// apart from the JSON, because they are large.
	Spectra [][]float64 `json:"-"`
}

// Bounded is a number with 95% bounds: the least and the most that it is for any spectrum whose χ²
// lies within 4.5 of the least, and for the reported spectrum, which gives Value.
type Bounded struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Window is the weight between two frequencies.
type Window struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	Bounded
}

// MomentBound is a moment of the spectrum.
type MomentBound struct {
	Order int `json:"order"`
	Bounded
}

// Smeared is the spectrum convolved with a unit Gaussian whose standard deviation is Width. At
// each of Omega, Value, Low and High are as in [Bounded].
type Smeared struct {
	Width float64   `json:"width"`
	Omega []float64 `json:"omega"`
	Value []float64 `json:"value"`
	Low   []float64 `json:"low"`
	High  []float64 `json:"high"`
}

// Curve is one method's spectrum at the frequencies Result.Omega.
type Curve struct {
	Method string `json:"method"`
	// Chi2 is that of the spectrum, with the errors as given.
	Chi2     float64   `json:"chi2"`
	Spectrum []float64 `json:"spectrum"`
	// Error is the standard deviation over resamples (auto, maxent) or reconstructions (deac,
	// fesom). It does not cover detail that the data cannot resolve.
	Error []float64 `json:"error"`
	// Weight is the integral of the spectrum. Two of its errors reach its bounds.
	Weight fit.Estimate `json:"weight"`
	// Peaks ascend in frequency.
	Peaks []Peak `json:"peaks"`
	// Samples is the number of resamples or reconstructions.
	Samples int `json:"samples"`
	// Alpha is the weight of the entropy.
	Alpha float64 `json:"alpha,omitempty"`
	// Converged counts the reconstructions that met the tolerance, and Generations is the mean
	// that all took.
	Converged   int     `json:"converged,omitempty"`
	Generations float64 `json:"generations,omitempty"`
}

// Peak is a maximum of a spectrum's modulus.
type Peak struct {
	Position float64 `json:"position"`
	// Error is the one to publish. To StatError, the standard deviation over the samples, it adds
	// a tenth of the width for the shape that the data leave open. For a resolved peak it is also
	// at least a third of the way to Low and High.
	Error     float64 `json:"error"`
	StatError float64 `json:"stat_error"`
	// Low and High are where it falls to half its height. For a resolved peak they also take in
	// every place that its maximum has among the spectra that fit.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Height is negative for a trough of a signed spectrum.
	Height float64 `json:"height"`
	// Width is the full width at half maximum, which includes the method's own blur.
	Width float64 `json:"width"`
	// Weight is the integral between the minima on either side. Two of its errors reach its bounds.
	Weight fit.Estimate `json:"weight"`
	// Resolved is false if a spectrum fits that lacks this peak, or merges it with a higher one.
	Resolved bool `json:"resolved"`
}

// Point is one value of the data, and what the spectrum makes of it.
type Point struct {
	// At is τ or ω_n.
	At float64 `json:"at"`
	// Imaginary marks the imaginary part of a complex value.
	Imaginary bool    `json:"imaginary,omitempty"`
	Value     float64 `json:"value"`
	Error     float64 `json:"error"`
	Fit       float64 `json:"fit"`
}

// Failed is the result of a channel whose work ended in an error.
func Failed(name string, cause error) Result {
	return Result{
		Name: name, Status: fit.StatusFailed, Warnings: []string{cause.Error()}, Notes: []string{}, Omega: []float64{},
		Curve: Curve{Spectrum: []float64{}, Error: []float64{}, Peaks: []Peak{}},
	}
}
