package format

import (
	"math"
	"slices"
)

// covarianceFollows knows a file in which T rows of means stand above a T×T matrix.
func (t *text) covarianceFollows() bool {
	width := len(t.head[0].kinds)
	count := slices.IndexFunc(t.head, func(r row) bool { return len(r.kinds) != width })
	return count > width && len(t.head[count].kinds) == count
}

// readMeans reads `t mean error`, `t mean(error)`, and `t mean [error]` with a covariance matrix
// beside or below.
func (r *reader) readMeans(t *text, p reading) error {
	names, timeOf := r.namer(p.tags), t.timer(p.time)
	if r.several {
		names.fallback = stem(t.file.file)
	}
	var order []*means
	byName := map[string]*means{}
	for row, err := range t.rows() {
		if err != nil {
			return err
		}
		if len(order) == 1 && p.tags == nil && order[0].continuesBelow(t, row) {
			if err := order[0].addMatrixRow(t, row, 0); err != nil {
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
			byName[tag.name] = &means{name: tag.name, at: row.place}
			order = append(order, byName[tag.name])
		}
		if err := byName[tag.name].addRow(t, p, row, timeOf); err != nil {
			return err
		}
	}
	for _, m := range order {
		if err := r.addMeans(m); err != nil {
			return err
		}
	}
	return nil
}

func (m *means) continuesBelow(t *text, row row) bool {
	return t.checkWidth(row) != nil && len(withoutEmptyEnd(row.cells)) == len(m.mean)
}

func (m *means) addMatrixRow(t *text, row row, from int) error {
	if len(m.matrix) == maxGaussian || len(row.cells)-from > maxGaussian+2 {
		return m.tooLong()
	}
	values, err := t.numbers(nil, row, from)
	m.matrix = append(m.matrix, values)
	return err
}

func (m *means) addRow(t *text, p reading, row row, timeOf func(row) (int, error)) error {
	if err := t.checkWidth(row); err != nil {
		return err
	}
	time, err := timeOf(row)
	switch {
	case err != nil:
		return err
	case len(m.times) > 0 && time <= m.times[len(m.times)-1]:
		return row.errorf("t=%d does not increase; means have one row for each time, and --layout columns reads configurations", time)
	case len(m.times) == maxGaussian:
		return m.tooLong()
	}
	m.times = append(m.times, time)
	if mean, stdErr, ok := parseWithError(row.cell(p.values[0])); ok {
		m.mean, m.stdErr = append(m.mean, mean), append(m.stdErr, stdErr)
		return nil
	}
	mean, err := t.measurement(row, p.values[0])
	if err != nil {
		return err
	}
	m.mean = append(m.mean, mean)
	column := p.stdErr
	if column < 0 && len(p.values) == 2 {
		column = p.values[1]
	} else if len(p.values) > 2 {
		if err := m.addMatrixRow(t, row, p.values[1]); err != nil {
			return err
		}
	}
	if column < 0 {
		return nil
	}
	stdErr, err := t.measurement(row, column)
	if err == nil && (stdErr < 0 || math.IsNaN(stdErr) != math.IsNaN(mean)) {
		err = row.damagedf("the error in column %d is %g for the mean %g; it must be a number, and not negative", column+1, stdErr, mean)
	}
	m.stdErr = append(m.stdErr, stdErr)
	return err
}
