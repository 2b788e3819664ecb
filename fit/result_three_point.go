package fit

// MatrixElement is V_nm = B_nm/√(A_n·A'_m) in
//
//	C3(t, T) = Σ B_nm·s_n(t)·exp(-E_n·t)·s_m(T-t)·exp(-E'_m·(T-t)),
//
// where A and A' are the sizes of the states' two-point amplitudes, and s(t) is -(-1)^t for an
// oscillating state and otherwise 1. Between different states its sign takes all overlaps as positive.
type MatrixElement struct {
	Current string `json:"current"`
	// SourceState and SinkState index Result.States.
	SourceState int     `json:"source_state"`
	SinkState   int     `json:"sink_state"`
	Value       float64 `json:"value"`
	// Error is the total, to be published. AssumedError is the part of it that only the assumed size
	// of the excited matrix elements bounds.
	Error        float64 `json:"error"`
	AssumedError float64 `json:"assumed_error"`
	// Interval holds the 16% and 84% points of its distribution.
	Interval [2]float64 `json:"interval"`
	// Resolved says that both states are, and that the data know the element better than its prior does.
	Resolved bool `json:"resolved"`
}

// Current describes the three-point functions of one current.
type Current struct {
	Name string `json:"name"`
	// Reflection says how the data behave under t → T-t: "even", "odd" or "mixed". It is empty
	// between two hadrons.
	Reflection string `json:"reflection,omitempty"`
	// Width is the size of the excited matrix elements, as the data set it.
	Width float64 `json:"width"`
	// Lines ascend in their sink time.
	Lines []ThreePointLine `json:"lines"`
	// Summation is a second opinion on the ground states' element, which enters no error. It needs
	// two sink times.
	Summation []SummedSlope `json:"summation,omitempty"`
}

// ThreePointLine is a three-point function at one sink time.
type ThreePointLine struct {
	Correlator string `json:"correlator"`
	SinkTime   int    `json:"sink_time"`
	// TMin and TMax bound the fitted times of the current. Both are 0 if the line is too short for any.
	TMin int `json:"tmin"`
	TMax int `json:"tmax"`
	// Ratio is the line over its two-point functions, which tends to the ground states' element. The
	// points that are not fitted are Skipped.
	Ratio []Point `json:"ratio,omitempty"`
}

// SummedSlope is the slope in T of the ratio's sum over t, fitted from one sink time on.
type SummedSlope struct {
	LeastSinkTime int     `json:"least_sink_time"`
	Value         float64 `json:"value"`
	Error         float64 `json:"error"`
	Chi2          float64 `json:"chi2"`
	Dof           int     `json:"dof"`
}
