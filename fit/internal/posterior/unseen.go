package posterior

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
)

// exclusion is the number of errors beyond which an amplitude is ruled out: 95%, one-sided.
const exclusion = 1.645

// Unseen returns how large a state of each of some lighter energies could be beside an amplitude
// of a tower's first level, as a share of it. Each level may move from the point by about the given width.
func (d *Density) Unseen(x []float64, amplitude int, energies, widths []float64) (shares []float64, ok bool) {
	p := d.newProbe(x, widths)
	if p == nil {
		return nil, false
	}
	size := d.best[amplitude]
	for _, energy := range energies {
		d.energies[d.levels[amplitude]] = energy
		d.fillTables()
		best, stdErr, ok := p.measure(amplitude)
		if !ok {
			return nil, false
		}
		shares = append(shares, max(best/size, 0)+exclusion*stdErr/math.Abs(size))
	}
	return shares, simd.AllFinite(shares)
}
