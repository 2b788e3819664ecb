package figure

import (
	"math"
	"strconv"
	"strings"
)

const (
	// padding is the share of an automatic range that stays free at each end.
	padding = 0.05
	// mostTicks bounds the number of intervals between ticks.
	mostTicks = 7
	// longestName is the number of characters after which a name is cut short.
	longestName = 28
)

// scale maps an axis's values to 0..1.
type scale struct {
	log bool
	// low and high are logarithms if log is set.
	low, high float64
}

// newScale spans values unless the axis fixes its range.
func newScale(axis Axis, values []float64) scale {
	if len(axis.Names) > 0 {
		return scale{low: -0.5, high: float64(len(axis.Names)) - 0.5}
	}
	s := scale{log: axis.Log}
	s.low, s.high = s.linear(axis.Min), s.linear(axis.Max)
	if !(s.low < s.high && finite(s.high-s.low)) {
		s.span(values)
	}
	// A range of a few rounding errors has no ticks to show.
	if size := math.Abs(s.low); !(s.high-s.low > 1e-13*size+1e-300) || !finite(s.high-s.low) {
		half := 1.0
		if size > 1e-290 && !s.log && !axis.Whole {
			half = size / 10
		}
		s.low, s.high = s.low-half, s.low+half
	}
	return s
}

func (s *scale) span(values []float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if v := s.linear(value); finite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	if !finite(high - low) {
		low, high = 0, 1
	}
	s.low, s.high = low-padding*(high-low), high+padding*(high-low)
}

func (s *scale) linear(value float64) float64 {
	if s.log {
		return math.Log10(value)
	}
	return value
}

// place is a value's position: 0 at the low end of the axis and 1 at the high end.
func (s *scale) place(value float64) float64 {
	return (s.linear(value) - s.low) / (s.high - s.low)
}

func (s *scale) ticks(axis Axis) []Tick {
	var ticks []Tick
	add := func(value float64, label string) {
		if p := s.place(value); p >= -1e-9 && p <= 1+1e-9 {
			ticks = append(ticks, Tick{At: onGrid(p), Label: label})
		}
	}
	switch {
	case len(axis.Names) > 0:
		for i, name := range axis.Names {
			add(float64(i), shortened(name))
		}
	case !s.log:
		evenTicks(s.low, s.high, axis.Whole, add)
	case s.high-s.low < 0.8:
		evenTicks(math.Pow(10, s.low), math.Pow(10, s.high), axis.Whole, add)
	default:
		decadeTicks(s.low, s.high, add)
	}
	return ticks
}

// evenTicks steps by 1, 2 or 5 times a power of ten.
func evenTicks(low, high float64, whole bool, add func(float64, string)) {
	rough := (high - low) / mostTicks
	if whole {
		rough = max(rough, 1)
	}
	if !finite(rough) || rough <= 0 {
		return
	}
	power := int(math.Floor(math.Log10(rough)))
	step := math.Pow10(power)
	switch {
	case 5*step < rough:
		step, power = 10*step, power+1
	case 2*step < rough:
		step *= 5
	case step < rough:
		step *= 2
	}
	size := max(math.Abs(low), math.Abs(high))
	first := math.Floor(low / step)
	for i := range mostTicks + 2 {
		value := (first + float64(i)) * step
		if size < 1e-4 || size >= 1e6 {
			add(value, scientific(value, int(math.Log10(size/step))+2))
		} else {
			add(value, minusSign(strconv.FormatFloat(value, 'f', max(0, -power), 64)))
		}
	}
}

func decadeTicks(low, high float64, add func(float64, string)) {
	multiples := []float64{1}
	if high-low < 2.5 {
		multiples = []float64{1, 2, 5}
	}
	stride := math.Ceil((high - low) / mostTicks)
	for power := stride * math.Floor(low/stride); power <= min(high, 308); power += stride {
		for _, multiple := range multiples {
			value := multiple * math.Pow(10, power)
			add(value, scientific(value, 5))
		}
	}
}

// scientific writes 3e-7 for 3e-07, and needs no exponent for ordinary numbers.
func scientific(value float64, digits int) string {
	text := strconv.FormatFloat(value, 'g', digits, 64)
	if mantissa, exponent, found := strings.Cut(text, "e"); found {
		power, _ := strconv.Atoi(exponent)
		text = mantissa + "e" + strconv.Itoa(power)
	}
	return minusSign(text)
}

func minusSign(number string) string { return strings.ReplaceAll(number, "-", "−") }

// shortened drops a long name's middle, since names in a family differ at their ends.
func shortened(name string) string {
	runes := []rune(name)
	if len(runes) <= longestName {
		return name
	}
	return string(runes[:longestName/2-1]) + "…" + string(runes[len(runes)-longestName/2:])
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
