package format

import (
	"bytes"
	"encoding/binary"
	"reflect"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/spectral"
)

func functionsIn(content string, axis Axis, layout string) ([]Function, error) {
	return functionsWith(content, axis, Options{Layout: layout})
}

func functionsWith(content string, axis Axis, opts Options) ([]Function, error) {
	opts.Stdin, opts.Function = strings.NewReader(content), true
	sets, err := Group([]string{"-"}, opts)
	if err != nil {
		return nil, err
	}
	sets[0].Name = "f"
	return ReadFunctions(sets[0], axis, opts)
}

func TestTablesOfPointsAreRead(t *testing.T) {
	type list = []float64
	points := list{0.5, 1.5, 2.5}
	plain := spectral.Data{Points: points, Values: list{9, 8, 7}, Errors: list{1, 1, 2}}
	complexData := spectral.Data{Points: points, Values: list{9, 8, 7, -6, -5, -4}, Errors: list{1, 1, 2, 0.5, 0.5, 0.5}}
	var raw bytes.Buffer
	if err := binary.Write(&raw, binary.LittleEndian, list{0.5, 1.5, 2.5, 9, 8, 7, 1, 1, 2}); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		content string
		axis    Axis
		layout  string
		want    spectral.Data
	}{
		"columns":           {content: "0.5 9 1\n1.5 8 1\n2.5 7 2\n", want: plain},
		"csv":               {content: "tau,G,err\n0.5,9,1\n1.5,8,1\n2.5,7,2\n", want: plain},
		"deac":              {content: raw.String(), want: plain},
		"Re Im error error": {"0.5 9 -6 1 0.5\n1.5 8 -5 1 0.5\n2.5 7 -4 2 0.5\n", FermionicFrequency, "", complexData},
		"Re error Im error": {"0.5 9 1 -6 0.5\n1.5 8 1 -5 0.5\n2.5 7 2 -4 0.5\n", FermionicFrequency, "", complexData},
		"bosonic":           {"0.5 9 0 1\n1.5 8 0 1\n2.5 7 0 2\n", BosonicFrequency, "", plain},
		"covariance": {
			content: "0.5 9 4 1 0\n1.5 8 1 4 1\n2.5 7 0 1 4\n",
			want:    spectral.Data{Points: points, Values: plain.Values, Covariance: list{4, 1, 0, 1, 4, 1, 0, 1, 4}},
		},
		"bins": {"0.5 9 6\n1.5 8 5\n2.5 7 4\n", ImaginaryTime, "bins", spectral.Data{Points: points, Bins: list{9, 8, 7, 6, 5, 4}}},
	} {
		got, err := functionsIn(c.content, c.axis, c.layout)
		if err != nil || len(got) != 1 || !reflect.DeepEqual(got[0].Data, c.want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestATableMayHoldSeveralFunctions(t *testing.T) {
	for content, second := range map[string]string{
		"tau a da b db\n0 9 1 90 2\n0.5 8 1 80 2\n1 7 1 70 2\n":                            "b",
		"q tau F err\n1 0 9 1\n1 0.5 8 1\n1 1 7 1\n2.5 0 90 2\n2.5 0.5 80 2\n2.5 1 70 2\n": "f.q2.5",
	} {
		got, err := functionsIn(content, ImaginaryTime, "")
		if err != nil || len(got) != 2 || got[1].Name != second || !reflect.DeepEqual(got[1].Data.Values, []float64{90, 80, 70}) {
			t.Errorf("got %+v, %v; want a second function %s", got, err, second)
		}
	}
}

func TestDoubtfulTablesOfPointsAreRefused(t *testing.T) {
	for want, c := range map[string][2]string{
		"--layout bins":           {"0.5 9 8 9\n1.5 8 7 8\n2.5 7 6 7\n", ""},
		":3: 1 follows 1.5":       {"0.5 9 1\n1.5 8 1\n1 7 1\n", "points"},
		"finite number":           {"0.5 9 1\n1.5 nan 1\n2.5 7 1\n", ""},
		"is not deac-cpp's input": {"0.5 9 1\n", "deac"},
	} {
		if _, err := functionsIn(c[0], ImaginaryTime, c[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
