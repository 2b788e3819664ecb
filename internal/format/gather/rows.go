package gather

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/internal/format/raw"
)

// settleRows leaves one row for each configuration, in order.
func (c *Collection) settleRows(s *series) error {
	if s.Gaussian || s.Times == 1 {
		return nil
	}
	for _, id := range s.IDs {
		if s.Counted > 0 {
			s.Counted = max(s.Counted, int(id.Number))
		}
	}
	c.dropZeros(s)
	if err := c.alignSources(s); err != nil {
		return err
	}
	if s.IDs != nil {
		s.sort()
		if err := c.mergeRepeats(s); err != nil {
			return err
		}
	}
	c.dropCopies(s)
	s.Replicas = replicas(s.IDs)
	if s.Origin != "" {
		s.Ensemble = label(s.Origin, s.IDs)
	}
	return nil
}

// drop leaves out the rows for which unwanted is true, and returns their number.
func (c *Correlator) drop(unwanted func(row int) bool) int {
	rows := c.Configs()
	kept := slices.DeleteFunc(upTo(rows), unwanted)
	if len(kept) == rows || len(kept) == 0 {
		return 0
	}
	c.keep(kept)
	return rows - len(kept)
}

// dropZeros leaves out rows that were allocated but never measured.
func (c *Collection) dropZeros(s *series) {
	rows, layers := s.Configs(), s.layers()
	dropped := s.drop(func(row int) bool {
		return !slices.ContainsFunc(layers, func(layer *[]float64) bool {
			return slices.ContainsFunc((*layer)[row*s.Times:][:s.Times], func(v float64) bool { return math.Abs(v) > 0 })
		})
	})
	if dropped > 0 {
		c.Warnf(s.first, "%d of the %d configurations of %q are zero on every slice, as if they were never written, and were left out", dropped, rows, s.Name)
	}
}

// sort orders the rows by replica and number. A file that names its ensemble has chosen the order
// of the replicas.
func (s *series) sort() {
	compare := raw.Config.Compare
	if s.Origin != "" {
		rank := map[string]int{}
		for row, id := range slices.Backward(s.IDs) {
			rank[id.Replica] = row
		}
		compare = func(a, b raw.Config) int { return cmp.Or(rank[a.Replica]-rank[b.Replica], a.Compare(b)) }
	}
	if !slices.IsSortedFunc(s.IDs, compare) {
		order := upTo(s.Configs())
		slices.SortStableFunc(order, func(a, b int) int { return compare(s.IDs[a], s.IDs[b]) })
		s.keep(order)
	}
}

func (c *Correlator) sameRows(a, b int) bool {
	return slices.EqualFunc(c.Row(a), c.Row(b), func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

// mergeRepeats averages the sources of each configuration, or else allows only exact copies.
func (c *Collection) mergeRepeats(s *series) error {
	repeats := func(row int) bool { return row > 0 && s.IDs[row] == s.IDs[row-1] }
	for start, row := 0, 1; row <= s.Configs(); row++ {
		switch {
		case row < s.Configs() && repeats(row):
			if !s.Sources && !s.sameRows(start, row) {
				return s.first.Errorf("%q has configuration %s twice, with different values; if they are sources, give avg in --axes, --columns or --path, "+
					"and if they are replicas, give cfg twice", s.Name, s.config(row))
			}
			continue
		case s.Sources && row > start+1:
			s.average(start, row)
		}
		start = row
	}
	if dropped := s.drop(repeats); dropped > 0 && !s.Sources {
		c.Warnf(s.first, "%d configurations of %q are given twice, and count once", dropped, s.Name)
	}
	return nil
}

// average puts the mean of some rows into the first of them.
func (c *Correlator) average(from, to int) {
	for _, layer := range c.layers() {
		sum := (*layer)[from*c.Times:][:c.Times]
		for row := from + 1; row < to; row++ {
			floats.Add(sum, (*layer)[row*c.Times:][:c.Times])
		}
		for t := range sum {
			sum[t] /= float64(to - from)
		}
	}
}

// dropCopies leaves out stretches that repeat an earlier one, as when a file was appended to itself
// or a run was restarted. A row that only repeats its predecessor is a rejected update, and stays.
func (c *Collection) dropCopies(s *series) {
	const leastRun = 3 // changes of row; shorter stretches recur by chance in data of few digits
	rows := s.Configs()
	firstSeen, copied := make(map[uint64]int32, rows), make([]bool, rows)
	for row := 0; row < rows; row++ {
		key := s.fingerprint(row)
		first, seen := firstSeen[key]
		earlier := int(first)
		if !seen {
			firstSeen[key] = int32(row)
		}
		if !seen || s.sameRows(row-1, row) {
			continue
		}
		length, changes := 0, 0
		for ; row+length < rows && s.sameRows(earlier+length, row+length); length++ {
			if !s.sameRows(row+length-1, row+length) {
				changes++
			}
		}
		for i := 0; changes >= leastRun && i < length; i++ {
			copied[row+i] = true
		}
		row += max(0, length-1)
	}
	if dropped := s.drop(func(row int) bool { return copied[row] }); dropped > 0 {
		c.Warnf(s.first, "%d of the %d configurations of %q repeat earlier ones digit for digit, and count once", dropped, rows, s.Name)
	}
}

// fingerprint mixes the first values of a row, which lie together in memory.
func (c *Correlator) fingerprint(row int) (key uint64) {
	const odd, enough = 0x9e3779b97f4a7c15, 6
	values := c.Row(row)
	for len(values) > enough && !(math.Abs(values[0]) > 0) {
		values = values[1:]
	}
	for _, value := range values[:min(len(values), enough)] {
		key = (bits.RotateLeft64(key, 31) ^ math.Float64bits(value)) * odd
	}
	return key
}

// replicas returns the lengths of the histories, or nil for a single one. Labels that change every
// few rows are no replicas, and would leave nothing to bin.
func replicas(ids []raw.Config) (lengths []int) {
	for row, id := range ids {
		if row == 0 || id.Replica != ids[row-1].Replica {
			lengths = append(lengths, 0)
		}
		lengths[len(lengths)-1]++
	}
	if len(lengths) < 2 || len(lengths) > max(2, len(ids)/3) {
		return nil
	}
	return lengths
}

// label names an ensemble together with the configurations that are used.
func label(origin string, ids []raw.Config) string {
	hash := sha256.New()
	for _, id := range ids {
		_, _ = fmt.Fprintln(hash, id.Replica, id.Number)
	}
	return fmt.Sprintf("%s-%x", origin, hash.Sum(nil)[:4])
}
