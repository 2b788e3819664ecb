package interpret

import (
	"math"
	"slices"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/textfile"
)

// covarianceFollows knows a file in which T rows of means stand above a T×T matrix.
func (t table) covarianceFollows() bool {
	width := len(t.Head[0].Kinds)
	count := slices.IndexFunc(t.Head, func(r textfile.Row) bool { return len(r.Kinds) != width })
	return count > width && len(t.Head[count].Kinds) == count
}

// readMeans reads `t mean error`, `t mean(error)`, and `t mean [error]` with a covariance matrix
// beside or below.
func (r *Interpreter) readMeans(t table, p reading) error {
	names, timeOf := r.namer(p), t.timer(p)
	names.fallback = r.meansName()
	var order []*gather.Means
	byName := map[string]*gather.Means{}
	for row, err := range t.Rows() {
		if err != nil {
			return err
		}
		if len(order) == 1 && p.Tags == nil && t.continuesBelow(order[0], row) {
			if err := t.addMatrixRow(order[0], row, 0); err != nil {
				return err
			}
			continue
		}
		tag, err := names.of(row, "")
		if err != nil {
			return err
		}
		if !tag.keep {
			continue
		}
		if byName[tag.name] == nil {
			byName[tag.name] = &gather.Means{Name: tag.name, Place: row.Place}
			order = append(order, byName[tag.name])
		}
		if err := t.addMean(byName[tag.name], p, row, timeOf); err != nil {
			return err
		}
	}
	for _, m := range order {
		if err := r.AddMeans(m); err != nil {
			return err
		}
	}
	return nil
}

func (t table) continuesBelow(m *gather.Means, row textfile.Row) bool {
	return t.CheckWidth(row) != nil && len(textfile.WithoutEmptyEnd(row.Cells)) == len(m.Mean)
}

func (t table) addMatrixRow(m *gather.Means, row textfile.Row, from int) error {
	if len(m.Matrix) == raw.MaxGaussian || len(row.Cells)-from > raw.MaxGaussian+2 {
		return m.TooLong()
	}
	values, err := t.Numbers(nil, row, from)
	m.Matrix = append(m.Matrix, values)
	return err
}

func (t table) addMean(m *gather.Means, p reading, row textfile.Row, timeOf func(*textfile.Row) (float64, error)) error {
	if err := t.CheckWidth(row); err != nil {
		return err
	}
	steps, err := timeOf(&row)
	time := int(steps)
	switch {
	case err != nil:
		return err
	case len(m.Times) > 0 && time <= m.Times[len(m.Times)-1]:
		return row.Errorf("t=%d does not increase; means have one row for each time, and --layout columns reads configurations", time)
	case len(m.Times) == raw.MaxGaussian:
		return m.TooLong()
	}
	m.Times = append(m.Times, time)
	if mean, stdErr, ok := numeral.WithError(row.Cell(p.values[0])); ok {
		m.Mean, m.Error = append(m.Mean, mean), append(m.Error, stdErr)
		return nil
	}
	mean, err := t.Measurement(&row, p.values[0])
	if err != nil {
		return err
	}
	m.Mean = append(m.Mean, mean)
	column := p.Error
	if column < 0 && len(p.values) == 2 {
		column = p.values[1]
	} else if len(p.values) > 2 {
		if err := t.addMatrixRow(m, row, p.values[1]); err != nil {
			return err
		}
	}
	if column < 0 {
		return nil
	}
	stdErr, err := t.Measurement(&row, column)
	if err == nil && (stdErr < 0 || math.IsNaN(stdErr) != math.IsNaN(mean)) {
		err = row.Damagedf("the error in column %d is %g for the mean %g; it must be a number, and not negative", column+1, stdErr, mean)
	}
	m.Error = append(m.Error, stdErr)
	return err
}
