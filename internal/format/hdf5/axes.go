package hdf5

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const noAxis = -1

// axes says what each axis of a dataset counts. Those not named here tell correlators apart.
type axes struct {
	shape []uint64
	// config is noAxis in a dataset of one configuration, and part in one without a re/im axis.
	config, time, part int
	// ambiguous marks a shape that leaves the time axis open.
	ambiguous bool
}

var (
	timeLabel   = regexp.MustCompile(`(?i)^(n?t|tau|x0|time.*)$`)
	configLabel = regexp.MustCompile(`(?i)^n?_?(cfg|cnfg|conf|traj|sample|meas|bin)`)
)

// findAxes goes by the axes' labels, and otherwise by the custom of configurations first and time last.
func findAxes(d dataset, oneConfiguration bool) axes {
	a := axes{shape: d.shape, config: noAxis, time: noAxis, part: noAxis}
	if labels := d.texts("DIMENSION_LABELS"); len(labels) == len(d.shape) {
		a.config, a.time = slices.IndexFunc(labels, configLabel.MatchString), slices.IndexFunc(labels, timeLabel.MatchString)
	}
	// Two time slices could not be fitted, so a last axis of two is a complex number, unless it
	// closes a 2×2 matrix.
	last := len(d.shape) - 1
	if last > 0 && a.isFree(last) && d.shape[last] == 2 && d.shape[last-1] != 2 && len(d.element.parts) == 1 && a.time == noAxis {
		a.part = last
	}
	if free := a.free(); a.config == noAxis && !oneConfiguration && (len(free) > 1 || (len(free) == 1 && a.time != noAxis)) {
		a.config = free[0]
	}
	if a.time == noAxis {
		a.guessTime()
	}
	return a
}

// guessTime takes the last axis, except in the shape (time, n, n) of a matrix at each time.
func (a *axes) guessTime() {
	const largestMatrix = 16
	free := a.free()
	if len(free) == 0 {
		return
	}
	a.time = free[len(free)-1]
	if len(free) == 3 && a.shape[free[1]] == a.shape[free[2]] && a.shape[free[0]] > a.shape[free[1]] {
		a.time, a.ambiguous = free[0], a.shape[free[1]] > largestMatrix
	}
}

func (a axes) isFree(axis int) bool { return axis != a.config && axis != a.time && axis != a.part }

func (a axes) free() []int {
	var free []int
	for axis := range a.shape {
		if a.isFree(axis) {
			free = append(free, axis)
		}
	}
	return free
}

// length is 1 for noAxis.
func (a axes) length(axis int) uint64 {
	if axis == noAxis {
		return 1
	}
	return a.shape[axis]
}

// seriesShape is the shape of the array of correlators.
func (a axes) seriesShape() []uint64 {
	var shape []uint64
	for _, axis := range a.free() {
		shape = append(shape, a.shape[axis])
	}
	return shape
}

// names appends its indices to the name of each correlator, as in "V.0.1".
func (a axes) names(base string) []string {
	shape := a.seriesShape()
	names := make([]string, product(shape...))
	for i := range names {
		var name strings.Builder
		name.WriteString(base)
		for _, index := range coordinates(uint64(i), shape) {
			fmt.Fprintf(&name, ".%d", index)
		}
		names[i] = name.String()
	}
	return names
}

// strides gives, for a step along each axis, the step among the series and that within one. The
// parts of a complex number count as series, and vary fastest.
func (a axes) strides() (series, value []uint64) {
	series, value = make([]uint64, len(a.shape)), make([]uint64, len(a.shape))
	step := uint64(1)
	for axis, length := range slices.Backward(a.shape) {
		switch axis {
		case a.config:
			value[axis] = a.length(a.time)
		case a.time:
			value[axis] = 1
		default:
			series[axis], step = step, step*length
		}
	}
	return series, value
}
