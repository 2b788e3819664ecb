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

// window holds a number and whatever follows it. Its fixed size spares the checks of bounds.
type window [64]byte

// Plain reads [sign]digits[.digits][e[sign]digits]. It leaves all else, and the rare
// number that it cannot be sure to round correctly, to strconv.
func Plain(cell []byte, mark byte) (float64, bool) {
	// Looking beyond the cell's end into its capacity saves a copy, unless more digits lie there.
	if cap(cell) >= len(window{}) {
		if value, length := (*window)(cell[:len(window{})]).number(mark); length <= len(cell) {
			return value, length == len(cell) && length > 0
		}
	}
	var padded window
	copy(padded[:], cell)
	value, length := padded.number(mark)
	return value, length == len(cell) && length > 0
}

// AppendPlain reads text that holds only plain numbers, each parted from the next by the separator and any
// spaces, and says where the last begins. It fails on all other text.
func AppendPlain(values []float64, text []byte, mark, separator byte) (longer []float64, last int, ok bool) {
	var padded window
	for i := 0; ; i++ {
		for i < len(text) && text[i] == ' ' {
			i++
		}
		w := &padded
		if rest := text[i:]; cap(rest) >= len(w) {
			w = (*window)(rest[:len(w)])
		} else {
			clear(w[copy(w[:], rest):])
		}
		value, length := w.number(mark)
		if length == 0 {
			return values, 0, false
		}
		values, last, i = append(values, value), i, i+length
		if i >= len(text) || text[i] != separator {
			return values, last, i == len(text)
		}
	}
}

// number reads the plain number with which the window begins. Its length is 0 if there is none.
func (w *window) number(mark byte) (value float64, length int) {
	var i, minus uint64 // Signs change at random, so they are taken without a branch.
	if w[0] == '-' {
		minus = 1
	}
	sign := signs[minus]
	if (w[0]-'+')&^('-'-'+') == 0 { // either sign
		i = 1
	}
	mantissa, exponent := uint64(w[i]-'0'), 0
	if mantissa > 9 {
		return 0, 0
	}
	for i++; IsDigit(w[i]); i++ {
		if i == maxDigits {
			return 0, 0
		}
		mantissa = mantissa*10 + uint64(w[i]-'0')
	}
	if w[i] == mark {
		// Fractions vary in length, so sixteen digits are taken without a branch too.
		fraction := i + 1
		first, second := w.digitsAt(fraction), w.digitsAt(fraction+8)
		count, more := first.count(), second.count()
		more &= -(count / 8) // none, unless the first eight are all digits
		if count == 0 || mantissa >= wholePowers[maxDigits-count-more] {
			return 0, 0
		}
		mantissa = (mantissa*wholePowers[count]+first.value(count))*wholePowers[more] + second.value(more)
		if i = fraction + count + more; more == 8 {
			third := w.digitsAt(fraction + 16)
			if more = third.count(); mantissa >= wholePowers[maxDigits-more] {
				return 0, 0
			}
			mantissa, i = mantissa*wholePowers[more]+third.value(more), i+more
		}
		exponent = int(fraction - i)
	}
	if letter := w[i] | ('a' - 'A'); letter == 'e' || letter == 'd' {
		written, length := exponentOf(w[i+1:])
		exponent, i = exponent+written, i+1+length
		if length == 0 || exponent < -maxExponent || exponent > maxExponent {
			return 0, 0
		}
	}
	if mantissa < 1<<53 && uint(-exponent) < uint(len(exactPowers)) {
		return float64(int64(mantissa)) / (sign * exactPowers[-exponent]), int(i) // Both are exact, so this rounds once.
	}
	if size, ok := scale(mantissa, exponent); ok {
		return sign * size, int(i)
	}
	return 0, 0
}

// digits are eight bytes, in which '0' to '9' have become 0 to 9.
type digits uint64

func (w *window) digitsAt(i uint64) digits {
	return digits(binary.LittleEndian.Uint64(w[i:i+8]) ^ 0x3030303030303030)
}

// count is the number of digits before the first byte that is none.
func (d digits) count() uint64 {
	return uint64(bits.TrailingZeros64(uint64(d|(d+0x7676767676767676))&0x8080808080808080)) / 8
}

// value is that of the first count digits.
func (d digits) value(count uint64) uint64 {
	ones := uint64(d) * lastBytes[count]
	pairs := ones * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	quads := pairs * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return quads * (10000<<32 + 1) >> 32
}

// lastBytes are the factors that move so many of the first bytes to the end, and drop the others.
var lastBytes = [...]uint64{0, 1 << 56, 1 << 48, 1 << 40, 1 << 32, 1 << 24, 1 << 16, 1 << 8, 1}

var signs = [2]float64{1, -1}

var wholePowers = [maxDigits + 1]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// exponentOf reads a sign and up to three digits. The length is 0 if there is no digit.
func exponentOf(text []byte) (exponent int, length uint64) {
	sign, start := 1, uint64(1)
	if text[0] == '-' {
		sign = -1
	} else if text[0] != '+' {
		start = 0
	}
	for i := start; i < start+3 && IsDigit(text[i]); i++ {
		exponent, length = exponent*10+int(text[i]-'0'), i+1
	}
	return sign * exponent, length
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
