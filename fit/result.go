package fit

import "github.com/evofit/evofit/genome"

// Status says how far a channel's result can be trusted.
type Status string

// The statuses of a result.
const (
	StatusOK       Status = "ok"
	StatusPoorFit  Status = "poor-fit"
	StatusNoSignal Status = "no-signal"
	StatusFailed   Status = "failed"
)

// Result is all that was learned of one channel. Every number in it is finite.
type Result struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	// Chi2, Dof and PValue judge the best form. Chi2 is corrected for the estimated covariance.
	Chi2   float64 `json:"chi2"`
	Dof    int     `json:"dof"`
	PValue float64 `json:"p_value"`
	// Warnings need the user's attention. Notes say what was chosen from the data.
	Warnings []string `json:"warnings"`
	Notes    []string `json:"notes"`
	// States ascend in energy. After a GEVP its levels come first, and then all other states.
	States      []State         `json:"states"`
	Correlators []CorrelatorFit `json:"correlators"`
	// Operators holds the overlaps of a matrix.
	Operators []OperatorFit `json:"operators,omitempty"`
	// MatrixElements and Currents are those of a three-point fit. The elements between the two ground
	// states come first, one for each current.
	MatrixElements []MatrixElement `json:"matrix_elements,omitempty"`
	Currents       []Current       `json:"currents,omitempty"`
	// GEVP is present if the matrix was diagonalised.
	GEVP       *GEVP      `json:"gevp,omitempty"`
	Statistics Statistics `json:"statistics,omitzero"`
	// Unseen is present with the default errors.
	Unseen *Unseen `json:"unseen,omitempty"`
	// Forms lists the best fit from each of several first times, heaviest first.
	Forms  []WeighedForm `json:"forms,omitempty"`
	Search SearchSummary `json:"search,omitzero"`
	// Samples are stored apart from the JSON, because they are large.
	Samples Samples `json:"-"`
}

// State is one energy level.
type State struct {
	Energy float64 `json:"energy"`
	// Error is the total, to be published. StatError is the part of it that follows the noise of the
	// data. The rest is what they leave open about the heavier states.
	Error     float64 `json:"error"`
	StatError float64 `json:"stat_error"`
	// Interval holds the 16% and 84% points of the energy's distribution.
	Interval    [2]float64 `json:"interval"`
	Oscillating bool       `json:"oscillating"`
	// Spectrum is that of [genome.State].
	Spectrum uint8 `json:"spectrum,omitempty"`
	// Backward marks a baryon's parity partner, which runs backwards from the period.
	Backward bool `json:"backward,omitempty"`
	// Hadron names the state's two-point function in a three-point fit.
	Hadron string `json:"hadron,omitempty"`
	// Resolved says that this is one state, as far as the data can tell, and no blend of several.
	Resolved bool `json:"resolved"`
	// Spare marks a level beyond those that the search found, or those of a GEVP. The data say little
	// of it, but the errors allow for it, and a row of the samples needs it to be a whole spectrum.
	Spare bool `json:"spare,omitempty"`
	// IslandShare is the fraction of islands whose best fit holds this state. After a GEVP the islands
	// search only the first level's correlator.
	IslandShare float64 `json:"island_share"`
}

// Term is one state's amplitude.
type Term struct {
	// State indexes Result.States.
	State     int     `json:"state"`
	Amplitude float64 `json:"amplitude"`
	Error     float64 `json:"error"`
	// Phase, in radians, is that of an overlap of a complex matrix. Amplitude is then its modulus.
	Phase float64 `json:"phase,omitempty"`
	// Spare marks a term that the search did not need, which the errors still allow for.
	Spare bool `json:"spare,omitempty"`
}

// Unseen says what the data cannot exclude: how large a state below the ground state could be.
type Unseen struct {
	Correlator string `json:"correlator"`
	// Shares holds, for each of Energies, the 95% bound on its amplitude over the ground state's.
	Energies []float64 `json:"energies"`
	Shares   []float64 `json:"shares"`
}

// Estimate is a value with its error.
type Estimate struct {
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

// CorrelatorFit describes one correlator as Σ amplitude·s(t)·[exp(-E·t) ± exp(-E·(Period-t))],
// where s(t) is (-1)^t for an oscillating state and otherwise 1. In the model "baryon" a state
// has only one of the two exponentials: the second if it is backward.
type CorrelatorFit struct {
	Name   string `json:"name"`
	Model  string `json:"model"`
	Period int    `json:"period,omitempty"`
	TMin   int    `json:"tmin"`
	TMax   int    `json:"tmax"`
	// Gap holds the first and last slice between a baryon's two signals, which are not fitted.
	Gap   [2]int `json:"gap,omitzero"`
	Terms []Term `json:"terms"`
	// Constant is present when the settings or the data ask for it. It multiplies
	// cosh(Thermal·(t - Period/2)), or sinh(Thermal·(Period/2 - t)) in the model "sinh", or
	// exp(-Thermal·t) where there is no period.
	Constant *Estimate `json:"constant,omitempty"`
	Thermal  float64   `json:"thermal,omitempty"`
	// Points and EffectiveMass cover the folded data inside the fit range and out.
	Points        []Point `json:"points,omitempty"`
	EffectiveMass []Point `json:"effective_mass,omitempty"`
	// Lanczos is present at most for the correlator that shows a ground state best.
	Lanczos *Lanczos `json:"lanczos,omitempty"`
}

// Point compares the data with the best form at one time.
type Point struct {
	T     int     `json:"t"`
	Value float64 `json:"value"`
	Error float64 `json:"error"`
	// Fit is the best form's value. It is 0 where the form gives none.
	Fit float64 `json:"fit"`
	// Skipped marks a slice between TMin and TMax that Settings.Times or the Gap leaves out.
	Skipped bool `json:"skipped,omitempty"`
}

// OperatorFit holds one operator's overlaps z, where element ij of the matrix has the amplitude
// z_i·z_j, or z_i times the conjugate of z_j.
type OperatorFit struct {
	Name  string `json:"name"`
	Terms []Term `json:"terms"`
}

// GEVP describes the solution of C(TD)·v = λ·C(T0)·v. Each level's correlator v†·C·v is fitted by
// itself. The result's Chi2 and Dof are their sums, and its PValue is that of the worst of so many fits.
type GEVP struct {
	T0 int `json:"t0"`
	TD int `json:"td"`
	// Levels belong to the first states of the result.
	Levels []GEVPLevel `json:"levels"`
	// Scan shows how the eigenvalues depend on the times.
	Scan []GEVPSpectrum `json:"scan,omitempty"`
}

// GEVPLevel is the fit of one level's correlator.
type GEVPLevel struct {
	Correlator string  `json:"correlator"`
	Chi2       float64 `json:"chi2"`
	Dof        int     `json:"dof"`
	PValue     float64 `json:"p_value"`
	// MixingError is the part of the state's error that comes from the vectors' noise and times.
	MixingError float64 `json:"mixing_error"`
}

// GEVPSpectrum holds the energies that the eigenvalues give at one pair of times, without a fit.
type GEVPSpectrum struct {
	T0       int       `json:"t0"`
	TD       int       `json:"td"`
	Energies []float64 `json:"energies"`
	Errors   []float64 `json:"errors"`
}

// Statistics says how the configurations were treated.
type Statistics struct {
	Configurations int     `json:"configurations"`
	Bin            int     `json:"bin"`
	TauInt         float64 `json:"tau_int"`
	// Covariance is "full", "shrunk", "svd-cut", "uncorrelated" or "given".
	Covariance string `json:"covariance"`
	// Shrinkage runs from 0 (the sample covariance) to 1 (near neighbours' correlations alone).
	Shrinkage float64 `json:"shrinkage"`
	// Chi2Scale is the factor that χ² includes, so that it averages 1 for each degree of freedom
	// although the covariance is estimated.
	Chi2Scale float64 `json:"chi2_scale"`
	// ErrorScale is the factor by which errors were widened for the estimated covariance and
	// for the autocorrelation left between bins.
	ErrorScale float64 `json:"error_scale"`
	// Resampling is "bootstrap" or "jackknife".
	Resampling      string `json:"resampling"`
	Resamples       int    `json:"resamples"`
	FailedResamples int    `json:"failed_resamples"`
	// Chi2DofSpread is the standard deviation of χ²/dof over the resamples.
	Chi2DofSpread float64 `json:"chi2_dof_spread"`
}

// WeighedForm is one fit of a few states. Its weight compares it with the others, and enters no error.
type WeighedForm struct {
	Weight float64 `json:"weight"`
	// Best marks the form that gives the channel its χ² and the states that are not spare.
	Best   bool        `json:"best,omitempty"`
	TMin   int         `json:"tmin"`
	Chi2   float64     `json:"chi2"`
	Dof    int         `json:"dof"`
	Levels []FormLevel `json:"levels"`
	// TailSpacing is 0, except in stored results whose forms end in an endless tower of this spacing.
	TailSpacing float64 `json:"tail_spacing,omitempty"`
}

// FormLevel is an energy of one form, with its error from the curvature of χ².
type FormLevel struct {
	Energy      float64 `json:"energy"`
	Error       float64 `json:"error"`
	Oscillating bool    `json:"oscillating"`
	Spectrum    uint8   `json:"spectrum,omitempty"`
	// State indexes Result.States, or is -1 for a level that matches none of them.
	State int `json:"state"`
}

// SearchSummary says how the islands fared.
type SearchSummary struct {
	Generations int `json:"generations"`
	// Agreement is the fraction of islands whose best fit is about as good as the best of all.
	Agreement float64 `json:"agreement"`
	// History lists each generation that improved on the best fit so far.
	History []Milestone `json:"history"`
	// Islands holds each island's best fit, and RunnersUp the distinct good fits after the best.
	Islands   []Milestone `json:"islands"`
	RunnersUp []Milestone `json:"runners_up,omitempty"`
}

// Milestone is a fit that the search came upon.
type Milestone struct {
	Generation int            `json:"generation"`
	Chi2       float64        `json:"chi2"`
	Dof        int            `json:"dof"`
	Score      float64        `json:"score"`
	States     []genome.State `json:"states"`
}

// Samples hold one whole spectrum for each resample. Row k of every channel of an ensemble comes from the
// same draw of configurations, so differences between channels keep their correlations. Rows
// scatter like bootstrap samples even for a jackknife: a column's spread is its error.
type Samples struct {
	// Energies is resamples × Result.States.
	Energies [][]float64
	// Amplitudes is resamples × the Terms of all Result.Correlators in order.
	Amplitudes [][]float64
	// MatrixElements is resamples × Result.MatrixElements, or nil if there are none.
	MatrixElements [][]float64 `json:",omitempty"`
	// Overlaps is resamples × the Terms of all Result.Operators in order, or nil if there are none.
	Overlaps [][]float64 `json:",omitempty"`
	// Statistical has the four tables above, and nothing else, as they would be if the noise of the data
	// were all that moved them. Their spread is the statistical part of an error. It is nil where all is.
	Statistical *Samples `json:",omitempty"`
	// Chi2Dof is each row's χ² against its resample, over Result.Dof.
	Chi2Dof []float64
	// Failed lists the rows whose fit failed. They hold the central values; leave them out.
	Failed []int
}
