package format

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
)

const npyMagic = "\x93NUMPY"

// npyFile writes values as float64 whatever the header says. Real NumPy writes the files of peers_test.go.
func npyFile(dtype, shape string, values ...float64) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", dtype, shape)
	file := binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header)))
	file, _ = binary.Append(append(file, header...), binary.LittleEndian, values)
	return string(file)
}

func npz(namesAndArrays ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := 0; i < len(namesAndArrays); i += 2 {
		member, _ := archive.Create(namesAndArrays[i] + ".npy")
		_, _ = member.Write([]byte(namesAndArrays[i+1]))
	}
	_ = archive.Close()
	return file.String()
}

var smallArray = npyFile("<f8", "2, 2", .8, .2, .9, .3)

func TestNumPy(t *testing.T) {
	const want = "@0[0.8 0.2|0.9 0.3]"
	readString(smallArray, Options{}).expect(t, "stdin"+want, "")
	readString(gzipped(smallArray), Options{}).expect(t, "stdin"+want, "")
	readString(strings.Replace(npyFile("<f8", "2, 2", .8, .9, .2, .3), "False", "True ", 1), Options{}).expect(t, "stdin"+want, "")
	readString(npyFile("<f8", "2, 2", .8, .9, .2, .3), Options{}).expect(t, "stdin"+want, "--axes t,cfg")
	readString(npyFile("<f8", "2, 2, 2", .8, .2, 8, 2, .9, .3, 9, 3), Options{}).expect(t, "stdin.0"+want+" stdin.1@0[8 2|9 3]", "")

	mostlyImaginary := npyFile("<c16", "2, 2", .08, .8, .02, .2, .09, .9, .03, .3)
	readString(mostlyImaginary, Options{}).expect(t, "stdin@0[0.08 0.02|0.09 0.03]", "--column im")
	readString(mostlyImaginary, Options{Column: "im"}).expect(t, "stdin"+want, "")

	readString(npz("a", smallArray, "names", npyFile("<U3", "2,")), Options{}).expect(t, "a"+want, `left out "names"`)
	readString(npz("a", smallArray, "unread", npyFile("<f8", "9, 9")), Options{Select: only("a")}).expect(t, "a"+want, "")
}

func TestBadNumPy(t *testing.T) {
	for end := len(npyMagic); end < len(smallArray); end++ {
		readString(smallArray[:end], Options{}).expectError(t, "cut short")
	}
	readString(smallArray+smallArray, Options{}).expectError(t, "more follows")
	readString(npyFile("|O", "2,"), Options{}).expectError(t, "plain numbers")
	readString(npyFile("<f8", "0, 4"), Options{}).expectError(t, "shape [0 4]")
	readString(npz("a", smallArray)[:60], Options{}).expectError(t, "cut short")
	readString(npz("a", smallArray[:80]), Options{}).expectError(t, `standard input["a"]`, "cut short")
	readString(npz("a", smallArray, "t", npyFile("<f8", "2,", 1, 0)), Options{}).expectError(t, "times must rise")
	readString(npz(), Options{}).expectError(t, "without NumPy arrays")
}
