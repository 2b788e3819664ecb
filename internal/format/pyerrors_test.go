package format

import (
	"slices"
	"strings"
	"testing"
)

const smallPyerrors = `{"description": "NaN in a \"string\"", "obsdata": [
{"type": "Corr", "layout": "3, 1", "tag": {"tag": ["pion"]}, "value": [8, NaN, 2], "data": [{"id": "A", "replica": [
 {"name": "A|r1", "deltas": [[1, 1, NaN, 0.5], [3, -1, NaN, 0]]},
 {"name": "A|r2", "deltas": [[1, 0, NaN, -0.5]]}]}]}]}`

func TestPyerrors(t *testing.T) {
	o := readString(gzipped(smallPyerrors), Options{})
	o.expect(t, "pion@0[9 NaN 2.5|7 NaN 2|8 NaN 1.5]", "no value at t=1")
	if !slices.Equal(o.found[0].Replicas, []int{2, 1}) {
		t.Errorf("replicas are %v", o.found[0].Replicas)
	}
	other := readString(strings.Replace(smallPyerrors, "[3, -1", "[5, -1", 1), Options{})
	if other.found[0].Ensemble == o.found[0].Ensemble {
		t.Error("entries on different configurations share an ensemble")
	}
}

func TestBadPyerrors(t *testing.T) {
	for _, c := range [][3]string{
		{`"3, 1"`, `"4, 1"`, "do not fit its layout"},
		{`[1, 0, NaN, -0.5]`, `[1, 0]`, "row of 1 deltas"},
		{`"data": [`, `"data": [{"id": "B"}, `, "2 ensembles"},
		{`-0.5`, `-Infinity`, "infinite at t=2"},
		{`-0.5`, `"x"`, "where a number should"},
		{`[3, -1`, `[3 -1`, "input:3: the JSON is damaged"},
		{`]]}]}]}]}`, ``, "input:4: the last line is cut short"},
	} {
		readString(strings.Replace(smallPyerrors, c[0], c[1], 1), Options{}).expectError(t, c[2])
	}
}
