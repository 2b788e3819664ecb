package format

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit/sample"
)

func checkMoments(t *testing.T, c sample.Correlator, mean, covariance []float64) {
	t.Helper()
	if !c.Gaussian || c.Times != len(mean) {
		t.Fatalf("read %d slices, Gaussian %v; want %d means", c.Times, c.Gaussian, len(mean))
	}
	var got mat.SymDense
	stat.CovarianceMatrix(&got, mat.NewDense(c.Configs(), c.Times, c.Values), nil)
	gotMean, stdErr := c.MeanAndError()
	for i := range mean {
		if !(math.Abs(gotMean[i]-mean[i]) < 1e-10*stdErr[i]) {
			t.Errorf("mean %d is %g, want %g", i, gotMean[i], mean[i])
		}
		for j := range mean {
			if element, want := got.At(i, j)/float64(c.Configs()), covariance[i*c.Times+j]; !(math.Abs(element-want) < 1e-10*stdErr[i]*stdErr[j]) {
				t.Errorf("covariance %d,%d is %g, want %g", i, j, element, want)
			}
		}
	}
}

const covarianceRows = "1 .5 4e-4 1e-4 0 0\n2 .25 1e-4 1e-4 0 0\n3 .125 0 0 1e-6 -1e-6\n4 .0625 0 0 -1e-6 4e-6\n"

func TestMeansBecomeExactSamples(t *testing.T) {
	mean := []float64{.5, .25, .125, .0625}
	diagonal := []float64{4e-4, 0, 0, 0, 0, 1e-4, 0, 0, 0, 0, 1e-6, 0, 0, 0, 0, 4e-6}
	full := []float64{4e-4, 1e-4, 0, 0, 1e-4, 1e-4, 0, 0, 0, 0, 1e-6, -1e-6, 0, 0, -1e-6, 4e-6}
	const errors = "1 .5 .02\n2 .25 .01\n3 .125 .001\n4 .0625 .002\n"
	for about, c := range map[string]struct {
		text       string
		covariance []float64
	}{
		"errors":             {errors, diagonal},
		"errors, headed":     {"dC,t,C\n.02,1,.5\n.01,2,.25\n.001,3,.125\n.002,4,.0625\n", diagonal},
		"errors after signs": {"1 .5 +/- .02\n2 .25 +/- .01\n3 .125 +/- .001\n4 .0625 +/- .002\n", diagonal},
		"errors and more":    {"t C err meff\n1 .5 .02 .7\n2 .25 .01 .7\n3 .125 .001 .7\n4 .0625 .002 .7\n", diagonal},
		"errors in brackets": {"1 0.500(20)\n2 0.25(1)\n3 1.25(1)e-01\n4 0.0625(20)\n", diagonal},
		"covariance beside":  {covarianceRows, full},
		"covariance below":   {"1 .5\n2 .25\n3 .125\n4 .0625\n\n4e-4 1e-4 0 0\n1e-4 1e-4 0 0\n0 0 1e-6 -1e-6\n0 0 -1e-6 4e-6\n", full},
		"correlation below":  {errors + "1 .5 0 0\n.5 1 0 0\n0 0 1 -.5\n0 0 -.5 1\n", full},
		"correlation beside": {"1 .5 .02 1 .5 0 0\n2 .25 .01 .5 1 0 0\n3 .125 .001 0 0 1 -.5\n4 .0625 .002 0 0 -.5 1\n", full},
	} {
		t.Run(about, func(t *testing.T) {
			o := readString(c.text, Options{})
			if o.err != nil {
				t.Fatal(o.err)
			}
			checkMoments(t, o.found[0], mean, c.covariance)
			if uncorrelated := c.covariance[1] == 0; o.found[0].FirstT != 1 || uncorrelated != strings.Contains(o.warnings, "uncorrelated") {
				t.Errorf("starts at t=%d, with the warnings %q", o.found[0].FirstT, o.warnings)
			}
		})
	}
	o := readPaths(writeFiles(t, "means.npz", npz("mean", npyFile("<f8", "4,", mean...), "cov", npyFile("<f8", "4, 4", full...))), Options{})
	checkMoments(t, o.found[0], mean, full)
}

func TestMeansAreIndependentWhereverTheyLie(t *testing.T) {
	const text = "tag t mean err\na 0 .5 .1\na 1 .4 .1\nb 0 .5 .1\nb 1 .4 .1\n"
	paths := writeFiles(t, "here/m.txt", text, "there/m.txt", text)
	here, there := readPaths(paths[:1], Options{}).found, readPaths(paths[1:], Options{}).found
	if here[0].Ensemble == here[1].Ensemble || here[0].Ensemble != there[0].Ensemble {
		t.Errorf("ensembles are %q and %q here, and %q there", here[0].Ensemble, here[1].Ensemble, there[0].Ensemble)
	}
	readPaths(paths, Options{}).expectError(t, "there/m.txt:2", "means cannot be joined")
}

func TestBadMeans(t *testing.T) {
	for text, part := range map[string]string{
		"t mean err\n0 .5 .1\n1 .4 -.1\n":                      "input:3: the error in column 3 is -0.1",
		"t mean err\n0 .5 .1\n1 .4 nan\n":                      "input:3: the error in column 3 is NaN",
		"0 .5\n1 .4\n":                                         "need an error",
		"0 .5 .1\n1 .4 .1\n1 .3 .1\n":                          "input:3: t=1 does not increase",
		"0 .5 .1\n1 .4 .1\n9000 .4 .1\n":                       "limit",
		"0 .5 1 .5\n1 .4 .2 1\n":                               "symmetric",
		"0 .5 1 .9 -.9\n1 .4 .9 1 .9\n2 .3 -.9 .9 1\n":         "negative eigenvalue",
		"0 .5 .1 4 1\n1 .4 .1 1 4\n":                           "covariance of the mean",
		covarianceRows[:strings.Index(covarianceRows, "\n3 ")]: "2 rows of 2",
	} {
		readString(text, Options{Layout: "means"}).expectError(t, part)
	}
}
