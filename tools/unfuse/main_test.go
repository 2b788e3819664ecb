package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

const planted = `package planted

import "math"

func Written(x, y, z float64) float64 { return x*y + z }

func Assigned(x, y, z float64) float64 {
	product := x * y
	z += product
	return z
}

func square(x float64) float64 { return x * x }

func Inlined(x, z float64) float64 { return square(x) + z }

func BesideFMA(x, y, z float64) float64 { return math.FMA(x, y, z*z+x) }

func Complex(a, b complex128) complex128 { return a / b }

func Explicit(x, y, z float64) float64 { return math.FMA(x, y, z) }

func Rounded(x, y, z float64) float64 { return float64(x*y) + z }

func step(x, y, z float64) float64 { return x*y + z }

func Caller(x, y float64) float64 { return step(x, y, 1) / step(y, y, 2) }
`

func TestPlantedFusionsAreFoundAndMended(t *testing.T) {
	for _, target := range targets {
		dir, err := filepath.EvalSymlinks(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		for name, text := range map[string]string{"go.mod": "module planted\ngo 1.26\n", "planted.go": planted} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		for _, c := range []struct {
			fix  bool
			want []int
		}{{false, []int{5, 9, 15, 17, 19, 25}}, {true, []int{19}}} {
			sites, err := check(dir, target, []string{"."}, c.fix)
			var lines []int
			for _, s := range sites {
				lines = append(lines, s.line)
			}
			if err != nil || !slices.Equal(lines, c.want) {
				t.Errorf("%s, fix %v: found lines %v, %v; want %v", target, c.fix, lines, err, c.want)
			}
		}
	}
}
