package derive

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/pattern"
)

// The symbols that start a label.
const (
	energy    = 'E'
	amplitude = 'A'
	overlap   = 'z'
	element   = 'V'
)

// level is a place in a tower, such as the o1 of Eo1.
type level struct {
	backward, oscillating bool
	number                int
}

// label names a fitted number as the tables do. Only a matrix element has a sink.
type label struct {
	symbol      byte
	level, sink level
}

var labelForms = sync.OnceValue(func() []*regexp.Regexp {
	return []*regexp.Regexp{
		regexp.MustCompile(`^[EAz](b?o?\d{1,3})$`),
		regexp.MustCompile(`^V(b?o?\d)(b?o?\d)$`),
		regexp.MustCompile(`^V(b?o?\d{1,3}),(b?o?\d{1,3})$`),
	}
})

func parseLabel(text string) (label, error) {
	for _, form := range labelForms() {
		if found := form.FindStringSubmatch(text); found != nil {
			return label{text[0], parseLevel(found[1]), parseLevel(found[len(found)-1])}, nil
		}
	}
	const kinds = "the labels are those of the tables, such as E0, E1, Eo0, Eb0, A0, Ao0, z0, V00 and V0o1"
	common := []string{"E0", "E1", "E2", "Eo0", "Eo1", "Eb0", "A0", "A1", "A2", "Ao0", "Ao1", "Ab0", "z0", "z1", "V00", "V01", "V10", "V11"}
	if nearest, found := suggest.Nearest(text, common); found {
		return label{}, fmt.Errorf("%q is no label; did you mean %q? (%s)", text, nearest, kinds)
	}
	return label{}, fmt.Errorf("%q is no label; %s", text, kinds)
}

func parseLevel(text string) level {
	number, _ := strconv.Atoi(strings.TrimLeft(text, "bo")) // labelForms allow only digits.
	return level{strings.Contains(text, "b"), strings.Contains(text, "o"), number}
}

func (l level) String() string {
	text := strconv.Itoa(l.number)
	if l.oscillating {
		text = "o" + text
	}
	if l.backward {
		text = "b" + text
	}
	return text
}

// term is a name in a formula: OWNER.LABEL, OWNER["PART"].LABEL, or with no label that of a formula or a
// constant. Each piece may hold placeholders.
type term struct{ owner, part, label string }

var termForm = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(` + quoted + `|[^"'\[]+?)(?:\[\s*(` + quoted + `)\s*\])?(?:\.([^."'\[\]]+))?$`)
})

func parseTerm(text string) (term, error) {
	found := termForm().FindStringSubmatch(text)
	if found == nil || found[2] != "" && found[3] == "" {
		return term{}, fmt.Errorf(`%s is no name; write CHANNEL.E0, "CHANNEL".E0 or CHANNEL["CORRELATOR"].A0`, text)
	}
	return term{unquote(found[1]), unquote(found[2]), found[3]}, nil
}

func unquote(text string) string {
	if len(text) >= 2 && (text[0] == '"' || text[0] == '\'') && text[len(text)-1] == text[0] {
		return text[1 : len(text)-1]
	}
	return text
}

func (t term) expand(values pattern.Captures) term {
	return term{values.Expand(t.owner), values.Expand(t.part), values.Expand(t.label)}
}

func (t term) String() string {
	text := t.owner
	if strings.ContainsFunc(text, func(r rune) bool { return !isNameRune(r) }) {
		text = `"` + text + `"`
	}
	if t.part != "" {
		text += `["` + t.part + `"]`
	}
	if t.label != "" {
		text += "." + t.label
	}
	return text
}
