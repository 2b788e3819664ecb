package format

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/sample"
)

// readAll reads every data set that the paths make.
func readAll(paths []string, opts Options) (o outcome) {
	opts.Warn = func(message string) { o.warnings += message + "\n" }
	sets, err := Group(paths, opts)
	for i := 0; i < len(sets) && err == nil; i++ {
		var content Content
		content, err = sets[i].Read(opts)
		o.found = append(o.found, content.Samples()...)
	}
	o.err = err
	return o
}

var advice = regexp.MustCompile(`give --(axes|columns|path|layout) '?([^ ',]+(,[^ ',]+)*)`)

// followAdvice adds the first flag that a refusal names, until there is no refusal or no advice.
func followAdvice(paths []string) (o outcome, refused bool) {
	var opts Options
	for range 3 {
		if o = readAll(paths, opts); o.err == nil {
			break
		}
		flag := advice.FindStringSubmatch(o.err.Error())
		if flag == nil {
			break
		}
		*map[string]*string{"axes": &opts.Axes, "columns": &opts.Columns, "path": &opts.Path, "layout": &opts.Layout}[flag[1]], refused = flag[2], true
	}
	return o, refused
}

// holds says whether the correlators are those of a tensor, in any order.
func (o outcome) holds(a tensor) bool {
	labels := slices.DeleteFunc(slices.Clone(a.axes), func(axis string) bool { return axis == "cfg" || axis == "t" })
	wanted := slices.Collect(slices.Chunk(a.arranged(append(labels, "cfg", "t")...).values, a.length("cfg")*a.length("t")))
	return o.err == nil && len(o.found) == len(wanted) && !slices.ContainsFunc(wanted, func(values []float64) bool {
		return !slices.ContainsFunc(o.found, func(c sample.Correlator) bool {
			return c.FirstT == 0 && c.Times == a.length("t") && slices.EqualFunc(c.Values, values, func(x, y float64) bool { return math.Abs(x-y) <= 1e-14*math.Abs(y) })
		})
	})
}

func (o outcome) expectValues(t *testing.T, a tensor, warning string) {
	t.Helper()
	if !o.holds(a) {
		t.Errorf("read %.200s, with the error %v", describe(o.found), o.err)
	}
	if (warning == "") != (o.warnings == "") || !strings.Contains(o.warnings, warning) {
		t.Errorf("warned %q, want %q", o.warnings, warning)
	}
}

func orders(axes []string) (all [][]string) {
	if len(axes) < 2 {
		return [][]string{axes}
	}
	for i, first := range axes {
		for _, rest := range orders(slices.Delete(slices.Clone(axes), i, i+1)) {
			all = append(all, append([]string{first}, rest...))
		}
	}
	return all
}

// randomEnsemble has operators that are alike, that fall off as smearings do, or that differ at random.
func randomEnsemble(seed uint64) tensor {
	random := rand.New(rand.NewPCG(seed, 1))
	configs, times, energy := 18+random.IntN(14), 16+4*random.IntN(3), 0.2+0.5*random.Float64()
	even := meson(energy, times)
	mean := []func(float64) float64{
		even,
		func(t float64) float64 { return math.Exp(-energy*t) + math.Exp(-2*energy*t) },
		func(t float64) float64 { return even(t) + 0.7*math.Cos(math.Pi*t)*meson(1.3*energy, times)(t) },
	}[seed%3]
	operator := func(k int) tensor {
		size := []float64{1, math.Pow(0.6, float64(k)), math.Exp(2 * random.NormFloat64())}[seed/4%3]
		return measured(random.Uint64(), configs, times, 0.03, func(t float64) float64 { return size * mean(t) })
	}
	switch seed % 4 {
	case 0:
		return operator(0)
	case 1:
		return stacked("i", stacked("j", operator(0), operator(1)), stacked("j", operator(2), operator(3)))
	}
	var operators []tensor
	for k := range 3 + random.IntN(3) {
		operators = append(operators, operator(k))
	}
	return stacked("op", operators...)
}

// writers return "" for a tensor that their container cannot hold.
var writers = map[string]func(tensor) string{
	"npy": tensor.npy, "Fortran npy": tensor.fortranNPY, "HDF5": tensor.hdf5, "JSON": tensor.json,
	"npz":         func(a tensor) string { return npz("c", a.npy()) },
	"MATLAB":      func(a tensor) string { return a.matlab("c", false) },
	"headed text": func(a tensor) string { return a.long(true) },
	"long text":   func(a tensor) string { return a.long(false) },
	"bare text": func(a tensor) string {
		// Beside a column of values, one or two more are by custom its imaginary part and its error.
		if len(a.shape) > 2 || len(a.shape) == 2 && a.shape[1] < 4 {
			return ""
		}
		return a.block()
	},
	"pyerrors": func(a tensor) string {
		if a.axes[0] != "cfg" {
			return ""
		}
		return a.pyerrors()
	},
}

// namings give the file of a configuration. In none do the names sort as the numbers do.
var namings = []func(config int) string{
	func(n int) string { return fmt.Sprintf("c.%d.dat", 80+4*n) },
	func(n int) string { return fmt.Sprintf("run/%d.dat", n) },
	func(n int) string { return fmt.Sprintf("cfg_%d/c.dat", 5*n) },
	func(n int) string { return fmt.Sprintf("b6.0_c_t%d_cfg%d.dat", 7*n%16, 90+n) },
	func(n int) string { return fmt.Sprintf("c_n%d_src%d.dat", 1+n, 5*n%12) },
}

func TestNoContainerOrderOrNamingIsMisread(t *testing.T) {
	cases, refusals := 0, 0
	check := func(t *testing.T, about string, truth tensor, files ...string) {
		o, refused := followAdvice(slices.Sorted(slices.Values(writeFiles(t, files...))))
		if cases++; refused {
			refusals++
		}
		if !o.holds(truth) {
			t.Errorf("%s: read %d correlators, with the error %v and the warnings %q", about, len(o.found), o.err, o.warnings)
		}
	}
	for seed := range uint64(propertySeeds) {
		truth := randomEnsemble(seed)
		t.Run(fmt.Sprint(truth.axes, truth.shape), func(t *testing.T) {
			for container, write := range writers {
				for _, order := range orders(truth.axes) {
					if content := write(truth.arranged(order...)); content != "" {
						check(t, fmt.Sprint(container, order), truth, "c.dat", content)
					}
				}
			}
			for k, order := range orders(truth.along("cfg")[0].axes) {
				configs := truth.arranged(append([]string{"cfg"}, order...)...).along("cfg")
				for container, write := range writers {
					// Each order meets each container, and over the seeds each naming.
					name, files := namings[(int(seed)+k+len(container))%len(namings)], []string{}
					for n, config := range configs {
						files = append(files, name(n), write(config))
					}
					if files[1] != "" {
						check(t, fmt.Sprint(container, order, " in ", name(1)), truth, files...)
					}
				}
				for _, pattern := range []string{"c/%d", "cfg_%d/c", "c_conf%d"} {
					var names []string
					for n := range configs {
						names = append(names, fmt.Sprintf(pattern, 96+2*n))
					}
					check(t, fmt.Sprint("datasets ", pattern, order), truth, "c.h5", hdf5File(names, configs...))
				}
			}
		})
	}
	t.Logf("%d cases, of which %d needed a flag", cases, refusals)
	if 3*refusals > cases {
		t.Errorf("%d of %d cases needed a flag", refusals, cases)
	}
}

// propertySeeds meets each rank with each kind of operator.
const propertySeeds = 12
