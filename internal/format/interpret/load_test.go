package interpret

import (
	"math"
	"slices"
	"testing"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/raw"
)

func TestAPartOfALargeArrayReadsAsTheWholeDoes(t *testing.T) {
	defer func(before int) { largeArray = before }(largeArray)
	for _, c := range []struct {
		shape       []int
		time        int
		columnMajor bool
		scans       int
	}{{[]int{20, 3, 3, 12}, 3, false, 1}, {[]int{20, 12, 3, 3}, 1, false, 1}, {[]int{20, 3, 3, 12}, 3, true, 1}, {[]int{3, 3, 20, 12}, 3, false, 1}} {
		a := raw.Array{Name: "V", Shape: c.shape, ColumnMajor: c.columnMajor}
		values, scans := make([]float64, 20*9*12), 0
		for i := range values {
			values[i] = math.Exp(-0.4*float64(i/a.Strides()[c.time]%12)) * (1 + 0.01*math.Sin(float64(i*i)))
		}
		a.Scan = func(visit raw.Visitor) error {
			scans++
			visit(0, values[:7], nil)
			visit(7, values[7:], nil)
			return nil
		}
		read := func(large int) []gather.Correlator {
			largeArray, scans = large, 0
			r := New(Set{Files: 1}, Options{Options: gather.Options{Select: func(name string) bool { return name == "V.2.1" }}})
			if err := r.Arrays([]raw.Array{a}); err != nil {
				t.Fatal(err)
			}
			found, _, err := r.Finish()
			if err != nil || len(found) != 1 {
				t.Fatalf("%v gave %d correlators, %v", c.shape, len(found), err)
			}
			return found
		}
		whole, part := read(math.MaxInt)[0], read(1)[0]
		if part.Name != whole.Name || !slices.Equal(part.Values, whole.Values) || scans != c.scans {
			t.Errorf("%v gave %q in %d scans, with other values or a needless scan", c.shape, part.Name, scans)
		}
	}
}
