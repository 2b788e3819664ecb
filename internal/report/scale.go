package report

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// hbarC is ħc in MeV·fm.
const hbarC = 197.3269804

// Scale converts energies from lattice units. Results keep lattice units; tables add MeV.
type Scale struct {
	// MeV is the inverse of the temporal lattice spacing, and Error its uncertainty.
	MeV   float64 `json:"inverse_spacing_mev"`
	Error float64 `json:"error_mev"`
}

// ParseScale reads a lattice spacing such as "0.0888(8)fm", or its inverse, such as "2.22GeV".
func ParseScale(text string) (*Scale, error) {
	pattern := regexp.MustCompile(`^(\d*\.?\d+)(?:\((\d+|\d+\.\d+)\))? *(fm|gev|mev)$`)
	parts := pattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if parts == nil {
		return nil, errors.New("give the spacing or its inverse with a unit, as in 0.09fm, '0.0888(8)fm', 2.2GeV or 2200MeV")
	}
	value, _ := strconv.ParseFloat(parts[1], 64)
	err, _ := strconv.ParseFloat(parts[2], 64)
	if _, decimals, found := strings.Cut(parts[1], "."); found && !strings.Contains(parts[2], ".") {
		err *= math.Pow10(-len(decimals))
	}
	mev := map[string]float64{"fm": hbarC / value, "gev": 1000 * value, "mev": value}[parts[3]]
	if err >= value || math.IsInf(mev+value, 0) {
		return nil, errors.New("the spacing must be above zero and larger than its error")
	}
	return &Scale{MeV: mev, Error: mev * err / value}, nil
}

// convert gives an energy in MeV, with the scale's uncertainty added in quadrature. A nil scale
// leaves it in lattice units.
func (s *Scale) convert(energy, err float64) (converted, convertedErr float64) {
	if s == nil {
		return energy, err
	}
	return energy * s.MeV, math.Hypot(err*s.MeV, energy*s.Error)
}
