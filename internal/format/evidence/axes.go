package evidence

import (
	"cmp"
	"fmt"
	"slices"
)

// The marks for an axis that is not known.
const (
	// Unknown asks for the axis to be found.
	Unknown = -1
	// Absent says that there is none, as for the configurations in the file of one.
	Absent = -2
)

// Choice says which axes are the time and the configuration.
type Choice struct {
	Time, Config       int
	WhyTime, WhyConfig string
	// Doubt says what other reading the data allow. The choice is then only the likeliest.
	Doubt string
	// Close marks a choice that another axis came near to contesting.
	Close bool
	// Silent marks data that show no decay, and so were read by custom.
	Silent bool
}

// Custom is the reading of an array whose numbers say nothing: configurations first, and time last
// unless the last axes are too short or close a matrix. Only the open axes are free to be either.
func Custom(shape, open []int, time, config int) Choice {
	const why = "by custom"
	c := Choice{Time: time, Config: config, Silent: true}
	if config == Unknown && len(open) > 0 && (len(open) > 1 || time != Unknown) {
		c.Config, c.WhyConfig, open = open[0], why, open[1:]
	} else if config == Unknown {
		c.Config = Absent
	}
	if time != Unknown {
		return c
	}
	if c.Time = Absent; len(open) > 0 {
		first, last := open[0], open[len(open)-1]
		c.Time, c.WhyTime = last, why
		if square := len(open) == 3 && shape[open[1]] == shape[last]; shape[first] > shape[last] && (square || shape[last] < leastSteps) {
			c.Time = first
		}
	}
	return c
}

// Choose finds the axes that are Unknown among the open ones. Custom stands unless the data speak
// against it.
func Choose(g Grid, open []int, time, config int) Choice {
	custom := Custom(g.Shape, open, time, config)
	if len(open) < 2 {
		return custom
	}
	j := jury{Grid: g, open: open, custom: custom, config: config, trends: map[int]Trend{}}
	for _, axis := range open {
		j.trends[axis] = g.Trend(axis)
	}
	c := custom
	if time == Unknown {
		if c = j.chooseTime(); c.Silent {
			return c
		}
	}
	if c.Silent = false; config == Unknown {
		j.chooseConfig(&c)
	}
	return c
}

// jury holds what is known of an array's open axes.
type jury struct {
	Grid
	open   []int
	trends map[int]Trend
	custom Choice
	config int
}

func (j jury) others(axis int) []int {
	return slices.DeleteFunc(slices.Clone(j.open), func(other int) bool { return other == axis })
}

// likeliestConfig is the longest of the other axes along which the values only scatter, or failing
// that the longest.
func (j jury) likeliestConfig(time int) int {
	if j.config != Unknown {
		return j.config
	}
	others := j.others(time)
	scattering := slices.DeleteFunc(slices.Clone(others), func(axis int) bool { return j.trends[axis].Differs() || j.Shape[axis] < leastSteps })
	if len(scattering) > 0 {
		others = scattering
	}
	return slices.MaxFunc(others, func(a, b int) int { return cmp.Compare(j.Shape[a], j.Shape[b]) })
}

// couldBeTime asks that an axis decay, and leave another for the configurations.
func (j jury) couldBeTime(axis int) bool {
	t := j.trends[axis]
	if j.config != Unknown || axis == j.custom.Time {
		return t.Decays()
	}
	config := j.trends[j.likeliestConfig(axis)]
	if len(j.open) == 2 && j.Shape[axis] < leastSteps {
		return t.Differs() && t.Outweighs(config) && !config.Smooth() // Too few slices to be smooth, but they cannot be configurations.
	}
	if !t.Smooth() && len(j.open) > 2 && (j.trends[j.custom.Time].Smooth() || j.Shape[axis] < 2*leastSteps) {
		return false // Operators are wild too.
	}
	return t.MayBeTimeBeside(config)
}

func (j jury) chooseTime() Choice {
	c := j.custom
	contenders := slices.DeleteFunc(slices.Clone(j.open), func(axis int) bool { return !j.couldBeTime(axis) })
	if len(contenders) == 0 {
		return c
	}
	if !slices.Contains(contenders, c.Time) && j.Shape[c.Time] >= leastSteps && c.Time != j.likeliestConfig(contenders[0]) {
		contenders = append(contenders, c.Time)
	}
	c.Time = slices.MaxFunc(contenders, j.lead)
	c.Silent, c.WhyTime = false, "the values decay smoothly along it"
	if !j.trends[c.Time].Decays() {
		c.WhyTime = "the values change smoothly along it"
	}
	config := j.likeliestConfig(c.Time)
	if j.config == Unknown && c.Time != j.custom.Time && !j.trends[c.Time].Outweighs(j.trends[config]) {
		c.Doubt = fmt.Sprintf("the values decay along axis %d, but hardly more than they scatter along axis %d", c.Time+1, config+1)
	}
	// Nodes and noise can make time rough, but then it is still the longer axis.
	for _, axis := range j.open {
		if axis != config && !slices.Contains(contenders, axis) && j.trends[axis].Differs() && j.Shape[axis] > j.Shape[c.Time] && c.Time != j.custom.Time {
			c.Doubt = fmt.Sprintf("axis %d or axis %d could be the time", min(c.Time, axis)+1, max(c.Time, axis)+1)
		}
	}
	for _, rival := range contenders {
		const needed = 2
		switch lead := j.lead(c.Time, rival); {
		case rival == c.Time:
		case lead < needed:
			c.Doubt = fmt.Sprintf("axis %d or axis %d could be the time", min(c.Time, rival)+1, max(c.Time, rival)+1)
		case j.trends[rival].Decays():
			c.Close = c.Close || lead == needed
			c.WhyTime += fmt.Sprintf(", and it is more like time than axis %d", rival+1)
		}
	}
	return c
}

// lead counts by how many signs of time one axis beats another: a decay, noise that carries over
// from step to step, a greater length, and the customary place.
func (j jury) lead(a, b int) int {
	signs := func(axis, rival int) (count int) {
		t, config := j.trends[axis], j.likeliestConfig(axis)
		for _, shown := range []bool{
			t.Smooth(), t.Decays(),
			config >= 0 && j.remembers(axis, config),
			j.Shape[axis] > j.Shape[rival], j.Shape[axis] >= 3*j.Shape[rival],
			axis == j.custom.Time,
		} {
			if shown {
				count++
			}
		}
		return count
	}
	if a == b {
		return 0
	}
	return signs(a, b) - signs(b, a)
}

func (j jury) chooseConfig(c *Choice) {
	others := j.others(c.Time)
	first := others[0]
	c.Config, c.WhyConfig = j.likeliestConfig(c.Time), "the values only scatter along it"
	if t := j.trends[first]; c.Config != first && j.Shape[c.Config] < FewConfigs && j.Shape[first] >= 2*FewConfigs && !t.Smooth() {
		c.Config = first // Very noisy configurations are likelier than so many labels on so few.
	}
	if j.trends[c.Config].Differs() {
		c.WhyConfig = "no other axis is left for it"
	}
	for _, rival := range others {
		longer, scatters := j.Shape[rival] > j.Shape[c.Config], !j.trends[rival].Differs()
		// Beside an axis that is far longer, a short one is sources or polarisations.
		plausible := j.Shape[rival] >= FewConfigs || j.Shape[rival] >= leastSteps && (rival == first || 4*j.Shape[rival] > j.Shape[c.Config])
		if rival != c.Config && c.Config != first && (longer || scatters && plausible) {
			c.Doubt = cmp.Or(c.Doubt, fmt.Sprintf("axis %d or axis %d could count the configurations", min(c.Config, rival)+1, max(c.Config, rival)+1))
		}
	}
}
