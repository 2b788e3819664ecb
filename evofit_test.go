package evofit_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"github.com/evofit/evofit"
	"github.com/evofit/evofit/fit"
)

func TestFitGivesTheNumbersOfTheCommand(t *testing.T) {
	args := []string{"testdata/pion.txt", "--seed", "7", "--tmin", "2", "--bootstrap", "100", "--islands", "3"}
	output, err := exec.Command("go", append([]string{"run", "./cmd/evofit", "fit", "--json"}, args...)...).Output()
	var command struct{ Channels []fit.Result }
	if err != nil || json.Unmarshal(output, &command) != nil {
		t.Fatalf("the command gave %v and %s", err, output)
	}
	channels, err := evofit.Read(args...)
	if err != nil {
		t.Fatal(err)
	}
	got, err := evofit.Fit(channels[0])
	if want := command.Channels[0]; err != nil || !reflect.DeepEqual(got.States, want.States) || got.Chi2 != want.Chi2 {
		t.Errorf("got %+v and %v, want %+v", got.States, err, want.States)
	}
}

func TestMistakesAreErrors(t *testing.T) {
	for args, want := range map[string]string{
		"": "no data file", "absent.txt": "no such file", "testdata/pion.txt --tmni 3": "--tmni",
		"testdata/pion.txt --seed -1": "the seed", "testdata/pion.txt --tmin 99": "pion.txt",
	} {
		if _, err := evofit.Read(strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", args, err, want)
		}
	}
	if _, err := evofit.Fit(evofit.Channel{}); err == nil {
		t.Error("an empty channel was fitted")
	}
}

func TestTheManualShowsTheCheckedExample(t *testing.T) {
	manual, _ := os.ReadFile("docs/go.md")
	example, _ := os.ReadFile("example_test.go")
	_, body, _ := strings.Cut(string(example), "func Example() {")
	if body, _, _ = strings.Cut(body, "\t// Output"); body == "" || !strings.Contains(string(manual), body) {
		t.Error("docs/go.md lacks the body of Example")
	}
}
