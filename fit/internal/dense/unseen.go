package dense

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/internal/repro"
)

// unseenSteps divides the energies below the ground state. It only sets how fine a plot is.
const unseenSteps = 20

// unseen bounds a state below the family's lightest, about the point of the median ground state.
func (f *family) unseen(points [][]float64, rows []*posterior.Row) *spread.Unseen {
	leading := slices.IndexFunc(f.model.Amplitudes, func(a posterior.Amplitude) bool {
		return a.Tower == 0 && (a.Role == posterior.Leading || a.Role == posterior.Found)
	})
	if leading < 0 || slices.Contains(rows, nil) {
		return nil
	}
	widths, energies := make([]float64, f.model.Levels()), make([]float64, len(rows))
	for level := range widths {
		for k, row := range rows {
			energies[k] = row.Energies[level]
		}
		widths[level] = spread.Deviation(energies)
	}
	widths[0] = rows[0].Energies[0] // A lighter state would leave the ground state free to move.
	for k, x := range points {
		energies[k] = posterior.Lightest(x)
	}
	typical := points[slices.Index(energies, repro.Select(slices.Clone(energies), len(energies)/2))]
	u := &spread.Unseen{Series: f.members[f.model.Amplitudes[leading].Shares[0].Series]}
	for step := 1; step < unseenSteps; step++ {
		u.Energies = append(u.Energies, posterior.Lightest(typical)*float64(step)/unseenSteps)
	}
	var ok bool
	if u.Shares, ok = f.model.Whole().NewDensity().Unseen(typical, leading, u.Energies, widths); !ok {
		return nil
	}
	return u
}
