package format

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/fit/sample"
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
	inside := trim(bytes.TrimSuffix(bytes.TrimPrefix(text, []byte("[")), []byte("]")))
	if len(inside) == 0 {
		return nil
	}
	*n = make(jsonNumbers, 0, bytes.Count(inside, []byte(","))+1)
	for item := range bytes.SplitSeq(inside, []byte(",")) {
		value, ok := parseNumber(trim(item), '.')
		if !ok {
			return fmt.Errorf("%s stands where a number should", quote(trim(item)))
		}
		*n = append(*n, value)
	}
	return nil
}

// withoutBareWords respells NaN and Infinity, which Python writes and JSON forbids.
func withoutBareWords(text []byte) []byte {
	var mended []byte
	copied, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '\\' && quoted:
			i++
		case b == '"':
			quoted = !quoted
		case quoted:
		case b == 'N' && hasAnyPrefix(text[i:], "NaN"):
			mended, copied = append(append(mended, text[copied:i]...), "null"...), i+len("NaN")
			i = copied - 1
		case b == 'I' && hasAnyPrefix(text[i:], "Infinity"):
			copy(text[i:], "1e999999")
		}
	}
	if mended == nil {
		return text
	}
	return append(mended, text[copied:]...)
}

func decodePyerrors(src *source) (pyerrorsFile, error) {
	var file pyerrorsFile
	text, err := src.readAll()
	if err != nil {
		return file, err
	}
	text = withoutBareWords(bytes.TrimPrefix(text, []byte("\ufeff")))
	err = json.Unmarshal(text, &file)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		at := src.place
		at.line, at.unfinished = 1+bytes.Count(text[:syntax.Offset], []byte("\n")), int(syntax.Offset) == len(text)
		return file, at.damagedf("the JSON is damaged: %w", err)
	}
	if err != nil {
		return file, src.errorf("is JSON, but not as pyerrors writes it: %w", err)
	}
	if len(file.Entries) == 0 {
		return file, src.errorf(`is JSON without the "obsdata" of pyerrors; save other data as text or NumPy arrays`)
	}
	return file, nil
}

func (r *reader) readPyerrors(src *source) error {
	file, err := decodePyerrors(src)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(file.Entries, func(e pyerrorsEntry) bool { return e.Type != "Obs" }) {
		return r.addObsList(src.place, file.Entries)
	}
	for i, name := range file.names(r.name) {
		entry := file.Entries[i]
		a, like, err := r.samplesOf(src.place, name, entry)
		if err != nil && entry.Type != "Obs" && r.wantsAny(a) {
			return err
		}
		if err == nil {
			if err := r.addArray(src.place, a, 1, like); err != nil {
				return err
			}
		}
	}
	return nil
}

// addObsList reads a correlator that was saved as one entry for each time slice.
func (r *reader) addObsList(at place, entries []pyerrorsEntry) error {
	var columns []float64
	var c sample.Correlator
	for t, entry := range entries {
		a, like, err := r.samplesOf(at, r.name, entry)
		if err != nil {
			return err
		}
		if t > 0 && like.Ensemble != c.Ensemble || len(a.values) != a.shape[0] {
			return at.errorf("entry %d is not a number on the configurations of the first, so the entries are not one correlator", t+1)
		}
		c, columns = like, append(columns, a.values...)
	}
	shape := []int{len(columns) / len(entries), len(entries)}
	return r.addArray(at, array{name: r.name, shape: shape, values: toRowMajor(columns, shape)}, 1, c)
}

// samplesOf turns means and deviations back into samples. The array has a shape even on an error.
func (r *reader) samplesOf(at place, name string, e pyerrorsEntry) (array, sample.Correlator, error) {
	a, like := array{name: name, shape: []int{0}}, sample.Correlator{}
	for field := range strings.SplitSeq(strings.TrimRight(e.Layout, ", "), ",") {
		size, _ := strconv.Atoi(strings.TrimSpace(field))
		a.shape = append(a.shape, size)
	}
	if size, ok := product(a.shape[1:]); !ok || size == 0 || size != len(e.Means) || len(a.shape) > maxAxes {
		return array{name: name, shape: []int{0, 0}}, like, at.errorf("%q has %d values, which do not fit its layout %q", name, len(e.Means), e.Layout)
	}
	if len(e.Ensembles) != 1 {
		return a, like, at.errorf("%q depends on %d ensembles; a correlator must have samples from exactly one", name, len(e.Ensembles))
	}
	if len(e.External) > 0 {
		r.warnf(at, "%q has errors from external inputs, which have no samples and are left out", name)
	}
	configs := sha256.New()
	for _, replica := range e.Ensembles[0].Replicas {
		for _, row := range replica.Deltas {
			if len(row) != 1+len(e.Means) {
				return a, like, at.errorf("%q has a row of %d deltas in replica %q, but %d values", name, len(row)-1, replica.Name, len(e.Means))
			}
			_, _ = fmt.Fprintln(configs, replica.Name, row[0])
			for i, mean := range e.Means {
				a.values = append(a.values, mean+row[1+i])
			}
		}
		if len(replica.Deltas) > 0 {
			like.Replicas, a.shape[0] = append(like.Replicas, len(replica.Deltas)), a.shape[0]+len(replica.Deltas)
		}
	}
	if a.shape[0] == 0 {
		return a, like, at.errorf("%q has no samples", name)
	}
	if len(like.Replicas) == 1 {
		like.Replicas = nil
	}
	like.Ensemble = fmt.Sprintf("%s-%x", e.Ensembles[0].ID, configs.Sum(nil)[:4])
	return a, like, nil
}

// names takes each entry's name from its key in a saved dictionary, its tag or its position.
func (f pyerrorsFile) names(fallback string) []string {
	keys := map[string]string{}
	if description, ok := f.Description.(map[string]any); ok {
		collectKeys(description["OBSDICT"], "", keys)
	}
	names, taken := make([]string, len(f.Entries)), map[string]bool{}
	for i, entry := range f.Entries {
		name := norm.NFC.String(cmp.Or(keys["DICTOBS"+strconv.Itoa(i)], entry.corrTag()))
		if name == "" && len(f.Entries) == 1 {
			name = fallback
		}
		for name == "" || taken[name] {
			name = cmp.Or(name, fallback) + "." + strconv.Itoa(i)
		}
		names[i], taken[name] = name, true
	}
	return names
}

// collectKeys records the dotted path to each placeholder in a saved dictionary.
func collectKeys(node any, path string, keys map[string]string) {
	if len(path) > maxNameBytes {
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
