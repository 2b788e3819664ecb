package job

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// correlators writes gvar text with 16 slices. Each configuration is repeated memory times.
func correlators(configs, memory int, names ...string) string {
	var text strings.Builder
	for i, name := range names {
		for config := range configs {
			random := rand.New(rand.NewPCG(uint64(i), uint64(config/memory)))
			text.WriteString(name)
			for t := range 16 {
				fmt.Fprintf(&text, " %.9g", math.Cosh(0.4*float64(t-8))*(1+0.01*random.NormFloat64()))
			}
			text.WriteString("\n")
		}
	}
	return text.String()
}

var mesons = correlators(40, 1, "pi.LL", "pi.SL", "rho_x", "rho_y", "V.00", "V.01", "V.10", "V.11")

// inFolder moves the test to a new folder with a few data files and the given others.
func inFolder(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	write := func(name, content string) {
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	write("mesons.txt", mesons)
	write("light.txt", correlators(40, 1, "G", "u"))
	write("heavy.txt", correlators(40, 1, "c", "G"))
	for name, content := range files {
		write(name, content)
	}
}

func prepare(request Request) (coordinator.Job, error) {
	j, err := New(request)
	if err != nil {
		return coordinator.Job{}, err
	}
	return j.Prepare(2, func(string) {})
}

func loadAll(prepared coordinator.Job) []*fit.Channel {
	var channels []*fit.Channel
	for i := range prepared.Names {
		channels = append(channels, must(prepared.Load(i)).Fit)
	}
	return channels
}

// outline gives "channel: correlator correlator; ...", or the error.
func outline(request Request) string {
	prepared, err := prepare(request)
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, channel := range loadAll(prepared) {
		line := channel.Name + ":"
		for _, c := range channel.Correlators {
			line += " " + c.Name
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func expectMatch(t *testing.T, got, pattern string) {
	t.Helper()
	if !regexp.MustCompile(pattern).MatchString(got) {
		t.Errorf("got  %s\nwant %s", got, pattern)
	}
}

func TestFlagsFormChannels(t *testing.T) {
	inFolder(t, map[string]string{"short.txt": correlators(30, 1, "G")})
	one, two := []string{"mesons.txt"}, []string{"light.txt", "heavy.txt"}
	for _, test := range []struct {
		request Request
		want    string
	}{
		{Request{Paths: two}, `^light: G u; heavy: c G$`},
		{Request{Paths: two, Select: []string{"u"}}, `^light: u$`},
		{Request{Paths: two, Select: []string{"heavy/G"}}, `^heavy: G$`},
		{Request{Paths: two, Each: true}, `^light/G: G; u: u; c: c; heavy/G: G$`},
		{Request{Paths: two, Channels: []string{"all=G", "all=c"}}, `^all: light/G c heavy/G$`},
		{Request{Paths: two, Channels: []string{"{file}_G=G"}}, `^light_G: G; heavy_G: G$`},
		{Request{Paths: two, Averages: []string{"mean=G"}, Channels: []string{"both=mean"}}, `^both: mean$`},
		{Request{Paths: two, Averages: []string{"mean=?"}, Each: true}, `^light/mean: mean; heavy/mean: mean$`},
		{Request{Paths: []string{"mes*.txt"}, Select: []string{"pi*"}}, `^mesons: pi.LL pi.SL$`},
		{Request{Paths: one, Channels: []string{"{m}={m}.*"}}, `^pi: pi.LL pi.SL; V: V.00 V.01 V.10 V.11$`},
		{Request{Paths: one, Select: []string{"*.LL", "rho*"}, Channels: []string{"p=pi*", "r=rho_{x,y}"}}, `^p: pi.LL; r: rho_x rho_y$`},

		{Request{Paths: one, Select: []string{"pi*", "rho_z"}}, `no correlator of mesons.txt matches "rho_z"; did you mean "rho_x"`},
		{Request{Paths: one, Channels: []string{"k=kaon*"}}, `matches "kaon\*"; there are: V.00, `},
		{Request{Paths: one, Averages: []string{"k=kaon*"}}, `matches "kaon\*"`},
		{Request{Paths: one, Select: []string{"pi*"}, Channels: []string{"p=pi*", "r=rho*"}}, `"rho\*" is left out by another pattern`},
		{Request{Paths: one, Channels: []string{"pi*"}}, `must be NAME=PATTERN`},
		{Request{Paths: one, Channels: []string{"{m}=pi*"}}, `must hold {m} too`},
		{Request{Paths: one, Channels: []string{"p=pi*"}, Each: true}, `give only one`},
		{Request{Paths: one, Channels: []string{"pi=rho*", "{m}={m}.*"}}, `two channels are named "pi"`},
		{Request{Paths: one, Averages: []string{"pi.LL=rho*"}}, `two correlators of channel "mesons" are named`},
		{Request{Paths: []string{"light.txt", "short.txt"}, Averages: []string{"m=G"}, Channels: []string{"c=m"}}, `40 and 30 configurations`},
		{Request{Paths: []string{"absent.txt"}}, `^absent.txt: no such file`},
		{Request{Paths: []string{"a.toml", "b.toml"}}, `one at a time`},
	} {
		expectMatch(t, outline(test.request), test.want)
	}
}

func TestAverageIsTakenRowByRowWithSigns(t *testing.T) {
	inFolder(t, nil)
	request := Request{Paths: []string{"mesons.txt"}, Select: []string{"rho*"}}
	parts := loadAll(must(prepare(request)))[0].Correlators
	request.Averages = []string{"rho=rho_x", "rho=-rho_y", "rho_sum=rho_?"}
	means := loadAll(must(prepare(request)))[0].Correlators
	for k, x := range parts[0].Values {
		if y := parts[1].Values[k]; means[0].Values[k] != (x-y)/2 || means[1].Values[k] != (x+y)/2 {
			t.Fatalf("%g and %g gave %g and %g", x, y, means[0].Values[k], means[1].Values[k])
		}
	}
}

func TestChannelsOfAnEnsembleShareTheirBin(t *testing.T) {
	inFolder(t, map[string]string{
		"slow.txt": correlators(800, 8, "s"), "fast.txt": correlators(800, 1, "f"), "other.txt": correlators(700, 1, "o"),
		"job.toml": "data = ['slow.txt', 'fast.txt']\n[[channel]]\nname = 'fast'\nensemble = 'fine'",
	})
	channels := loadAll(must(prepare(Request{Paths: []string{"slow.txt", "fast.txt", "other.txt"}})))
	if slow, fast, other := channels[0].MinBin, channels[1].MinBin, channels[2].MinBin; slow < 4 || fast != slow || other >= slow {
		t.Errorf("the least bins are %d, %d and %d", slow, fast, other)
	}
	if channels = loadAll(must(prepare(Request{Paths: []string{"job.toml"}}))); channels[1].MinBin >= channels[0].MinBin {
		t.Errorf("another ensemble got the bin %d", channels[1].MinBin)
	}
}

func TestHashesFollowDataAndSettingsAlone(t *testing.T) {
	inFolder(t, map[string]string{
		"moved/mesons.dat": "# a comment\n" + strings.ReplaceAll(mesons, " ", "\t"),
		"other/mesons.txt": strings.Replace(mesons, "\n", "1\n", 1),
	})
	original := must(prepare(Request{Paths: []string{"mesons.txt"}}))
	for _, test := range []struct {
		path              string
		settings          Layer
		sameData, sameJob bool
	}{
		{"moved/mesons.dat", nil, true, true},
		{"other/mesons.txt", nil, false, false},
		{"mesons.txt", Layer{"tmin": {"2"}}, true, false},
		{"mesons.txt", Layer{"generations": {"5"}}, true, false},
	} {
		got := must(prepare(Request{Paths: []string{test.path}, Settings: test.settings}))
		if (got.DataHash == original.DataHash) != test.sameData || (got.Fingerprint == original.Fingerprint) != test.sameJob {
			t.Errorf("%+v: the hashes are %s and %s", test, got.DataHash, got.Fingerprint)
		}
	}
}

func TestTheBudgetChangesNoChannel(t *testing.T) {
	inFolder(t, map[string]string{
		"slow.txt": correlators(40, 10, "G"),
		"job.toml": "data = '*.txt'\neach = true\n[[channel]]\nname = 'light/G'\nfirst-t = 1",
	})
	all := []string{"*.txt"}
	for _, request := range []Request{
		{Paths: all}, {Paths: []string{"job.toml"}}, {Paths: all, Channels: []string{"G=G", "u=u"}},
	} {
		frugal, ample := must(must(must(New(request)).read(0, 2, func(string) {})).prepare(2)), must(prepare(request))
		if frugal.Fingerprint != ample.Fingerprint || !reflect.DeepEqual(loadAll(frugal), loadAll(ample)) {
			t.Errorf("%+v: the channels depend on the budget", request)
		}
	}
	_, err := must(must(New(Request{Paths: all, Settings: Layer{"tmin": {"99"}}})).read(0, 2, func(string) {})).prepare(2)
	expectMatch(t, fmt.Sprint(err), "^heavy.txt: ")
}

func TestDataBeyondTheBudgetAreReadOnceMoreWhenNeeded(t *testing.T) {
	inFolder(t, nil)
	p := must(must(New(Request{Paths: []string{"light.txt", "heavy.txt"}, Each: true})).read(0, 2, func(string) {}))
	// Were the data kept, or read again to be checked, the change would pass unseen or fail too soon.
	if err := os.WriteFile("light.txt", []byte(correlators(41, 1, "G", "u")), 0o644); err != nil {
		t.Fatal(err)
	}
	_, err := must(p.prepare(2)).Load(0)
	expectMatch(t, fmt.Sprint(err), "light.txt changed during the run")
}

// A field that is added to the settings must get a flag.
func TestEveryFieldHasASetting(t *testing.T) {
	layer := Layer{}
	for _, s := range allSettings() {
		for _, value := range slices.Concat(s.Choices, []string{"true", "5", "E0=1(1)"}) {
			if layer.Add(s, value) == nil {
				break
			}
		}
	}
	resolved := resolve(layer)
	for _, settings := range []any{resolved.fit, resolved.fit.Shape, resolved.search} {
		for field, value := range reflect.ValueOf(settings).Fields() {
			if value.IsZero() && field.Name != "Correlators" {
				t.Errorf("no setting reaches %T.%s", settings, field.Name)
			}
		}
	}
}
