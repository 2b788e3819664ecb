package textfile

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/evofit/evofit/internal/format/raw"
)

// cutList finds gvar's other spellings of a sample: `tag [1, 2]`, `tag (1, 2)`, `tag [[1], [2]]`
// and `tag 1,2`. The list is nil for any other line.
func (d dialect) cutList(text []byte) (tag, list []byte) {
	if text = trim(text); len(text) == 0 || d.Mark != '.' || (d.Separator != ' ' && d.Separator != '\t') {
		return nil, nil
	}
	end := wordLength(text)
	tag, list = text[:end], trim(text[end:])
	if len(list) == 0 || !opensList(list[0]) && bytes.IndexByte(list, ',') < 0 || bytes.HasSuffix(tag, []byte("j)")) {
		return nil, nil
	}
	first, _, hasComma := bytes.Cut(list[:wordLength(list)], []byte(","))
	if opensList(list[0]) || (hasComma && d.KindOf(first) == Number && d.KindOf(tag) == Word && bytes.IndexByte(tag, ',') < 0) {
		return tag, list
	}
	return nil, nil
}

func opensList(b byte) bool  { return b == '[' || b == '(' }
func closesList(b byte) bool { return b == ']' || b == ')' }

// splitList appends a list's items. Between brackets blanks separate them too, as NumPy prints.
func splitList(cells [][]byte, list []byte) ([][]byte, error) {
	if !opensList(list[0]) {
		return splitDelimited(cells, list, ',')
	}
	_, err := walkList(list, func(item []byte) { cells = append(cells, item) })
	return cells, err
}

// walkList visits the items of nested lists, and returns the length of each axis.
func walkList(list []byte, visit func(item []byte)) ([]int, error) {
	var shape, counts []int
	items, itemDepth := 0, 0
	uneven := errors.New("the nested lists differ in length or depth")
	for i := 0; i < len(list); i++ {
		b, depth := list[i], len(counts)
		switch {
		case isBlank(b), b == ',' && depth > 0 && !bytes.HasPrefix(trim(list[i+1:]), []byte(",")):
		case (depth == 0 && i > 0) || b == ',':
			return nil, fmt.Errorf("the list is malformed at %s", raw.Quote(list[i:]))
		case opensList(b) && depth == raw.MaxAxes:
			return nil, fmt.Errorf("lists are nested beyond the limit of %d", raw.MaxAxes)
		case opensList(b):
			counts = append(counts, 0)
			if len(shape) == depth {
				shape = append(shape, 0)
			}
		case closesList(b):
			if counts[depth-1] == 0 || (shape[depth-1] != 0 && shape[depth-1] != counts[depth-1]) {
				return nil, uneven
			}
			shape[depth-1], counts = counts[depth-1], counts[:depth-1]
			if depth > 1 {
				counts[depth-2]++
			}
		case items == raw.MaxCells:
			return nil, errTooManyCells
		case items > 0 && depth != itemDepth:
			return nil, uneven
		default:
			length := itemLength(list[i:])
			visit(list[i : i+length])
			i, items, itemDepth = i+length-1, items+1, depth
			counts[depth-1]++
		}
	}
	if len(counts) > 0 {
		return nil, errors.New("a bracket is not closed; a sample must be on one line")
	}
	return shape, nil
}

func itemLength(text []byte) int {
	for i, b := range text {
		if isBlank(b) || b == ',' || closesList(b) {
			return i
		}
	}
	return len(text)
}

// NestedShape gives the axes of a sample written as lists within a list, and otherwise nil.
func (t *Table) NestedShape(row Row) []int {
	if row.Values != nil {
		return nil
	}
	_, list := t.cutList(row.text)
	if len(list) < 2 || !opensList(list[0]) || !opensList(trim(list[1:])[0]) {
		return nil
	}
	shape, _ := walkList(trim(t.withoutComment(list)), func([]byte) {}) // The row was split by the same walk.
	return shape
}
