// Package numeral reads numbers as programs and people write them, and orders names by theirs.
package numeral

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/lazy"
)

// Parse reads a number as C, Fortran, Mathematica or a spreadsheet writes it, with the
// given decimal mark. The spellings of a missing value give NaN, and (1+2j) its real part.
func Parse(cell []byte, mark byte) (float64, bool) {
	if value, ok := Plain(cell, mark); ok {
		return value, true
	}
	switch string(cell) {
	case "", "NA", "N/A", "n/a", "#N/A", "None", "null", "-nan", "+nan", "-NaN", "-nan(ind)":
		return math.NaN(), true
	}
	const longest = 400 // %f of the largest float64
	if len(cell) > longest {
		return 0, false
	}
	if inside, ok := bytes.CutSuffix(cell, []byte("j)")); ok && cell[0] == '(' {
		number, err := strconv.ParseComplex(strings.ReplaceAll(string(inside[1:]), "D", "e")+"i", 128)
		return real(number), err == nil
	}
	cell = withoutThousands(cell, mark)
	if bytes.ContainsAny(cell, "_xX") || (mark == ',' && bytes.IndexByte(cell, '.') >= 0) {
		return 0, false
	}
	var buffer [32]byte
	value, err := strconv.ParseFloat(string(respell(buffer[:0], cell, mark)), 64)
	return value, err == nil || errors.Is(err, strconv.ErrRange)
}

// grouped needs the decimal mark too, for 1,234 alone could mean either.
var grouped = map[byte]func() *regexp.Regexp{
	'.': lazy.Regexp(`^[-+]?[1-9]\d{0,2}([,' ]\d{3})+\.\d+$`),
	',': lazy.Regexp(`^[-+]?[1-9]\d{0,2}([.' ]\d{3})+,\d+$`),
}

func withoutThousands(cell []byte, mark byte) []byte {
	if !bytes.ContainsAny(cell, ",' ") || !grouped[mark]().Match(cell) {
		return cell
	}
	return slices.DeleteFunc(bytes.Clone(cell), func(b byte) bool { return !IsDigit(b) && b != mark && b != '-' })
}

// respell appends cell in the spelling that strconv knows.
func respell(plain, cell []byte, mark byte) []byte {
	for i := 0; i < len(cell); i++ {
		switch b := cell[i]; {
		case b == mark && (mark == '.' || i+1 < len(cell)):
			plain = append(plain, '.')
		case b == 'D', b == 'd':
			plain = append(plain, 'e')
		case bytes.HasPrefix(cell[i:], []byte("*^")):
			plain = append(plain, 'e')
			i++
		case (b == '-' || b == '+') && len(cell)-i == 4 && i > 0 && IsDigit(cell[i-1]) && bytes.IndexByte(cell[:i], mark) >= 0:
			// Fortran drops the letter to make room for a third digit: 1.5-100.
			plain = append(plain, 'e', b)
		default:
			plain = append(plain, b)
		}
	}
	return plain
}

// IsWhole is false of numbers so large that rounding alone makes them whole.
func IsWhole(value float64) bool { return value == math.Trunc(value) && math.Abs(value) < 1e15 }

var withError = lazy.Regexp(`^([-+]?\d*\.?(\d*))\((\d+\.?\d*|\.\d+)\)([eE][-+]?\d+)?$`)

// WithError reads the notation 0.41623(12), 548(13), 343.1(8.6) or 1.23(45)e-05. Digits in
// parentheses count in the mean's last place, unless they have a point of their own.
func WithError(cell []byte) (mean, stdErr float64, ok bool) {
	if bytes.IndexByte(cell, '(') < 0 {
		return 0, 0, false
	}
	parts := withError().FindSubmatch(cell)
	if parts == nil {
		return 0, 0, false
	}
	exponent := string(parts[4])
	mean, meanErr := strconv.ParseFloat(string(parts[1])+exponent, 64)
	stdErr, errErr := strconv.ParseFloat(string(parts[3])+exponent, 64)
	if bytes.IndexByte(parts[3], '.') < 0 {
		stdErr /= math.Pow10(len(parts[2]))
	}
	return mean, stdErr, meanErr == nil && errErr == nil
}

// Imaginary returns the imaginary part of a number that Python wrote, such as (1+2j).
func Imaginary(cell []byte) (part float64, isComplex bool) {
	digits, isComplex := bytes.CutSuffix(bytes.Trim(cell, "() "), []byte("j"))
	if !isComplex {
		return 0, false
	}
	value, err := strconv.ParseComplex(string(digits)+"i", 128)
	return imag(value), err == nil
}
