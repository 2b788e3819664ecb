package simd

import (
	"os"
	"slices"
)

// level is a place in levelNames, which lists an architecture's kernels from the narrowest up.
type level int

const levelGo level = 0

// active is set once, before main starts.
var active level

func init() {
	active = capped(supportedLevel(), os.Getenv("EVOFIT_KERNELS"))
	// Fewer machines test the widest kernels, so they must show that they work before they are used.
	if widest := level(len(levelNames) - 1); active == widest && active != levelGo && !matchesGo() {
		active--
	}
}

// Level names the kernels in use: "go", "avx2", "avx512" or "neon". It is the widest that the
// processor has, unless the environment variable EVOFIT_KERNELS names a narrower one.
func Level() string { return levelNames[active] }

func capped(supported level, name string) level {
	if limit := slices.Index(levelNames, name); limit >= 0 {
		return min(supported, level(limit))
	}
	return supported
}

// matchesGo compares the active level with the Go loops, on every size of tile.
func matchesGo() bool {
	const stride, most = 9 * Lanes, 12
	data := make([]float64, stride*most)
	for i := range data {
		data[i] = 1/float64(i%101+1) - 0.1
	}
	a := Pack(2*Lanes, most, func(row, col int) float64 { return data[row*most+col] })
	got, want := make([]float64, 2*Lanes*most), make([]float64, 2*Lanes*most)
	for n := 1; n <= most; n++ {
		a.mulFast(got, 2*Lanes, 2*Lanes, data, stride, n, n%2 == 0)
		a.mulGo(want, 2*Lanes, 2*Lanes, data, stride, n, n%2 == 0)
		if !slices.Equal(got, want) {
			return false
		}
	}
	for n := range 24 {
		Cross(got, 8, data, stride, 1+n/4, data[1:], stride, 1+n%4, Lanes)
		crossGo(want, 8, data, stride, 1+n/4, data[1:], stride, 1+n%4, Lanes)
		rows := Lanes * (1 + n%9)
		Combine(got[64:][:rows], data, stride, data[:2])
		combineGo(want[64:][:rows], data, stride, data[:2])
		if !slices.Equal(got, want) {
			return false
		}
	}
	const size = 29 // enough for every tile
	got, want = make([]float64, size*Pad(size)), make([]float64, size*Pad(size))
	for i := range size {
		copy(got[i*Pad(size):], data[i:][:i])
		got[i*Pad(size)+i] = size
	}
	copy(want, got)
	choleskyFast(got, Pad(size), size, size, 0)
	choleskyGo(want, Pad(size), size, size, 0)
	last := (size - 1) * Pad(size) // That row depends on all the others.
	if !slices.Equal(got[last:][:size], want[last:][:size]) {
		return false
	}
	got, want = slices.Clone(data[:5*Lanes]), data[:5*Lanes]
	Exp(got)
	expGo(want)
	return slices.Equal(got, want)
}
