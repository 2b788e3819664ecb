package interpret

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// Arrays reads the arrays of a file.
func (r *Interpreter) Arrays(arrays []raw.Array) error {
	items, err := r.takeLists(r.readNames(arrays))
	if err == nil {
		err = r.readNumbers(items)
	}
	if err != nil {
		return err
	}
	// Where arrays hold many configurations, a vector is no correlator but describes them.
	lengths := map[int]bool{}
	for _, it := range items {
		for _, length := range it.Shape {
			lengths[length] = lengths[length] || it.longAxes() > 1 && !r.set.OneConfig && it.Config == nil && it.Shape[0] != length
		}
	}
	tables := !r.set.OneConfig && slices.ContainsFunc(items, func(it item) bool { return it.longAxes() > 1 || it.Config != nil })
	for _, it := range items {
		if tables && it.longAxes() == 1 && !it.hasRoles() && it.Configs == nil {
			if lengths[it.Shape[0]] && r.Wants(it.Rest) {
				r.Warnf(it.Place, "left out %q, which has only one configuration", it.Rest)
			}
			continue
		}
		if err := r.array(it); err != nil {
			return err
		}
	}
	return nil
}

// array reads one array, if any of its correlators may be wanted.
func (r *Interpreter) array(it item) error {
	ownNumber := it.Config != nil
	if it.Parts = it.Within(r.file.Parts); r.skips(it.Parts) {
		return nil
	}
	name := r.named(it.Rest, it.Labels...)
	if size, _ := raw.Product(it.Shape); it.Unreadable == nil && (len(it.Shape) == 0 || size == 0) {
		it.Unreadable = it.Errorf("the array has the shape %v, so it holds no correlator", it.Shape)
	}
	if it.Unreadable != nil {
		if r.Keeps(name) {
			return it.Unreadable
		}
		return nil
	}
	v, err := r.statedView(it, name, ownNumber)
	if err != nil {
		return err
	}
	if it.Name != "" && !r.mayBeWanted(v) {
		return r.eachElement(v.byCustom(), func(string, int) error { return nil })
	}
	if done, err := r.readPart(v); done || err != nil {
		return err
	}
	if err := r.fill(v); err != nil {
		return err
	}
	if r.isTable(v) {
		return r.readAsTable(v)
	}
	if err := r.chooseAxes(v); err != nil {
		return err
	}
	return r.addElements(v)
}

// mayBeWanted tries the names that the array would give by custom, and with its longest axes as
// the configuration and the time.
func (r *Interpreter) mayBeWanted(v *view) bool {
	if r.Select == nil {
		return true
	}
	if r.opts.Columns != nil && len(v.shape) == 2 {
		return true // Its columns may hold labels.
	}
	for _, tried := range []*view{v.byCustom(), v.byLength()} {
		if tried.elements() > raw.MaxCorrelators {
			return r.Wants(v.name)
		}
		for name := range tried.names() {
			if r.Wants(name) {
				return true
			}
		}
	}
	return false
}

// eachElement offers every correlator of the array, and visits those that are kept with the
// position of their first number.
func (r *Interpreter) eachElement(v *view, visit func(name string, start int) error) error {
	if v.elements() > raw.MaxCorrelators {
		if r.Keeps(v.name) {
			return gather.TooManyCorrelators(v.Place)
		}
		return nil
	}
	labels := v.labels()
	for name, indices := range v.names() {
		if r.Keeps(name) {
			if err := visit(name, v.position(labels, indices)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Interpreter) addElements(v *view) error {
	like, starts := v.rows()
	times, step := v.length(v.roles.Time())
	steps, points, err := r.stepsOf(v.times, times, r.Function)
	if err != nil {
		return err
	}
	like.Times, like.FirstT, like.Points = times, v.FirstT, points
	if steps != nil {
		like.FirstT, like.Times = steps[0], steps[times-1]-steps[0]+1
	}
	if ignored := slices.IndexFunc(v.roles.Where(role.Ignored), func(axis int) bool { return v.shape[axis] > 1 }); ignored >= 0 {
		r.Warnf(v.Place, "only the first entry along the axis _ was read; give avg to average over it")
	}
	ownConfigs := v.configs() > 1 || !v.ownNumber && !r.set.OneConfig
	extract := func(from []float64, start int) []float64 { return gatherRows(from[start:], starts, step, times, steps) }
	inPlace := step == 1 && like.Times == times && v.imaginary == nil && len(v.values) == v.elements()*len(starts)*times && r.wantsAll(v)
	if inPlace {
		v.reorder(starts, times)
		extract = func(_ []float64, _ int) (next []float64) {
			next, v.values = v.values[:len(starts)*times], v.values[len(starts)*times:]
			return next
		}
	}
	return r.eachElement(v, func(name string, start int) error {
		if v.Remark != "" {
			r.Warnf(v.Place, "%q "+v.Remark, name)
		}
		if err := v.Room(8 * int64(len(starts)*like.Times)); err != nil {
			return err
		}
		rows := like
		rows.Name, rows.Values = name, extract(v.values, start)
		if v.imaginary != nil && (r.KeepImaginary || v.pairsByCustom && r.watchesPairs(name)) {
			rows.Imaginary = extract(v.imaginary, start)
		}
		r.identify(&rows, v.Parts, ownConfigs)
		if v.confirm != "" {
			rows.Guess = rows.Guess.WithRows(v.confirm)
			rows.Guess.ByName = true
		}
		return r.Adopt(v.Place, &rows, nil)
	})
}

func (r *Interpreter) wantsAll(v *view) bool {
	if v.elements() > raw.MaxCorrelators {
		return false
	}
	for name := range v.names() {
		if !r.Wants(name) {
			return false
		}
	}
	return true
}

// reorder moves whole rows of the values, so that each correlator's follow one another. That spares
// a second copy of a large array.
func (v *view) reorder(starts []int, times int) {
	labels := v.labels()
	from := make([]int, 0, len(v.values)/times)
	for indices := range v.combinations(labels) {
		for _, start := range starts {
			from = append(from, (v.position(labels, indices)+start)/times)
		}
	}
	row := func(i int) []float64 { return v.values[i*times:][:times] }
	var held []float64
	for first := range from {
		if from[first] == first {
			continue
		}
		held = append(held[:0], row(first)...)
		to := first
		for from[to] != first {
			copy(row(to), row(from[to]))
			from[to], to = to, from[to]
		}
		copy(row(to), held)
		from[to] = to
	}
}

// watchesPairs picks the few correlators whose supposed imaginary parts are kept to be checked.
func (r *Interpreter) watchesPairs(name string) bool {
	const few = 4
	if len(r.watched) < few && !r.Has(name) {
		r.watched = append(r.watched, name)
	}
	return slices.Contains(r.watched, name)
}

// gatherRows copies a row from each start. steps, unless nil, gives each number's time, and the
// times between them are left empty.
func gatherRows(from []float64, starts []int, step, times int, steps []int) []float64 {
	if steps != nil && steps[times-1]-steps[0] >= times {
		width := steps[times-1] - steps[0] + 1
		values := slices.Repeat([]float64{math.NaN()}, len(starts)*width)
		for row, start := range starts {
			for i, t := range steps {
				values[row*width+t-steps[0]] = from[start+i*step]
			}
		}
		return values
	}
	values := make([]float64, len(starts)*times)
	for row, start := range starts {
		to := values[row*times:][:times]
		if step == 1 {
			copy(to, from[start:])
			continue
		}
		for t := range to {
			to[t] = from[start+t*step]
		}
	}
	return values
}

// rows returns what all correlators of the array share, and where each of their rows starts.
func (v *view) rows() (like gather.Rows, starts []int) {
	configs, sources := v.roles.Where(role.Config), v.roles.Where(role.Average)
	like.Origin, like.Source, like.Sources, like.Guess = v.Ensemble, v.Source, len(sources) > 0, v.guess
	ids, counted := v.identities(configs), 0
	perConfig := 1
	for _, axis := range sources {
		perConfig *= v.shape[axis]
	}
	if ids == nil && like.Sources {
		ids, counted = gather.Positions(v.configs()), v.configs()
	}
	axes := slices.Concat(configs, sources)
	starts = make([]int, 0, v.count(axes))
	for indices := range v.combinations(axes) {
		if ids != nil && perConfig > 1 {
			like.IDs = append(like.IDs, ids[len(starts)/perConfig])
		}
		starts = append(starts, v.position(axes, indices))
	}
	if like.Counted = counted; perConfig == 1 {
		like.IDs = ids
	}
	return like, starts
}

// identities are nil for configurations that are known only by their position. With two axes of
// configurations, the first counts replicas.
func (v *view) identities(axes []int) (ids []raw.Config) {
	switch count := v.configs(); {
	case len(v.Configs) == count:
		return v.Configs
	case len(axes) > 1:
		for indices := range v.combinations(axes) {
			last := len(indices) - 1
			ids = append(ids, raw.Config{Replica: fmt.Sprint(indices[:last]), Number: float64(indices[last] + 1)})
		}
	case v.numbers != nil && len(v.numbers.values) == count:
		for _, number := range v.numbers.values {
			ids = append(ids, raw.Config{Number: number})
		}
	}
	return ids
}

// names yields the name of each correlator, with its index along each label's axis.
func (v *view) names() iter.Seq2[string, []int] {
	return func(yield func(string, []int) bool) {
		axes := v.labels()
		plain := v.elements() == 1 && !v.HDF5 && !v.flagged && v.picked == nil
		for indices := range v.combinations(axes) {
			name := []byte(v.name)
			for i, index := range indices {
				if v.picked != nil {
					index = v.picked[axes[i]][index]
				}
				if !plain {
					name = strconv.AppendInt(append(name, '.'), int64(index), 10)
				}
			}
			if !yield(string(name), indices) {
				return
			}
		}
	}
}
