package report

import (
	"encoding/json"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/evofit/evofit/internal/report/folder"
)

// format1 was written by the first release. Never make it again: users hold such files.
const format1 = "testdata/format1"

func TestFormat1StillOpens(t *testing.T) {
	d, err := Load(filepath.Join(format1, ResultFile))
	must(t, err)
	dir := t.TempDir()
	must(t, d.Render(dir, []string{"svg"}))
	if got, want := contentOf(t, dir, "states.csv"), contentOf(t, format1, "states.csv"); got != want {
		t.Errorf("states.csv is\n%s\nwant\n%s", got, want)
	}

	var again strings.Builder
	var stored, rewritten any
	must(t, d.WriteJSON(&again))
	must(t, json.Unmarshal([]byte(again.String()), &rewritten))
	must(t, json.Unmarshal([]byte(contentOf(t, format1, ResultFile)), &stored))
	keepsEveryField(t, "result", stored, rewritten)
}

// keepsEveryField allows new fields, but none that is lost, renamed or changed.
func keepsEveryField(t *testing.T, path string, stored, rewritten any) {
	t.Helper()
	switch stored := stored.(type) {
	case map[string]any:
		fields, _ := rewritten.(map[string]any)
		for name, value := range stored {
			keepsEveryField(t, path+"."+name, value, fields[name])
		}
	case []any:
		items, _ := rewritten.([]any)
		if len(items) != len(stored) {
			t.Fatalf("%s has %d items, want %d", path, len(items), len(stored))
		}
		for i := range stored {
			keepsEveryField(t, path+"[]", stored[i], items[i])
		}
	default:
		if !reflect.DeepEqual(stored, rewritten) {
			t.Fatalf("%s is %v, want %v", path, rewritten, stored)
		}
	}
}

func TestBadResultsAreRefused(t *testing.T) {
	const head = `{"format": 1, "kind": "fit", "provenance": {"channels": [{}]}, "channels": `
	for text, want := range map[string]string{
		`{"format": 2, "channels": 3}`:    "use a newer evofit",
		`{"format": 1, "kind": "baryon"}`: `unknown kind "baryon"`,
		`{"channels": []}`:                "no format number",
		head + `[{"name": "pi`:            "unexpected end",
		head + `[]}`:                      "holds 0 channels",
		head + `[{"chi2": "low"}]}`:       "channel 0",
		head + `[{"correlators": [{"name": "pi", "terms": [{"state": 3}]}]}]}`: `"pi" has a term for state 3 of 0`,
	} {
		if _, err := decode([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave the error %v, want one with %q", text, err, want)
		}
	}
}

// Any field may be missing from a result that a script has trimmed.
func TestTrimmedResultsStillRender(t *testing.T) {
	text, seen := contentOf(t, format1, ResultFile), map[string]bool{}
	out, err := folder.Open(t.TempDir())
	must(t, err)
	for _, before := range strings.Split(text, `":`) {
		field := before[strings.LastIndex(before, `"`)+1:]
		if seen[field] {
			continue
		}
		seen[field] = true
		if d, err := decode([]byte(strings.ReplaceAll(text, `"`+field+`":`, `"gone":`))); err == nil {
			if err := d.writePage(out); err != nil {
				t.Errorf("without %q: %v", field, err)
			}
		}
	}
}

func BenchmarkPage(b *testing.B) {
	d, err := Load(filepath.Join(format1, ResultFile))
	must(b, err)
	out, err := folder.Open(b.TempDir())
	must(b, err)
	for b.Loop() {
		must(b, d.writePage(out))
	}
}
