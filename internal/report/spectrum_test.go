package report

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/spectral"
)

// spectrum1 was written by the first release. Never make it again: users hold such files.
const spectrum1 = "testdata/spectrum1"

func TestSpectraOfFormat1StillOpen(t *testing.T) {
	d, err := Load(filepath.Join(spectrum1, ResultFile))
	must(t, err)
	dir := t.TempDir()
	must(t, d.Render(dir, nil))
	const channels, methods, frequencies = 2, 4, 24
	if rows := strings.Count(contentOf(t, dir, "spectra.csv"), "\n") - 1; rows != channels*methods*frequencies {
		t.Errorf("spectra.csv has %d rows", rows)
	}

	var again strings.Builder
	var stored, rewritten any
	must(t, d.WriteJSON(&again))
	must(t, json.Unmarshal([]byte(again.String()), &rewritten))
	must(t, json.Unmarshal([]byte(contentOf(t, spectrum1, ResultFile)), &stored))
	keepsEveryField(t, "result", stored, rewritten)
}

func TestASpectrumMustMatchItsFrequencies(t *testing.T) {
	if err := json.Unmarshal([]byte(`{"omega": [0, 1], "spectrum": [1], "error": [0, 0]}`), new(Spectrum)); err == nil {
		t.Error("a short spectrum was accepted")
	}
	for _, part := range []string{`"smeared": {"omega": [0], "value": [1], "low": [1]}`, `"smeared": {}`, `"real": [1, 1]`} {
		if err := json.Unmarshal([]byte(`{"omega": [0, 1], "spectrum": [1, 1], "error": [0, 0], `+part+`}`), new(Spectrum)); err == nil {
			t.Errorf("%s was accepted", part)
		}
	}
}

func TestBoundsShowTheDigitsThatDiffer(t *testing.T) {
	for want, b := range map[string]spectral.Bounded{
		"0.99912 to 1.00031": {Value: 1, Low: 0.999123, High: 1.000312},
		"0.36 to 1e+300":     {Value: 0.41, Low: 0.3612, High: 1e300},
		"0 to 0":             {},
	} {
		s := Spectrum{spectral.Result{Windows: []spectral.Window{{To: 1, Bounded: b}}}}
		if text := s.boundTable().text(); !strings.Contains(text, want) {
			t.Errorf("got\n%swant %s", text, want)
		}
	}
}

func TestTheMapSortsMomentaAndAveragesEqualOnes(t *testing.T) {
	flat := func(height, end float64) *Spectrum {
		return &Spectrum{spectral.Result{Omega: []float64{0, end}, Curve: spectral.Curve{Spectrum: []float64{height, height}}}}
	}
	heat := heatLayer([]*Spectrum{flat(1, 2), flat(5, 1), flat(3, 2)}, []float64{0.7, 0.2, 0.7}, 0, 2)
	if len(heat.X) != 2 || heat.X[0] != 0.2 || heat.Z[0][0] != 5 || heat.Z[0][mapRows-1] != 0 || heat.Z[1][mapRows/2] != 2 {
		t.Errorf("the map has the momenta %v, with the lowest values %g and %g", heat.X, heat.Z[0][0], heat.Z[1][0])
	}
}
