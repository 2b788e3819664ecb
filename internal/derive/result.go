package derive

import (
	"encoding/json"
	"math"

	"github.com/evofit/evofit/fit"
)

// Results are the fields that result.json gains. Every number in them is finite.
type Results struct {
	Derived     []Quantity   `json:"derived,omitempty"`
	Dispersions []Dispersion `json:"dispersions,omitempty"`
}

// Status says how far a quantity or a dispersion relation can be trusted.
type Status string

// One that is doubtful has warnings. One that failed has no numbers, and a warning says why.
const (
	OK       Status = "ok"
	Doubtful Status = "doubtful"
	Failed   Status = "failed"
)

func statusOf(warnings []string) Status {
	if len(warnings) > 0 {
		return Doubtful
	}
	return OK
}

// Quantity is the result of a formula.
type Quantity struct {
	Name       string `json:"name"`
	Expression string `json:"expression"`
	Estimate
	Status   Status   `json:"status"`
	Warnings []string `json:"warnings"`
	// Notes say which of the table's states a correlator's level is, where the two are counted differently.
	Notes []string `json:"notes,omitempty"`
	// Channels names those that it depends on.
	Channels []string `json:"channels"`
}

// Estimate is a function of the fits and the inputs.
type Estimate struct {
	// Value is the function of the central values.
	Value float64 `json:"value"`
	Error float64 `json:"error"`
	// Interval holds the 16% and 84% points, with the median moved to Value.
	Interval [2]float64 `json:"interval"`
	Budget   Budget     `json:"budget"`
	// Array names the Samples in their file. Whoever stores them sets it.
	Array   string  `json:"samples,omitempty"`
	Samples Samples `json:"-"`
}

// Samples have an entry for each resample.
type Samples struct {
	// FixedInputs is Values with every input at its central value.
	Values, FixedInputs []float64
	// Failed marks the rows where a fit failed or the function is not finite. They hold the central value.
	Failed []bool
}

// Budget splits an error into parts that add in quadrature: Fits and the Inputs.
type Budget struct {
	Fits float64 `json:"fits"`
	// Statistics and Excited, which is what excited states and the range leave open, split Fits in turn.
	// They are nil if the samples were stored without their statistical part.
	Statistics *float64 `json:"statistics,omitempty"`
	Excited    *float64 `json:"excited_states,omitempty"`
	Inputs     []Share  `json:"inputs"`
}

// Share is one input's part of an error.
type Share struct {
	Name  string  `json:"name"`
	Error float64 `json:"error"`
	// Sign is -1 if the quantity falls as the input rises, and otherwise 1.
	Sign int `json:"sign"`
}

// SplitBudget is that of a fitted number with this error and statistical error.
func SplitBudget(total, statistical float64) Budget {
	statistical = min(statistical, total)
	return Budget{Fits: total, Statistics: &statistical, Excited: new(math.Sqrt(float64(total)-float64(statistical)) * math.Sqrt(float64(total)+float64(statistical))), Inputs: []Share{}}
}

// Dispersion is a fit of E0² = Mass² + C2·(2π/Extent)²·n2.
type Dispersion struct {
	Pattern string   `json:"pattern"`
	Extent  int      `json:"extent"`
	Mass    Estimate `json:"mass"`
	C2      Estimate `json:"c2"`
	// Anisotropy is 1/√C2: the spatial over the temporal spacing. It is nil unless C2 is positive.
	Anisotropy *Estimate  `json:"anisotropy,omitempty"`
	Chi2       float64    `json:"chi2"`
	Dof        int        `json:"dof"`
	PValue     float64    `json:"p_value"`
	Points     []Momentum `json:"points"`
	Status     Status     `json:"status"`
	Warnings   []string   `json:"warnings"`
	Channels   []string   `json:"channels"`
}

// Momentum is one point of a dispersion relation.
type Momentum struct {
	Name   string       `json:"name"`
	N2     int          `json:"n2"`
	Energy fit.Estimate `json:"energy"`
}

// MarshalJSON leaves out the numbers of a quantity that failed, so that no script takes them for 0.
func (q Quantity) MarshalJSON() ([]byte, error) {
	type plain Quantity
	if q.Status == Failed {
		return json.Marshal(map[string]any{"name": q.Name, "expression": q.Expression, "status": q.Status, "warnings": q.Warnings})
	}
	return json.Marshal(plain(q))
}

// MarshalJSON leaves out the numbers of a fit that failed.
func (d Dispersion) MarshalJSON() ([]byte, error) {
	type plain Dispersion
	if d.Status == Failed {
		return json.Marshal(map[string]any{"pattern": d.Pattern, "extent": d.Extent, "status": d.Status, "warnings": d.Warnings})
	}
	return json.Marshal(plain(d))
}
