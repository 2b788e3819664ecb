package interpret

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// item is an array with what its name says. Parts.Rest names its correlators.
type item struct {
	raw.Array
	role.Parts
	// confirm is the flag that would state a guess at the name, or empty.
	confirm string
	// times and numbers are the arrays that list its times and its configurations, or nil.
	times, numbers *list
}

// hasRoles is true once a part of the name has a role.
func (it item) hasRoles() bool { return it.Rest != it.Name }

// longAxes counts the axes that could be the time or the configuration.
func (it item) longAxes() (count int) {
	for axis, length := range it.Shape {
		if length > 1 && !(axis == len(it.Shape)-1 && it.endsInPairs()) {
			count++
		}
	}
	return count
}

var configWords = map[string]bool{"cfg": true, "cnfg": true, "conf": true, "config": true, "configuration": true, "traj": true, "trajectory": true}

// readNames applies --path to the datasets' names, and knows a group such as cfg_100 without it.
func (r *Interpreter) readNames(arrays []raw.Array) []item {
	names := make([]string, len(arrays))
	for i, a := range arrays {
		names[i] = a.Name
	}
	items := make([]item, len(arrays))
	for i, name := range r.file.WithoutEchoes(names) {
		items[i].Array = arrays[i]
		if !r.applyPath(&items[i]) {
			items[i].Name, items[i].Rest = name, name
			r.findConfigGroup(&items[i])
		}
	}
	return items
}

func (r *Interpreter) applyPath(it *item) bool {
	if !r.file.Datasets.Given() {
		return false
	}
	parts, ok := r.file.Datasets.OfDataset(it.Name)
	if !ok {
		return false
	}
	it.Parts, r.used.path = parts, true
	if it.Rest = role.Tidy(it.Rest); it.Rest == "" && len(it.Labels) > 0 {
		it.Rest, it.Labels = it.Labels[0], it.Labels[1:]
	}
	for _, given := range r.file.Datasets.Roles() {
		r.noteName("the datasets' names", "{"+string(given)+"}", given, "given by --path")
	}
	return true
}

func (r *Interpreter) findConfigGroup(it *item) {
	components := strings.Split(it.Name, "/")
	for at, component := range components {
		word := strings.TrimRight(component, "0123456789")
		if word == component || !configWords[strings.ToLower(strings.TrimRight(word, "-_. "))] {
			continue
		}
		r.noteName("the datasets' names", word+"{cfg}", role.Config, "the word before it")
		it.Config = new(raw.ParseConfig(component[len(word):]))
		it.Rest = cmp.Or(strings.Join(slices.Delete(components, at, at+1), "/"), "correlator")
		return
	}
}

// readNumbers gives a role to the numbers in which the names of equally shaped datasets differ.
func (r *Interpreter) readNumbers(items []item) error {
	var families [][]*item
	index := map[string]int{}
	slicesAlone, tables := true, false
	for i := range items {
		it := &items[i]
		isSlice := len(it.Shape) == 1 && slices.Equal(it.Axes, []string{string(role.Config)})
		slicesAlone, tables = slicesAlone && isSlice, tables || it.longAxes() > 1
		if it.hasRoles() || it.Unreadable != nil || r.set.OneConfig && !isSlice || it.Axes != nil && !isSlice {
			continue
		}
		key := fmt.Sprint(role.Template(it.Name), it.Shape)
		if _, known := index[key]; !known {
			index[key], families = len(families), append(families, nil)
		}
		families[index[key]] = append(families[index[key]], it)
	}
	for _, members := range families {
		switch first := members[0]; {
		case slicesAlone && len(members) > 1:
			r.numberSlices(members)
		case len(members) < max(fewestConfigs, 2*r.set.Files), first.Axes != nil, first.longAxes() < 2 && tables:
		default:
			if err := r.numberConfigs(members); err != nil {
				return err
			}
		}
	}
	return nil
}

func familyOf(members []*item) role.Family {
	names := make([]string, len(members))
	for i, it := range members {
		names[i] = it.Name
	}
	return role.NewFamily(names)
}

// numberSlices reads a correlator that was saved as one entry for each time, numbered last.
func (r *Interpreter) numberSlices(members []*item) {
	f := familyOf(members)
	last := len(f.Texts) - 2
	if last < 0 {
		return
	}
	for i, it := range members {
		if t, err := strconv.Atoi(f.Numbers[i][last]); err == nil && t <= raw.MaxTimes {
			it.Slice, it.Rest = &t, role.Tidy(strings.TrimSuffix(f.Without(i, last), ".t"))
		}
	}
	r.noteName("the entries' names", "the last number", role.Time, "each entry is one number on every configuration")
}

// numberConfigs takes datasets for configurations if they hold one each, and only scatter.
func (r *Interpreter) numberConfigs(members []*item) error {
	f := familyOf(members)
	counter, sure := f.Counter()
	if counter < 0 || f.Distinct(counter) < fewestConfigs {
		return nil
	}
	first, flag := members[0], role.Flag(f.Pattern(counter, role.Config))
	// These differ from the first in the counter alone, unless other numbers go along with it.
	var alike []*item
	for i, it := range members {
		if f.Distinct(counter) == len(members) || f.Without(i, counter) == f.Without(0, counter) {
			alike = append(alike, it)
		}
	}
	holding, err := r.probeDatasets(alike, NumbersOf(f, counter, len(alike)))
	switch {
	case err != nil:
		return err
	case holding.Doubt != "" && !r.probing:
		return first.Errorf("the numbers in the datasets' names or an axis of each could count the configurations; give %s if each dataset is one, or %s", flag, holding.Doubt)
	case !holding.OneConfig:
		return nil
	case !sure && !r.probing:
		return first.Errorf("several numbers in the datasets' names could count the configurations; give %s if that is right", flag)
	}
	for i, it := range members {
		config := raw.ParseConfig(f.Numbers[i][counter])
		it.Config, it.confirm, it.Rest = &config, flag, role.Tidy(f.Without(i, counter))
		if len(alike) == len(members) {
			it.Rest = role.Tidy(f.Without(0, f.Varying()...))
		}
	}
	r.noteName("the datasets' names", "the number at {cfg} in "+f.Pattern(counter, role.Config), role.Config, "the values only scatter from one dataset to the next")
	if before := f.Texts[counter]; !f.SaysConfig(counter) && before != "" && !strings.HasSuffix(before, "/") {
		r.Warnf(first.Place, "this and the %d datasets like it were read as configurations; %s confirms it", len(alike)-1, flag)
	}
	return nil
}

func (r *Interpreter) probeDatasets(alike []*item, numbers evidence.Numbers) (Holding, error) {
	if alike[0].longAxes() < 2 {
		var tally evidence.Tally
		const enough = 32
		for _, it := range alike[:min(len(alike), enough)] {
			values, _, err := r.load(it.Array, true, false)
			if err != nil {
				return Holding{}, err
			}
			tally.Add(values)
		}
		return Holding{OneConfig: numbers.Named || !tally.Differs()}, nil
	}
	// A probe reads arrays that may not be wanted, so it must be likely to be worth it.
	lengths := slices.Sorted(slices.Values(alike[0].Shape))
	if !numbers.Named && !numbers.Bare && len(alike) <= lengths[len(lengths)-2] && r.opts.Axes == nil {
		return Holding{}, nil
	}
	return Family{Set: Set{Name: r.set.Name, Files: 1}, Numbers: numbers, Read: func(member int, probe *Interpreter) error {
		return probe.array(*alike[member])
	}}.Probe(r.opts), nil
}
