package interpret

import (
	"cmp"
	"math"
	"path"
	"slices"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// This file reads the arrays whose names give them a meaning for the others of their group.

// list is a vector of times or of the numbers of configurations.
type list struct {
	raw.Place
	name   string
	values []float64
}

// meaning is what an array's name suggests.
type meaning struct {
	word string
	role role.Role
}

// group holds the arrays of one group that have a meaning.
type group struct {
	times, numbers           *list
	mean, stdErr, covariance *item
}

// takeLists hands each array the times and numbers of the nearest group above it that has them,
// adds the means, and returns the arrays that are left.
func (r *Interpreter) takeLists(items []item) (rest []item, err error) {
	groups := map[string]*group{}
	rest = make([]item, 0, len(items))
	var order []*group
	for i := range items {
		it := &items[i]
		folder := path.Dir(it.Rest)
		if groups[folder] == nil {
			groups[folder] = &group{}
			order = append(order, groups[folder])
		}
		if taken, err := r.take(groups[folder], it); err != nil {
			return nil, err
		} else if !taken && !it.Descriptive {
			rest = append(rest, *it)
		}
	}
	describe := func(it *item) {
		for folder, child := path.Dir(it.Rest), ""; folder != child; folder, child = path.Dir(folder), folder {
			if g := groups[folder]; g != nil {
				it.times, it.numbers = cmp.Or(it.times, g.times), cmp.Or(it.numbers, g.numbers)
			}
		}
	}
	for _, g := range order {
		switch unused := cmp.Or(g.stdErr, g.covariance); {
		case g.mean == nil && unused != nil && r.opts.Function:
			r.Warnf(unused.Place, "these errors belong to no array called mean, so they were not used; --errors-file and --covariance take a file of their own")
		case g.mean == nil:
		case g.stdErr == nil && g.covariance == nil:
			rest = append(rest, *g.mean)
		default:
			describe(g.mean)
			if err := r.addSavedMeans(g); err != nil {
				return nil, err
			}
		}
	}
	for i := range rest {
		describe(&rest[i])
	}
	return rest, nil
}

func (r *Interpreter) take(g *group, it *item) (taken bool, err error) {
	if it.Axes != nil && len(it.Shape) > 1 || slices.Contains(it.Axes, string(role.Config)) || it.Unreadable != nil || it.Name == "" || it.Slice != nil {
		return false, nil
	}
	name := path.Base(it.Rest)
	meaning, known := r.meanings[name]
	if !known {
		meaning.word, meaning.role = role.Simplify(name), role.OfName(name)
		r.meanings[name] = meaning
	}
	word, named := meaning.word, meaning.role
	switch {
	case len(it.Shape) == 2 && it.Shape[0] == it.Shape[1] && (word == "cov" || word == "covariance"):
		g.covariance = it
	case len(it.Shape) != 1:
		return false, nil
	case word == "mean" && it.Config == nil:
		g.mean = it
	case named == role.Error:
		g.stdErr = it
	case named == role.Time, named == role.Config:
		values, _, err := r.load(it.Array, true, false)
		found := &list{it.Place, name, values}
		if named == role.Time {
			g.times = found
		} else if len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values) && areWhole(values) {
			g.numbers = found
		} else {
			return false, err
		}
		return true, err
	default:
		return false, nil
	}
	return true, nil
}

func areWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !numeral.IsWhole(v) })
}

func (r *Interpreter) addSavedMeans(g *group) error {
	own := path.Dir(g.mean.Rest)
	if own == "." {
		own = r.meansName()
	}
	m := &gather.Means{Name: r.named(own, r.file.Labels...), Place: r.file.Place}
	if !r.Keeps(m.Name) {
		return nil
	}
	var covariance []float64
	for target, it := range map[*[]float64]*item{&m.Mean: g.mean, &m.Error: g.stdErr, &covariance: g.covariance} {
		if it != nil {
			values, _, err := r.load(it.Array, true, false)
			if *target = values; err != nil {
				return err
			}
		}
	}
	if len(m.Mean) == 0 {
		return g.mean.Errorf("holds no numbers")
	}
	steps, _, err := r.stepsOf(g.mean.times, len(m.Mean), false)
	if m.Times = steps; err != nil {
		return err
	}
	if steps == nil {
		m.Times = upTo(len(m.Mean))
	}
	m.Matrix = slices.Collect(slices.Chunk(covariance, len(m.Mean)))
	r.noteName(m.Name, "mean, with err or cov", role.Value, "the arrays' names")
	return r.AddMeans(m)
}

// meansName is empty where the data set's name will do.
func (r *Interpreter) meansName() string {
	if r.several() && r.file.Labels == nil {
		return r.file.Stem()
	}
	return ""
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// stepsOf turns a list of times into whole steps, or into the points of a function if those are
// allowed. Both are nil if there is no list for an axis of that length.
func (r *Interpreter) stepsOf(times *list, length int, pointsAllowed bool) (steps []int, points []float64, err error) {
	if times == nil {
		return nil, nil, nil
	}
	t := times.values
	if len(t) != length || length < 2 {
		r.Warnf(times.Place, "these %d times were not used for an array of %d slices", len(t), length)
		return nil, nil, nil
	}
	unit := 1.0
	if !areWhole(t) && pointsAllowed && slices.IsSorted(t) && !math.IsNaN(t[0]) {
		return nil, t, nil
	} else if !areWhole(t) {
		unit = (t[length-1] - t[0]) / float64(length-1)
		r.Warnf(times.Place, inSteps, unit)
	}
	for i, time := range t {
		step, ok := inUnits(time, unit)
		if steps = append(steps, step); !ok || i > 0 && step <= steps[i-1] || step-steps[0] > raw.MaxHoles*length {
			return nil, nil, times.Errorf("the array of times has %g at index %d; times must rise, in whole numbers or in even steps", time, i)
		}
	}
	return steps, nil, nil
}

const inSteps = "the times are not whole numbers, so t counts steps of %.6g, and energies are in units of its inverse"

// inUnits allows for times that were printed with few digits.
func inUnits(time, unit float64) (steps int, ok bool) {
	const slack = 0.05
	rounded := math.Round(time / unit)
	return int(rounded), math.Abs(rounded) <= raw.MaxTimes && math.Abs(time/unit-rounded) < slack
}
