package spectral

import "errors"

// Settings say how a channel is continued.
type Settings struct {
	Beta float64 `json:"beta,omitempty"`
}

// Setup holds the choices made from the data. It survives encoding/json exactly.
type Setup struct {
	Omega []float64 `json:"omega"`
}

// Block holds the rows of consecutive tasks. All its numbers are finite.
type Block struct {
	First int         `json:"first"`
	Rows  [][]float64 `json:"rows"`
}

// Result is a channel's spectrum. It survives encoding/json exactly.
type Result struct {
	Name     string    `json:"name"`
	Status   string    `json:"status"`
	Chi2     float64   `json:"chi2"`
	Warnings []string  `json:"warnings"`
	Omega    []float64 `json:"omega"`
	Spectrum []float64 `json:"spectrum"`
	Error    []float64 `json:"error"`
}

// Problem is a channel ready for work. It is immutable, and safe to share between goroutines.
type Problem struct{ name string }

var errUnbuilt = errors.New("spectra cannot be computed yet")

// Check cheaply finds bad input.
func Check(Channel) error { return errUnbuilt }

// Survey makes the choices that depend on the data.
func Survey(Channel) (Setup, error) { return Setup{}, errUnbuilt }

// NewProblem validates a setup, which may have come from another machine.
func NewProblem(Channel, Setup) (*Problem, error) { return nil, errUnbuilt }

// Failed is the result of a channel whose work ended in an error.
func Failed(name string, cause error) Result {
	return Result{Name: name, Status: "failed", Warnings: []string{cause.Error()}}
}

// Tasks is the number of tasks, which may be 0.
func (p *Problem) Tasks() int { return 0 }

// BlockSize is the number of tasks that is worth one message.
func (p *Problem) BlockSize() int { return 1 }

// Run does count tasks, from first on.
func (p *Problem) Run(_ uint64, first, _ int) Block { return Block{First: first} }

// CheckBlock validates a block that came from another machine or a checkpoint.
func (p *Problem) CheckBlock(Block) error { return errUnbuilt }

// Combine makes the result from the blocks of all tasks, in order.
func (p *Problem) Combine([]Block) Result { return Failed(p.name, errUnbuilt) }
