package tomlfile

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// maxProblems bounds the list of a job file's mistakes.
const maxProblems = 10

// document gathers the mistakes in a job file, so that users see them all at once.
type document struct {
	path string
	// lines gives the line of each table and key, by its address.
	lines    map[string]int
	problems []error
}

// Table is a TOML table that knows where it stands. Its getters note a value of the wrong type as a
// problem of the file, and return nothing for it.
type Table struct {
	file    *document
	address string
	values  map[string]any
}

// child is the address of a key or an array's element.
func child(address string, key any) string { return fmt.Sprint(address, "\x00", key) }

// Place starts a message about a key, or about the table itself if it lacks that key.
func (t Table) Place(key string) string {
	for address := child(t.address, key); address != ""; address = address[:strings.LastIndexByte(address, 0)] {
		if line, ok := t.file.lines[address]; ok {
			return fmt.Sprintf("%s:%d: ", t.file.path, line)
		}
	}
	return t.file.path + ": "
}

// Fail notes err, unless it is nil.
func (t Table) Fail(key string, err error) {
	if err != nil && len(t.file.problems) < maxProblems {
		t.file.problems = append(t.file.problems, fmt.Errorf("%s%w", t.Place(key), err))
	}
}

func (t Table) Has(key string) bool { return t.values[key] != nil }

// Text returns a single value as it would be typed after a flag.
func (t Table) Text(key string) string {
	if _, isList := t.values[key].([]any); isList {
		t.Fail(key, fmt.Errorf("%s takes one value, not a list", key))
	}
	if values := t.Texts(key); len(values) > 0 {
		return values[0]
	}
	return ""
}

// Texts returns a list's values, and takes a single value for a list of one.
func (t Table) Texts(key string) []string {
	items, isList := t.values[key].([]any)
	if !isList && t.Has(key) {
		items = []any{t.values[key]}
	}
	var values []string
	for _, item := range items {
		switch item.(type) {
		case string, int64, float64, bool:
			values = append(values, fmt.Sprint(item))
		default:
			t.Fail(key, fmt.Errorf("%s must hold text or numbers; put a name with a dot in quotes", key))
			return nil
		}
	}
	return values
}

func (t Table) Table(key string) Table {
	values, ok := t.values[key].(map[string]any)
	if t.Has(key) && !ok {
		t.Fail(key, fmt.Errorf(`%s must be a table, as in %[1]s = { rho = "rho_?" }`, key))
	}
	return Table{t.file, child(t.address, key), values}
}

func (t Table) Tables(key string) []Table {
	items, ok := t.values[key].([]any)
	var tables []Table
	for i, item := range items {
		values, isTable := item.(map[string]any)
		tables, ok = append(tables, Table{t.file, child(child(t.address, key), i), values}), ok && isTable
	}
	if t.Has(key) && !ok {
		t.Fail(key, fmt.Errorf(`start each %s with a heading in double brackets, [[%[1]s]], and give it name = "..." below`, key))
		return nil
	}
	return tables
}

// Keys lists the table's keys in order.
func (t Table) Keys() []string { return slices.Sorted(maps.Keys(t.values)) }

// Folder holds the file.
func (t Table) Folder() string { return filepath.Dir(t.file.path) }

// Err joins the mistakes that were noted in any table of the file.
func (t Table) Err() error { return errors.Join(t.file.problems...) }
