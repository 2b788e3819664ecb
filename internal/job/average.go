package job

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/pattern"
)

// average replaces equivalent correlators by their mean, configuration by configuration.
type average struct {
	// name may hold placeholders that the patterns capture.
	name     string
	patterns []pattern.Pattern
	// signs holds -1 for a pattern that was given with a leading minus, and otherwise 1.
	signs []float64
}

func newAverage(name string, texts []string) (average, error) {
	if name == "" || len(texts) == 0 {
		return average{}, fmt.Errorf("the average %q needs a name and at least one pattern", name)
	}
	a := average{name: name}
	for _, text := range texts {
		sign := 1.0
		if rest, negated := strings.CutPrefix(text, "-"); negated {
			sign, text = -1, rest
		}
		p, err := pattern.Compile(text)
		if err != nil {
			return average{}, err
		}
		a.patterns, a.signs = append(a.patterns, p), append(a.signs, sign)
	}
	return a, pattern.CheckTemplate(name, a.patterns)
}

// mean averages the parts of a member, which must have one shape. It leaves their values alone.
func (m *member) mean(parts []sample.Correlator) (sample.Correlator, error) {
	result := parts[0]
	result.Name = m.name
	if len(parts) == 1 && m.parts[0].sign > 0 {
		return result, nil
	}
	result.Values = make([]float64, len(result.Values))
	for i, c := range parts {
		if err := sameMeasurements(parts[0], c); err != nil {
			return result, fmt.Errorf("%s and %s cannot be averaged into %q: %w", m.parts[0], m.parts[i], m.name, err)
		}
		weight := m.parts[i].sign / float64(len(parts))
		for k, value := range c.Values {
			result.Values[k] += float64(weight * value) // unfused, for the same bits on every machine
		}
	}
	return result, nil
}

func sameMeasurements(a, b sample.Correlator) error {
	switch {
	case a.Gaussian || b.Gaussian:
		return errors.New("means with errors have no configurations to average")
	case a.Configs() != b.Configs():
		return fmt.Errorf("they have %d and %d configurations", a.Configs(), b.Configs())
	case a.FirstT != b.FirstT || a.Times != b.Times:
		return fmt.Errorf("they cover t=%d..%d and t=%d..%d", a.FirstT, a.FirstT+a.Times-1, b.FirstT, b.FirstT+b.Times-1)
	case a.Ensemble != b.Ensemble || a.Period != b.Period || !slices.Equal(a.Replicas, b.Replicas):
		return errors.New("they were measured on different ensembles")
	}
	return nil
}
