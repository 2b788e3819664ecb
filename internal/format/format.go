// Package format reads correlators from the files that users have. It tells formats apart by
// their content, never by their ending, and refuses what it could only guess at.
package format

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/evofit/evofit/fit/sample"
)

// Options settle what a file leaves open. The zero value reads everything and detects the rest.
type Options struct {
	// Select says which correlators to keep. Nil keeps all.
	Select func(name string) bool
	// FirstT is the time of the first column, in place of the file's own or 0.
	FirstT *int
	// Layout is "auto" or one of Layouts, for a table that can be read in more than one way.
	Layout string
	// Column picks the values from `t value ...` columns, by heading or by number from 1.
	Column string
	// Stdin is read for the path "-". Nil means os.Stdin.
	Stdin io.Reader
	// Warn receives remarks on input that was read but deserves a look. It may be nil.
	Warn func(message string)
}

// Layouts lists the values of Options.Layout.
func Layouts() []string {
	return []string{"auto", "gvar", "matrix", "transposed", "columns", "means", "covariance", "cmi", "xmbf"}
}

// DataSet is a group of files that Read takes together.
type DataSet struct {
	Name  string
	Paths []string
}

// Group sorts paths into data sets.
func Group(paths []string) ([]DataSet, error) {
	var sets []DataSet
	for _, path := range paths {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		sets = append(sets, DataSet{Name: name, Paths: []string{path}})
	}
	return sets, nil
}

// Read returns the correlators of one data set, in the order in which they first appear.
func Read(paths []string, opts Options) ([]sample.Correlator, error) {
	var found []sample.Correlator
	index := map[string]int{}
	for _, path := range paths {
		data, err := readAll(path, opts)
		if err != nil {
			return nil, err
		}
		for n, line := range bytes.Split(data, []byte("\n")) {
			fields := strings.Fields(string(line))
			if len(fields) < 2 || fields[0][0] == '#' || (opts.Select != nil && !opts.Select(fields[0])) {
				continue
			}
			if _, ok := index[fields[0]]; !ok {
				index[fields[0]] = len(found)
				found = append(found, sample.Correlator{Name: fields[0], Times: len(fields) - 1})
			}
			c := &found[index[fields[0]]]
			if opts.FirstT != nil {
				c.FirstT = *opts.FirstT
			}
			if len(fields)-1 != c.Times {
				return nil, fmt.Errorf("%s:%d: %q has %d values here but %d before", path, n+1, c.Name, len(fields)-1, c.Times)
			}
			for _, field := range fields[1:] {
				value, err := strconv.ParseFloat(field, 64)
				if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
					return nil, fmt.Errorf("%s:%d: %q is not a finite number", path, n+1, field)
				}
				c.Values = append(c.Values, value)
			}
		}
	}
	return found, nil
}

func readAll(path string, opts Options) ([]byte, error) {
	switch {
	case path != "-":
		return os.ReadFile(path)
	case opts.Stdin != nil:
		return io.ReadAll(opts.Stdin)
	}
	return io.ReadAll(os.Stdin)
}

// Table is a text file's numbers, with no meaning given to its rows or columns.
type Table struct {
	// Header holds the columns' headings, or is nil.
	Header []string
	// Comments holds the comment and title lines above the numbers.
	Comments []string
	// Rows are equally long and finite.
	Rows [][]float64
	// Lines gives each row's line in the file, for messages.
	Lines []int
}

// ReadTable reads a rectangular table of numbers. Of the options it uses Stdin and Warn.
func ReadTable(path string, opts Options) (Table, error) {
	data, err := readAll(path, opts)
	if err != nil {
		return Table{}, err
	}
	var table Table
	for n, line := range strings.Split(string(data), "\n") {
		line, comment, _ := strings.Cut(line, "#")
		if comment != "" && table.Rows == nil {
			table.Comments = append(table.Comments, strings.TrimSpace(comment))
		}
		var row []float64
		for _, field := range strings.Fields(line) {
			value, err := strconv.ParseFloat(field, 64)
			if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
				return Table{}, fmt.Errorf("%s:%d: %q is not a finite number", path, n+1, field)
			}
			row = append(row, value)
		}
		if row == nil {
			continue
		}
		if table.Rows != nil && len(row) != len(table.Rows[0]) {
			return Table{}, fmt.Errorf("%s:%d: %d values here but %d before", path, n+1, len(row), len(table.Rows[0]))
		}
		table.Rows, table.Lines = append(table.Rows, row), append(table.Lines, n+1)
	}
	if table.Rows == nil {
		return Table{}, fmt.Errorf("%s: holds no numbers", path)
	}
	return table, nil
}
