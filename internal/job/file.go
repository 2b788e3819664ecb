package job

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// fileFormat is the newest version of job files. Every older one stays readable.
const fileFormat = 1

// The keys of each kind of table, beside the settings.
var (
	runKeys     = []string{"out", "json", "spacing", "plots", "seed", "threads", "local", "interface"}
	sharedKeys  = []string{"data", "select", "each", "average", "correlator"}
	topKeys     = slices.Concat([]string{"format", "channel"}, sharedKeys, runKeys)
	channelKeys = slices.Concat([]string{"name"}, sharedKeys)
)

func readFile(path string) (*Job, error) {
	content, err := readLimited(path)
	if err != nil {
		return nil, err
	}
	return parseFile(path, content)
}

func parseFile(path string, content []byte) (*Job, error) {
	top, err := parseTOML(path, content)
	if err != nil {
		return nil, err
	}
	if version := top.text("format"); version != "" && version != strconv.Itoa(fileFormat) {
		return nil, fmt.Errorf("%sthis evofit reads job files of format %d, not %s; install a newer one", top.place("format"), fileFormat, version)
	}
	j := &Job{Run: map[string]string{}, top: parseEntry(top, topKeys)}
	for _, key := range runKeys {
		switch {
		case !top.has(key):
		case key == "plots":
			j.Run[key] = strings.Join(top.texts(key), ",")
		default:
			j.Run[key] = top.text(key)
		}
	}
	if out := j.Run["out"]; out != "" {
		j.Run["out"], _ = dataPath{filepath.Dir(path), out}.join()
	}
	for _, t := range top.tables("channel") {
		j.addChannelTable(t)
	}
	return j, errors.Join(top.file.problems...)
}

func (j *Job) addChannelTable(t table) {
	e := parseEntry(t, channelKeys)
	e.name = t.text("name")
	if e.name == "" && !t.has("each") {
		e.each = j.top.each
	}
	if e.name != "" && !t.has("data") && !t.has("select") && !t.has("each") {
		for _, key := range []string{"average", "layout", "column"} {
			if t.has(key) {
				t.fail(key, fmt.Errorf("%s belongs in a table that makes channels: one with data or select", key))
			}
		}
		e.patterns = t.patterns("name")
		j.adjustments = append(j.adjustments, e)
		return
	}
	if e.name != "" && e.each {
		t.fail("name", errors.New("each = true names channels after their correlators; leave out the name"))
	}
	t.fail("name", checkTemplate(e.name, e.patterns))
	j.rules = append(j.rules, e)
}

func parseEntry(t table, keys []string) entry {
	e := entry{place: t.place(""), patterns: t.patterns("select"), settings: parseSettings(t, keys, allSettings())}
	if t.has("data") {
		e.data = dataPaths(filepath.Dir(t.file.path), t.texts("data"))
	}
	if t.has("each") {
		var err error
		if e.each, err = boolean(t.text("each")); err != nil {
			t.fail("each", fmt.Errorf("each: %w", err))
		}
	}
	averages := t.table("average")
	for _, name := range slices.Sorted(maps.Keys(averages.values)) {
		a, err := newAverage(name, averages.texts(name))
		averages.fail(name, err)
		e.averages = append(e.averages, a)
	}
	for _, child := range t.tables("correlator") {
		e.correlators = append(e.correlators, parseCorrelatorEntry(child))
	}
	return e
}

func parseCorrelatorEntry(t table) correlatorEntry {
	allowed := slices.DeleteFunc(allSettings(), func(s Setting) bool { return !s.perCorrelator })
	e := correlatorEntry{place: t.place(""), settings: parseSettings(t, []string{"name"}, allowed)}
	var err error
	if e.name, err = compilePattern(t.text("name")); err != nil {
		t.fail("name", fmt.Errorf(`a correlator table needs name = "PATTERN": %w`, err))
	}
	for _, key := range []string{"period", "tmin", "tmax"} {
		if slices.Contains(e.settings[key], auto) {
			t.fail(key, fmt.Errorf("a correlator's %s must be a number; set it on the other correlators instead", key))
		}
	}
	return e
}

// parseSettings reads a table's settings, and refuses any other key that is not among keys.
func parseSettings(t table, keys []string, allowed []Setting) Layer {
	layer := Layer{}
	known := slices.Clone(keys)
	for _, s := range allowed {
		known = append(known, s.Key)
		if !t.has(s.Key) {
			continue
		}
		var values []string
		if s.List {
			values = t.texts(s.Key)
		} else {
			values = []string{t.text(s.Key)}
		}
		if err := layer.Add(s, values...); err != nil {
			t.fail(s.Key, fmt.Errorf("%s is %q: %w", s.Key, listed(values), err))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(t.values)) {
		if !slices.Contains(known, key) {
			t.fail(key, unknownKey(key, known))
		}
	}
	return layer
}

func unknownKey(key string, known []string) error {
	switch {
	case slices.Contains(topKeys, key):
		return fmt.Errorf("%q belongs at the top of the file, above the first table", key)
	case key == "fresh":
		return errors.New(`"fresh" is no key, because a restarted job would discard its own checkpoint; give the flag --fresh`)
	case key == "name":
		return errors.New(`"name" belongs in a [[channel]] table`)
	case key == "defaults":
		return errors.New("defaults need no table: put them at the top of the file, above the first table")
	case slices.ContainsFunc(allSettings(), func(s Setting) bool { return s.Key == key }):
		return fmt.Errorf("%q holds for a whole channel, and cannot be set for one correlator", key)
	}
	if nearest, found := Nearest(key, known); found {
		return fmt.Errorf("unknown key %q; did you mean %q?", key, nearest)
	}
	return fmt.Errorf("unknown key %q; the keys are named like the flags in 'evofit fit --help'", key)
}
