// Package threepoint prepares three-point functions C3(t, T) for a joint fit with the two-point
// functions of their ends, and computes the ratios that physicists check such a fit against.
//
// A [Line] is one correlator, at one sink time T. The lines of a [Current] are cut to a window and
// joined into one or two parts, each of which has its own matrix elements.
package threepoint

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/pattern"
)

// Assembly is a channel, sorted by the roles of its correlators.
type Assembly struct {
	// Hadrons holds a channel for the source's two-point function, and one for the sink's if that is another.
	Hadrons  []spec.Channel
	Currents []Current
	notes.List
}

// Current holds lines that ascend in their sink time.
type Current struct {
	Name  string
	Lines []Line
}

// Line is a correlator of the current's time, with the source at 0.
type Line struct {
	sample.Correlator
	SinkTime int
	// Shape's TMin counts from both ends.
	Shape spec.Shape
}

// Assemble says what is wrong with a channel's data or settings, if anything is.
func Assemble(ch spec.Channel) (*Assembly, error) {
	if err := ch.Settings.Validate(); err != nil {
		return nil, err
	}
	a := new(Assembly)
	if err := a.findHadrons(ch); err != nil {
		return nil, err
	}
	if err := a.findLines(ch); err != nil {
		return nil, err
	}
	if err := series.CheckOverrides(ch, nil); err != nil {
		return nil, err
	}
	return a, a.checkLines()
}

// Correlators lists all that are fitted.
func (a *Assembly) Correlators() (all []sample.Correlator) {
	for _, hadron := range a.Hadrons {
		all = append(all, hadron.Correlators...)
	}
	for _, line := range a.lines() {
		all = append(all, line.Correlator)
	}
	return all
}

func (a *Assembly) lines() (all []Line) {
	for _, current := range a.Currents {
		all = append(all, current.Lines...)
	}
	return all
}

func namesOf(correlators []sample.Correlator) (names []string) {
	for _, c := range correlators {
		names = append(names, c.Name)
	}
	return names
}

func (a *Assembly) findHadrons(ch spec.Channel) error {
	s, names := ch.Settings, namesOf(ch.Correlators)
	for end, name := range slices.Compact([]string{s.Source, cmp.Or(s.Sink, s.Source)}) {
		at := slices.Index(names, name)
		if at < 0 {
			return fmt.Errorf("channel %q has no two-point function %q, only %s; correct %s, or add its file",
				ch.Name, name, notes.Names(names), [...]string{"--source", "--sink"}[end])
		}
		own := ch
		own.Correlators, own.Settings.Shape, own.Settings.Correlators = ch.Correlators[at:at+1], s.ShapeOf(name), nil
		own.Settings.ThreePoint, own.Settings.Source, own.Settings.Sink, own.Settings.Priors = "", "", "", nil
		for _, prior := range s.Priors {
			if cmp.Or(prior.Hadron, s.Source) == name {
				prior.Hadron = ""
				own.Settings.Priors = append(own.Settings.Priors, prior)
			}
		}
		if _, err := series.Assemble(own); err != nil {
			return err
		}
		if c := own.Correlators[0]; c.FirstT > 0 && c.Symmetry(c.Period).Sign == 0 {
			a.Warn("%s is taken to begin at t=%d, and a matrix element is off by a factor exp(E) for each slice that this is wrong; if only the three-point functions begin late, give first-t for them alone, in a job file",
				name, c.FirstT)
		}
		a.Hadrons = append(a.Hadrons, own)
	}
	return nil
}

func (a *Assembly) findLines(ch spec.Channel) error {
	s := ch.Settings
	names, err := pattern.Compile(s.ThreePoint)
	if err != nil {
		return fmt.Errorf("three-point: %w", err)
	}
	names = names.WithNumber(pattern.SinkTime)
	var leftOut []string
	for _, c := range ch.Correlators {
		if c.Name == s.Source || c.Name == s.Sink {
			continue
		}
		captures, _ := names.Match(c.Name)
		sink, err := strconv.Atoi(captures[pattern.SinkTime])
		if err != nil {
			leftOut = append(leftOut, c.Name)
			continue
		}
		if err := series.CheckValues(c, s.Bin); err != nil {
			return err
		}
		own := s.Correlators[c.Name]
		own.TMin = cmp.Or(own.TMin, s.TMin)
		a.add(names.Current(captures), Line{series.WithoutRoundedSlices([]sample.Correlator{c}, &a.List)[0], sink, own})
	}
	if len(a.Currents) == 0 {
		return fmt.Errorf("no correlator matches the three-point pattern %q with a whole number for {T}; the names are %s",
			s.ThreePoint, notes.Names(namesOf(ch.Correlators)))
	}
	if len(leftOut) > 0 {
		a.Note("left out, as neither a three-point function nor one of its ends: %s", notes.Names(leftOut))
	}
	return nil
}

func (a *Assembly) add(current string, line Line) {
	k := slices.IndexFunc(a.Currents, func(c Current) bool { return c.Name == current })
	if k < 0 {
		k, a.Currents = len(a.Currents), append(a.Currents, Current{Name: current})
	}
	lines := a.Currents[k].Lines
	at, _ := slices.BinarySearchFunc(lines, line.SinkTime, func(l Line, sink int) int { return l.SinkTime - sink })
	a.Currents[k].Lines = slices.Insert(lines, at, line)
}

// checkLines names the first fault of each current.
func (a *Assembly) checkLines() error {
	source := a.Hadrons[0].Correlators[0]
	for _, c := range a.Correlators() {
		switch {
		case series.SameConfigurations(source, c):
		case source.Gaussian || c.Gaussian:
			return fmt.Errorf("%s and %s are not both samples, so their covariance is unknown; a three-point fit needs each configuration's values, or means with one covariance of all",
				source.Name, c.Name)
		default:
			return fmt.Errorf("%s has %s but %s has %s; a three-point fit needs all its correlators on the same configurations",
				source.Name, describeRows(source), c.Name, describeRows(c))
		}
	}
	var problems []error
	for k := range a.Currents {
		problems = append(problems, a.checkCurrent(k))
	}
	return errors.Join(problems...)
}

func describeRows(c sample.Correlator) string {
	rows := fmt.Sprintf("%d configurations", c.Configs())
	if len(c.Replicas) > 1 {
		rows += fmt.Sprintf(" in replicas of %v", c.Replicas)
	}
	if c.Ensemble != "" {
		rows += fmt.Sprintf(" of the ensemble %q", c.Ensemble)
	}
	return rows
}
