package numeral

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"sync/atomic"
)

// Converting decimals takes most of the time of reading text. strconv.ParseFloat spends it on
// forms that data files do not use, so the usual form takes a shorter way to the same bits.
// BenchmarkParseNumber compares the two.

const (
	maxDigits   = 19  // always fit in a uint64
	maxExponent = 280 // keeps clear of subnormals and of overflow
)

// Plain reads [sign]digits[.digits][e[sign]digits]. It leaves all else, and the rare
// number that it cannot be sure to round correctly, to strconv.
func Plain(cell []byte, mark byte) (float64, bool) {
	rest, negative := cutSign(cell)
	var mantissa uint64
	digits, exponent := 0, 0
	for ; digits < len(rest) && IsDigit(rest[digits]); digits++ {
		mantissa = mantissa*10 + uint64(rest[digits]-'0')
	}
	if rest = rest[digits:]; digits == 0 {
		return 0, false
	}
	if len(rest) > 1 && rest[0] == mark {
		fraction := rest[1:]
		mantissa, rest = cutDigits(mantissa, fraction)
		exponent = len(rest) - len(fraction)
		if digits -= exponent; digits > maxDigits {
			digits -= leadingZeros(cell, mark)
		}
	}
	if len(rest) > 0 {
		written, ok := parseExponent(rest)
		if !ok {
			return 0, false
		}
		exponent += written
	}
	if digits > maxDigits || exponent < -maxExponent || exponent > maxExponent {
		return 0, false
	}
	var value float64
	ok := mantissa < 1<<53 && -len(exactPowers) < exponent && exponent <= 0
	if ok {
		value = float64(int64(mantissa)) / exactPowers[-exponent] // Both are exact, so this rounds once.
	} else {
		value, ok = scale(mantissa, exponent)
	}
	if negative {
		value = -value
	}
	return value, ok
}

func leadingZeros(cell []byte, mark byte) (zeros int) {
	for _, b := range cell {
		if b == '0' {
			zeros++
		} else if b != mark && b != '-' {
			break
		}
	}
	return zeros
}

func cutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

// cutDigits appends text's leading digits to value. It takes up to eight at once, without a
// branch for each, and for that may look beyond text's end into its capacity.
func cutDigits(value uint64, text []byte) (uint64, []byte) {
	for cap(text) >= 8 {
		eight := binary.LittleEndian.Uint64(text[:8]) - 0x3030303030303030
		count := min(len(text), bits.TrailingZeros64((eight|(eight+0x7676767676767676))&0x8080808080808080)/8)
		eight <<= 64 - 8*uint(count)
		pairs := (eight*10 + eight>>8) & 0x00ff00ff00ff00ff
		quads := (pairs*100 + pairs>>16) & 0x0000ffff0000ffff
		value, text = value*wholePowers[count]+(quads*1e4+quads>>32)&0xffffffff, text[count:]
		if count < 8 {
			return value, text
		}
	}
	for len(text) > 0 && IsDigit(text[0]) {
		value, text = value*10+uint64(text[0]-'0'), text[1:]
	}
	return value, text
}

var wholePowers = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

func parseExponent(text []byte) (int, bool) {
	const lowerCase = 0x20
	digits, negative := cutSign(text[1:])
	if letter := text[0] | lowerCase; (letter != 'e' && letter != 'd') || len(digits) == 0 || len(digits) > 3 {
		return 0, false
	}
	exponent := 0
	for _, b := range digits {
		if !IsDigit(b) {
			return 0, false
		}
		exponent = exponent*10 + int(b-'0')
	}
	if negative {
		return -exponent, true
	}
	return exponent, true
}

var exactPowers = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// power is a power of ten, rounded down to mantissa × 2^exponent with the top bit set.
type power struct {
	mantissa uint64
	exponent int
}

// powersOfTen are worked out as they are met, since a file uses few of them.
var powersOfTen [2*maxExponent + 1]atomic.Pointer[power]

func newPowerOfTen(exponent int) *power {
	exact := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(exponent, -exponent))), nil))
	if exponent < 0 {
		exact.Inv(exact)
	}
	rounded := new(big.Float).SetPrec(64).SetMode(big.ToZero).SetRat(exact)
	ten := &power{exponent: rounded.MantExp(rounded) - 64}
	ten.mantissa, _ = rounded.SetMantExp(rounded, 64).Uint64()
	return ten
}

// scale rounds mantissa × 10^exponent to a float64, after Lemire, "Number parsing at a gigabyte
// per second" (2021), but with one multiplication only: it gives up when the product lies so
// near halfway between two floats that the power's lost bits could decide.
func scale(mantissa uint64, exponent int) (float64, bool) {
	if mantissa == 0 {
		return 0, true
	}
	ten, zeros := powersOfTen[exponent+maxExponent].Load(), bits.LeadingZeros64(mantissa)
	if ten == nil {
		ten = newPowerOfTen(exponent)
		powersOfTen[exponent+maxExponent].Store(ten)
	}
	high, _ := bits.Mul64(mantissa<<zeros, ten.mantissa) // less than 2 below the true product
	dropped := 10 + int(high>>63)
	half := uint64(1) << (dropped - 1)
	if rest := high & (2*half - 1); rest == half || rest == half-1 {
		return 0, false
	}
	rounded := (high>>(dropped-1) + 1) >> 1
	// The leading bit of rounded, and any carry, add themselves to the exponent's field.
	const bias = 1023 + 52 - 1
	return math.Float64frombits(uint64(ten.exponent+64+dropped-zeros+bias)<<52 + rounded), true
}
