package interpret

import (
	"bytes"
	"cmp"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/format/textfile"
)

// namer turns the tags of a row into the name of its correlator.
type namer struct {
	r     *Interpreter
	tags  []int
	key   []byte
	known map[string]tagged
	// prefixed says that the tags follow the name of a row that has none. That is fallback, if it is
	// not the data set's.
	prefixed bool
	fallback string
}

type tagged struct {
	name string
	keep bool
}

func (r *Interpreter) namer(p reading) *namer {
	return &namer{r: r, tags: p.Tags, known: map[string]tagged{}, prefixed: p.prefixed}
}

// of joins a row's tags and a column's heading with dots.
func (n *namer) of(row textfile.Row, heading string) (tagged, error) {
	n.key = n.key[:0]
	for _, column := range n.tags {
		if len(row.Cell(column)) == 0 {
			return tagged{}, row.Damagedf("the tag in column %d is empty; every row needs one", column+1)
		}
		n.key = append(append(n.key, row.Cell(column)...), '.')
	}
	if n.key = append(n.key, heading...); heading == "" {
		n.key = bytes.TrimSuffix(n.key, []byte("."))
	}
	found, ok := n.known[string(n.key)]
	if !ok {
		own, labels := string(norm.NFC.Bytes(n.key)), n.r.file.Labels
		if n.prefixed && own != "" {
			own, labels = "", append(slices.Clip(labels), own)
		}
		found.name = n.r.named(cmp.Or(own, n.fallback), labels...)
		found.keep = n.r.ownRows || n.r.Keeps(found.name)
		if len(n.known) < raw.MaxCorrelators && len(n.key) <= raw.MaxNameBytes {
			n.known[string(n.key)] = found
		}
	}
	return found, nil
}

// readRows reads gvar text and bare matrices: each row is a configuration, as long as it likes.
func (r *Interpreter) readRows(t table, p reading) error {
	names, one := r.namer(p), gather.Rows{Guess: r.guess(t, p)}
	var nested stack
	for row, err := range t.Samples(p.values[0]) {
		if err != nil {
			return err
		}
		if row.Values == nil && len(row.Cells) == 1 && p.Tags != nil && !row.Unfinished && t.KindOf(row.Cells[0]) == textfile.Word && !r.Has(string(row.Cells[0])) {
			continue // gvar passes over a lone word.
		}
		if shape := t.NestedShape(row); shape != nil {
			err = nested.add(r, t, row, 1, shape)
		} else {
			err = r.addRow(t, row, names, p.values[0], &one)
		}
		if err != nil {
			return err
		}
	}
	arrays := nested.finish()
	for i, a := range arrays {
		arrays[i].Axes = append([]string{string(role.Config)}, make([]string, len(a.Shape)-1)...)
	}
	return r.Arrays(arrays)
}

// addRow uses the memory of one again for each row.
func (r *Interpreter) addRow(t table, row textfile.Row, names *namer, from int, one *gather.Rows) error {
	tag, err := names.of(row, "")
	if err != nil || !tag.keep {
		return err
	}
	if one.Values, err = t.Numbers(one.Values[:0], row, from); err != nil {
		return err
	}
	one.Name, one.Times, one.IDs = tag.name, len(one.Values), nil
	return r.addText(row.Place, one, nil)
}
