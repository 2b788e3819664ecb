package derive

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/pattern"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

const (
	// momentumKey is the placeholder for the square of the momentum, in units of 2π/L.
	momentumKey = "n2"
	// poorLine is the p-value below which a line is said to fit poorly.
	poorLine = 0.01
	// leastShrinkage keeps the weights from trusting a correlation of over 0.999.
	leastShrinkage = 1e-3
)

// line is one hadron's dispersion relation.
type line struct {
	pattern string
	points  []point
}

type point struct {
	name   string
	n2     int
	energy *column
}

func dispersionPattern(text string) (pattern.Pattern, error) {
	p, err := pattern.Compile(text)
	if err != nil {
		return p, err
	}
	if !slices.Contains(pattern.Placeholders(p.String()), momentumKey) {
		return p, errors.New("it must hold {n2}, the square of the momentum in units of 2π/L, as in 'pi_p{n2}'")
	}
	return p.WithNumber(momentumKey), nil
}

// addDispersions adds a line for each value of the other placeholders.
func (p *Plan) addDispersions(text string) error {
	compiled, err := dispersionPattern(text)
	if err != nil {
		return err
	}
	var lines []*line
	byPattern := map[string]*line{}
	for _, m := range matches(compiled, p.names.names, p.names.partNames) {
		n2, err := strconv.Atoi(m.values[momentumKey])
		if err != nil {
			return fmt.Errorf("the momentum of %q is out of range", m.name)
		}
		ground := term{owner: m.name, label: "E0"}
		at, err := p.names.find(ground)
		if err != nil {
			return err
		}
		delete(m.values, momentumKey)
		own := m.values.Expand(text)
		if byPattern[own] == nil {
			byPattern[own] = &line{pattern: own}
			lines = append(lines, byPattern[own])
		}
		byPattern[own].points = append(byPattern[own].points, point{m.name, n2, p.column(at, ground.String())})
	}
	if len(lines) == 0 {
		return fmt.Errorf("no channel or correlator matches; %s", nearestMatch(text, slices.Concat(p.names.names, p.names.partNames)))
	}
	if !slices.ContainsFunc(lines, func(l *line) bool { return spansMomenta(l.points) }) {
		return fmt.Errorf("it matches one momentum, that of %q, and a line needs two; add the others to the run", lines[0].points[0].name)
	}
	p.lines = append(p.lines, lines...)
	return nil
}

func spansMomenta(points []point) bool {
	return slices.ContainsFunc(points, func(p point) bool { return p.n2 != points[0].n2 })
}

// fit weighs the points once. Mass and slope are then functions of the energies, so every row is refitted.
func (l *line) fit(extent int) Dispersion {
	d := Dispersion{Pattern: l.pattern, Extent: extent, Warnings: []string{}}
	var points []point
	for _, p := range l.points {
		if p.energy.missing != "" {
			d.Warnings = append(d.Warnings, fmt.Sprintf("n2 = %d is left out: %s", p.n2, p.energy.missing))
			continue
		}
		points = append(points, p)
	}
	slices.SortStableFunc(points, func(a, b point) int { return a.n2 - b.n2 })
	if err := d.fit(points); err != nil {
		return Dispersion{Pattern: l.pattern, Extent: extent, Status: Failed, Warnings: append(d.Warnings, err.Error())}
	}
	d.Status = statusOf(d.Warnings)
	return d
}

func (d *Dispersion) fit(points []point) error {
	if !spansMomenta(points) {
		return errors.New("a line needs the energies of two momenta")
	}
	n := len(points)
	columns, operands := make([]*column, n), make([]variable, n)
	design, squares := mat.NewDense(n, 2, nil), mat.NewVecDense(n, nil)
	for i, p := range points {
		columns[i], operands[i] = p.energy, p.energy
		design.SetRow(i, []float64{1, repro.Pow(2*math.Pi/float64(d.Extent), 2) * float64(p.n2)})
		squares.SetVec(i, p.energy.Value*p.energy.Value)
		d.Points = append(d.Points, Momentum{p.name, p.n2, p.energy.Estimate})
	}
	whitener, err := whitenSquares(columns)
	if err != nil {
		return err
	}
	weights, ok := linalg.Solve(linalg.Product(whitener, design), whitener)
	if !ok {
		return errors.New("the energies do not fix a line")
	}
	estimate := func(parameter int, then func(float64) float64) (Estimate, error) {
		q := quantity{operands: operands, function: func(energies []float64) (sum float64) {
			for i, e := range energies {
				sum += float64(weights.At(parameter, i) * e * e)
			}
			return then(sum)
		}}
		e, warnings, err := q.estimate(0)
		d.Warnings = appendNew(d.Warnings, warnings...)
		return e, err
	}
	if d.Mass, err = estimate(0, math.Sqrt); err != nil {
		return errors.New("the line gives no positive m²; check that {n2} is the square of the momentum")
	}
	if d.C2, err = estimate(1, func(c2 float64) float64 { return c2 }); err != nil {
		return fmt.Errorf("c²: %w", err)
	}
	if anisotropy, err := estimate(1, func(c2 float64) float64 { return 1 / math.Sqrt(c2) }); err == nil {
		d.Anisotropy = &anisotropy
	} else {
		d.Warnings = append(d.Warnings, "c² is not positive, so there is no anisotropy; check that {n2} is the square of the momentum")
	}
	line := linalg.Product(design, mat.NewVecDense(2, []float64{d.Mass.Value * d.Mass.Value, d.C2.Value}))
	floats.Sub(squares.RawVector().Data, line.RawMatrix().Data)
	pulls := linalg.Product(whitener, squares).RawMatrix().Data
	d.Channels = channelsOf(columns)
	d.judge(repro.Dot(pulls, pulls), n-2)
	return nil
}

func (d *Dispersion) judge(chi2 float64, dof int) {
	if d.PValue = 1; dof == 0 {
		return
	}
	d.Chi2, d.Dof, d.PValue = chi2, dof, repro.ChiSquared(dof).Survival(chi2)
	if d.PValue < poorLine {
		d.Warnings = append(d.Warnings, fmt.Sprintf("the line fits poorly (χ²/dof = %.1f/%d, p = %.2g); "+
			"leave out the highest momenta, where lattice artefacts are largest, and check that {n2} is the square of the momentum", chi2, dof, d.PValue))
	}
}

// whitenSquares returns W, where WᵀW is the inverse covariance of the columns' squares. Correlations are
// shrunk by points/rows, which is the size of their noise, so that the matrix is never singular.
func whitenSquares(columns []*column) (*mat.Dense, error) {
	groups, _ := groupsOf(columns)
	n := len(columns)
	correlation, spreads := mat.NewSymDense(n, nil), make([]float64, n)
	for _, g := range groups {
		leftOut, units := newResampling(nil, []*group{g}).leftOut, make([][]float64, n)
		shrinkage := min(1, max(leastShrinkage, float64(n)/float64(countKept(leftOut))))
		for i, c := range columns {
			if !g.holds(c) {
				continue
			}
			squares := floats.MulTo(make([]float64, g.rows), c.rows[:g.rows], c.rows[:g.rows])
			if units[i], spreads[i] = standardised(squares, leftOut), deviation(squares, leftOut); spreads[i] == 0 {
				return nil, fmt.Errorf("%s has no error to weigh it by", c.text)
			}
			correlation.SetSym(i, i, 1)
			for j, other := range units[:i] {
				if other != nil {
					correlation.SetSym(i, j, (1-shrinkage)*repro.Dot(units[i], other))
				}
			}
		}
	}
	whitener, ok := linalg.Cholesky(correlation)
	if ok {
		whitener, ok = linalg.Solve(whitener, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
	}
	if !ok {
		return nil, errors.New("the covariance of the energies cannot be inverted; use more resamples")
	}
	whitener.Apply(func(_, j int, w float64) float64 { return w / spreads[j] }, whitener)
	return whitener, nil
}
