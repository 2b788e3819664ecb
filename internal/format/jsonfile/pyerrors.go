package jsonfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/printable"
)

// pyerrorsFile is what pyerrors' dump_to_json and dump_dict_to_json write.
type pyerrorsFile struct {
	Description any             `json:"description"`
	Entries     []pyerrorsEntry `json:"obsdata"`
}

type pyerrorsEntry struct {
	Type      string      `json:"type"`
	Layout    string      `json:"layout"`
	Tag       any         `json:"tag"`
	Means     jsonNumbers `json:"value"`
	Ensembles []struct {
		ID       string `json:"id"`
		Replicas []struct {
			Name string `json:"name"`
			// Deltas has a row for each configuration: its number, then its deviations from Means.
			Deltas []jsonNumbers `json:"deltas"`
		} `json:"replica"`
	} `json:"data"`
	External []any `json:"cdata"`
}

// jsonNumbers is a list in which null stands for NaN.
type jsonNumbers []float64

func (n *jsonNumbers) UnmarshalJSON(text []byte) error {
	inside := bytes.TrimSpace(bytes.TrimSuffix(bytes.TrimPrefix(text, []byte("[")), []byte("]")))
	if len(inside) == 0 {
		return nil
	}
	*n = make(jsonNumbers, 0, bytes.Count(inside, []byte(","))+1)
	for item := range bytes.SplitSeq(inside, []byte(",")) {
		value, ok := numeral.Parse(bytes.TrimSpace(item), '.')
		if !ok {
			return fmt.Errorf("%s stands where a number should", raw.Quote(bytes.TrimSpace(item)))
		}
		*n = append(*n, value)
	}
	return nil
}

// decodePyerrors gives each entry a first axis of configurations.
func decodePyerrors(src *raw.Source, text []byte) ([]raw.Array, error) {
	var file pyerrorsFile
	if err := json.Unmarshal(text, &file); err != nil {
		return nil, cmp.Or(damaged(src.Place, text, err), src.Errorf("is JSON, but not as pyerrors writes it: %s", printable.Line(err.Error())))
	}
	scalars := !slices.ContainsFunc(file.Entries, func(e pyerrorsEntry) bool { return e.Type != "Obs" })
	var arrays []raw.Array
	for i, name := range file.names() {
		a, err := file.Entries[i].array(src.Place, name)
		switch {
		case err == nil:
		case file.Entries[i].Type == "Obs" && !scalars:
			continue // A derived number beside the correlators is no reason to refuse those.
		case a.Shape == nil:
			a.Unreadable = err
		default:
			a.Scan = func(raw.Visitor) error { return err }
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}

// array turns means and deviations back into samples. It has a shape, if it can, even on an error.
func (e pyerrorsEntry) array(at raw.Place, name string) (raw.Array, error) {
	a, shape := raw.Array{Place: at, Name: name}, []int{1}
	called := strconv.Quote(strings.TrimPrefix(name, "."))
	if name == "" {
		called = "the entry"
	}
	for field := range strings.SplitSeq(strings.TrimRight(e.Layout, ", "), ",") {
		size, _ := strconv.Atoi(strings.TrimSpace(field))
		shape = append(shape, size)
	}
	if size, ok := raw.Product(shape); !ok || size == 0 || size != len(e.Means) || len(shape) > raw.MaxAxes {
		return a, at.Errorf("%s has %d values, which do not fit its layout %q", called, len(e.Means), e.Layout)
	}
	for len(shape) > 1 && shape[len(shape)-1] == 1 && (len(shape) == 2 || slices.Max(shape[2:]) == 1) {
		shape = shape[:len(shape)-1]
	}
	a.Shape, a.Axes = shape, append([]string{"cfg"}, make([]string, len(shape)-1)...)
	if e.Type == "Corr" && len(shape) > 1 {
		a.Axes[1] = "t"
	}
	if len(e.Ensembles) != 1 {
		return a, at.Errorf("%s depends on %d ensembles; a correlator must have samples from exactly one", called, len(e.Ensembles))
	}
	if len(e.External) > 0 {
		a.Remark = "has errors from external inputs, which have no samples and are left out"
	}
	var rows []jsonNumbers
	for _, replica := range e.Ensembles[0].Replicas {
		for _, row := range replica.Deltas {
			if len(row) != 1+len(e.Means) {
				return a, at.Errorf("%s has a row of %d deltas in replica %q, but %d values", called, len(row)-1, replica.Name, len(e.Means))
			}
			rows, a.Configs = append(rows, row), append(a.Configs, raw.Config{Replica: replica.Name, Number: row[0]})
		}
	}
	if len(rows) == 0 {
		return a, at.Errorf("%s has no samples", called)
	}
	a.Shape[0], a.Ensemble = len(rows), e.Ensembles[0].ID
	a.Scan = func(visit raw.Visitor) error {
		samples := make([]float64, len(e.Means))
		for i, row := range rows {
			visit(i*len(samples), floats.AddTo(samples, e.Means, row[1:]), nil)
		}
		return nil
	}
	return a, nil
}

// names takes each entry's name from its key in a saved dictionary, its tag or its position. A
// name that is empty or starts with a dot continues that of the file.
func (f pyerrorsFile) names() []string {
	keys := map[string]string{}
	if description, ok := f.Description.(map[string]any); ok {
		collectKeys(description["OBSDICT"], "", keys)
	}
	names, taken := make([]string, len(f.Entries)), map[string]bool{}
	for i, entry := range f.Entries {
		name := norm.NFC.String(cmp.Or(keys["DICTOBS"+strconv.Itoa(i)], entry.corrTag()))
		for name == "" && len(f.Entries) > 1 || taken[name] {
			name += "." + strconv.Itoa(i)
		}
		names[i], taken[name] = name, true
	}
	return names
}

// collectKeys records the dotted path to each placeholder in a saved dictionary.
func collectKeys(node any, path string, keys map[string]string) {
	if len(path) > raw.MaxNameBytes {
		return
	}
	switch node := node.(type) {
	case string:
		keys[node] = strings.TrimPrefix(path, ".")
	case []any:
		for i, child := range node {
			collectKeys(child, path+"."+strconv.Itoa(i), keys)
		}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(node)) {
			collectKeys(node[key], path+"."+key, keys)
		}
	}
}

// corrTag is the last of a Corr's tags, which is its own, if that is a single word.
func (e pyerrorsEntry) corrTag() string {
	tag := e.Tag
	if newer, ok := tag.(map[string]any); ok {
		tag = newer["tag"]
	}
	if list, ok := tag.([]any); ok && len(list) > 0 && e.Type == "Corr" {
		if name, ok := list[len(list)-1].(string); ok && name != "None" && len(strings.Fields(name)) == 1 {
			return strings.TrimSpace(name)
		}
	}
	return ""
}
