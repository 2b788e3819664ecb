package interpret

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/evofit/evofit/internal/format/evidence"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/role"
)

// choice is how the first array of a form was read.
type choice struct {
	evidence.Choice
	name string
	// roles, why and guess are the outcome.
	roles role.List
	why   []string
	guess *gather.Guess
}

// form holds what arrays that are read alike have in common.
type form struct {
	axes                            string
	needsConfigs, hasTimes, complex bool
}

func (v *view) form() form {
	var axes []byte
	for axis, length := range v.shape {
		axes = append(append(strconv.AppendInt(axes, int64(length), 10), v.roles[axis]...), ',')
	}
	return form{string(axes), v.needsConfigs, v.times != nil, v.Complex}
}

func (v *view) grid() evidence.Grid {
	shape := slices.Clone(v.shape)
	for _, axis := range slices.Concat(v.roles.Where(role.ReIm), v.roles.Where(role.Ignored)) {
		shape[axis] = 1
	}
	return evidence.Grid{Values: v.values, Shape: shape, Strides: v.strides}
}

func (v *view) ask() evidence.Choice {
	time, config := v.known()
	if v.times != nil && time == evidence.Unknown {
		fitting := slices.DeleteFunc(v.open(), func(axis int) bool { return v.shape[axis] != len(v.times.values) })
		if len(fitting) == 1 {
			v.assign(fitting[0], role.Time, "it is as long as the array "+v.times.name)
			time = fitting[0]
		}
	}
	return evidence.Choose(v.grid(), v.open(), time, config)
}

// chooseAxes gives the open axes their roles. Arrays of one form are read alike, so that one of
// pure noise follows the others.
func (r *Interpreter) chooseAxes(v *view) error {
	form := v.form()
	earlier, known := r.choices[form]
	open := len(v.open()) > 1
	if known && !(open && (earlier.Silent && r.files == 1 || v.times != nil || v.hasTwins(earlier.Time) && !r.set.OneConfig)) {
		v.roles, v.why, v.guess = earlier.roles, earlier.why, earlier.guess
		return nil
	}
	guessedTime, guessedConfigs := v.roles.Time() < 0, v.needsConfigs && !slices.Contains(v.roles, role.Config)
	custom, c := v.custom(), choice{Choice: v.ask(), name: v.name}
	if c.Silent && guessedTime {
		c.Choice = r.bySinkTime(v, c.Choice)
	}
	if c.Silent && known {
		c = earlier
	}
	customary := v.with(custom)
	*v = *v.with(c.Choice)
	v.guess = v.guesses(guessedTime, guessedConfigs)
	c.roles, c.why, c.guess = v.roles, v.why, v.guess
	r.choices[form] = c
	usual := c.Time == custom.Time && c.Config == custom.Config
	switch {
	case r.probing:
	case c.Doubt != "":
		otherwise := ""
		if !usual {
			otherwise = ", or " + customary.flag() + " for the usual order"
		}
		return v.Errorf("in an array of %s, %s; give %s if that is right%s", v.dimensions(), c.Doubt, v.flag(), otherwise)
	case earlier.Silent && !usual:
		return v.Errorf("its numbers show other axes than were taken for %q, of the same shape; give %s if that is right for both", earlier.name, v.flag())
	case !usual && v.times == nil, c.Close:
		r.Warnf(v.Place, "an array of %s was read as %s, going by how its values decay and scatter; that flag confirms it", v.dimensions(), v.flag())
	}
	r.note(fmt.Sprintf("%s (%s)", v.name, v.dimensions()), form.axes, "axis", v.roles.Labelled(), func(axis int) string {
		return cmp.Or(v.why[axis], "it tells correlators apart")
	})
	return nil
}

// bySinkTime finds the time of a three-point function that is too flat to show it: the axis that runs
// from 0 to the sink.
func (r *Interpreter) bySinkTime(v *view, custom evidence.Choice) evidence.Choice {
	sink, isLine := r.SinkTimeOf(v.name)
	fitting := slices.DeleteFunc(v.open(), func(axis int) bool { return v.shape[axis] != sink+1 })
	if !isLine || len(fitting) != 1 || fitting[0] == custom.Time {
		return custom
	}
	_, config := v.known()
	others := slices.DeleteFunc(v.open(), func(axis int) bool { return axis == fitting[0] })
	c := evidence.Choose(v.grid(), others, fitting[0], config)
	c.WhyTime, c.Silent = "it runs to the sink time", false
	return c
}

// hasTwins is true if another axis is as long, so that the shape does not show which is which.
func (v *view) hasTwins(axis int) bool {
	return axis >= 0 && slices.ContainsFunc(v.open(), func(other int) bool { return other != axis && v.shape[other] == v.shape[axis] })
}

func (v *view) guesses(time, configs bool) *gather.Guess {
	var g gather.Guess
	if configs && v.configs() > 1 {
		g.Rows = v.flag()
		if at := v.roles.Time(); time && at >= 0 {
			swapped := slices.Clone(v.roles)
			swapped[at], swapped[slices.Index(v.roles, role.Config)] = role.Config, role.Time
			g.Swapped = "--axes " + swapped.Labelled().String()
		}
	}
	if time && v.roles.Time() == len(v.shape)-1 && !v.Complex && v.times == nil {
		g.Columns, g.Pairs = v.flag(), v.flag()+",reim"
	}
	if v.pairsByCustom {
		both := *v
		both.roles = append(slices.Clone(v.roles[:len(v.roles)-1]), "")
		g.Complex, g.Apart = v.flag(), both.flag()
	}
	return &g
}
