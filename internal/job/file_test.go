package job

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/evofit/evofit/fit"
)

var format1 = string(must(os.ReadFile("testdata/format1.toml")))

func TestFormat1StaysReadable(t *testing.T) {
	inFolder(t, map[string]string{"a [b]/job.toml": format1, "a [b]/mesons.txt": mesons, "mesons.txt": "not these"})
	request := Request{Paths: []string{"a [b]/job.toml"}}
	if got := fmt.Sprint(must(New(request)).Run); got != "map[local:2 out:a [b]/results seed:7 threads:2]" {
		t.Errorf("the run's settings are %s", got)
	}
	expectMatch(t, outline(request), `^pion: pi.LL pi.SL; rho: rho; V: V.00 V.01 V.10 V.11$`)

	prepared := must(prepare(request))
	channels := loadAll(prepared)
	for i, want := range []fit.Settings{{
		Shape: fit.Shape{Model: "cosh", Period: 16, TMin: new(2)},
		Correlators: map[string]fit.Shape{
			"pi.LL": {Model: "cosh", Period: 16, TMin: new(2), TMax: new(7)},
			"pi.SL": {Model: "cosh", Period: 16, TMin: new(2), TMax: new(7), Times: []int{3, 5, 6, 7}},
		},
		Oscillating: "off", Amplitudes: "positive", Constant: true, Bin: 2, SVDCut: 0.001, Errors: "best", IslandPriors: true,
		Priors: []fit.Prior{{Mean: 0.41, Width: 0.02}, {Level: 1, Oscillating: true, Mean: 1.5, Width: 0.25}},
	}, {
		Shape: fit.Shape{Period: 16, TMin: new(3)}, Uncorrelated: true, Jackknife: true,
	}, {
		Shape: fit.Shape{Period: 16}, Matrix: "V.{i}{j}", GEVP: true,
	}} {
		if want.Bootstrap, want.Criterion = 200, "chi2dof"; !reflect.DeepEqual(channels[i].Settings, want) {
			t.Errorf("got  %+v\nwant %+v", channels[i].Settings, want)
		}
	}
	if pion := channels[0].Correlators; pion[0].FirstT != 0 || pion[1].FirstT != 1 || pion[1].Ensemble != "coarse" {
		t.Errorf("the pion starts at %d and %d, on %q", pion[0].FirstT, pion[1].FirstT, pion[1].Ensemble)
	}
	if search := prepared.Settings[0].(record).Search; search.Islands != 3 || search.Generations != 20 {
		t.Errorf("the search is %+v", search)
	}
}

func TestFlagsOverrideEveryLevel(t *testing.T) {
	inFolder(t, map[string]string{"job.toml": format1})
	paths := []string{"job.toml"}
	flags := Layer{"tmin": {"auto"}, "tmax": {"8"}, "prior": {"E1=1(1)"}, "constant": {"false"}, "jackknife": {"false"}}
	pion := loadAll(must(prepare(Request{Paths: paths, Settings: flags})))[0].Settings
	if pion.TMin != nil || *pion.TMax != 8 || *pion.Correlators["pi.SL"].TMax != 8 || len(pion.Priors) != 1 || pion.Constant {
		t.Errorf("got %+v", pion)
	}
	expectMatch(t, outline(Request{Paths: paths, Select: []string{"rho"}}), `^rho: rho$`)
	expectMatch(t, outline(Request{Paths: paths, Select: []string{"pi*"}, Each: true}), `^pi.LL: pi.LL; pi.SL: pi.SL$`)
	expectMatch(t, outline(Request{Paths: paths, Channels: []string{"v=V.00"}}), `^v: V.00$`)
}

func TestCampaignTakesAFewLines(t *testing.T) {
	files := map[string]string{"job.toml": "data = 'campaign/*.txt'\nperiod = 16\n[[channel]]\nname = 'rho_*'\ntmin = 3"}
	for i := range 160 {
		name := fmt.Sprintf("%s_%c%c", []string{"pi", "rho"}[i%2], 'a'+i/26, 'a'+i%26)
		files["campaign/"+name+".txt"] = correlators(20, 1, name)
	}
	inFolder(t, files)
	channels := loadAll(must(prepare(Request{Paths: []string{"job.toml"}})))
	if len(channels) != 160 {
		t.Fatalf("got %d channels", len(channels))
	}
	for _, c := range channels {
		if c.Settings.Period != 16 || strings.HasPrefix(c.Name, "rho") != (c.Settings.TMin != nil) {
			t.Errorf("%s has %+v", c.Name, c.Settings.Shape)
		}
	}
}

func TestMistakesNameTheirLineAndRemedy(t *testing.T) {
	inFolder(t, nil)
	const data = "data = 'mesons.txt'\n"
	for content, want := range map[string]string{
		data + "tmni = 3":                                         `^job.toml:2: unknown key "tmni"; did you mean "tmin"\?$`,
		data + "svd_cut = 0.1\nTmax = 3":                          `(?s)3: unknown key "Tmax".*"tmax".*2: unknown key "svd_cut".*"svd-cut"`,
		data + "[[channel]]\n[[channel]]\n\nbootstrap = 0":        `:5: bootstrap is "0": it must be a whole number from 2`,
		data + "[[channel]]\nseed = 2":                            `:3: "seed" belongs at the top`,
		data + "[[channel]]\n[[channel.correlator]]\nbin = 2":     `(?s):4: "bin" holds for a whole channel.*:3: a correlator table needs name`,
		data + "channel = [{name = 'a', colour = 1}]":             `:2: unknown key "colour"`,
		data + "[channel.pion]\nselect = 'pi*'":                   `:2: start each channel with a heading in double brackets`,
		data + "[defaults]\ntmin = 2":                             `:2: defaults need no table`,
		data + "tmin = [1, 2]":                                    `:2: tmin takes one value`,
		data + "tmin = 2.5":                                       `:2: tmin is "2.5": it must be a whole number`,
		data + "model = 'cos'":                                    `:2: model is "cos": it must be one of auto, cosh`,
		data + "model = cosh":                                     `:2: .*text needs quotes`,
		data + "model = “cosh”":                                   `:2: .*straight quotes`,
		data + "# caf\xe9":                                        `:2: .*save the file as UTF-8`,
		data + "tmin = 1\ntmin = 2":                               `:3: .*tmin.*already`,
		data + "select = []":                                      `:2: select needs at least one pattern`,
		data + "average = 'rho*'":                                 `:2: average must be a table`,
		data + "average.V.0 = 'V.0?'":                             `:2: .*put a name with a dot in quotes`,
		data + "tmin = 9\n[[channel]]\nname = 'mesons'\ntmax = 4": `channel "mesons": the range from tmin=9 to tmax=4`,
		data + "[[channel]]\nname = 'meson'":                      `:2: .*none matches "meson"; did you mean "mesons"`,
		data + "[[correlator]]\nname = 'pi.ll'":                   `:2: .*matches "pi.ll"; did you mean "pi.LL"`,
		data + "[[channel]]\nname = 'k'\nselect = 'kaon'":         `:2: no correlator of mesons.txt matches "kaon"`,
		data + "[[channel]]\nname = 'k'\neach = true":             `:3: .*leave out the name`,
		data + "[[channel]]\n[[channel]]":                         `:3: two channels are named "mesons"`,
		`data = "runs\pion.txt"`:                                  `:1: .*write paths with /`,
		"data = 'runs/*.txt'":                                     `runs/\*.txt: no such file`,
		"a" + strings.Repeat(".a", 16) + " = 1":                   `nested 16 deep`,
		"tmin = 2":                                                `no data are named`,
		"format = 2\nnovelty = 1":                                 `^job.toml:1: this evofit reads job files of format 1, not 2; install a newer one$`,
		strings.Repeat(" ", 1<<20+1):                              `at most`,
	} {
		if err := os.WriteFile("job.toml", []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		expectMatch(t, outline(Request{Paths: []string{"job.toml"}}), want)
	}
}

func TestEditorsChangeNothing(t *testing.T) {
	want, windows := must(parseFile("job.toml", []byte(format1))), strings.ReplaceAll(format1, "\n", "\r\n")
	for name, content := range map[string]string{
		"CRLF":              windows,
		"CR":                strings.ReplaceAll(format1, "\n", "\r"),
		"byte-order mark":   "\ufeff" + format1,
		"UTF-16":            must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)),
		"UTF-16 big-endian": must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(format1)),
	} {
		if got, err := parseFile("job.toml", []byte(content)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the job differs (error: %v)", name, err)
		}
	}
}

func TestStarterFileDoesWhatItsFlagsDid(t *testing.T) {
	const awkward = "q\"u\\o'te [1] é.txt"
	inFolder(t, map[string]string{awkward: mesons})
	for _, request := range []Request{
		{Paths: []string{awkward, "light.txt"}, Settings: Layer{"period": {"16"}, "first-t": {"0"}}},
		{Paths: []string{awkward}, Each: true, Select: []string{"pi*", "rho"}, Averages: []string{"rho=rho_x", "rho=rho_y"}},
		{Paths: []string{awkward}, Channels: []string{"{m}={m}.*"}},
	} {
		inspection := must(must(New(request)).Inspect(2, func(string) {}))
		starter := must(StarterFile(request, inspection))
		if err := os.WriteFile("job.toml", []byte(starter), 0o644); err != nil {
			t.Fatal(err)
		}
		if got, err := prepare(Request{Paths: []string{"job.toml"}}); err != nil || got.Fingerprint != must(prepare(request)).Fingerprint {
			t.Errorf("this file makes another job (error: %v):\n%s", err, starter)
		}
	}
}

func FuzzJobFile(f *testing.F) {
	f.Add([]byte(format1))
	f.Add([]byte("channel = [{select = '{a,b[!x]}{c}', correlator = [{name = '*', times = '4-20:2'}]}]\n[average]\n'{x}' = '-{x}?'"))
	f.Fuzz(func(t *testing.T, content []byte) {
		j, err := parseFile("job.toml", content)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "job.toml") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		for _, rule := range j.rules {
			j.routes(&rule, "set", "pi.LL")
			resolve(j.top.settings, rule.settings)
		}
	})
}

func TestManualsExamplesParse(t *testing.T) {
	examples := strings.Split(string(must(os.ReadFile("../../docs/jobs.md"))), "```toml\n")[1:]
	if len(examples) == 0 {
		t.Fatal("no examples")
	}
	for _, example := range examples {
		example, _, _ = strings.Cut(example, "```")
		if _, err := parseFile("jobs.md", []byte(example)); err != nil {
			t.Error(err)
		}
	}
}

func TestTildeIsTheHomeFolder(t *testing.T) {
	inFolder(t, map[string]string{"jobs/job.toml": "data = '~/li*.txt'\nout = '~/results'"})
	home, request := must(os.Getwd()), Request{Paths: []string{"jobs/job.toml"}}
	t.Setenv("HOME", home)
	expectMatch(t, outline(request), "^light: G u$")
	if out := must(New(request)).Run["out"]; out != home+"/results" {
		t.Errorf("out is %s", out)
	}
}
