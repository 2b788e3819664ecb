package report

import (
	"bytes"
	"math"
	"testing"
)

func TestSamplesDoNotShowWhichProcessorMadeANaN(t *testing.T) {
	var files [2]bytes.Buffer
	for i, bits := range []uint64{0xfff8 << 48, 0x7ff8 << 48} { // 0/0 on amd64 and on arm64
		row := []float64{1, math.Float64frombits(bits)}
		if err := writeNPZ(&files[i], []array{{"row", row}, {"table", [][]float64{row}}}); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(files[0].Bytes(), files[1].Bytes()) {
		t.Error("the files differ")
	}
}
