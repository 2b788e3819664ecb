package golden

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/calibrate"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/island"
)

var update = flag.Bool("update", false, "record the results instead of checking them")

// A trial fits one family. Its name is the family's, with the variant if it has one.
type trial struct {
	family, variant string
	settings        fit.Settings
	search          island.Config
}

var trials = []trial{
	{family: "pion"}, {family: "rho"}, {family: "growing"}, {family: "tower"}, {family: "few60"}, {family: "few20"},
	{family: "autocorrelated"}, {family: "staggered"}, {family: "four"}, {family: "matrix"}, {family: "hard"}, {family: "campaign"},
	{family: "pion", variant: "best", settings: fit.Settings{Errors: "best"}},
	{family: "pion", variant: "search", settings: fit.Settings{Errors: "search", Bootstrap: 24}},
	{family: "pion", variant: "jackknife", settings: fit.Settings{Jackknife: true}},
	{family: "pion", variant: "priors", settings: fit.Settings{IslandPriors: true, Priors: []fit.Prior{{Level: 1, Mean: 0.6, Width: 0.1}}}},
	{family: "rho", variant: "svd-cut", settings: fit.Settings{SVDCut: 0.01}},
	{family: "four", variant: "chi2dof", settings: fit.Settings{Criterion: "chi2dof", Errors: "best"}},
	{family: "four", variant: "uncorrelated", settings: fit.Settings{Uncorrelated: true, Constant: true}},
	{family: "four", variant: "mixed", search: island.Config{Strategy: "mixed", Variations: []string{"cold"}}},
	{family: "matrix", variant: "constant", settings: fit.Settings{Constant: true, Errors: "best"}},
	{family: "matrix", variant: "gevp", settings: fit.Settings{GEVP: true}},
	{family: "ladder"}, {family: "thermal"}, {family: "baryon"}, {family: "nucleon"}, {family: "transition"},
}

// record is a result in brief.
type record struct {
	// Bits is the hash of the whole result with its samples.
	Bits     string     `json:"bits"`
	Status   fit.Status `json:"status"`
	Chi2     float64    `json:"chi2"`
	Dof      int        `json:"dof"`
	Energies []float64  `json:"energies"`
	Errors   []float64  `json:"errors"`
	// V00 is the first current's value and error, in a three-point fit.
	V00 [2]float64 `json:"v00,omitzero"`
}

func hash(t *testing.T, values ...any) string {
	t.Helper()
	text, err := json.Marshal(values)
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%.8x", sha256.Sum256(text))
}

func (tr trial) run(t *testing.T) record {
	set, err := synth.Generate(tr.family, synth.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	ch := fit.Channel{Name: tr.family, Correlators: set.Correlators, Settings: calibrate.WithModel(tr.settings, set.Truth)}
	if ch.Settings.Bootstrap == 0 {
		ch.Settings.Bootstrap = 200
	}
	result, err := island.Fit(ch, tr.search, 1)
	if err != nil {
		t.Fatal(err)
	}
	r := record{Bits: hash(t, result, result.Samples), Status: result.Status, Chi2: result.Chi2, Dof: result.Dof}
	for _, state := range result.States {
		r.Energies, r.Errors = append(r.Energies, state.Energy), append(r.Errors, state.Error)
	}
	if len(result.MatrixElements) > 0 {
		r.V00 = [2]float64{result.MatrixElements[0].Value, result.MatrixElements[0].Error}
	}
	return r
}

func TestResultsAreAsRecorded(t *testing.T) {
	for _, tr := range trials {
		name := tr.family
		if tr.variant != "" {
			name += "-" + tr.variant
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got, path := tr.run(t), filepath.Join("testdata", name+".json")
			if *update {
				write(t, path, got)
			}
			want := read(t, path)
			if got.Bits != want.Bits || !slices.Equal(got.Energies, want.Energies) {
				t.Errorf("got %+v\nwant %+v\nIf the change is meant, run make golden", got, want)
			}
		})
	}
}

func write(t *testing.T, path string, r record) {
	text, err := json.MarshalIndent(r, "", " ")
	if err == nil {
		err = os.WriteFile(path, append(text, '\n'), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) (r record) {
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}
