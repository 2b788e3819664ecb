package spectral

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spectral/internal/design"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
	"github.com/evofit/evofit/internal/repro"
)

// Problem is a channel ready for work. It is immutable, and safe to share between goroutines.
type Problem struct {
	channel  Channel
	settings Settings
	setup    Setup
	omega    grid.Grid
	widths   []float64
	freedom  design.Freedom
	// short is true if a fermion's times stop well before β.
	short bool
	// visible fades from 1 to 0 where the times leave weight unseen. It is nil if they leave none.
	visible []float64
	// rows holds Setup.Rows one after another, each padded to stride for the vector kernels. A signed
	// spectrum has twice as many positive parts as frequencies, and each row is followed by its negative.
	rows                []float64
	rank, parts, stride int
}

// Block holds the rows of consecutive tasks. It survives encoding/json exactly.
type Block struct {
	First int `json:"first"`
	// Rows each hold a spectrum's weights, and then the generations that it took.
	Rows [][]float64 `json:"rows"`
}

var errDamagedSetup = errors.New("the setup does not belong to this channel, or is damaged")

// NewProblem validates a setup, which may have come from another machine.
func NewProblem(ch Channel, setup Setup) (*Problem, error) {
	if err := Check(ch); err != nil {
		return nil, err
	}
	p, err := newProblem(ch, setup)
	if err != nil || setup.Status == fit.StatusNoSignal {
		return p, err
	}
	for _, method := range p.settings.methods() {
		e := setup.Estimates[method]
		if resampled(method) && (len(e.Weights) != len(p.omega) || !finite(e.Weights...) || !finite(e.Alpha)) {
			return nil, errDamagedSetup
		}
	}
	return p, nil
}

func newProblem(ch Channel, setup Setup) (*Problem, error) {
	p := &Problem{
		channel: ch, settings: ch.folded(), setup: setup, omega: setup.Omega,
		rank: len(setup.Rows), parts: len(setup.Omega),
	}
	if p.settings.Signed {
		p.parts *= 2
	}
	p.stride = simd.Pad(p.parts)
	// Setups of format 1 hold both halves of a symmetric spectrum.
	p.settings.Symmetric = p.settings.Symmetric && len(p.omega) > 0 && p.omega[0] == 0
	size, values := len(p.omega), ch.Data.width(p.settings.kernel())
	if size < minPoints || size > maxPoints || !finite(p.omega...) || !slices.IsSorted(p.omega) ||
		len(setup.Mean) != values || len(setup.Errors) != values {
		return nil, errDamagedSetup
	}
	p.widths = p.omega.Widths()
	p.freedom = design.Freedom{Signed: p.settings.Signed, Ceiling: setup.Ceiling}
	if setup.Status == fit.StatusNoSignal {
		return p, nil
	}
	if p.rank == 0 || len(setup.Target) != p.rank || len(setup.Spikes) != size || repro.SumAbs(setup.Spikes) == 0 ||
		!finite(simd.Dot(setup.Target, setup.Target), repro.Sum(setup.Spikes), setup.Chi2Floor) || setup.Noise <= 0 ||
		(len(setup.Offset) != 0 && len(setup.Offset) != values) || setup.Ceiling < 0 || !setup.Fine.sound() {
		return nil, errDamagedSetup
	}
	p.rows = make([]float64, p.rank*p.stride)
	for k, row := range setup.Rows {
		if len(row) != size || !finite(simd.Dot(row, row)) {
			return nil, errDamagedSetup
		}
		copy(p.rows[k*p.stride:], row)
		if p.settings.Signed {
			floats.ScaleTo(p.rows[k*p.stride+size:][:size], -1, row)
		}
	}
	p.short = p.settings.stopsShort(ch.Data)
	p.visible = p.visibility()
	return p, nil
}

// sound accepts a missing setup, for which the bounds fall back on the spectrum's own grid.
func (f *FineSetup) sound() bool {
	return f == nil || len(f.Omega) >= minPoints && finite(f.Omega...) && slices.IsSorted(f.Omega) &&
		len(f.Rows) > 0 && len(f.Rows) == len(f.Target) && finite(simd.Dot(f.Target, f.Target), f.Optimism) &&
		!slices.ContainsFunc(f.Rows, func(row []float64) bool { return len(row) != len(f.Omega) || !finite(row...) })
}

// resampled tells the methods whose tasks are resamples from those whose tasks are reconstructions.
func resampled(method string) bool { return method == methodAuto || method == methodMaxEnt }

func (p *Problem) tasksOf(method string) int {
	switch {
	case p.setup.Status == fit.StatusNoSignal:
		return 0
	case !resampled(method):
		return p.settings.Reconstructions
	case p.settings.NoBand:
		return 0
	default:
		return p.settings.Bootstrap
	}
}

// Tasks is the number of tasks, which may be 0.
func (p *Problem) Tasks() int {
	tasks := 0
	for _, method := range p.settings.methods() {
		tasks += p.tasksOf(method)
	}
	return tasks
}

// BlockSize is the number of tasks that is worth one message.
func (p *Problem) BlockSize() int {
	if resampled(p.settings.Method) {
		return 25
	}
	return 2
}

// Run does count tasks, from first on. It leaves out those that do not exist.
func (p *Problem) Run(seed uint64, first, count int) Block {
	block := Block{First: first}
	start := 0
	for _, method := range p.settings.methods() {
		end := start + p.tasksOf(method)
		for task := max(first, start); task < min(first+count, end); task++ {
			key := sha256.Sum256(fmt.Appendf(nil, "%d %s %d", seed, method, task-start))
			block.Rows = append(block.Rows, p.runTask(method, rand.New(rand.NewChaCha8(key))))
		}
		start = end
	}
	return block
}

func (p *Problem) runTask(method string, rng *rand.Rand) []float64 {
	var weights []float64
	generations := 0
	switch method {
	case methodDEAC:
		weights, generations = p.deac(rng)
	case methodFESOM:
		weights, generations = p.fesom(rng)
	default:
		weights = p.resample(method, rng)
	}
	return append(slices.Clone(weights[:len(p.omega)]), float64(generations))
}

// CheckBlock validates a block that came from another machine or a checkpoint.
func (p *Problem) CheckBlock(b Block) error {
	if b.First < 0 || b.First > p.Tasks()-len(b.Rows) {
		return fmt.Errorf("a block holds %d tasks from %d on, but the channel has %d", len(b.Rows), b.First, p.Tasks())
	}
	for i, row := range b.Rows {
		if len(row) != len(p.omega)+1 || !finite(row...) || (slices.Min(row) < 0 && !p.settings.Signed) {
			return fmt.Errorf("task %d did not give a spectrum on %d frequencies", b.First+i, len(p.omega))
		}
	}
	return nil
}

// project returns the compressed data that the weights would make.
func (p *Problem) project(weights []float64) []float64 {
	data := make([]float64, p.rank)
	for k, row := range p.setup.Rows {
		data[k] = simd.Dot(row, weights)
	}
	return data
}

// misfit is the compressed χ² of the weights, in units of the noise.
func (p *Problem) misfit(weights []float64) float64 {
	distance := repro.Distance(p.project(weights), p.setup.Target)
	return distance * distance
}

// chi2 converts a misfit to the χ² of all the data, with their errors as given.
func (p *Problem) chi2(misfit float64) float64 {
	return p.setup.Chi2Floor + float64(max(0, misfit-p.setup.Floor)*p.setup.Noise*p.setup.Noise)
}
