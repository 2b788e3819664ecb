package derive

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/pattern"
)

// maxLength bounds a formula, in bytes.
const maxLength = 2000

// formula is one NAME=EXPRESSION, with its placeholders still open.
type formula struct {
	name, text string
	operands   []operand
	// function takes a value for each of the operands.
	function function
}

// operand is a number, which may have an error, or else a term.
type operand struct {
	text   string
	number *fit.Estimate
	term   term
}

const (
	quoted = `"[^"]*"|'[^']*'`
	word   = `[\pL\pN_.{}]+`
)

func isNameRune(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsNumber(r) || strings.ContainsRune("_.{}", r)
}

// tokens are compiled on first use, as all patterns here are, because most runs have no formula.
var tokens = sync.OnceValue(func() (t struct{ measured, number, name, newName, plusMinus *regexp.Regexp }) {
	t.measured = regexp.MustCompile(`^["']?-?(\d+\.?\d*|\.\d+)\([\d.]+\)([eE][-+]?\d+)?["']?`)
	// 1.E0 is no number, but the ground state of the channel 1.
	t.number = regexp.MustCompile(`^(\d*\.\d+([eE][-+]?\d+)?|\d+\.(e[-+]?\d+)?|\d+([eE][-+]?\d+)?)`)
	t.name = regexp.MustCompile(`^(` + quoted + `|` + word + `)(\[\s*(` + quoted + `)\s*\]|` + word + `)*(,b?o?\d+)?`)
	t.newName = regexp.MustCompile(`^[\pL_{][\pL\pN_{}]*$`)
	t.plusMinus = regexp.MustCompile(`^\s*(\+/?-|±)\s*[\d.]`)
	return t
})

func splitFormula(text string) (name, body string) {
	name, body, _ = strings.Cut(norm.NFC.String(text), "=")
	return strings.TrimSpace(name), strings.TrimSpace(body)
}

func parseFormula(text string) (*formula, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("it has over %d characters; give its parts names of their own", maxLength)
	}
	f := &formula{}
	f.name, f.text = splitFormula(text)
	switch {
	case f.name != "" && f.text == "" && strings.Contains(text, "="):
		return nil, fmt.Errorf("it has no expression, and there is no stored formula %q to remove", f.name)
	case f.name == "" || f.text == "":
		return nil, errors.New("it must be NAME=EXPRESSION, as in 'split=Ds.E0-etas.E0'")
	case !tokens().newName.MatchString(f.name):
		return nil, fmt.Errorf("the name %q must start with a letter, and hold only letters, digits, _ and {placeholders}", f.name)
	case f.name == "pi" || functions[f.name] != nil:
		return nil, fmt.Errorf("the name %q is taken by a function or a constant; choose another", f.name)
	}
	inName, inText := pattern.Placeholders(f.name), pattern.Placeholders(f.text)
	for _, key := range slices.Concat(inName, inText) {
		if !slices.Contains(inName, key) || !slices.Contains(inText, key) {
			return nil, fmt.Errorf("{%s} must stand on both sides, as in 'split_{q}=vec_{q}.E0-ps_{q}.E0'", key)
		}
	}
	skeleton, err := f.takeOperands()
	if err != nil {
		return nil, err
	}
	f.function, err = compile(skeleton)
	return f, err
}

// takeOperands returns the expression with x0, x1, ... for its operands. The parser thus never sees a
// user's name, which need be no identifier, nor a whole number.
func (f *formula) takeOperands() (string, error) {
	var skeleton strings.Builder
	for rest := f.text; rest != ""; {
		if strings.ContainsRune("+-*/^() \t\r\n", rune(rest[0])) {
			skeleton.WriteByte(rest[0])
			rest = rest[1:]
			continue
		}
		o, err := nextOperand(rest)
		if err != nil {
			return "", err
		}
		if rest = rest[len(o.text):]; o.number != nil && tokens().plusMinus.MatchString(rest) {
			return "", fmt.Errorf("write the error of %s in brackets, as in 0.710(3)", o.text)
		}
		if !strings.HasPrefix(strings.TrimSpace(rest), "(") {
			fmt.Fprintf(&skeleton, " %s%d ", operandPrefix, len(f.operands))
			f.operands = append(f.operands, o)
		} else if functions[o.text] != nil {
			skeleton.WriteString(" " + o.text)
		} else {
			return "", unknownFunction(o)
		}
	}
	return skeleton.String(), nil
}

func nextOperand(rest string) (operand, error) {
	t := tokens()
	if text := t.measured.FindString(rest); text != "" {
		value, spread, ok := numeral.WithError([]byte(unquote(text)))
		if !ok {
			return operand{}, fmt.Errorf("%s is no number with an error; write it as in 0.710(3) or 1.5(1.2)e-3", text)
		}
		return operand{text: text, number: &fit.Estimate{Value: value, Error: spread}}, nil
	}
	number, name := t.number.FindString(rest), t.name.FindString(rest)
	if number != "" && len(number) >= len(name) {
		value, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return operand{}, fmt.Errorf("the number %s is out of range", number)
		}
		return operand{text: number, number: &fit.Estimate{Value: value}}, nil
	}
	if name == "" || strings.Contains(name, ",") && !strings.Contains(name, ".V") && !strings.ContainsAny(name, `"'`) {
		return operand{}, fmt.Errorf(`cannot read %.20q; a formula holds numbers, names, + - * / ^ and functions of one argument, `+
			`and a name with other characters goes in quotes, as in "pi-p1".E0`, rest)
	}
	parsed, err := parseTerm(name)
	if err == nil && parsed.label != "" && !strings.Contains(parsed.label, "{") && parsed.part != "" {
		_, err = parseLabel(parsed.label)
	}
	return operand{text: name, term: parsed}, err
}
