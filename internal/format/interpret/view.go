package interpret

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// view is an array on its way to having a role for each axis.
type view struct {
	item
	name           string
	shape, strides []int
	// roles is "" for an axis that is still open, and in the end for a label. why gives the reasons.
	roles role.List
	why   []string
	// flagged says that --axes gave the roles, and pairsByCustom that HDF5's custom gave reim.
	flagged, pairsByCustom bool
	// needsConfigs says that an axis should count configurations, and ownNumber that the array's own
	// name numbers one.
	needsConfigs, ownNumber bool
	guess                   *gather.Guess

	// values are the part of the numbers that is wanted. imaginary is nil unless it is wanted too.
	values, imaginary []float64
	// picked, unless nil, holds the indices that were loaded along each label's axis.
	picked map[int][]int
}

// endsInPairs knows HDF5's custom of complex numbers as a last axis of two. Two time slices could
// not be fitted, but the axis may close a 2×2 matrix.
func (it item) endsInPairs() bool {
	last := len(it.Shape) - 1
	return it.HDF5 && !it.Complex && last > 0 && it.Shape[last] == 2 && it.Shape[last-1] != 2 &&
		!slices.ContainsFunc(it.Axes, func(label string) bool { return role.OfAxis(label) == role.Time })
}

// statedView gives the roles that need no look at the numbers.
func (r *Interpreter) statedView(it item, name string, ownNumber bool) (*view, error) {
	v := &view{item: it, name: name, shape: slices.Clone(it.Shape), strides: it.Strides(), ownNumber: ownNumber}
	v.roles, v.why = make(role.List, len(v.shape)), make([]string, len(v.shape))
	v.needsConfigs = !ownNumber && !r.set.OneConfig && it.Configs == nil
	if v.takeFlag(r.opts.Axes) {
		r.used.axes = true
		return v, r.checkFlag(v)
	}
	for axis, label := range it.Axes {
		if given := role.OfAxis(label); given != "" && (given == role.Average || !slices.Contains(v.roles, given)) {
			v.assign(axis, given, "the file says so")
		}
	}
	last := len(v.shape) - 1
	if it.endsInPairs() && v.roles[last] == "" {
		v.assign(last, role.ReIm, "a last axis of two, by custom")
		v.pairsByCustom = true
	}
	if v.shape[0] == 1 && last > 0 && !ownNumber && v.roles[0] == "" {
		v.assign(0, role.Ignored, "it has one entry")
	}
	r.applyLayout(v)
	return v, nil
}

func (v *view) assign(axis int, given role.Role, why string) { v.roles[axis], v.why[axis] = given, why }

// takeFlag applies --axes if it has a role for each axis. One more role, reim, splits the last axis.
func (v *view) takeFlag(roles role.List) bool {
	last, pairs := len(v.shape)-1, slices.Index(roles, role.ReIm)
	if len(roles) == len(v.shape)+1 && pairs >= last && v.shape[last]%2 == 0 && !v.Complex {
		half, stride := v.shape[last]/2, v.strides[last]
		if pairs == last {
			v.shape, v.strides = append(v.shape[:last], 2, half), append(v.strides[:last], half*stride, stride)
		} else {
			v.shape, v.strides = append(v.shape[:last], half, 2), append(v.strides[:last], 2*stride, stride)
		}
	}
	if len(roles) != len(v.shape) {
		return false
	}
	v.roles, v.why = slices.Clone(roles), slices.Repeat([]string{"given by --axes"}, len(roles))
	v.flagged, v.needsConfigs = true, false
	return true
}

func (r *Interpreter) checkFlag(v *view) error {
	pairs, time := slices.Index(v.roles, role.ReIm), v.roles.Time()
	switch {
	case pairs >= 0 && (v.shape[pairs] != 2 || v.Complex):
		return v.Errorf("--axes %s calls axis %d reim, but the array of shape %s is complex already, or has not two entries there", v.roles, pairs+1, v.dimensions())
	case time < 0 && v.Slice == nil:
		return v.Errorf("--axes %s gives no axis the role t", v.roles)
	case time >= 0 && v.Slice != nil:
		return v.Errorf("--axes and --path both give the role t")
	}
	return r.checkTimeRole(v.Place, v.roles)
}

func (r *Interpreter) checkTimeRole(at raw.Place, roles role.List) error {
	if time := roles.Time(); time >= 0 && roles[time] != role.Time && !r.Function {
		return at.Errorf("%s is a role of evofit spectrum; call the time t", roles[time])
	}
	return nil
}

// applyLayout lets --layout say where the configurations are.
func (r *Interpreter) applyLayout(v *view) {
	open := v.open()
	if len(open) < 2 || slices.Contains(v.roles, role.Config) || v.roles.Time() >= 0 {
		r.used.layout = r.used.layout || r.opts.Layout == layoutMatrix && len(open) < 2
		return
	}
	why := "given by --layout"
	switch r.opts.Layout {
	case layoutMatrix:
		v.assign(open[0], role.Config, why)
	case layoutTransposed:
		v.assign(open[0], role.Time, why)
		v.assign(open[len(open)-1], role.Config, why)
	default:
		return
	}
	r.used.layout = true
}

// open lists the axes that have no role yet, and more than one entry.
func (v *view) open() (axes []int) {
	for axis, given := range v.roles {
		if given == "" && v.shape[axis] > 1 {
			axes = append(axes, axis)
		}
	}
	return axes
}

// known returns the axes of time and configuration as evidence takes them.
func (v *view) known() (time, config int) {
	time, config = v.roles.Time(), slices.Index(v.roles, role.Config)
	if v.Slice != nil {
		time = evidence.Absent
	}
	if config < 0 && !v.needsConfigs {
		config = evidence.Absent
	}
	return time, config
}

// with returns a copy that has the chosen roles.
func (v *view) with(c evidence.Choice) *view {
	chosen := *v
	chosen.roles, chosen.why = slices.Clone(v.roles), slices.Clone(v.why)
	if c.Time >= 0 && v.roles[c.Time] == "" {
		chosen.assign(c.Time, role.Time, c.WhyTime)
	}
	if c.Config >= 0 && v.roles[c.Config] == "" {
		chosen.assign(c.Config, role.Config, c.WhyConfig)
	}
	return &chosen
}

func (v *view) custom() evidence.Choice {
	time, config := v.known()
	return evidence.Custom(v.shape, v.open(), time, config)
}

func (v *view) byCustom() *view { return v.with(v.custom()) }

func (v *view) byLength() *view {
	longest := v.open()
	slices.SortStableFunc(longest, func(a, b int) int { return cmp.Compare(v.shape[b], v.shape[a]) })
	time, config := v.known()
	for _, axis := range []*int{&time, &config} {
		if *axis == evidence.Unknown && len(longest) > 0 {
			*axis, longest = longest[0], longest[1:]
		}
	}
	return v.with(evidence.Choice{Time: time, Config: config})
}

func (v *view) labels() (axes []int) {
	for axis, given := range v.roles {
		if given.IsLabel() {
			axes = append(axes, axis)
		}
	}
	return axes
}

func (v *view) count(axes []int) int {
	count := 1
	for _, axis := range axes {
		count *= v.shape[axis]
	}
	return count
}

func (v *view) elements() int { return v.count(v.labels()) }
func (v *view) configs() int  { return v.count(v.roles.Where(role.Config)) }

// length returns an axis's length and stride, which are 1 for none.
func (v *view) length(axis int) (length, stride int) {
	if axis < 0 {
		return 1, 1
	}
	return v.shape[axis], v.strides[axis]
}

// combinations yields the indices along some axes, the last fastest. They are valid until the next.
func (v *view) combinations(axes []int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		indices := make([]int, len(axes))
		for range v.count(axes) {
			if !yield(indices) {
				return
			}
			for i := len(axes) - 1; i >= 0; i-- {
				if indices[i]++; indices[i] < v.shape[axes[i]] {
					break
				}
				indices[i] = 0
			}
		}
	}
}

func (v *view) dimensions() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(v.Shape), "[]"), " ", " × ")
}

func (v *view) flag() string { return "--axes " + v.roles.Labelled().String() }

// position is that of the first number with the given indices along some axes.
func (v *view) position(axes, indices []int) (at int) {
	for i, axis := range axes {
		at += indices[i] * v.strides[axis]
	}
	return at
}
