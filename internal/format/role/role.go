// Package role is the vocabulary in which flags, headings and names say what an axis, a column or
// a part of a name means.
package role

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/lazy"
)

// Role is one of the words below, or else a label: something that tells correlators apart.
type Role string

// The roles that are not labels.
const (
	Config    Role = "cfg"
	Time      Role = "t"
	Tau       Role = "tau"
	Frequency Role = "wn"
	Value     Role = "value"
	Imaginary Role = "im"
	Error     Role = "error"
	ReIm      Role = "reim"
	Average   Role = "avg"
	Ignored   Role = "_"
)

// IsTime is true of whatever a correlator is a function of.
func (r Role) IsTime() bool { return r == Time || r == Tau || r == Frequency }

// IsLabel is true of any word that has no meaning of its own.
func (r Role) IsLabel() bool {
	return !r.IsTime() && !slices.Contains([]Role{Config, Value, Imaginary, Error, ReIm, Average, Ignored}, r)
}

// List holds the role of each axis or column.
type List []Role

func (l List) String() string {
	words := make([]string, len(l))
	for i, r := range l {
		words[i] = string(r)
	}
	return strings.Join(words, ",")
}

// Where returns the positions of a role.
func (l List) Where(wanted Role) (positions []int) {
	for i, r := range l {
		if r == wanted {
			positions = append(positions, i)
		}
	}
	return positions
}

// Time returns the position of the time, or -1.
func (l List) Time() int { return slices.IndexFunc(l, Role.IsTime) }

// Labelled names the positions that have no role i, j, k and so on.
func (l List) Labelled() List {
	const letters = "ijklmn"
	filled, used := slices.Clone(l), 0
	for i, r := range filled {
		if r == "" {
			filled[i], used = Role(letters[used%len(letters):][:1]), used+1
		}
	}
	return filled
}

var word = lazy.Regexp(`^[\pL\pN_.-]+$`)

// ParseColumns reads the value of --columns. An empty one gives nil.
func ParseColumns(text string) (List, error) {
	l, err := parseList(text, "cfg,t,value")
	if l != nil && !slices.Contains(l, Value) && !slices.Contains(l, ReIm) {
		return nil, fmt.Errorf("one column must be %s", Value)
	}
	return l, err
}

// ParseAxes reads the value of --axes. An empty one gives nil.
func ParseAxes(text string) (List, error) {
	l, err := parseList(text, "cfg,i,j,t")
	if err == nil {
		err = l.refuseColumnRoles("an axis")
	}
	return l, err
}

func parseList(text, example string) (l List, err error) {
	if text == "" {
		return nil, nil
	}
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); !word().MatchString(item) {
			return nil, fmt.Errorf("it must be words with commas between them, as in %s", example)
		}
		l = append(l, Role(item))
	}
	return l, l.refuseRepeats()
}

func (l List) refuseRepeats() error {
	if first := l.Time(); first >= 0 && l[first+1:].Time() >= 0 {
		return fmt.Errorf("it gives the time twice; call the other a label, or %s", Average)
	}
	if len(l.Where(ReIm)) > 1 {
		return fmt.Errorf("it gives %s twice", ReIm)
	}
	return nil
}

func (l List) refuseColumnRoles(what string) error {
	for _, r := range []Role{Value, Imaginary, Error} {
		if slices.Contains(l, r) {
			return fmt.Errorf("%s is the role of a column, not of %s; give --columns for a table, and %s for real and imaginary parts", r, what, ReIm)
		}
	}
	return nil
}

// IsLabelWord is true of a text that --columns would take for a label.
func IsLabelWord(text string) bool { return word().MatchString(text) && Role(text).IsLabel() }
