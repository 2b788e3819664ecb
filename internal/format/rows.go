package format

import (
	"bytes"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/fit/sample"
)

// namer turns the tags of a row into the name of its correlator.
type namer struct {
	r     *reader
	tags  []int
	key   []byte
	known map[string]tagged
	// fallback names a row that has no tag.
	fallback string
}

type tagged struct {
	name string
	keep bool
}

func (r *reader) namer(tags []int) *namer {
	return &namer{r: r, tags: tags, known: map[string]tagged{}, fallback: r.name}
}

// of joins a row's tags and a column's heading with dots.
func (n *namer) of(row row, heading string) (tagged, error) {
	n.key = n.key[:0]
	for _, column := range n.tags {
		if len(row.cell(column)) == 0 {
			return tagged{}, row.damagedf("the tag in column %d is empty; every row needs one", column+1)
		}
		n.key = append(append(n.key, row.cell(column)...), '.')
	}
	if n.key = append(n.key, heading...); heading == "" {
		n.key = bytes.TrimSuffix(n.key, []byte("."))
	}
	found, ok := n.known[string(n.key)]
	if !ok {
		if found.name = string(norm.NFC.Bytes(n.key)); found.name == "" {
			found.name = n.fallback
		}
		found.keep = n.r.keeps(found.name)
		if len(n.known) < maxCorrelators && len(n.key) <= maxNameBytes {
			n.known[string(n.key)] = found
		}
	}
	return found, nil
}

// readRows reads gvar text and bare matrices: each row is a configuration, as long as it likes.
func (r *reader) readRows(t *text, p reading) error {
	names := r.namer(p.tags)
	var values []float64
	for row, err := range t.rows() {
		if err != nil {
			return err
		}
		if len(row.cells) == 1 && p.tags != nil && !row.unfinished && t.kindOf(row.cells[0]) == kindWord && r.byName[string(row.cells[0])] == nil {
			continue // gvar passes over a lone word.
		}
		if shape := t.nestedShape(row); shape != nil {
			values, err = r.addNested(t, row, shape, values[:0])
		} else {
			values, err = r.addRow(t, row, names, p.values[0], values[:0])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) addRow(t *text, row row, names *namer, from int, values []float64) ([]float64, error) {
	tag, err := names.of(row, "")
	if err != nil || !tag.keep {
		return values, err
	}
	if values, err = t.numbers(values, row, from); err != nil {
		return nil, err
	}
	return values, r.add(row.place, sample.Correlator{Name: tag.name, Times: len(values), Values: values})
}

// nestedShape gives the axes of a sample written as lists within a list, and otherwise nil.
func (t *text) nestedShape(row row) []int {
	_, list := t.cutList(row.text)
	if len(list) < 2 || !opensList(list[0]) || !opensList(trim(list[1:])[0]) {
		return nil
	}
	shape, _ := walkList(trim(t.withoutComment(list)), func([]byte) {}) // The row was split by the same walk.
	return shape
}

func (r *reader) addNested(t *text, row row, shape []int, values []float64) ([]float64, error) {
	values, err := t.numbers(values, row, 1)
	if err != nil {
		return nil, err
	}
	a := array{name: string(norm.NFC.Bytes(row.cells[0])), shape: slices.Insert(shape, 0, 1), values: values}
	if size, ok := product(shape); !ok || size != len(values) {
		return nil, row.errorf("the nested lists do not make an array")
	}
	return values, r.addArray(row.place, a, timeAxis(a.shape), sample.Correlator{})
}
