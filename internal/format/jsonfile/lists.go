package jsonfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/internal/format/raw"
)

// maxDepth bounds the nesting of lists and objects together.
const maxDepth = 32

// walker turns lists of numbers into arrays, named by the keys and positions that lead to them.
type walker struct {
	*json.Decoder
	at     raw.Place
	arrays []raw.Array
	// numbers holds those of the lists that are still open.
	numbers []float64
}

// node is what a value turned out to be. The numbers of an array, or of a scalar with no axes, are
// the last of walker.numbers.
type node struct {
	numeric bool
	shape   []int
}

// decodeLists takes several values in a row, as in JSON Lines, for one list of them.
func decodeLists(src *raw.Source, text []byte) ([]raw.Array, error) {
	several := !json.Valid(text)
	w := walker{Decoder: json.NewDecoder(bytes.NewReader(text)), at: src.Place}
	w.UseNumber()
	read := w.value
	if several {
		read = w.items
	}
	top, err := read("", 0)
	if err == nil && several && len(bytes.TrimSpace(text[w.InputOffset():])) > 0 {
		_, err = w.Token()
	}
	if err != nil {
		return nil, cmp.Or(damaged(src.Place, text, err), src.Errorf("%w", err))
	}
	if w.keep("", top, 0); len(w.arrays) == 0 {
		return nil, src.Errorf(`is JSON with neither lists of numbers nor the "obsdata" of pyerrors`)
	}
	return w.arrays, nil
}

func (w *walker) value(name string, depth int) (node, error) {
	if depth > maxDepth || len(name) > raw.MaxNameBytes || len(w.arrays) > raw.MaxCorrelators {
		return node{}, fmt.Errorf("the JSON is over the limit of %d in depth, %d bytes in a name or %d arrays", maxDepth, raw.MaxNameBytes, raw.MaxCorrelators)
	}
	token, err := w.Token()
	switch token := token.(type) {
	case nil:
		w.numbers = append(w.numbers, math.NaN())
		return node{numeric: true}, err
	case json.Number:
		number, _ := strconv.ParseFloat(string(token), 64) // An overflow gives infinity.
		w.numbers = append(w.numbers, number)
		return node{numeric: true}, nil
	case json.Delim:
		read := w.members
		if token == '[' {
			read = w.items
		}
		n, err := read(name, depth+1)
		if err == nil {
			_, err = w.Token()
		}
		return n, err
	}
	return node{}, nil
}

func (w *walker) members(name string, depth int) (node, error) {
	for w.More() {
		key, err := w.Token()
		if err != nil {
			return node{}, err
		}
		child, start := path.Join(name, norm.NFC.String(fmt.Sprint(key))), len(w.numbers)
		n, err := w.value(child, depth)
		if err != nil {
			return node{}, err
		}
		w.keep(child, n, start)
	}
	return node{}, nil
}

// items reads a list. Numbers make an array, and must be rectangular. Objects are numbered from 0.
func (w *walker) items(name string, depth int) (node, error) {
	var first node
	start, count, mixed := len(w.numbers), 0, false
	for ; w.More(); count++ {
		n, err := w.value(path.Join(name, strconv.Itoa(count)), depth)
		if err != nil {
			return node{}, err
		}
		if count == 0 {
			first = n
		}
		if n.numeric != first.numeric || !slices.Equal(n.shape, first.shape) {
			mixed = true
		}
	}
	switch {
	case mixed && first.numeric:
		w.arrays = append(w.arrays, raw.Array{Place: w.place(name), Name: name,
			Unreadable: w.place(name).Errorf("the lists differ in length or depth, or hold more than numbers; every configuration needs the same time slices")})
		fallthrough
	case mixed, !first.numeric, len(first.shape) == raw.MaxAxes:
		w.numbers = w.numbers[:start]
		return node{}, nil
	}
	return node{numeric: true, shape: slices.Insert(first.shape, 0, count)}, nil
}

// keep makes an array of the numbers from start on, unless they are a scalar.
func (w *walker) keep(name string, n node, start int) {
	if len(n.shape) > 0 {
		w.arrays = append(w.arrays, raw.Array{Place: w.place(name), Name: name, Shape: n.shape, Scan: raw.Holding(slices.Clone(w.numbers[start:]), nil)})
	}
	w.numbers = w.numbers[:start]
}

func (w *walker) place(name string) raw.Place { return w.at.Member(name) }
