package job

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/job/tomlfile"
	"github.com/evofit/evofit/internal/pattern"
)

// fileFormat is the newest version of job files. Every older one stays readable.
const fileFormat = 1

// The keys of each kind of table, beside the settings.
var (
	runKeys     = []string{"out", "update", "json", "spacing", "plots", "seed", "threads", "local", "interface", "extent"}
	runListKeys = []string{"derive", "dispersion"}
	sharedKeys  = []string{"data", "select", "each", "average", "correlator"}
	topKeys     = slices.Concat([]string{"format", "channel"}, sharedKeys, runKeys, runListKeys)
	channelKeys = slices.Concat([]string{"name"}, sharedKeys)
)

func readFile(path string) (*Job, error) {
	content, err := tomlfile.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parseFile(path, content)
}

func parseFile(path string, content []byte) (*Job, error) {
	top, err := tomlfile.Parse(path, content)
	if err != nil {
		return nil, err
	}
	if version := top.Text("format"); version != "" && version != strconv.Itoa(fileFormat) {
		return nil, fmt.Errorf("%sthis evofit reads job files of format %d, not %s; install a newer one", top.Place("format"), fileFormat, version)
	}
	j := &Job{Run: map[string]string{}, top: parseEntry(top, topKeys)}
	for _, key := range runKeys {
		switch {
		case !top.Has(key):
		case key == "plots":
			j.Run[key] = strings.Join(top.Texts(key), ",")
		default:
			j.Run[key] = top.Text(key)
		}
	}
	j.RunLists = map[string][]string{}
	for _, key := range runListKeys {
		j.RunLists[key] = top.Texts(key)
	}
	top.Fail("derive", derive.Request{Formulas: j.RunLists["derive"]}.Check())
	if out := j.Run["out"]; out != "" {
		j.Run["out"], _ = cache.Path{Folder: top.Folder(), Glob: out}.Join()
	}
	for _, t := range top.Tables("channel") {
		j.addChannelTable(t)
	}
	return j, top.Err()
}

func (j *Job) addChannelTable(t tomlfile.Table) {
	e := parseEntry(t, channelKeys)
	e.name = t.Text("name")
	if e.name == "" && !t.Has("each") {
		e.each = j.top.each
	}
	if e.name != "" && !t.Has("data") && !t.Has("select") && !t.Has("each") {
		for _, key := range []string{"average", "axes", "columns", "path", "source-time", "layout", "column"} {
			if t.Has(key) {
				t.Fail(key, fmt.Errorf("%s belongs in a table that makes channels: one with data or select", key))
			}
		}
		e.patterns = parsePatterns(t, "name")
		j.adjustments = append(j.adjustments, e)
		return
	}
	if e.name != "" && e.each {
		t.Fail("name", errors.New("each = true names channels after their correlators; leave out the name"))
	}
	t.Fail("name", pattern.CheckTemplate(e.name, e.patterns))
	j.rules = append(j.rules, e)
}

func parseEntry(t tomlfile.Table, keys []string) entry {
	e := entry{place: t.Place(""), patterns: parsePatterns(t, "select"), settings: parseSettings(t, keys, allSettings())}
	if t.Has("data") {
		e.data = cache.Paths(t.Folder(), t.Texts("data"))
	}
	if t.Has("each") {
		var err error
		if e.each, err = boolean(t.Text("each")); err != nil {
			t.Fail("each", fmt.Errorf("each: %w", err))
		}
	}
	averages := t.Table("average")
	for _, name := range averages.Keys() {
		a, err := newAverage(name, averages.Texts(name))
		averages.Fail(name, err)
		e.averages = append(e.averages, a)
	}
	for _, child := range t.Tables("correlator") {
		e.correlators = append(e.correlators, parseCorrelatorEntry(child))
	}
	return e
}

func parsePatterns(t tomlfile.Table, key string) []pattern.Pattern {
	texts := t.Texts(key)
	if t.Has(key) && len(texts) == 0 {
		t.Fail(key, fmt.Errorf("%s needs at least one pattern", key))
	}
	patterns, err := pattern.CompileAll(texts)
	t.Fail(key, err)
	return patterns
}

func parseCorrelatorEntry(t tomlfile.Table) correlatorEntry {
	allowed := slices.DeleteFunc(allSettings(), func(s Setting) bool { return !s.perCorrelator })
	e := correlatorEntry{place: t.Place(""), settings: parseSettings(t, []string{"name"}, allowed)}
	var err error
	if e.name, err = pattern.Compile(t.Text("name")); err != nil {
		t.Fail("name", fmt.Errorf(`a correlator table needs name = "PATTERN": %w`, err))
	}
	for _, key := range []string{"period", "tmin", "tmax"} {
		if slices.Contains(e.settings[key], auto) {
			t.Fail(key, fmt.Errorf("a correlator's %s must be a number; set it on the other correlators instead", key))
		}
	}
	return e
}

// parseSettings reads a table's settings, and refuses any other key that is not among keys.
func parseSettings(t tomlfile.Table, keys []string, allowed []Setting) Layer {
	layer := Layer{}
	known := slices.Clone(keys)
	for _, s := range allowed {
		known = append(known, s.Key)
		if !t.Has(s.Key) {
			continue
		}
		var values []string
		if s.List {
			values = t.Texts(s.Key)
		} else if s.Words {
			values = []string{strings.Join(t.Texts(s.Key), ",")}
		} else {
			values = []string{t.Text(s.Key)}
		}
		if err := layer.Add(s, values...); err != nil {
			t.Fail(s.Key, fmt.Errorf("%s is %q: %w", s.Key, suggest.List(values), err))
		}
	}
	for _, key := range t.Keys() {
		if !slices.Contains(known, key) {
			t.Fail(key, unknownKey(key, known))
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
	if nearest, found := suggest.Nearest(key, known); found {
		return fmt.Errorf("unknown key %q; did you mean %q?", key, nearest)
	}
	return fmt.Errorf("unknown key %q; the keys are named like the flags in 'evofit fit --help'", key)
}
