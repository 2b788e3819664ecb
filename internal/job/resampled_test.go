package job

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/job/spectrum"
)

func firstCorrelators(request Request) (found []sample.Correlator) {
	for _, channel := range loadAll(must(prepare(request))) {
		found = append(found, channel.Correlators[0])
	}
	return found
}

func slice(c sample.Correlator, t int) (values []float64) {
	for i := range c.Configs() {
		values = append(values, c.Row(i)[t])
	}
	return values
}

func TestJackknifeSamplesGiveBackTheConfigurations(t *testing.T) {
	inFolder(t, nil)
	original := firstCorrelators(Request{Paths: []string{"light.txt"}})[0]
	var samples strings.Builder
	for left := range original.Configs() {
		for time, value := range original.Row(left) {
			fmt.Fprint(&samples, (floats.Sum(slice(original, time))-value)/float64(original.Configs()-1), " ")
		}
		samples.WriteString("\n")
	}
	inFolder(t, map[string]string{"jack.txt": samples.String(), "job.toml": "data = 'jack.txt'\nresampled = 'jackknife'"})
	got := firstCorrelators(Request{Paths: []string{"job.toml"}})[0]
	if got.Gaussian || !floats.EqualApprox(got.Values, original.Values, 1e-12) {
		t.Errorf("the first row is %v, want %v", got.Row(0), original.Row(0))
	}
	takenBack := must(prepare(Request{Paths: []string{"job.toml"}, Settings: Layer{"resampled": {"no"}}}))
	if takenBack.Fingerprint != must(prepare(Request{Paths: []string{"jack.txt"}})).Fingerprint {
		t.Error("--resampled no differs from leaving the setting out")
	}
}

func TestBootstrapSamplesKeepTheirMeanAndCovarianceAcrossFiles(t *testing.T) {
	inFolder(t, nil)
	paths := []string{"light.txt", "heavy.txt"}
	samples := firstCorrelators(Request{Paths: paths})
	got := firstCorrelators(Request{Paths: paths, Settings: Layer{"resampled": {"bootstrap"}}})
	if !got[0].Gaussian || got[0].Ensemble != got[1].Ensemble || got[0].Ensemble == samples[0].Ensemble {
		t.Errorf("Gaussian is %t, and the ensembles are %q and %q", got[0].Gaussian, got[0].Ensemble, got[1].Ensemble)
	}
	for time := range samples[0].Times {
		mean, wantMean := stat.Mean(slice(got[0], time), nil), stat.Mean(slice(samples[0], time), nil)
		covariance := stat.Covariance(slice(got[0], time), slice(got[1], 3), nil) / float64(got[0].Configs())
		want := stat.Covariance(slice(samples[0], time), slice(samples[1], 3), nil)
		if math.Abs(mean/wantMean-1) > 1e-12 || math.Abs(covariance/want-1) > 1e-9 {
			t.Errorf("t=%d: mean %g and covariance %g, want %g and %g", time, mean, covariance, wantMean, want)
		}
	}
}

func TestSpectraAreSelectedByThePatternsOfFits(t *testing.T) {
	inFolder(t, nil)
	flags := pflag.NewFlagSet("", pflag.PanicOnError)
	for _, section := range new(spectrum.Flags).Sections() {
		section.Add(flags)
	}
	flags.Parse([]string{"--beta=16", "--select=rho_{x,y}", "--select=mesons/V.[!0]0"}) //nolint:errcheck // It would panic.
	request := must(spectrum.New(flags, []string{"mesons.txt"}))
	expectMatch(t, fmt.Sprint(must(request.Prepare(func(string) {})).Names), `^\[rho_x rho_y V.10\]$`)
}
