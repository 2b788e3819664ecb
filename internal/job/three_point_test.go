package job

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit"
)

// shaped writes gvar text for one correlator, with noise of 1%.
func shaped(name string, configs, times int, value func(t int) float64) string {
	var text strings.Builder
	random := rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(name))), uint64(times)))
	for range configs {
		text.WriteString(name)
		for t := range times {
			fmt.Fprintf(&text, " %.9g", value(t)*(1+0.01*random.NormFloat64()))
		}
		text.WriteString("\n")
	}
	return text.String()
}

func twoPoints(source int, names ...string) (text string) {
	for _, name := range names {
		text += shaped(name, 60, 32, func(t int) float64 { return math.Cosh(0.4 * float64((t+32-source)%32-16)) })
	}
	return text
}

func rising(t int) float64 { return math.Exp(0.1 * float64(t)) }

// lines writes a three-point function with the sink times 8 and 10 for each prefix.
func lines(prefixes ...string) (text string) {
	for _, prefix := range prefixes {
		text += shaped(prefix+"8", 60, 9, rising) + shaped(prefix+"10", 60, 11, rising)
	}
	return text
}

func ends(pattern, source, sink string, priors ...string) Layer {
	layer := Layer{"three-point": {pattern}, "source": {source}, "sink": {sink}}
	if priors != nil {
		layer["prior"] = priors
	}
	return layer
}

const momenta = `data = "momenta.txt"
[[channel]]
name = "ff{p}"
select = "{current}_p{p}_T{T}"
three-point = "{current}_p{p}_T{T}"
source = "D"
sink = "pi{p}"
prior = ["E1=1(1)", "pi{p}.E1=2(1)"]
`

func inThreePointFolder(t *testing.T) {
	numbered := func(name string, first, times int) string {
		rows := strings.Split(strings.TrimSpace(shaped("", 60, times, func(t int) float64 { return 1 / rising(4*t) })), "\n")
		text := "cfg t " + name + "\n"
		for config, row := range rows {
			for t, value := range strings.Fields(row) {
				text += fmt.Sprintln(first+config, t, value)
			}
		}
		return text
	}
	inFolder(t, map[string]string{
		"a.txt": twoPoints(0, "N", "other") + lines("gT"), "b.txt": twoPoints(0, "N") + lines("gT"), "lines.txt": lines("hT"),
		"momenta.txt": twoPoints(0, "D", "pi0", "pi1") + lines("S_p0_T", "V_p0_T", "S_p1_T"), "momenta.toml": momenta,
		"adjusted.toml": "data = 'b.txt'\n[[channel]]\nname = 'b'\nthree-point = 'gT{T}'\nsource = 'N'",
		"parts.txt":     twoPoints(0, "Nx", "Ny") + lines("xT", "yT"),
		"shifted.txt":   twoPoints(5, "N"), "long.txt": shaped("gT8", 60, 32, rising),
		"N.txt": numbered("N", 1, 16), "near/gT8.txt": numbered("gT8", 3, 9), "far/gT8.txt": numbered("gT8", 51, 9),
	})
}

func TestThreePointFunctionsFormChannels(t *testing.T) {
	inThreePointFolder(t)
	g, h, campaign := ends("gT{T}", "N", ""), ends("hT{T}", "N", ""), ends("{current}_p{p}_T{T}", "D", "pi{p}")
	paths := strings.Fields
	for _, test := range []struct {
		request Request
		want    string
	}{
		{Request{Paths: paths("a.txt b.txt"), Settings: g}, `^a: N gT8 gT10; b: N gT8 gT10$`},
		{Request{Paths: paths("a.txt"), Settings: g, Select: []string{"gT10"}}, `^a: N gT10$`},
		{Request{Paths: paths("a.txt"), Settings: g, Select: []string{"N", "gT8"}}, `^a: N gT8$`},
		{Request{Paths: paths("lines.txt a.txt"), Settings: h}, `^a: N hT8 hT10$`},
		{Request{Paths: paths("lines.txt a.txt b.txt"), Settings: ends("hT{T}", "b/N", "")}, `^b: N hT8 hT10$`},
		{Request{Paths: paths("momenta.txt"), Settings: campaign}, `^momenta.0: D pi0 S_p0_T8 S_p0_T10 V_p0_T8 V_p0_T10; momenta.1: D pi1 S_p1_T8 S_p1_T10$`},
		{Request{Paths: paths("momenta.txt"), Settings: campaign, Each: true}, `^momenta.S.0: D pi0 S_p0_T8 S_p0_T10; momenta.V.0: .*; momenta.S.1: [^;]*$`},
		{Request{Paths: paths("momenta.txt"), Settings: campaign, Channels: []string{"S=S_*"}}, `^S.0: D pi0 S_p0_T8 S_p0_T10; S.1: [^;]*$`},
		{Request{Paths: paths("momenta.toml")}, `^ff0: D pi0 S_p0_T8 S_p0_T10 V_p0_T8 V_p0_T10; ff1: D pi1 S_p1_T8 S_p1_T10$`},
		{Request{Paths: paths("a.txt"), Settings: ends("{current}{T}", "N", "")}, `^a: N gT8 gT10$`},
		{Request{Paths: paths("adjusted.toml")}, `^b: N gT8 gT10$`},
		{Request{Paths: paths("parts.txt"), Settings: g, Averages: []string{"N=N[xy]", "gT{T}=[xy]T{T}"}}, `^parts: N gT8 gT10$`},
		{Request{Paths: paths("N.txt near/gT8.txt"), Settings: g}, `^N: N gT8$`},

		{Request{Paths: paths("a.txt"), Settings: h}, `a.txt matches --three-point "hT{T}"; there are: N, gT10, gT8, other$`},
		{Request{Paths: paths("a.txt"), Settings: g, Select: []string{"N"}}, `left out by another pattern`},
		{Request{Paths: paths("a.txt"), Settings: ends("gT{T}", "N", "otter")}, `"gT8" of a.txt needs .* "otter" that --sink names, .*did you mean "other"`},
		{Request{Paths: paths("lines.txt a.txt b.txt"), Settings: h}, `both a.txt and b.txt hold; choose one, as in --source 'a/N'`},
		{Request{Paths: paths("N.txt far/gT8.txt"), Settings: g}, `"N" of N.txt has 60 .* share 10; a three-point fit needs the same`},
		{Request{Paths: paths("shifted.txt long.txt"), Settings: g}, `"N" of shifted.txt was shifted .* give --source-time$`},
		{Request{Paths: paths("a.txt"), Settings: ends("gT{T}[z-a]", "N", "")}, `not a valid pattern`},
		{Request{Paths: paths("a.txt"), Settings: ends("gT{T}", "N", "", "E1=1(1)", "N.E1=2(1)")}, `two priors are on one state of "N"`},
		{Request{Paths: paths("a.txt"), Settings: ends("gT{T}", "N", "", "M.E1=2(1)")}, `"M", which is neither --source nor --sink`},
	} {
		expectMatch(t, outline(test.request), test.want)
	}
}

func TestPlaceholdersReachTheSettingsAndTheirRecord(t *testing.T) {
	inThreePointFolder(t)
	prepared := must(prepare(Request{Paths: []string{"momenta.toml"}}))
	want := fit.Settings{
		ThreePoint: "{current}_p1_T{T}", Source: "D", Sink: "pi1",
		Priors: []fit.Prior{{Level: 1, Mean: 1, Width: 1}, {Level: 1, Mean: 2, Width: 1, Hadron: "pi1"}},
	}
	if got := loadAll(prepared)[1].Settings; !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if got := prepared.Settings[1].(record).Settings; !reflect.DeepEqual(got, want) {
		t.Errorf("a checkpoint would know the channel by %+v", got)
	}
}

func TestPriorsNameTheirHadron(t *testing.T) {
	got := must(priors([]string{"Ds.LL.Eo1 = 1.7(1)", "Eo1=1.5+-0.1", "a=b.E0.E0=1.E0+-1"}))
	if got[0].Hadron != "Ds.LL" || !got[0].Oscillating || got[0].Level != 1 || got[1].Hadron != "" || got[2].Hadron != "a=b.E0" {
		t.Errorf("got %+v", got)
	}
}

func TestInspectKnowsThreePointFunctions(t *testing.T) {
	inThreePointFolder(t)
	printed := func(settings Layer) string {
		var text strings.Builder
		if err := must(must(New(Request{Paths: []string{"a.txt"}, Settings: settings})).Inspect(1, func(string) {})).Print(&text); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	expectMatch(t, printed(nil), `try --three-point 'gT{T}'`)
	expectMatch(t, printed(ends("gT{T}", "N", "")), `gT10 +60 +0..10 +none .*three-point, T=10`)
}
