package raw

import (
	"encoding/binary"
	"math"
	mathbits "math/bits"
	"slices"
)

// Binary is a way to store a number.
type Binary struct {
	// Kind is 'f', 'i' or 'u', and Size counts bytes.
	Kind      byte
	Size      int
	BigEndian bool
}

// Known is true of IEEE 754 numbers of 2, 4 and 8 bytes, and of integers of 1 to 8.
func (b Binary) Known() bool {
	return slices.Contains([]int{1, 2, 4, 8}, b.Size) && (b.Kind == 'i' || b.Kind == 'u' || b.Kind == 'f' && b.Size > 1)
}

// Decode fills values with the numbers that lie stride bytes apart in data.
func (b Binary) Decode(values []float64, data []byte, stride int) {
	if b == (Binary{Kind: 'f', Size: 8}) {
		for i := range values {
			values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[i*stride:]))
		}
		return
	}
	unused := 64 - 8*b.Size
	for i := range values {
		switch bits := b.bits(data[i*stride:]); {
		case b.Kind == 'f' && b.Size == 4:
			values[i] = float64(math.Float32frombits(uint32(bits)))
		case b.Kind == 'f' && b.Size == 8:
			values[i] = math.Float64frombits(bits)
		case b.Kind == 'f':
			values[i] = half(bits)
		case b.Kind == 'i':
			values[i] = float64(int64(bits<<unused) >> unused)
		default:
			values[i] = float64(bits)
		}
	}
}

func (b Binary) bits(data []byte) (bits uint64) {
	switch b.Size {
	case 8:
		bits = binary.LittleEndian.Uint64(data)
	case 4:
		bits = uint64(binary.LittleEndian.Uint32(data))
	case 2:
		bits = uint64(binary.LittleEndian.Uint16(data))
	default:
		bits = uint64(data[0])
	}
	if b.BigEndian {
		return mathbits.ReverseBytes64(bits) >> (64 - 8*b.Size)
	}
	return bits
}

// half decodes IEEE 754's binary16.
func half(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}
