package format

import (
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/fit/sample"
)

// array holds samples in row-major order. Its first axis is the configuration.
type array struct {
	name   string
	shape  []int
	values []float64
}

// product multiplies sizes, and fails if one is negative or the result passes maxValues.
func product(sizes []int) (int, bool) {
	total := 1
	for _, size := range sizes {
		if size < 0 || size > maxValues || int64(total)*int64(size) > maxValues {
			return 0, false
		}
		total *= size
	}
	return total, true
}

// timeAxis is the last axis, unless the shape is (configuration, t, n, n) or ends in an axis too
// short to be the time.
func timeAxis(shape []int) int {
	last := len(shape) - 1
	square := last == 3 && shape[2] == shape[3]
	if last > 1 && shape[1] > shape[last] && (square || shape[last] < leastWide) {
		return 1
	}
	return last
}

// addArray adds a correlator for each element of the axes beside configuration and time.
// They take their other fields from like.
func (r *reader) addArray(at place, a array, time int, like sample.Correlator) error {
	before, _ := product(a.shape[1:time])
	after, _ := product(a.shape[time+1:])
	if before*after > maxCorrelators {
		return tooManyCorrelators(at)
	}
	configs, times := a.shape[0], a.shape[time]
	axes := slices.Concat(a.shape[1:time], a.shape[time+1:])
	for element := range before * after {
		c := like
		c.Name, c.Times = elementName(a.name, axes, element), times
		if !r.keeps(c.Name) {
			continue
		}
		c.Values = make([]float64, 0, configs*times)
		for config := range configs {
			start := (config*before+element/after)*times*after + element%after
			for t := range times {
				c.Values = append(c.Values, a.values[start+t*after])
			}
		}
		if err := r.adopt(at, c); err != nil {
			return err
		}
	}
	return nil
}

// elementName appends its indices to the name of an element, as in V.0.1.
func elementName(name string, axes []int, element int) string {
	if size, _ := product(axes); size == 1 {
		return name
	}
	indices := make([]string, len(axes))
	for i, size := range slices.Backward(axes) {
		indices[i], element = strconv.Itoa(element%size), element/size
	}
	return name + "." + strings.Join(indices, ".")
}
