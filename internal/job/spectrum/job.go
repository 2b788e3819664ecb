// Package spectrum turns the command line of `evofit spectrum`, and its job file, into the channels
// to continue.
package spectrum

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/job/tomlfile"
	"github.com/evofit/evofit/internal/pattern"
)

// fileFormat is the newest version of job files. Every older one stays readable.
const fileFormat = 1

var (
	runKeys = []string{"out", "update", "json", "plots", "seed", "threads", "local", "interface"}
	// readingKeys decide which functions there are, so a table that only adjusts them takes none.
	readingKeys = []string{"kernel", "signed", "axes", "columns", "path", "layout", "column", "first-t"}
)

// layer holds the settings of one table, or of the command line, as they would be typed after flags.
type layer struct {
	place  string
	values map[string][]string
	data   []cache.Path
	name   string
	// names is set for a table that adjusts channels, and makes none.
	names []pattern.Pattern
}

// Job is what a command line and its job file ask for.
type Job struct {
	// Run holds the job file's values for the flags of the run.
	Run map[string]string

	top, given          layer
	makers, adjustments []layer
	// ownData is true if the command line names the data, so that a table may find no channel.
	ownData bool
}

// New takes the parsed flags, of which Flags declared some, and the paths after them. It finds the
// mistakes that need no data to be read.
func New(flags *pflag.FlagSet, paths []string) (*Job, error) {
	j := &Job{Run: map[string]string{}, given: layer{values: map[string][]string{}}}
	_, known := newFlagSet()
	flags.Visit(func(flag *pflag.Flag) {
		switch list, isList := flag.Value.(pflag.SliceValue); {
		case known.Lookup(flag.Name) == nil:
		case flag.Name == "q":
			momenta, _ := flags.GetFloat64Slice("q") // GetSlice would round them.
			for _, q := range momenta {
				j.given.values["q"] = append(j.given.values["q"], strconv.FormatFloat(q, 'g', -1, 64))
			}
		case isList:
			j.given.values[flag.Name] = list.GetSlice()
		default:
			j.given.values[flag.Name] = []string{flag.Value.String()}
		}
	})
	if isJobFile := func(path string) bool { return strings.HasSuffix(strings.ToLower(path), ".toml") }; slices.ContainsFunc(paths[1:], isJobFile) {
		return nil, errors.New("give one job file, before any data files")
	} else if isJobFile(paths[0]) {
		if err := j.readFile(paths[0]); err != nil {
			return nil, err
		}
		paths = paths[1:]
	}
	if j.ownData = len(paths) > 0; j.ownData {
		j.top.data = cache.Paths("", paths)
	}
	if len(j.makers) == 0 {
		j.makers = []layer{{place: j.top.place}}
	}
	for _, maker := range j.makers {
		if _, err := j.request(maker); err != nil {
			return nil, err
		}
	}
	return j, nil
}

func newFlagSet() (*Flags, *pflag.FlagSet) {
	f, set := new(Flags), pflag.NewFlagSet("", pflag.ContinueOnError)
	for _, section := range f.Sections() {
		section.Add(set)
	}
	return f, set
}

func (j *Job) readFile(path string) error {
	content, err := tomlfile.ReadFile(path)
	if err != nil {
		return err
	}
	top, err := tomlfile.Parse(path, content)
	if err != nil {
		return err
	}
	if version := top.Text("format"); version != "" && version != strconv.Itoa(fileFormat) {
		return fmt.Errorf("%sthis evofit reads job files of format %d, not %s; install a newer one", top.Place("format"), fileFormat, version)
	}
	j.top = parseLayer(top, append([]string{"format", "channel"}, runKeys...))
	for _, key := range runKeys {
		if top.Has(key) {
			j.Run[key] = strings.Join(top.Texts(key), ",")
		}
	}
	if out := j.Run["out"]; out != "" {
		j.Run["out"], _ = cache.Path{Folder: top.Folder(), Glob: out}.Join()
	}
	for _, t := range top.Tables("channel") {
		l := parseLayer(t, []string{"name"})
		if l.name = t.Text("name"); l.name == "" || t.Has("data") || t.Has("select") {
			j.makers = append(j.makers, l)
			continue
		}
		for _, key := range readingKeys {
			if t.Has(key) {
				t.Fail(key, fmt.Errorf("%s belongs in a table that makes channels: one with data or select", key))
			}
		}
		l.names, err = pattern.CompileAll([]string{l.name})
		t.Fail("name", err)
		j.adjustments = append(j.adjustments, l)
	}
	return top.Err()
}

// parseLayer reads a table's data and flags, and refuses any other key that is not among others.
func parseLayer(t tomlfile.Table, others []string) layer {
	l := layer{place: t.Place(""), values: map[string][]string{}}
	_, flags := newFlagSet()
	for _, key := range t.Keys() {
		switch flag := flags.Lookup(key); {
		case key == "data":
			l.data = cache.Paths(t.Folder(), t.Texts(key))
		case slices.Contains(others, key):
		case flag == nil:
			t.Fail(key, unknownKey(key, flags, others))
		default:
			l.values[key] = valuesOf(t, flag)
			for _, value := range l.values[key] {
				if flag.Value.Set(value) != nil {
					t.Fail(key, fmt.Errorf("%s is %q, which --%s does not take; see 'evofit spectrum --help'", key, value, key))
				}
			}
		}
	}
	return l
}

func valuesOf(t tomlfile.Table, flag *pflag.Flag) []string {
	switch _, isList := flag.Value.(pflag.SliceValue); {
	case isList:
		return t.Texts(flag.Name)
	case flag.Name == "axes", flag.Name == "columns":
		return []string{strings.Join(t.Texts(flag.Name), ",")}
	}
	value := t.Text(flag.Name)
	if value != "" && (flag.Name == "covariance" || flag.Name == "errors-file" || (flag.Name == "default-model" && isModelFile(value))) {
		value, _ = cache.Path{Folder: t.Folder(), Glob: value}.Join()
	}
	return []string{value}
}

func unknownKey(key string, flags *pflag.FlagSet, others []string) error {
	known := append([]string{"data"}, others...)
	flags.VisitAll(func(flag *pflag.Flag) { known = append(known, flag.Name) })
	switch nearest, found := suggest.Nearest(key, known); {
	case slices.Contains(runKeys, key):
		return fmt.Errorf("%q belongs at the top of the file, above the first table", key)
	case key == "fresh":
		return errors.New(`"fresh" is no key, because a restarted job would discard its own checkpoint; give the flag --fresh`)
	case found:
		return fmt.Errorf("unknown key %q; did you mean %q?", key, nearest)
	}
	return fmt.Errorf("unknown key %q; the keys are named like the flags in 'evofit spectrum --help'", key)
}

// request lays the tables over the top of the file, and the command line over them.
func (j *Job) request(tables ...layer) (Request, error) {
	f, flags := newFlagSet()
	values, place := map[string][]string{}, tables[len(tables)-1].place
	for _, l := range slices.Concat([]layer{j.top}, tables, []layer{j.given}) {
		if maps.Copy(values, l.values); l.data != nil {
			f.request.data = l.data
		}
	}
	for key, list := range values {
		for _, value := range list {
			if err := flags.Set(key, value); err != nil {
				return Request{}, fmt.Errorf("%s%w", place, err)
			}
		}
	}
	r, err := f.complete(flags)
	if err == nil && len(r.data) == 0 {
		err = errors.New(`there are no data; give data = "FILE", or files after the job file`)
	}
	if err != nil {
		return r, fmt.Errorf("%s%w", place, err)
	}
	return r, nil
}

// Prepare reads the data, and refuses bad input before any work starts.
func (j *Job) Prepare(warn func(message string)) (coordinator.Job, error) {
	channels, err := j.channels(once(warn))
	if err != nil {
		return coordinator.Job{}, err
	}
	job := coordinator.Job{Load: func(index int) (coordinator.Channel, error) {
		return coordinator.Channel{Spectrum: &channels[index].Channel}, nil
	}}
	hash := sha256.New()
	for _, c := range channels {
		job.Names, job.Warnings = append(job.Names, c.Name), append(job.Warnings, c.warnings)
		job.Settings = append(job.Settings, struct {
			spectral.Settings
			Input
			Q *float64 `json:"q,omitempty"`
		}{c.Settings.WithDefaults(), c.input, c.Q})
		own := sha256.New()
		if err := json.NewEncoder(io.MultiWriter(hash, own)).Encode(c.Data); err != nil {
			return coordinator.Job{}, err
		}
		job.Inputs = append(job.Inputs, coordinator.Input{DataHash: fmt.Sprintf("%x", own.Sum(nil))})
	}
	job.DataHash = fmt.Sprintf("%x", hash.Sum(nil))
	err = json.NewEncoder(hash).Encode(job.Settings)
	job.Fingerprint = fmt.Sprintf("%x", hash.Sum(nil))
	return job, err
}

func (j *Job) channels(warn func(string)) (channels []channel, err error) {
	taken, used := map[string]bool{}, make([]bool, len(j.adjustments))
	for _, maker := range j.makers {
		r, err := j.request(maker)
		if err != nil {
			return nil, err
		}
		functions, err := r.read(warn)
		if err != nil {
			return nil, err
		}
		if maker.name != "" && len(functions) > 1 {
			return nil, fmt.Errorf("%sthe table makes %d channels, so it cannot name them; leave out the name", maker.place, len(functions))
		}
		for _, f := range functions {
			if maker.name != "" {
				f.Name = maker.name
			}
			if taken[f.Name] {
				return nil, fmt.Errorf("%s: two channels are named %q; rename one", f.place, f.Name)
			}
			taken[f.Name] = true
			tables := []layer{maker}
			for i, adjustment := range j.adjustments {
				if pattern.MatchesAny(adjustment.names, "", f.Name) {
					tables, used[i] = append(tables, adjustment), true
				}
			}
			c, err := j.channel(r, tables, f, warn)
			if err != nil {
				return nil, err
			}
			channels = append(channels, c)
		}
	}
	if i := slices.Index(used, false); i >= 0 && len(j.given.values["select"]) == 0 && !j.ownData {
		return nil, fmt.Errorf("%sno channel is named %q", j.adjustments[i].place, j.adjustments[i].name)
	}
	return channels, nil
}

// channel applies the tables that adjust a function to the request that read it.
func (j *Job) channel(r Request, tables []layer, f function, warn func(string)) (c channel, err error) {
	if len(tables) > 1 {
		if r, err = j.request(tables...); err != nil {
			return c, err
		}
		if last := tables[len(tables)-1]; len(last.values["q"]) == 1 && len(r.Momenta) == 1 {
			f.Q = &r.Momenta[0]
		}
	}
	if c, err = r.channel(f, warn); err != nil {
		return c, fmt.Errorf("%s: %w", f.place, err)
	}
	return c, nil
}

// once drops repeats, so that a thousand channels do not say the same thing.
func once(warn func(message string)) func(message string) {
	said := map[string]bool{}
	return func(message string) {
		if !said[message] {
			said[message] = true
			warn(message)
		}
	}
}
