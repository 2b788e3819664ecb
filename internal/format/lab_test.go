package format

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func (o outcome) expectNames(t *testing.T, want ...string) {
	t.Helper()
	var names []string
	for _, c := range o.found {
		names = append(names, c.Name)
	}
	if !slices.Equal(names, want) {
		t.Errorf("read %q, want %q", names, want)
	}
}

func slicesOf(row tensor, first int, pattern string) (text string) {
	for t, value := range row.values {
		text += fmt.Sprintf(pattern, first+t, value, 1e-9*value)
	}
	return text
}

// twoOperators has the axes cfg, i and t.
func twoOperators(configs int) tensor {
	return stacked("i", pion(1), pion(2).scaled(3)).cut("cfg", 0, configs).cut("t", 0, 8).arranged("cfg", "i", "t")
}

func sfcfRun(number int, config tensor) string {
	text := fmt.Sprintf("[run]\n\nversion     2.1\ngauge_name  /cnfg/ens_r0_n%d\n\n", number)
	for i, row := range config.along("i") {
		text += fmt.Sprintf("[correlator]\n\nname      f_A\nquarks    l s\noffset    0\nwf        %d\ncorr_t\n%s\n", i, slicesOf(row, 1, "%3d %+.16e %+.16e\n"))
	}
	return text + "[correlator]\n\nname      f_1\nwf        0\nwf_2      0\ncorr\n+3.5e+02 +6.7e-15\n\n"
}

func TestSFCF(t *testing.T) {
	a, text := twoOperators(12), ""
	for n, config := range slices.Backward(a.along("cfg")) {
		text += sfcfRun(n+1, config)
	}
	o := readString(text, Options{FirstT: new(0)})
	o.expectValues(t, a, "")
	o.expectNames(t, "f_A.l_s.offset0.wf0", "f_A.l_s.offset0.wf1")
	if first := readString(text, Options{}).found[0].FirstT; first != 1 {
		t.Errorf("time starts at %d", first)
	}
	for _, saved := range []string{"# a note\n" + text, strings.ReplaceAll(text, "\n", "\r"), utf16(unicode.LittleEndian, unicode.UseBOM)(text)} {
		readString(saved, Options{FirstT: new(0)}).expectValues(t, a, "")
	}
	paths := filesOf(t, a, "cfg", numbered("ens_r0_n%d"), func(config tensor) string { return sfcfRun(1, config) })
	readAll(paths, Options{FirstT: new(0)}).expectValues(t, a, "")
	readString(text[:strings.LastIndex(text, "  8 ")], Options{}).expectError(t, "has 7 slices here but 8")
	readString(strings.Replace(text, "  3 ", "  4 ", 1), Options{}).expectError(t, "t=4 out of turn")
}

func milcJob(job, source int, config tensor) string {
	text := fmt.Sprintf("---\nJobID: %d\ndate: \"today\"\nlattice_size: 4,4,4,8\nquark_source_origin: [ 0 0 0 %d ]\nquark_sink_ops: [\n{ operation: identity\n}\n]\n...\n", job, source)
	for i, row := range config.along("i") {
		text += fmt.Sprintf("---\ncorrelator: PION\nmomentum: p%d\ncorrelator_key: PION_d_d_m0.01_p%[1]d\n...\n%s", i, slicesOf(row, 0, "%d\t%.16e\t%e\n"))
	}
	return text
}

func TestMILC(t *testing.T) {
	a, text := twoOperators(12), ""
	for n, config := range a.along("cfg") {
		text += milcJob(n, 0, config)
	}
	o := readString(text, Options{})
	o.expectValues(t, a, "")
	o.expectNames(t, "PION_d_d_m0.01_p0", "PION_d_d_m0.01_p1")
	twoSources := func(config tensor) string {
		return milcJob(1, 0, config.scaled(0.5)) + milcJob(1, 4, config.scaled(1.5))
	}
	readAll(filesOf(t, a, "cfg", numbered("corr2pt_a%d"), twoSources), Options{}).expectValues(t, a, "")
	readString(text[:strings.LastIndex(text, "7\t")], Options{}).expectError(t, "7 of the lattice's 8 slices", "cut short")
}

func chromaSpectrum(config tensor) string {
	text := "<?xml version=\"1.0\"?>\n<hadspec><update_no>0</update_no><Wilson_hadron_measurements><elem><Mass_1>0.1</Mass_1><Mass_2>0.1</Mass_2><t0>3</t0>\n"
	for i, row := range config.along("i") {
		kind := [][3]string{{"Mesons", "gamma_value", "mesprop"}, {"Baryons", "baryon_num", "barprop"}}[i]
		text += fmt.Sprintf("<Shell_Point_Wilson_%s><elem><%s>15</%[2]s><momenta><elem><sink_mom_num>0</sink_mom_num><sink_mom>0 -1 0</sink_mom>\n"+
			"<%s>%s</%[3]s></elem></momenta></elem></Shell_Point_Wilson_%[1]s>\n", kind[0], kind[1], kind[2], slicesOf(row, 0, "<elem><!--%d--><re>%v</re><im>%v</im></elem>\n"))
	}
	return text + "</elem></Wilson_hadron_measurements></hadspec>\n"
}

func TestChroma(t *testing.T) {
	a := twoOperators(12)
	o := readAll(filesOf(t, a, "cfg", numbered("hadspec.%d.xml"), chromaSpectrum), Options{})
	o.expectValues(t, a, "")
	o.expectNames(t, "Shell_Point_Wilson_Mesons.15.p0_-1_0", "Shell_Point_Wilson_Baryons.15.p0_-1_0")
	readString(chromaSpectrum(a.along("cfg")[0])[:600], Options{}).expectError(t, "cut short")
	readString(`<?xml version="1.0"?><a>1</a>`, Options{}).expectError(t, "XML without")
}

// mesonsFile has a complex and a real correlator, each with two noise vectors.
func mesonsFile(a tensor, source int32) string {
	file := pack(int32(2), int32(2), int32(a.length("t")), int32(0),
		0.135, 0.136, int32(5), int32(5), source, int32(0), 0.135, 0.136, int32(5), int32(10), source, int32(1))
	for n, config := range a.along("cfg") {
		file = pack(file, int32(n+1))
		for i, row := range config.along("i") {
			for _, value := range row.values {
				file = append(file, pack([][]float64{{0.5 * value, 1e-9 * value, 1.5 * value, 0}, {1.5 * value, 0.5 * value}}[i])...)
			}
		}
	}
	return string(file)
}

func xsfFile(a tensor) string {
	file := pack(0.125, 1.0, 0.5, 1.0, int32(a.length("t")), int32(0))
	for n, config := range a.along("cfg") {
		file = pack(file, int32(n+1))
		for k := range 10 {
			for _, value := range config.values {
				file = append(file, pack(float64(k+1)*value, 0.0)...)
			}
		}
		file = pack(file, make([]float64, 4))
	}
	return string(file)
}

func TestOpenQCD(t *testing.T) {
	a := twoOperators(12)
	o := readString(mesonsFile(a, 0), Options{})
	o.expectValues(t, a, "")
	o.expectNames(t, "g5_g5.k0.135_0.136.x0", "g5_g0g5.k0.135_0.136.x0")
	open := measured(1, 12, 16, 0.02, func(t float64) float64 { return min(t, 1, 15-t) * math.Exp(-0.3*math.Abs(t-3)) })
	both := stacked("i", open, open.scaled(2)).arranged("cfg", "i", "t")
	readString(mesonsFile(both, 3), Options{}).expectValues(t, both.cut("t", 3, 16), "source of \"g5_g5.k0.135_0.136.x3\" at t=3")
	readString(mesonsFile(a, 0)[:1000], Options{}).expectError(t, "cut short")
	readString(xsfFile(pion(1)), Options{Select: only("gP")}).expectValues(t, pion(1).scaled(2), "")
}

func TestJSONLists(t *testing.T) {
	const want = "@0[0.8 0.2|0.9 0.3]"
	readString("[[0.8, 0.2], [0.9, 0.3]]", Options{}).expect(t, "stdin"+want, "")
	readString("[0.8, 0.2]\n[0.9, 0.3]\n", Options{}).expect(t, "stdin"+want, "")
	readString(`{"beta": 6, "ops": ["a", "b"], "light": {"pi": [[0.8, 0.2], [0.9, 0.3]]}}`, Options{}).expect(t, "light/pi"+want, "")
	readString("[0,0,1] 0.8 0.2\n[0,0,1] 0.9 0.3\n", Options{}).expect(t, "[0,0,1]"+want, "")
	var records []string
	for _, config := range pion(1).along("cfg") {
		records = append(records, `{"note": "x", "pion": `+config.json()+"}")
	}
	readString("["+strings.Join(records, ",")+"]", Options{}).expectValues(t, pion(1), "")
	readString("[[0.8, 0.2], [0.9]]", Options{}).expectError(t, "differ in length")
	readString("[[0.8, 0.2],\n[0.9, 0.", Options{}).expectError(t, "input:2:", "cut short")
	readString(`{"a": "b"}`, Options{}).expectError(t, "neither lists of numbers")
}

func TestDamagedMATLAB(t *testing.T) {
	for _, compressed := range []bool{false, true} {
		file := twoOperators(4).matlab("c", compressed)
		readString(file[:len(file)-9], Options{}).expectError(t, "cut short")
	}
	packed := []byte(pion(1).matlab("c", true))
	packed[len(packed)-1] ^= 1
	readString(string(packed), Options{}).expectError(t, "damaged")
}

func fuzzContainer(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) { checkContract(t, content, Options{}) })
}

func twice(write func(n int, config tensor) string) string {
	configs := twoOperators(2).along("cfg")
	return write(1, configs[0]) + write(2, configs[1])
}

func FuzzSFCF(f *testing.F) { fuzzContainer(f, twice(sfcfRun)) }

func FuzzMILC(f *testing.F) {
	fuzzContainer(f, twice(func(n int, config tensor) string { return milcJob(n, 0, config) }))
}

func FuzzChroma(f *testing.F) {
	fuzzContainer(f, twice(func(n int, config tensor) string {
		return strings.Replace(chromaSpectrum(config), "<update_no>0", fmt.Sprint("<update_no>", n), 1)
	}))
}

func FuzzOpenQCD(f *testing.F) {
	fuzzContainer(f, mesonsFile(twoOperators(2), 2), xsfFile(pion(1).cut("cfg", 0, 2).cut("t", 0, 2)))
}

func FuzzMATLAB(f *testing.F) {
	fuzzContainer(f, twoOperators(2).matlab("c", false), twoOperators(2).matlab("c", true))
}

func FuzzJSONLists(f *testing.F) {
	fuzzContainer(f, twoOperators(4).json(), `{"t": [1, 2], "cfg": [4, 2], "a": [[1.5, null], [2, NaN]], "b": [{"c": [1, 2]}]}`, `{"mean": [1, 2], "cov": [[1, 0], [0, 1]]}`)
}

// FuzzRoles tries any flags on any table or array.
func FuzzRoles(f *testing.F) {
	a := twoOperators(4)
	f.Add(a.long(false), "", "cfg,i,t,value", "")
	f.Add(a.long(false), "", "avg,reim,_,value", "")
	f.Add(a.along("i")[0].block(), "cfg,t,reim", "", "")
	f.Add(a.along("i")[0].block(), "", "t,value,error,im,error,_,i,j", "")
	f.Add(a.json(), "cfg,avg,t", "", "")
	f.Add(`{"a": {"0": {"re": [1.5, 2]}, "1": {"re": [3.5, 4]}}}`, "", "", "{op}/{cfg}/{reim}")
	f.Add(`{"t0": [1.5, 2], "t1": [3.5, 4]}`, "cfg", "", "t{t}")
	f.Fuzz(func(t *testing.T, content, axes, columns, path string) {
		if opts := (Options{Axes: axes, Columns: columns, Path: path}); opts.Validate() == nil {
			checkContract(t, content, opts)
		}
	})
}
