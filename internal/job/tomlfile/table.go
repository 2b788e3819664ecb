package job

import (
	"fmt"
	"strings"
)

// maxProblems bounds the list of a job file's mistakes.
const maxProblems = 10

// tomlFile gathers the mistakes in a job file, so that users see them all at once.
type tomlFile struct {
	path string
	// lines gives the line of each table and key, by its address.
	lines    map[string]int
	problems []error
}

// table is a TOML table that knows where it stands. Its getters note a value of the wrong type as a
// problem of the file, and return nothing for it.
type table struct {
	file    *tomlFile
	address string
	values  map[string]any
}

// child is the address of a key or an array's element.
func child(address string, key any) string { return fmt.Sprint(address, "\x00", key) }

// place starts a message about a key, or about the table itself if it lacks that key.
func (t table) place(key string) string {
	for address := child(t.address, key); address != ""; address = address[:strings.LastIndexByte(address, 0)] {
		if line, ok := t.file.lines[address]; ok {
			return fmt.Sprintf("%s:%d: ", t.file.path, line)
		}
	}
	return t.file.path + ": "
}

// fail notes err, unless it is nil.
func (t table) fail(key string, err error) {
	if err != nil && len(t.file.problems) < maxProblems {
		t.file.problems = append(t.file.problems, fmt.Errorf("%s%w", t.place(key), err))
	}
}

func (t table) has(key string) bool { return t.values[key] != nil }

// text returns a single value as it would be typed after a flag.
func (t table) text(key string) string {
	if _, isList := t.values[key].([]any); isList {
		t.fail(key, fmt.Errorf("%s takes one value, not a list", key))
	}
	if values := t.texts(key); len(values) > 0 {
		return values[0]
	}
	return ""
}

// texts returns a list's values, and takes a single value for a list of one.
func (t table) texts(key string) []string {
	items, isList := t.values[key].([]any)
	if !isList && t.has(key) {
		items = []any{t.values[key]}
	}
	var values []string
	for _, item := range items {
		switch item.(type) {
		case string, int64, float64, bool:
			values = append(values, fmt.Sprint(item))
		default:
			t.fail(key, fmt.Errorf("%s must hold text or numbers; put a name with a dot in quotes", key))
			return nil
		}
	}
	return values
}

func (t table) patterns(key string) []pattern {
	texts := t.texts(key)
	if t.has(key) && len(texts) == 0 {
		t.fail(key, fmt.Errorf("%s needs at least one pattern", key))
	}
	patterns, err := compilePatterns(texts)
	t.fail(key, err)
	return patterns
}

func (t table) table(key string) table {
	values, ok := t.values[key].(map[string]any)
	if t.has(key) && !ok {
		t.fail(key, fmt.Errorf(`%s must be a table, as in %[1]s = { rho = "rho_?" }`, key))
	}
	return table{t.file, child(t.address, key), values}
}

func (t table) tables(key string) []table {
	items, ok := t.values[key].([]any)
	var tables []table
	for i, item := range items {
		values, isTable := item.(map[string]any)
		tables, ok = append(tables, table{t.file, child(child(t.address, key), i), values}), ok && isTable
	}
	if t.has(key) && !ok {
		t.fail(key, fmt.Errorf(`start each %s with a heading in double brackets, [[%[1]s]], and give it name = "..." below`, key))
		return nil
	}
	return tables
}
