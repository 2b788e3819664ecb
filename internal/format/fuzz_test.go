package format

import (
	"math"
	"strings"
	"testing"
	"unicode"

	"github.com/evofit/evofit/internal/format/raw"
)

// checkContract holds any outcome to what callers rely on.
func checkContract(t *testing.T, content string, opts Options) {
	var o outcome
	if bytes := allocated(func() { o = readString(content, opts) }); bytes > 1<<30 {
		t.Errorf("took %d MiB", bytes>>20)
	}
	if o.err != nil {
		if message := o.err.Error(); !strings.HasPrefix(message, "standard input") || strings.ContainsFunc(message, unicode.IsControl) {
			t.Errorf("the error %q lacks the file or has control characters", message)
		}
		return
	}
	if len(o.found) == 0 {
		t.Error("neither correlators nor an error")
	}
	for _, c := range o.found {
		if c.Name == "" || c.FirstT < 0 || c.Times < 2 || c.Configs() < 2 || len(c.Values) != c.Times*c.Configs() {
			t.Fatalf("%q has %d values on %d slices from t=%d", c.Name, len(c.Values), c.Times, c.FirstT)
		}
		for i, value := range c.Values {
			if math.IsInf(value, 0) || math.IsNaN(value) != math.IsNaN(c.Values[i%c.Times]) {
				t.Fatalf("%q holds %g", c.Name, value)
			}
		}
	}
}

func textSeeds() []string {
	seeds := []string{
		covarianceRows, "t mean err\n0 .5 .1\n1 .4 .1\n", "0 0.50(2)\n1 0.25(1)\n", "0 .5\n1 .4\n2 .3\n1 0 0\n0 1 0\n0 0 1\n",
		"a [[1,2],[3,4]]\na [[5,6],[7,8]]\n", "\xff\xfea\x00 \x001\x00 \x002\x00", gzipped("a 1 2\na 3 4\n"), "\"a\";0,5;1,5\r\n\"a\";0,5;1,5",
		"1 1 0 8. 0\n1 1 1 4. 5.\n1 1 2 2. 0\n1 1 0 9. 0\n1 1 1 6. 7.\n1 1 2 3. 0\n",
	}
	for _, s := range spellings() {
		seeds = append(seeds, s.text)
	}
	for _, c := range badText() {
		seeds = append(seeds, c.text[:min(len(c.text), 2000)])
	}
	return seeds
}

// FuzzText reaches every text layout, both by detection and by force.
func FuzzText(f *testing.F) {
	for i, seed := range textSeeds() {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(i))
	}
	f.Fuzz(func(t *testing.T, content string, layout uint8) {
		checkContract(t, content, Options{Layout: Layouts()[int(layout)%len(Layouts())]})
	})
}

func FuzzTable(f *testing.F) {
	for _, seed := range append(textSeeds(), smallArray) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		table, _ := ReadTable("-", Options{Stdin: strings.NewReader(content)})
		for _, row := range table.Rows {
			if len(row) != len(table.Rows[0]) || (table.Header != nil && len(row) != len(table.Header)) {
				t.Fatalf("ragged: %v", table)
			}
		}
	})
}

func FuzzNumPy(f *testing.F) {
	for _, seed := range []string{smallArray, npyFile("<c8", "2, 1, 2", 1, 2, 3, 4), npyFile("<f8", "2, 3", 0, .5, .1, 1, .4, .1), npyFile("<f8", "2,", 1, 2)} {
		f.Add(seed, "a", smallArray)
	}
	f.Add(npyFile("<f8", "2,", 1, 2), "cov", npyFile("<f8", "2, 2", 1, .5, .5, 1))
	f.Add(npyFile("<f8", "2,", 1, 2), "err", npyFile("<f8", "2,", 1, .5))
	f.Add(npz("a", smallArray), "t", npyFile("<f8", "2,", 1, 2))
	f.Fuzz(func(t *testing.T, first, name, second string) {
		checkContract(t, first, Options{})
		if len(name) < raw.MaxNameBytes && !strings.HasSuffix(name, "/") {
			checkContract(t, npz("mean", first, name, second), Options{})
		}
	})
}

func FuzzPyerrors(f *testing.F) {
	f.Add(smallPyerrors)
	f.Add(strings.Replace(smallPyerrors, `"NaN in a \"string\""`, `{"OBSDICT": {"a": ["DICTOBS0"]}}`, 1))
	const obs = `{"type": "Obs", "layout": "1", "value": [1], "data": [{"replica": [{"deltas": [[1, 1], [2, -1]]}]}]}`
	f.Add(`{"obsdata": [` + obs + "," + obs + "]}")
	f.Fuzz(func(t *testing.T, content string) { checkContract(t, content, Options{}) })
}
