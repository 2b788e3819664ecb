package spectral

// Channel is one function to continue. All its numbers are finite.
type Channel struct {
	Name string `json:"name"`
	// Q places the channel on the momentum axis of an S(q, ω) map.
	Q        *float64 `json:"q,omitempty"`
	Data     Data     `json:"data"`
	Settings Settings `json:"settings"`
}

// Data are measurements at imaginary times or Matsubara frequencies: either Values with Errors
// or a Covariance, or else Bins. Complex data list all real parts and then all imaginary parts,
// and so hold twice as many numbers as there are Points.
type Data struct {
	// Points are the times τ or the frequencies ω_n.
	Points []float64 `json:"points"`
	Values []float64 `json:"values,omitempty"`
	// Errors are the standard errors of Values.
	Errors []float64 `json:"errors,omitempty"`
	// Covariance is that of Values, row after row. It may be singular, and overrides Errors.
	Covariance []float64 `json:"covariance,omitempty"`
	// Bins are independent measurements of Values, one after another.
	Bins []float64 `json:"bins,omitempty"`
}
