package series

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/spec"
)

// maxOperators bounds a factorised fit, whose cost grows with the sixth power of their number.
// At this size one fit already takes minutes.
const maxOperators = 12

// assembleMatrix finds the elements that match the pattern, and averages each with its transpose.
func (a Assembly) assembleMatrix(ch spec.Channel) (Assembly, error) {
	var leftOut []string
	averaged := false
	for _, c := range ch.Correlators {
		source, sink, ok := matchElement(ch.Settings.Matrix, c.Name)
		if !ok {
			leftOut = append(leftOut, c.Name)
			continue
		}
		i, j := a.operator(source), a.operator(sink)
		e := Element{Correlator: c, Shape: ch.Settings.ShapeOf(c.Name), Left: min(i, j), Right: max(i, j)}
		if twin := a.elementAt(i, j); twin == nil {
			a.Elements = append(a.Elements, e)
		} else if err := a.symmetrize(twin, e); err != nil {
			return a, err
		} else {
			averaged = true
		}
	}
	if len(a.Elements) == 0 {
		return a, fmt.Errorf("no correlator matches the matrix pattern %q; the names are %s", ch.Settings.Matrix, notes.Names(leftOut))
	}
	if len(leftOut) > 0 {
		a.Warn("left out because they do not match the matrix pattern %q: %s", ch.Settings.Matrix, notes.Names(leftOut))
	}
	if averaged {
		a.Note("each element of the %d×%[1]d matrix is averaged with its transpose", len(a.Operators))
	}
	if ch.Settings.GEVP {
		return a.diagonalize(ch.Settings)
	}
	if len(a.Operators) > maxOperators {
		return a, fmt.Errorf("the matrix has %d operators, and a factorised fit takes at most %d; add --gevp, or --select fewer",
			len(a.Operators), maxOperators)
	}
	if !slices.ContainsFunc(a.Elements, func(e Element) bool { return e.Diagonal() }) {
		return a, fmt.Errorf("the matrix %q has no diagonal element, so its amplitudes cannot be factorised; fit these correlators without --matrix",
			ch.Settings.Matrix)
	}
	return a, nil
}

// matchElement reads the two operators off a name. Labels that touch must be equally long.
func matchElement(pattern, name string) (source, sink string, ok bool) {
	parts := strings.Split(strings.Replace(pattern, "{j}", "{i}", 1), "{i}")
	labels, hasPrefix := strings.CutPrefix(name, parts[0])
	labels, hasSuffix := strings.CutSuffix(labels, parts[2])
	if letters := []rune(labels); parts[1] == "" {
		source, sink, ok = string(letters[:len(letters)/2]), string(letters[len(letters)/2:]), len(letters)%2 == 0
	} else if pieces := strings.Split(labels, parts[1]); len(pieces)%2 == 0 {
		source, sink, ok = strings.Join(pieces[:len(pieces)/2], parts[1]), strings.Join(pieces[len(pieces)/2:], parts[1]), true
	}
	return source, sink, ok && hasPrefix && hasSuffix && source != "" && sink != ""
}

func (a *Assembly) operator(label string) int {
	if !slices.Contains(a.Operators, label) {
		a.Operators = append(a.Operators, label)
	}
	return slices.Index(a.Operators, label)
}

func (a *Assembly) elementAt(i, j int) *Element {
	at := slices.IndexFunc(a.Elements, func(e Element) bool { return e.Left == min(i, j) && e.Right == max(i, j) })
	if at < 0 {
		return nil
	}
	return &a.Elements[at]
}

// Elements differ from their transposes if they do so by both of these. Lower values would warn of
// noise and of harmless asymmetries. Both are set by judgement.
const (
	// mismatch is the root mean square difference, relative to the elements' sum.
	mismatch = 0.01
	// chanceMismatch is the mean squared pull: 4σ, since slices are correlated.
	chanceMismatch = 16
)

// symmetrize replaces kept by its average with its transpose. Elements between operators of
// opposite time parity change sign under transposition, and the average follows that.
func (a *Assembly) symmetrize(kept *Element, transpose Element) error {
	if !sameLayout(kept.Correlator, transpose.Correlator) {
		return fmt.Errorf("%s has %d configurations of %d slices but its transpose %s has %d of %d; give them the same, or --select one",
			kept.Name, kept.Configs(), kept.Times, transpose.Name, transpose.Configs(), transpose.Times)
	}
	mean, stdErr := kept.MeanAndError()
	other, otherErr := transpose.MeanAndError()
	var sum, difference float64
	for t := range mean {
		if noise := math.Hypot(stdErr[t], otherErr[t]); noise > 0 {
			sum += math.Pow((mean[t]+other[t])/noise, 2)
			difference += math.Pow((mean[t]-other[t])/noise, 2)
		}
	}
	sign, chance := 1.0, chanceMismatch*float64(len(mean))
	if difference > max(sum, chance) {
		sign, sum, difference = -1, difference, sum
		a.Note("%s is the negative of its transpose %s", transpose.Name, kept.Name)
	}
	if difference > chance && difference > mismatch*mismatch*sum {
		a.Warn("%s and its transpose %s differ, so the matrix is not symmetric; fit it without --matrix", kept.Name, transpose.Name)
	}
	kept.Values = floats.AddScaledTo(make([]float64, len(kept.Values)), kept.Values, sign, transpose.Values)
	floats.Scale(0.5, kept.Values)
	return nil
}
