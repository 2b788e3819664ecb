package job

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/lazy"
)

const (
	auto = "auto"
	// maxInteger is far above any time, count or bin size, and keeps their products from overflowing.
	maxInteger = 1_000_000
)

// setter parses a setting's values into their field.
type setter func(o *options, values []string) error

func field[T any](parse func(string) (T, error), at func(*options) *T) setter {
	return listField(func(values []string) (T, error) { return parse(values[0]) }, at)
}

func listField[T any](parse func([]string) (T, error), at func(*options) *T) setter {
	return func(o *options, values []string) (err error) {
		*at(o), err = parse(values)
		return err
	}
}

// orAuto reads "auto" as the zero value, so that a flag can take back what a job file says.
func orAuto[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(value string) (zero T, _ error) {
		if value == auto {
			return zero, nil
		}
		return parse(value)
	}
}

func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return orAuto(func(value string) (*T, error) {
		n, err := parse(value)
		return &n, err
	})
}

func text(value string) (string, error) { return value, nil }

// checked keeps a value as it was typed, if parse accepts it.
func checked[T any](parse func(string) (T, error)) func(string) (string, error) {
	return func(value string) (string, error) {
		_, err := parse(value)
		return value, err
	}
}

func boolean(value string) (bool, error) {
	on, err := strconv.ParseBool(value)
	if err != nil {
		return false, errors.New("it must be true or false")
	}
	return on, nil
}

// onOrOff lets job files and Python give a mode as a boolean.
func onOrOff(value string) string {
	return cmp.Or(map[string]string{"true": "on", "false": "off"}[value], value)
}

func integer(least int) func(string) (int, error) {
	return func(value string) (int, error) {
		n, err := strconv.Atoi(value)
		if err != nil || n < least || n > maxInteger {
			return 0, fmt.Errorf("it must be a whole number from %d to %d", least, maxInteger)
		}
		return n, nil
	}
}

func number(value string) (float64, error) {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("it must be a number such as 0.001 or 1e-3")
	}
	return x, nil
}

func words(values []string) ([]string, error) {
	return strings.Fields(strings.ReplaceAll(strings.Join(values, " "), ",", " ")), nil
}

var timeRange = lazy.Regexp(`^(\d{1,4})(?:(?:-|\.\.)(\d{1,4})(?::([1-9]\d{0,3}))?)?$`)

// times reads lists such as "3,5,8-12" and "4-20:2".
func times(values []string) ([]int, error) {
	items, _ := words(values)
	if len(items) == 0 && len(values) > 0 {
		return nil, errors.New("it lists no time")
	}
	var all []int
	for _, item := range items {
		parts := timeRange().FindStringSubmatch(item)
		if parts == nil {
			return nil, fmt.Errorf("%q is neither a time, a range such as 8-12, nor a range with a step such as 4-20:2", item)
		}
		first := digitsOr(parts[1], 0)
		last, step := digitsOr(parts[2], first), digitsOr(parts[3], 1)
		if last < first {
			return nil, fmt.Errorf("the range %s runs backwards", item)
		}
		for t := first; t <= last; t += step {
			all = append(all, t)
		}
		if len(all) > maxInteger {
			return nil, fmt.Errorf("it lists over %d times", maxInteger)
		}
	}
	slices.Sort(all)
	return slices.Compact(all), nil
}

func digitsOr(digits string, otherwise int) int {
	if n, err := strconv.Atoi(digits); err == nil {
		return n
	}
	return otherwise
}

var (
	priorHadron = lazy.Regexp(`^(.+)\.(E[^.=]*=[^=]*)$`)
	priorName   = lazy.Regexp(`^E(b?o?)(\d{1,3})=(.*)$`)
	plusMinus   = lazy.Regexp(`^(.+?)(?:\+-|\+/-|±)(.+)$`)
)

func priors(values []string) ([]fit.Prior, error) {
	var all []fit.Prior
	for _, value := range values {
		hadron := ""
		if parts := priorHadron().FindStringSubmatch(value); parts != nil {
			hadron, value = strings.TrimSpace(parts[1]), parts[2]
		}
		parts := priorName().FindStringSubmatch(strings.Join(strings.Fields(value), ""))
		if parts == nil {
			return nil, errors.New("write a prior as 'E0=0.41(2)' or 'E1=1.0+-0.3', with Eo0, Eo1 for oscillating states and Eb0 for backward ones, " +
				"or as 'Ds.E1=1.7(1)' for one hadron of a three-point fit")
		}
		mean, width, ok := estimate(parts[3])
		if !ok || mean <= 0 || width <= 0 {
			return nil, fmt.Errorf("%q must be a positive energy with a width, such as 0.41(2) or 1.0+-0.3", parts[3])
		}
		prior := fit.Prior{Level: digitsOr(parts[2], 0), Oscillating: strings.Contains(parts[1], "o"), Mean: mean, Width: width, Hadron: hadron}
		if strings.Contains(parts[1], "b") {
			prior.Spectrum = 1
		}
		if slices.ContainsFunc(all, func(p fit.Prior) bool { return p.Hadron == hadron && sameLevel(p, prior) }) {
			return nil, fmt.Errorf("there is already a prior on E%s%s", parts[1], parts[2])
		}
		all = append(all, prior)
	}
	return all, nil
}

func sameLevel(a, b fit.Prior) bool {
	return a.Level == b.Level && a.Oscillating == b.Oscillating && a.Spectrum == b.Spectrum
}

// estimate reads "0.41+-0.02" or "0.41(2)".
func estimate(value string) (mean, width float64, ok bool) {
	parts := plusMinus().FindStringSubmatch(value)
	if parts == nil {
		return numeral.WithError([]byte(value))
	}
	mean, meanErr := number(parts[1])
	width, widthErr := number(parts[2])
	return mean, width, meanErr == nil && widthErr == nil
}
