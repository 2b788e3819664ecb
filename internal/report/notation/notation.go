// Package notation writes numbers with their errors, labels states, and converts energies to MeV.
package notation

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/repro"
)

// Outside these powers of ten a number is written with an exponent.
const (
	leastPlainPower    = -4
	greatestPlainPower = 5
)

// greatestPlainLast keeps an error from being padded with more than one zero, as in 0(200000).
const greatestPlainLast = 1

// WithError writes a value with two digits of its error in brackets: 0.41623(12), 1.5(1.2),
// 1230(150) or 4.77(10)e-20.
func WithError(value, err float64) string {
	if !(err > 0) || err < 1e-15*math.Abs(value) || math.IsInf(err+math.Abs(value), 0) {
		return strconv.FormatFloat(value, 'g', 8, 64)
	}
	last := leadingPower(err, 2) - 1
	lead := max(last+1, leadingPower(max(math.Abs(value), err), 15))
	exponent := ""
	if lead < leastPlainPower || lead > greatestPlainPower || last > greatestPlainLast {
		exponent = "e" + strconv.Itoa(lead)
		value, err, last = shifted(value, -lead), shifted(err, -lead), last-lead
	}
	errText := roundedAt(err, last)
	if last < -1 {
		errText = strings.TrimLeft(errText, "0.")
	}
	return roundedAt(value, last) + "(" + errText + ")" + exponent
}

// leadingPower is the power of ten of x's first digit, once x is rounded to so many digits.
func leadingPower(x float64, digits int) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return power
}

// shifted is x·10^power, in two steps because 10^power alone may overflow.
func shifted(x float64, power int) float64 {
	return x * math.Pow10(power/2) * math.Pow10(power-power/2)
}

// roundedAt writes x down to the digit worth 10^last.
func roundedAt(x float64, last int) string {
	if last > 0 {
		x = math.Round(x/math.Pow10(last)) * math.Pow10(last)
	}
	text := strconv.FormatFloat(x, 'f', max(0, -last), 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// LikeError writes x to the last digit that WithError shows of a value with this error.
func LikeError(x, err float64) string {
	if !(err > 1e-15) || math.IsInf(err, 0) {
		return strconv.FormatFloat(x, 'g', 8, 64)
	}
	return roundedAt(x, leadingPower(err, 2)-1)
}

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
	pattern := regexp.MustCompile(`^([\d.()]+) *(fm|gev|mev)$`)
	parts := pattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	unreadable := errors.New("give the spacing or its inverse with a unit, as in 0.09fm, '0.0888(8)fm', 2.2GeV or 2200MeV")
	if parts == nil {
		return nil, unreadable
	}
	value, err, ok := numeral.WithError([]byte(parts[1]))
	if !ok {
		var failure error
		if value, failure = strconv.ParseFloat(parts[1], 64); failure != nil {
			return nil, unreadable
		}
	}
	mev := map[string]float64{"fm": hbarC / value, "gev": 1000 * value, "mev": value}[parts[2]]
	if err >= value || math.IsInf(mev+value, 0) {
		return nil, errors.New("the spacing must be above zero and larger than its error")
	}
	return &Scale{MeV: mev, Error: mev * err / value}, nil
}

// Inverse returns the inverse spacing in MeV, or nil for a nil scale.
func (s *Scale) Inverse() *fit.Estimate {
	if s == nil {
		return nil
	}
	return &fit.Estimate{Value: s.MeV, Error: s.Error}
}

// Convert gives an energy in MeV, with the scale's uncertainty added in quadrature. A nil scale
// leaves it in lattice units.
func (s *Scale) Convert(energy, err float64) (converted, convertedErr float64) {
	if s == nil {
		return energy, err
	}
	return energy * s.MeV, repro.Hypot(err*s.MeV, energy*s.Error)
}
