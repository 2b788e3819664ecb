package series

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/pattern"
	"github.com/evofit/evofit/internal/repro"
)

// Above soundOperators the errors of a factorised fit come out too small, so the GEVP serves where it can.
// Its cost grows with about the fourth power of their number, to several seconds at mostFactorised.
// mostOperators bounds a GEVP, as it is about the largest basis in use.
const soundOperators, mostFactorised, mostOperators = 8, 12, 64

// place names one part of an element in the upper triangle.
type place struct {
	left, right int
	imaginary   bool
}

// assembleMatrix finds the elements that match the pattern, and averages each with its transpose.
func (a Assembly) assembleMatrix(ch spec.Channel) (Assembly, error) {
	var leftOut, labels []string
	s, known, places, averaged := ch.Settings, map[string]bool{}, map[place]int{}, false
	for _, c := range ch.Correlators {
		known[c.Name] = true
	}
	for _, c := range ch.Correlators {
		name, imaginary := strings.CutSuffix(c.Name, spec.ImaginarySuffix)
		if imaginary = imaginary && known[name]; !imaginary {
			name = c.Name
		}
		source, sink, ok := pattern.Element(s.Matrix, name)
		if !ok {
			if !imaginary {
				leftOut = append(leftOut, name)
			}
			continue
		}
		number(&labels, source)
		number(&labels, sink)
		if len(s.Operators) > 0 && !(slices.Contains(s.Operators, source) && slices.Contains(s.Operators, sink)) {
			continue
		}
		i, j := number(&a.Operators, source), number(&a.Operators, sink)
		if imaginary && i > j {
			c.Values = floats.ScaleTo(make([]float64, len(c.Values)), -1, c.Values)
		}
		e := Element{Correlator: c, Shape: s.ShapeOf(name), Left: min(i, j), Right: max(i, j), Imaginary: imaginary}
		at := place{e.Left, e.Right, imaginary}
		if twin, seen := places[at]; !seen {
			places[at], a.Elements = len(a.Elements), append(a.Elements, e)
		} else if err := a.symmetrize(&a.Elements[twin], e); err != nil {
			return a, err
		} else {
			averaged = true
		}
	}
	if len(labels) == 0 {
		return a, fmt.Errorf("no correlator matches the matrix pattern %q; the names are %s", s.Matrix, notes.Names(leftOut))
	}
	for _, label := range s.Operators {
		if !slices.Contains(a.Operators, label) {
			return a, fmt.Errorf("the matrix %q has no element for the operator %q; correct --operators, which may name %s", s.Matrix, label, notes.Names(labels))
		}
	}
	if len(leftOut) > 0 {
		a.Warn("left out because they do not match the matrix pattern %q: %s", s.Matrix, notes.Names(leftOut))
	}
	if averaged {
		a.Note("each element of the %d×%[1]d matrix is averaged with its transpose", len(a.Operators))
	}
	a.settleImaginary(places)
	err := a.chooseRoute(s)
	for k := 0; k < len(a.Elements) && !a.GEVP; k++ {
		a.Elements[k] = a.Elements[k].Averaged(new([]float64))
	}
	return a, err
}

// settleImaginary keeps the imaginary parts only if they matter, and can be a Hermitian matrix's.
func (a *Assembly) settleImaginary(places map[place]int) {
	var diagonal []string
	matter := false
	for _, e := range a.Elements {
		if whole, known := places[place{e.Left, e.Right, false}]; !e.Imaginary || !known || !standsOut(e, a.Elements[whole]) {
			continue
		}
		if matter = true; e.Diagonal() {
			diagonal = append(diagonal, e.Name)
		}
	}
	if diagonal != nil {
		a.Warn("the matrix is not Hermitian, as %s should vanish, so only its real part is fitted; check --axes or --columns", notes.Names(diagonal))
	}
	a.Elements = slices.DeleteFunc(a.Elements, func(e Element) bool { return e.Imaginary && (e.Diagonal() || !matter || diagonal != nil) })
}

// standsOut reports whether an imaginary part rises above its own noise and the real part's. A fainter
// one changes the real part only at second order.
func standsOut(imaginary, whole Element) bool {
	const clearPull = 8 // It allows for autocorrelation, and for many elements and slices.
	mean, stdErr := imaginary.MeanAndError()
	_, realErr := whole.MeanAndError()
	for t := range min(len(mean), len(realErr)) {
		if realErr[t] > 0 && math.Abs(mean[t]) > max(clearPull*stdErr[t], realErr[t]) {
			return true
		}
	}
	return false
}

// chooseRoute decides between the factorised fit and the GEVP.
func (a *Assembly) chooseRoute(s spec.Settings) error {
	n, gap := len(a.Operators), a.checkComplete()
	switch {
	case n > mostOperators:
		return fmt.Errorf("the matrix has %d operators, and a fit takes at most %d; choose among them with --operators", n, mostOperators)
	case n > mostFactorised && s.Factorise:
		return fmt.Errorf("the matrix has %d operators, and a factorised fit takes at most %d; leave out --factorise, or choose among them with --operators", n, mostFactorised)
	case s.GEVP:
		a.GEVP = true
		return gap
	case slices.ContainsFunc(a.Elements, func(e Element) bool { return e.Imaginary }):
		a.GEVP = true
		a.Note("the matrix is complex, so it is fitted as with --gevp")
		return gap
	case a.HasBaryon():
		a.GEVP = true
		a.Note("a matrix of baryons is fitted as with --gevp, and its levels are those that run forwards")
		return gap
	case n > mostFactorised || n > soundOperators && gap == nil && !s.Factorise:
		a.GEVP = true
		a.Note("a factorised fit of %d operators is slow and understates its errors, so the matrix is fitted as with --gevp", n)
		return gap
	case !slices.ContainsFunc(a.Elements, func(e Element) bool { return e.Diagonal() }):
		return fmt.Errorf("the matrix %q has no diagonal element, so its amplitudes cannot be factorised; fit these correlators without --matrix", s.Matrix)
	case n > soundOperators:
		a.Warn("the errors of a factorised fit of %d operators may be a third too small; compare it with --gevp, which needs every element", n)
	}
	return nil
}

// checkComplete says what the matrix lacks for a GEVP.
func (a *Assembly) checkComplete() error {
	n := len(a.Operators)
	usable := make([]bool, n*n)
	for _, imaginary := range []bool{false, true} {
		for _, e := range a.Elements {
			if at := &usable[e.Left*n+e.Right]; e.Imaginary == imaginary {
				*at = (*at || !imaginary) && sameLayout(e.Correlator, a.Elements[0].Correlator)
			}
		}
	}
	for at, ok := range usable {
		if i, j := at/n, at%n; i <= j && !ok {
			return fmt.Errorf("the GEVP needs every element on the same configurations and slices, but that of operators %s and %s is missing or differs; add it, or choose other --operators",
				a.Operators[i], a.Operators[j])
		}
	}
	return nil
}

// number returns a label's place in a list, which it joins if it is new.
func number(labels *[]string, label string) int {
	if !slices.Contains(*labels, label) {
		*labels = append(*labels, label)
	}
	return slices.Index(*labels, label)
}

// Elements differ from their transposes if they do so by both of these. Lower values would warn of
// noise and of harmless asymmetries. Both are set by judgement.
const (
	// mismatch is the root mean square difference, relative to the elements' sum.
	mismatch = 0.01
	// chanceMismatch is the mean squared pull: 4σ, since slices are correlated.
	chanceMismatch = 16
)

// symmetrize has kept averaged with its transpose. Elements between operators of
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
		if noise := repro.Hypot(stdErr[t], otherErr[t]); noise > 0 {
			sum += repro.Pow((mean[t]+other[t])/noise, 2)
			difference += repro.Pow((mean[t]-other[t])/noise, 2)
		}
	}
	sign, chance := 1.0, chanceMismatch*float64(len(mean))
	if difference > max(sum, chance) && !kept.Imaginary {
		sign, sum, difference = -1, difference, sum
		a.Note("%s is the negative of its transpose %s", transpose.Name, kept.Name)
	}
	if difference > chance && difference > mismatch*mismatch*sum {
		a.Warn("%s and its transpose %s differ, so the matrix is not symmetric or Hermitian; fit it without --matrix", kept.Name, transpose.Name)
	}
	kept.transpose, kept.transposeSign, kept.Shape = transpose.Values, sign, narrower(kept.Shape, transpose.Shape)
	return nil
}
