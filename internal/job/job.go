// Package job turns a command line or a job file into the channels to fit.
//
// A Job holds rules that sort correlators into channels, and layers of settings. Prepare reads the
// data once to apply the rules and refuse bad input, and then hands out one channel at a time.
package job

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/pattern"
)

// Request is what the command line asks for.
type Request struct {
	// Paths names data files, and at most one job file.
	Paths  []string
	Select []string
	Each   bool
	// Channels and Averages hold NAME=PATTERN pairs. A repeated name gathers its patterns.
	Channels, Averages []string
	Settings           Layer
}

// Job says what to fit, and how.
type Job struct {
	// Run holds the job file's values for the flags of the run, such as "seed".
	Run map[string]string
	// RunLists holds those for the flags that are repeated, such as "derive".
	RunLists map[string][]string

	// top holds the defaults, and its patterns filter the correlators of every rule.
	top entry
	// rules make channels, and adjustments change the settings of channels that rules made.
	rules, adjustments []entry
	flags              Layer
	// narrowed says that flags changed the choice of data, so parts of the file may find no use.
	narrowed bool
	// selectFlag says that top's patterns come from the command line.
	selectFlag bool
}

// entry is the top level of a job or one of its [[channel]] tables.
type entry struct {
	// place starts a message about the entry. It is empty for the command line.
	place       string
	name        string
	data        []cache.Path
	patterns    []pattern.Pattern
	each        bool
	averages    []average
	settings    Layer
	correlators []correlatorEntry
	// threePoint is nil unless a rule's own settings ask for three-point fits. possibleThreePoints
	// adds those that adjustments ask for, which are not known until its channels are.
	threePoint          *threePoint
	possibleThreePoints []*threePoint
}

// correlatorEntry holds the settings of the correlators that match a pattern.
type correlatorEntry struct {
	place    string
	name     pattern.Pattern
	settings Layer
}

// New reads the job file, if the request names one, and lays the flags over it. It opens no data.
func New(request Request) (*Job, error) {
	jobFiles := slices.DeleteFunc(slices.Clone(request.Paths), func(path string) bool { return !isJobFile(path) })
	j := &Job{}
	var err error
	switch len(jobFiles) {
	case 0:
		err = resolve(request.Settings).validate() // with a file, only each channel's settings are whole
	case 1:
		j, err = readFile(jobFiles[0])
	default:
		err = fmt.Errorf("%s are all job files; give one at a time", suggest.List(jobFiles))
	}
	if err != nil {
		return nil, err
	}
	if err := j.override(request); err != nil {
		return nil, err
	}
	return j, j.completeRules()
}

// Narrowed says that flags changed the job file's choice of data.
func (j *Job) Narrowed() bool { return j.narrowed }

func isJobFile(path string) bool { return strings.EqualFold(filepath.Ext(path), ".toml") }

func (j *Job) override(request Request) (err error) {
	j.flags = request.Settings
	j.narrowed = len(request.Paths) > 1 || len(request.Select) > 0 || len(request.Channels) > 0 || request.Each
	if paths := slices.DeleteFunc(slices.Clone(request.Paths), isJobFile); len(paths) > 0 {
		if len(j.rules) > 0 && !slices.ContainsFunc(j.rules, func(rule entry) bool { return rule.data == nil }) {
			return fmt.Errorf("every channel of the job file names its own data, so %s would not be read", suggest.List(paths))
		}
		j.top.data = cache.Paths("", paths)
	}
	if len(request.Select) > 0 {
		j.selectFlag = true
		if j.top.patterns, err = pattern.CompileAll(request.Select); err != nil {
			return fmt.Errorf("--select: %w", err)
		}
	}
	if len(request.Averages) > 0 {
		if j.top.averages, err = fromPairs(request.Averages, newAverage); err != nil {
			return fmt.Errorf("--average: %w", err)
		}
	}
	return j.regroup(request)
}

// regroup applies --each and --channel.
func (j *Job) regroup(request Request) (err error) {
	switch {
	case request.Each && len(request.Channels) > 0:
		return errors.New("--each and --channel both say how to form channels; give only one of them")
	case request.Each:
		j.top.each = true
		for i := range j.rules {
			j.rules[i].name, j.rules[i].each = "", true
		}
	case len(request.Channels) > 0:
		if j.rules, err = fromPairs(request.Channels, namedRule); err != nil {
			return fmt.Errorf("--channel: %w", err)
		}
	}
	return nil
}

func namedRule(name string, texts []string) (entry, error) {
	patterns, err := pattern.CompileAll(texts)
	if err != nil {
		return entry{}, err
	}
	return entry{name: name, patterns: patterns}, pattern.CheckTemplate(name, patterns)
}

// namedPatterns are the patterns that flags gave for one name.
type namedPatterns struct {
	name     string
	patterns []string
}

// gatherPairs reads NAME=PATTERN pairs, and keeps the names in order of appearance.
func gatherPairs(pairs []string) ([]namedPatterns, error) {
	var all []namedPatterns
	for _, pair := range pairs {
		name, text, _ := strings.Cut(pair, "=")
		if name == "" || text == "" {
			return nil, fmt.Errorf("%q must be NAME=PATTERN, as in 'rho=rho_*'", pair)
		}
		if i := slices.IndexFunc(all, func(n namedPatterns) bool { return n.name == name }); i >= 0 {
			all[i].patterns = append(all[i].patterns, text)
		} else {
			all = append(all, namedPatterns{name, []string{text}})
		}
	}
	return all, nil
}

func fromPairs[T any](pairs []string, build func(name string, patterns []string) (T, error)) ([]T, error) {
	gathered, err := gatherPairs(pairs)
	values := make([]T, len(gathered))
	for i := 0; i < len(values) && err == nil; i++ {
		values[i], err = build(gathered[i].name, gathered[i].patterns)
	}
	return values, err
}

// completeRules gives the rules their defaults. A job without rules has a channel for each data set.
func (j *Job) completeRules() error {
	if len(j.rules) == 0 {
		j.rules = []entry{{place: j.top.place, each: j.top.each}}
	}
	for i := range j.rules {
		rule := &j.rules[i]
		if rule.data == nil {
			rule.data = j.top.data
		}
		if rule.averages == nil {
			rule.averages = j.top.averages
		}
		j.findThreePoints(rule)
		if len(rule.data) == 0 {
			return fmt.Errorf(`%sno data are named; add data = "FILE" to the job file, or name the files after it`, rule.place)
		}
	}
	return nil
}
