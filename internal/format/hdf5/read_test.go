package hdf5

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/sample"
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

func read(content []byte, opts Options) ([]sample.Correlator, error) {
	return Read(bytes.NewReader(content), int64(len(content)), opts)
}

func named(name string) Options {
	return Options{Select: func(other string) bool { return other == name }}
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
				Error       string
				Correlators map[string][][]float64
			}
			if err := json.Unmarshal(must(fs.ReadFile(folder, strings.TrimSuffix(name, "h5")+"json")), &want); err != nil {
				t.Fatal(err)
			}
			content := must(fs.ReadFile(folder, name))
			if !Is(content) {
				t.Error("not recognised")
			}
			got, err := read(content, Options{})
			if want.Error != "" {
				expectError(t, err, want.Error)
				return
			}
			if err != nil || len(got) != len(want.Correlators) {
				t.Fatalf("got %d correlators and error %v, want %d", len(got), err, len(want.Correlators))
			}
			for _, c := range got {
				if rows := want.Correlators[c.Name]; c.Configs() != len(rows) || !slices.Equal(c.Values, slices.Concat(rows...)) {
					t.Errorf("%q is %v, want %v", c.Name, c.Values, rows)
				}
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

func TestSelectAppliesBeforeLoading(t *testing.T) {
	got, err := read(must(fs.ReadFile(samples(), "virtual.h5")), named("source"))
	if err != nil || len(got) != 1 {
		t.Errorf("an unreadable dataset that was not selected gave %d correlators and error %v", len(got), err)
	}
}

func TestImaginaryPartsAgreeBetweenEncodings(t *testing.T) {
	content := must(fs.ReadFile(samples(), "types_earliest.h5"))
	imaginary := func(name string) ([]sample.Correlator, error) {
		return read(content, Options{Select: named(name).Select, Imaginary: true})
	}
	want := must(imaginary("complex"))[0].Values
	if slices.Equal(want, must(read(content, named("complex")))[0].Values) {
		t.Error("the imaginary part equals the real part")
	}
	for _, name := range []string{"im_re", "pairs"} {
		if got := must(imaginary(name))[0].Values; !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	_, err := imaginary("committed")
	expectError(t, err, "no imaginary part")
}

func TestDamageIsNamed(t *testing.T) {
	content := must(fs.ReadFile(samples(), "hadrons_earliest.h5"))
	_, err := read(content[:len(content)-1], Options{})
	expectError(t, err, "cut short")

	value := math.Float64bits(must(read(content, Options{}))[0].Values[0])
	stored := make([]byte, 8)
	for i := range stored {
		stored[i] = byte(value >> (8 * i))
	}
	content[bytes.Index(content, stored)] ^= 1
	_, err = read(content, Options{})
	expectError(t, err, `"meson/meson_0/corr".*checksum`)
}

func TestNamesSortByTheirNumbers(t *testing.T) {
	want := []string{"a", "c2", "c2x", "c010", "c11", "cfg_20", "cfg_100"}
	got := slices.Clone(want)
	slices.Reverse(got)
	if slices.SortFunc(got, compareNames); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func referenceFile(t *testing.T, name string) []byte {
	folder := os.Getenv("EVOFIT_REFERENCE_DATA")
	if folder == "" {
		t.Skip("EVOFIT_REFERENCE_DATA is not set")
	}
	return must(os.ReadFile(filepath.Join(folder, "correlators", name)))
}

func TestRealFileMatchesItsTextCopy(t *testing.T) {
	want := map[string][]float64{}
	for line := range strings.Lines(string(referenceFile(t, "hpqcd_etas_Ds/etas_Ds.txt"))) {
		if fields := strings.Fields(line); len(fields) > 1 && fields[0][0] != '#' {
			for _, field := range fields[1:] {
				want[fields[0]] = append(want[fields[0]], must(strconv.ParseFloat(field, 64)))
			}
		}
	}
	got := must(read(referenceFile(t, "hpqcd_etas_Ds/etas-Ds.h5"), Options{Select: func(name string) bool { return want[name] != nil }}))
	if len(got) != len(want) {
		t.Fatalf("got %d correlators, want %d", len(got), len(want))
	}
	for _, c := range got {
		if c.Configs() != 225 || !slices.Equal(c.Values, want[c.Name]) {
			t.Errorf("%s differs from its text copy", c.Name)
		}
	}
}

func TestRealMatrixIsSymmetric(t *testing.T) {
	got := must(read(referenceFile(t, "stump_close_levels/correlator_matrix.hdf5"), Options{}))
	if len(got) != 9 || got[1].Name != "Correlator Matrix.0.1" || got[1].Times != 33 || got[1].Configs() != 1612 {
		t.Fatalf("got %d correlators, the second %q with %d slices", len(got), got[1].Name, got[1].Times)
	}
	if !slices.Equal(got[1].Values, got[3].Values) || slices.Equal(got[1].Values, got[2].Values) {
		t.Error("element 0.1 must equal 1.0, and differ from 0.2")
	}
}

func FuzzRead(f *testing.F) {
	folder := samples()
	for _, name := range must(fs.Glob(folder, "*.h5")) {
		f.Add(must(fs.ReadFile(folder, name)))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		correlators, _ := read(content, Options{})
		values := 0
		for _, c := range correlators {
			if values += len(c.Values); c.Configs() == 0 || len(c.Values) != c.Configs()*c.Times {
				t.Errorf("%q has %d values in rows of %d", c.Name, len(c.Values), c.Times)
			}
		}
		if values > maxExpansion*len(content) {
			t.Errorf("%d bytes gave %d values", len(content), values)
		}
	})
}
