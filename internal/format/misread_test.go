package format

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format/raw"
)

// Each test here stands for a way in which ordinary files can be misread.

func (a tensor) mapped(change func(config, t int, row []float64) float64) tensor {
	b, times := a, a.length("t")
	b.values = make([]float64, len(a.values))
	for i := range b.values {
		b.values[i] = change(i/times, i%times, a.values[i/times*times:][:times])
	}
	return b
}

func (a tensor) rolled(by func(config int) int) tensor {
	return a.mapped(func(config, t int, row []float64) float64 { return row[(t-by(config)+len(row))%len(row)] })
}

func (a tensor) scaled(factor float64) tensor {
	return a.mapped(func(_, t int, row []float64) float64 { return factor * row[t] })
}

func (a tensor) cut(axis string, from, to int) tensor {
	return stacked(axis, a.along(axis)[from:to]...).arranged(a.axes...)
}

func noiseLike(a tensor, size float64) tensor {
	random := rand.New(rand.NewPCG(9, 9))
	return a.mapped(func(_, t int, row []float64) float64 { return size * row[t] * random.NormFloat64() })
}

func filesOf(t *testing.T, a tensor, axis string, name func(int) string, write func(tensor) string) []string {
	var files []string
	for n, part := range a.along(axis) {
		files = append(files, name(n), write(part))
	}
	return slices.Sorted(slices.Values(writeFiles(t, files...)))
}

func numbered(pattern string) func(int) string {
	return func(n int) string { return fmt.Sprintf(pattern, n) }
}

func identities(t *testing.T, paths []string, opts Options) Content {
	t.Helper()
	set, err := together(paths, opts)
	if err != nil {
		t.Fatal(err)
	}
	content, err := set.Read(opts)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestASmearingIsNotTakenForTime(t *testing.T) {
	var smearings []tensor
	for k := range 8 {
		smearings = append(smearings, pion(uint64(k)).scaled(math.Pow(0.7, float64(k))))
	}
	a := stacked("s", smearings...)
	readString(a.arranged("cfg", "s", "t").npy(), Options{}).expectValues(t, a, "")
	readString(a.arranged("cfg", "t", "s").hdf5(), Options{}).expectValues(t, a, "--axes cfg,t,i")
	readString(a.arranged("cfg", "t", "s").hdf5(), Options{Axes: "cfg,t,s", Select: only("c.7")}).expectValues(t, smearings[7], "")
	readString(a.cut("t", 0, 9).arranged("cfg", "t", "s").npy(), Options{}).expectError(t, "40 × 9 × 8", "could be the time", "give --axes cfg,t,i")
}

func TestSourcesAreNotTakenForConfigurations(t *testing.T) {
	a := stacked("src", pion(1), pion(2), pion(3), pion(4))
	readString(a.npy(), Options{}).expectError(t, "could count the configurations", "give --axes i,cfg,t")
	mean := pion(1)
	for i := range mean.values {
		mean.values[i] = (mean.values[i] + a.values[i+960] + a.values[i+2*960] + a.values[i+3*960]) / 4
	}
	readString(a.npy(), Options{Axes: "avg,cfg,t"}).expectValues(t, mean, "")
	readString(a.long(false), Options{Columns: "avg,cfg,t,value"}).expectValues(t, mean, "")
	readString(strings.Replace(a.long(true), "src", "t_source", 1), Options{}).expectValues(t, mean, "")
	readAll(filesOf(t, a, "src", numbered("c_t%d.txt"), tensor.block), Options{Path: "c_t{avg}.txt"}).expectValues(t, mean, "")

	var fixed, moving []string
	for s, source := range a.along("src") {
		for n, config := range source.along("cfg") {
			fixed = append(fixed, fmt.Sprintf("pi_dt_%d.%d.h5", s, 1000+20*n), hdf5File([]string{fmt.Sprintf("pi_dt_%d/c", s)}, config))
			moving = append(moving, fmt.Sprintf("pi_t%d_cfg%d", (7*n+6*s)%24, n), config.block())
		}
	}
	paths := writeFiles(t, fixed...)
	readAll(paths, Options{}).expectValues(t, a, "--path 'pi_dt_{avg}.{cfg}.h5' averages them")
	o := readAll(paths, Options{Path: "pi_dt_{avg}.{cfg}.h5"})
	if o.expectValues(t, mean, ""); o.found[0].Name != "pi_dt/c" {
		t.Errorf("the average is named %q", o.found[0].Name)
	}
	o, refused := followAdvice(writeFiles(t, moving...))
	if o.expectValues(t, mean, ""); !refused {
		t.Error("sources at changing times were read without a flag")
	}
}

func TestAlternatingRealAndImaginaryPartsAreNoticed(t *testing.T) {
	re := pion(1)
	im := noiseLike(re, 1e-3)
	pairs := stacked("reim", re, im).arranged("cfg", "t", "reim")
	flat := tensor{re.axes, []int{40, 48}, pairs.values}
	for _, content := range []string{flat.block(), flat.npy(), flat.hdf5()} {
		readString(content, Options{}).expectError(t, "every second column", "give --axes cfg,t,reim")
		readString(content, Options{Axes: "cfg,t,reim"}).expectValues(t, re, "")
		readString(content, Options{Axes: "cfg,t,reim", Column: "im"}).expectValues(t, im, "")
		readString(content, Options{Axes: "cfg,t"}).expectValues(t, flat, "")
	}
	readString(pairs.hdf5(), Options{}).expectValues(t, re, "")
	two := stacked("i", re, pion(2)).arranged("cfg", "t", "i")
	readString(two.hdf5(), Options{}).expectError(t, "both entries", "give --axes cfg,t,i")
	readAll(filesOf(t, two, "cfg", numbered("c.%d.h5"), tensor.hdf5), Options{}).expectError(t, "give --axes t,i")

	for content, opts := range map[string]Options{
		pairs.npy(): {Axes: "cfg,t,reim"},
		npyFile("<c16", "40, 24", pairs.values...): {},
		flat.block(): {Columns: "reim"},
	} {
		opts.KeepImaginary, opts.Stdin = true, strings.NewReader(content)
		if c := identities(t, []string{"-"}, opts).Correlators[0]; !slices.Equal(c.Values, re.values) || !slices.Equal(c.Imaginary, im.values) {
			t.Errorf("with %+v the two parts are not kept", opts.Axes+opts.Columns)
		}
	}
}

func TestASourceAwayFromZeroIsShifted(t *testing.T) {
	baryon := measured(1, 40, 24, 0.02, func(t float64) float64 { return math.Exp(-0.5*t) + math.Exp(-0.7*(24-t)) })
	odd := measured(1, 40, 24, 0.02, func(t float64) float64 { return min(t, 1) * (math.Exp(-0.3*t) - math.Exp(-0.3*(24-t)) + 1e-9) })
	for _, a := range []tensor{pion(1), baryon, odd} {
		readString(a.npy(), Options{}).expectValues(t, a, "")
		for _, source := range []int{5, 12, 19} {
			moved := a.rolled(func(int) int { return source })
			readString(moved.npy(), Options{}).expectValues(t, a, fmt.Sprintf("falls away from t=%d", source))
			readString(moved.npy(), Options{SourceTime: &source}).expectValues(t, a, "")
			readString(moved.npy(), Options{SourceTime: new(0)}).expectValues(t, moved, "")
		}
	}
	short := measured(1, 40, 8, 0.02, func(t float64) float64 { return min(t, 1)*math.Sinh(0.3*(4-t)) + 1e-3 })
	readString(short.reversed().npy(), Options{}).expectValues(t, short, "--axes t,cfg")
	readString(pion(1).rolled(func(int) int { return 23 }).npy(), Options{}).expectValues(t, pion(1), "falls away from t=23")
	readString(pion(1).rolled(func(n int) int { return 7 * n % 24 }).npy(), Options{Axes: "cfg,t"}).expectValues(t, pion(1), "moves from one measurement to the next")
	readString(pion(1).npy(), Options{SourceTime: new(30)}).expectError(t, "runs from t=0 to t=23")

	antiperiodic := baryon.mapped(func(_, t int, row []float64) float64 { return row[t] * float64(1-2*(t/19)) }).rolled(func(int) int { return 5 })
	readString(antiperiodic.npy(), Options{}).expectValues(t, baryon, "falls away from t=5")
	open := measured(1, 40, 24, 0.02, func(t float64) float64 { return math.Exp(-0.3 * math.Abs(t-5)) })
	readString(open.npy(), Options{}).expectValues(t, open.cut("t", 5, 24), "the slices before it are left out")
}

func TestTheSinkOfAThreePointFunctionIsNoSource(t *testing.T) {
	toSink := measured(1, 40, 24, 0.02, func(t float64) float64 { return math.Exp(0.4*min(t, 8)-0.5*max(0, t-8)) + math.Exp(-0.5*(24-t)) })
	plateau := measured(2, 40, 24, 0.02, func(t float64) float64 { return 1 - 0.5*meson(0.4, 24)(t) })
	readString(npz("2pt", pion(1).npy(), "3pt", toSink.npy()), Options{}).expectValues(t, stacked("i", pion(1), toSink), "")
	slowly := toSink.mapped(func(_, t int, row []float64) float64 { return row[t] * math.Exp(-0.3*float64(min(t, 8))) })
	readString(slowly.npy(), Options{}).expectValues(t, slowly, "give --source-time 8")
	readString(plateau.npy(), Options{}).expectValues(t, plateau, "")
}

func TestDataGivenTwiceCountOnce(t *testing.T) {
	a := pion(1)
	readString(a.block()+a.block(), Options{}).expectValues(t, a, "40 of the 80 configurations")
	readString(a.cut("cfg", 0, 30).block()+a.cut("cfg", 25, 40).block(), Options{}).expectValues(t, a, "5 of the 45 configurations")
	readString(a.long(true)+a.cut("cfg", 0, 2).long(false), Options{}).expectValues(t, a, "is given twice")

	rejections := stacked("cfg", a.along("cfg")[0], a.along("cfg")[0], a.along("cfg")[0], a.along("cfg")[0], a.along("cfg")[0], a.along("cfg")[1])
	readString(rejections.block(), Options{}).expectValues(t, rejections, "")

	mean, stdErr := readString(a.npy(), Options{}).found[0].MeanAndError()
	readString(npz("data", a.npy(), "mean", npyFile("<f8", "24,", mean...), "err", npyFile("<f8", "24,", stdErr...)), Options{}).expectValues(t, a, "do not count twice")

	paths := filesOf(t, a, "cfg", numbered("c.%d"), tensor.block)
	if err := os.WriteFile("c.007", []byte(a.along("cfg")[8].block()), 0o644); err != nil {
		t.Fatal(err)
	}
	readAll(append(paths, "c.007"), Options{}).expectError(t, "configuration 7 twice")
}

func TestWhatWasNeverWrittenIsLeftOut(t *testing.T) {
	a := pion(1)
	unfinished := a.mapped(func(config, t int, row []float64) float64 { return row[t] * float64(1-config/30) })
	readString(unfinished.hdf5(), Options{}).expectValues(t, a.cut("cfg", 0, 30), "10 of the 40 configurations of \"c\" are zero")
	for _, padding := range []float64{0, math.NaN()} {
		padded := a.mapped(func(_, t int, row []float64) float64 { return []float64{row[t], padding}[t/12] })
		readString(padded.npy(), Options{}).expectValues(t, a.cut("t", 0, 12), "from t=12 on")
	}
}

func TestEveryContainerKnowsTimesAndMeans(t *testing.T) {
	a, vector := pion(1).cut("t", 3, 7), func(values ...float64) tensor { return tensor{[]string{"t"}, []int{len(values)}, values} }
	covariance := tensor{[]string{"i", "j"}, []int{2, 2}, []float64{4e-4, 1e-4, 1e-4, 1e-4}}
	for container, write := range map[string]func([]string, ...tensor) string{
		"HDF5": hdf5File,
		"npz":  func(n []string, a ...tensor) string { return npz(n[0], a[0].npy(), n[1], a[1].npy()) },
		"JSON": func(n []string, a ...tensor) string {
			return fmt.Sprintf("{%q: %s, %q: %s}", n[0], a[0].json(), n[1], a[1].json())
		},
		"MATLAB": func(n []string, a ...tensor) string { return a[0].matlab(n[0], true) + a[1].matlab(n[1], false)[128:] },
	} {
		t.Run(container, func(t *testing.T) {
			o := readString(write([]string{"pion", "t"}, a.arranged("t", "cfg"), vector(3, 4, 5, 6)), Options{})
			if o.err != nil || len(o.found) != 1 || o.found[0].FirstT != 3 || !slices.Equal(o.found[0].Values, a.values) {
				t.Errorf("read %.100s, %v", describe(o.found), o.err)
			}
			checkMoments(t, readString(write([]string{"cov", "mean"}, covariance, vector(.5, .25)), Options{}).found[0], []float64{.5, .25}, covariance.values)
			readString(write([]string{"a", "b"}, pion(1).reversed(), pion(2).reversed()), Options{Layout: "transposed"}).expectValues(t, stacked("i", pion(1), pion(2)), "")
		})
	}
}

func TestEntriesOfOneTimeEachAreJoinedByTheirNames(t *testing.T) {
	a := stacked("i", pion(1), pion(2)).cut("t", 0, 12)
	var entries, names []string
	var columns []tensor
	keys := map[string][]string{}
	for i, name := range []string{"pion", "kaon"} {
		for time, slice := range a.along("i")[i].along("t") {
			entry := tensor{[]string{"cfg", "one"}, []int{40, 1}, slice.values}.pyerrors()
			keys[name] = append(keys[name], fmt.Sprintf(`"%d": "DICTOBS%d"`, time, len(entries)))
			entries = append(entries, strings.Replace(entry[len(`{"obsdata":[`):len(entry)-2], "Array", "Obs", 1))
			names, columns = append(names, fmt.Sprintf("%s/t%d", name, time)), append(columns, slice)
		}
	}
	readString(fmt.Sprintf(`{"description": {"OBSDICT": {"pion": {%s}, "kaon": {%s}}}, "obsdata": [%s]}`,
		strings.Join(keys["pion"], ","), strings.Join(keys["kaon"], ","), strings.Join(entries, ",")), Options{}).expectValues(t, a, "")
	readString(hdf5File(names, columns...), Options{Path: "t{t}"}).expectValues(t, a, "")
}

func TestRemarksAndThousandsSplitNothing(t *testing.T) {
	for _, heading := range []string{"remark", "region"} {
		o := readString("t,mean,error,"+heading+"\n0,.8,.1,excited\n1,.4,.1,excited\n2,.2,.1,plateau\n3,.1,.1,plateau\n", Options{})
		if o.err != nil || len(o.found) != 1 || o.found[0].Times != 4 {
			t.Errorf("a column headed %s gave %d correlators, %v", heading, len(o.found), o.err)
		}
	}
	for _, spaces := range [][2]string{{"\u00a0", "\t"}, {" ", "\t"}, {"\u202f", " "}, {" ", ";"}} {
		text := strings.NewReplacer("_", spaces[0], "|", spaces[1]).Replace("2_001,5|1_340,25|898,5\n1_999,5|1_341,25|899,5\n")
		readString(text, Options{}).expect(t, "stdin@0[2001.5 1340.25 898.5|1999.5 1341.25 899.5]", "")
	}
}

func TestTimesThatAreNotWholeNeedAFlag(t *testing.T) {
	const text = "5 6 2.0 2\n0.0 .9 .01\n0.1 .8 .01\n0.2 .7 .01\n0.3 .6 .01\n0.4 .5 .01\n"
	readString(text, Options{}).expectError(t, "input:2:", "give --columns t,value,error")
	if o := readString(text, Options{Columns: "t,value,error"}); o.err != nil || o.found[0].Times != 5 || !strings.Contains(o.warnings, "steps of 0.1") {
		t.Errorf("got %v and %q", o.err, o.warnings)
	}
}

func TestLabelsJoinTheNameInOrder(t *testing.T) {
	a := stacked("R", stacked("p", pion(1), pion(2)), stacked("p", pion(3), pion(4)), stacked("p", pion(5), pion(6)))
	last := Options{Select: only("c.2.1")}
	with := func(change func(*Options)) Options { opts := last; change(&opts); return opts }
	readString(a.hdf5(), with(func(o *Options) { o.Axes = "R,p,cfg,t" })).expectValues(t, pion(6), "")
	long := func(a tensor) string { return a.long(false) }
	readAll(filesOf(t, a, "cfg", numbered("c.%d.txt"), long), with(func(o *Options) { o.Columns = "R,p,t,value" })).expectValues(t, pion(6), "")
	readAll(filesOf(t, a, "R", numbered("c_%d.npy"), tensor.npy), with(func(o *Options) { o.Path, o.Axes = "c_{R}.npy", "p,cfg,t" })).expectValues(t, pion(6), "")
}

func TestReplicasAreKeptInOrderAndApart(t *testing.T) {
	a := pion(1)
	halves := stacked("r", a.cut("cfg", 0, 20), a.cut("cfg", 20, 40))
	var single []string
	for n, config := range a.along("cfg") {
		single = append(single, fmt.Sprintf("%c/c.%d", 'a'+n/20, n%20), config.block())
	}
	for _, read := range []func() outcome{
		func() outcome { return readString(halves.npy(), Options{Axes: "cfg,cfg,t"}) },
		func() outcome {
			return readString(strings.Replace(halves.reversed().long(true), " r ", " replica ", 1), Options{})
		},
		func() outcome {
			return readAll(filesOf(t, halves, "r", numbered("r%d.txt"), tensor.block), Options{Path: "r{cfg}.txt", Axes: "cfg,t"})
		},
		func() outcome { return readAll(writeFiles(t, single...), Options{Path: "{cfg}/c.{cfg}"}) },
	} {
		o := read()
		if o.expectValues(t, a, ""); o.err == nil && !slices.Equal(o.found[0].Replicas, []int{20, 20}) {
			t.Errorf("the replicas are %v", o.found[0].Replicas)
		}
	}
	content := identities(t, filesOf(t, a, "cfg", func(n int) string { return fmt.Sprintf("c_t%d_cfg%d", 7*n%24, 100+10*n) }, tensor.block), Options{})
	if ids := content.Correlators[0].IDs; ids[0] != (raw.Config{Number: 100}) || ids[39].Number != 490 {
		t.Errorf("the configurations are %v", ids)
	}
}

func TestFilesOfDifferentCorrelatorsAreNoConfigurations(t *testing.T) {
	var momenta, campaign []tensor
	for k := range 8 {
		momenta = append(momenta, measured(uint64(k), 1, 24, 0.001, meson(0.3+0.1*float64(k), 24)).along("cfg")[0])
	}
	readAll(filesOf(t, stacked("p", momenta...), "p", numbered("pion_p%d.txt"), tensor.block), Options{}).expectError(t, "do not scatter as configurations do")
	for k := range 50 {
		campaign = append(campaign, pion(uint64(k)))
	}
	a := stacked("i", campaign...)
	readAll(filesOf(t, a, "i", numbered("channel%d.npy"), tensor.npy), Options{}).expectValues(t, a, "")
	paths := filesOf(t, a, "i", numbered("c.%d0.npy"), tensor.npy)
	readAll(paths, Options{}).expectError(t, "give --path 'c.{cfg}.npy' if each is one, or --axes cfg,t")
	readAll(paths, Options{Axes: "cfg,t"}).expectValues(t, a, "")
}

func TestTwoColumnsOfOneConfigurationAreNotCutToOne(t *testing.T) {
	a := stacked("i", pion(1), pion(2).scaled(0.5)).arranged("cfg", "t", "i")
	readAll(filesOf(t, a, "cfg", numbered("c.%d"), tensor.block), Options{}).expectValues(t, a, "")
	a = stacked("i", pion(1), pion(2).scaled(0.01)).arranged("cfg", "t", "i")
	paths := filesOf(t, a, "cfg", numbered("c.%d"), tensor.block)
	readAll(paths, Options{}).expectError(t, "--axes t,i reads two correlators")
	readAll(paths, Options{Axes: "t,i"}).expectValues(t, a, "")
}

func TestAFlagIsNeverIgnored(t *testing.T) {
	a := pion(1)
	for _, c := range []struct {
		content string
		opts    Options
		part    string
	}{
		{a.npy(), Options{Axes: "cfg,i,t"}, "no array here has that many"},
		{a.npy(), Options{Axes: "cfg,i"}, "no axis the role t"},
		{a.npy(), Options{Axes: "reim,t"}, "has not two entries"},
		{a.npy(), Options{Axes: "cfg,tau"}, "evofit spectrum"},
		{a.npy(), Options{Axes: "t,t"}, "time twice"},
		{a.npy(), Options{Axes: "cfg,value"}, "role of a column"},
		{a.npy(), Options{Axes: "cfg t"}, "commas"},
		{a.npy(), Options{Axes: "cfg,t", Layout: "matrix"}, "only one of them"},
		{a.npy(), Options{Column: "im"}, "does not have"},
		{a.long(true), Options{Axes: "cfg,t"}, "give --columns"},
		{a.long(true), Options{Columns: "t,value"}, "the row has 3"},
		{a.long(true), Options{Columns: "cfg,t,_"}, "must be value"},
		{a.long(true), Options{Columns: "cfg,t,value", Column: "im"}, "does not have"},
		{stacked("i", a, a).npy(), Options{Columns: "t,value"}, "give --axes"},
		{a.hdf5(), Options{Path: "pion/{cfg}"}, "matches neither"},
		{a.block(), Options{Path: "c.{cfg}"}, "matches neither"},
		{a.block(), Options{Path: "c.txt"}, "needs a role"},
		{a.block(), Options{Path: "c.{cfg"}, "braces"},
	} {
		readString(c.content, c.opts).expectError(t, c.part)
	}
	readString(a.hdf5(), Options{Layout: "gvar"}).expectValues(t, a, "had no effect")
	readAll(writeFiles(t, "c.1", a.block(), "other", a.block()), Options{Path: "c.{p}"}).expectError(t, "other:", "but not this file")
}

func TestFunctionsTakeTheSameRoles(t *testing.T) {
	type list = []float64
	for _, c := range []struct {
		content string
		axis    Axis
		opts    Options
		want    spectral.Data
	}{
		{"1 9 0.5\n2 7 2\n1 8 1.5\n", ImaginaryTime, Options{Columns: "error,value,tau"}, spectral.Data{}},
		{"0.1 9 0.5\n0.2 8 1.5\n", ImaginaryTime, Options{Columns: "error,value,tau"}, spectral.Data{Points: list{.5, 1.5}, Values: list{9, 8}, Errors: list{.1, .2}}},
		{"1 0 9.5\n2 0 6.5\n2 1 5.5\n1 1 8.5\n", ImaginaryTime, Options{Columns: "cfg,tau,value"}, spectral.Data{Points: list{0, 1}, Bins: list{9.5, 8.5, 6.5, 5.5}}},
		{".5 -6 9 .1\n1.5 -5 8 .2\n", FermionicFrequency, Options{Columns: "wn,im,value,error"},
			spectral.Data{Points: list{.5, 1.5}, Values: list{9, 8, -6, -5}, Errors: list{.1, .2, .1, .2}}},
		{`{"tau": [0, 0.5, 1.5], "G": [[9.5, 6.5], [8.5, 5.5], [7.5, 4.5]]}`, ImaginaryTime, Options{Axes: "tau,cfg"},
			spectral.Data{Points: list{0, .5, 1.5}, Bins: list{9.5, 8.5, 7.5, 6.5, 5.5, 4.5}}},
	} {
		got, err := functionsWith(c.content, c.axis, c.opts)
		if refused := c.want.Points == nil; refused != (err != nil) || !refused && (len(got) != 1 || !reflect.DeepEqual(got[0].Data, c.want)) {
			t.Errorf("%q gave %+v, %v", c.content, got, err)
		}
	}
	if _, err := functionsWith(".5 9\n1.5 8\n", ImaginaryTime, Options{Columns: "wn,value"}); err == nil || !strings.Contains(err.Error(), "--kernel") {
		t.Errorf("wn with a kernel of times gave %v", err)
	}
}
