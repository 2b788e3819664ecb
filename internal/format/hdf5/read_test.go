package hdf5

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/internal/format/raw"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// samples holds the files that testdata/write_samples.py made with h5py.
func samples() fs.FS {
	archive := must(os.ReadFile("testdata/samples.zip"))
	return must(zip.NewReader(bytes.NewReader(archive), int64(len(archive))))
}

// scanned is an array with its numbers.
type scanned struct {
	Shape  []int
	Re, Im []float64
}

func decode(content []byte) ([]raw.Array, error) {
	src, err := raw.Held(raw.Place{File: "file"}, content)
	if err != nil || !Is(src) {
		return nil, cmp.Or(err, errors.New("not recognised"))
	}
	return Decode(src)
}

func scan(a raw.Array) (s scanned, err error) {
	if s.Shape = a.Shape; a.Unreadable != nil {
		return s, a.Unreadable
	}
	size, _ := raw.Product(a.Shape)
	err = a.Scan(func(at int, re, im []float64) {
		if s.Re == nil {
			s.Re = make([]float64, size)
		}
		if s.Im == nil && im != nil {
			s.Im = make([]float64, size)
		}
		if copy(s.Re[at:], re); im != nil {
			copy(s.Im[at:], im)
		}
	})
	return s, err
}

func read(content []byte) (map[string]scanned, error) {
	arrays, err := decode(content)
	all := map[string]scanned{}
	for i := 0; i < len(arrays) && err == nil; i++ {
		all[arrays[i].Name], err = scan(arrays[i])
	}
	return all, err
}

func TestStoredSamplesLoadValueForValue(t *testing.T) { checkSamples(t, samples()) }

func TestFreshSamplesLoadValueForValue(t *testing.T) {
	folder := os.Getenv("EVOFIT_HDF5_SAMPLES")
	if folder == "" {
		t.Skip("set EVOFIT_HDF5_SAMPLES to a folder that testdata/write_samples.py has filled")
	}
	checkSamples(t, os.DirFS(folder))
}

func checkSamples(t *testing.T, folder fs.FS) {
	names := must(fs.Glob(folder, "*.h5"))
	if len(names) == 0 {
		t.Fatal("no samples")
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			var want struct {
				Error  string
				Arrays map[string]scanned
			}
			if err := json.Unmarshal(must(fs.ReadFile(folder, strings.TrimSuffix(name, "h5")+"json")), &want); err != nil {
				t.Fatal(err)
			}
			got, err := read(must(fs.ReadFile(folder, name)))
			if want.Error != "" {
				expectError(t, err, want.Error)
			} else if err != nil || !reflect.DeepEqual(got, want.Arrays) {
				t.Errorf("got %.300s and the error %v, want %.300s", fmt.Sprint(got), err, fmt.Sprint(want.Arrays))
			}
		})
	}
}

func expectError(t *testing.T, err error, pattern string) {
	t.Helper()
	if err == nil || !regexp.MustCompile(pattern).MatchString(err.Error()) {
		t.Errorf("got error %v, want %s", err, pattern)
	}
}

func TestAnUnreadableDatasetSpoilsNoOther(t *testing.T) {
	arrays := must(decode(must(fs.ReadFile(samples(), "virtual.h5"))))
	_, err := scan(arrays[0])
	expectError(t, err, "virtual")
	if _, err := scan(arrays[1]); err != nil {
		t.Error(err)
	}
}

func TestAxesKeepTheirLabels(t *testing.T) {
	for _, name := range []string{"matrices_earliest.h5", "matrices_latest.h5", "sizes_8_4_matrices.h5"} {
		if got := must(decode(must(fs.ReadFile(samples(), name))))[1].Axes; !slices.Equal(got, []string{"t", "source", "sink", "config"}) {
			t.Errorf("%s has the labels %q", name, got)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	content := must(fs.ReadFile(samples(), "hadrons_earliest.h5"))
	_, err := read(content[:len(content)-1])
	expectError(t, err, "cut short")

	first := must(read(content))["meson/Gamma5.Gamma5"].Re[0]
	content[bytes.Index(content, binary.LittleEndian.AppendUint64(nil, math.Float64bits(first)))] ^= 1
	_, err = read(content)
	expectError(t, err, `"meson/meson_0/corr".*checksum`)
}

func FuzzDecode(f *testing.F) {
	folder := samples()
	for _, name := range must(fs.Glob(folder, "*.h5")) {
		f.Add(must(fs.ReadFile(folder, name)))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		arrays, _ := decode(content)
		for _, a := range arrays {
			size, _ := raw.Product(a.Shape)
			seen := 0
			if a.Unreadable != nil || a.Scan(func(at int, re, _ []float64) {
				if seen += len(re); at < 0 || at+len(re) > size {
					t.Fatalf("%q gave %d numbers from %d on, of %d", a.Name, len(re), at, size)
				}
			}) != nil {
				continue
			}
			if seen != size || size > maxExpansion*len(content) {
				t.Errorf("%d bytes gave %d numbers of %d", len(content), seen, size)
			}
		}
	})
}
