package format

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/sample"
)

// describe prints correlators as "name@firstT[row|row]", which tests compare as text.
func describe(found []sample.Correlator) string {
	var parts []string
	for _, c := range found {
		rows := make([]string, c.Configs())
		for i := range rows {
			rows[i] = strings.Trim(fmt.Sprint(c.Row(i)), "[]")
		}
		parts = append(parts, fmt.Sprintf("%s@%d[%s]", c.Name, c.FirstT, strings.Join(rows, "|")))
	}
	return strings.Join(parts, " ")
}

type outcome struct {
	found    []sample.Correlator
	warnings string
	err      error
}

func readPaths(paths []string, opts Options) (o outcome) {
	opts.Warn = func(message string) { o.warnings += message + "\n" }
	o.found, o.err = Read(paths, opts)
	return o
}

func readString(content string, opts Options) outcome {
	opts.Stdin = strings.NewReader(content)
	return readPaths([]string{"-"}, opts)
}

// expect wants the given correlators, and no warning unless a part of one is given.
func (o outcome) expect(t *testing.T, want, warning string) {
	t.Helper()
	if o.err != nil {
		t.Fatal(o.err)
	}
	if got := describe(o.found); got != want {
		t.Errorf("read\n%s\nwant\n%s", got, want)
	}
	if (warning == "") != (o.warnings == "") || !strings.Contains(o.warnings, warning) {
		t.Errorf("warned %q, want %q", o.warnings, warning)
	}
}

func (o outcome) expectError(t *testing.T, parts ...string) {
	t.Helper()
	if o.err == nil {
		t.Fatalf("read %.300s, want an error with %q", describe(o.found), parts)
	}
	for _, part := range parts {
		if !strings.Contains(o.err.Error(), part) {
			t.Errorf("error %q lacks %q", o.err, part)
		}
	}
}

// writeFiles takes names and contents in turn, and writes them into a new working folder.
func writeFiles(t *testing.T, namesAndContents ...string) (paths []string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(namesAndContents); i += 2 {
		path := namesAndContents[i]
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(namesAndContents[i+1]), 0o644); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	return paths
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return packed.String()
}

func only(names ...string) func(string) bool {
	return func(name string) bool { return strings.Contains(" "+strings.Join(names, " ")+" ", " "+name+" ") }
}

// truth is a small correlator with known values: 6 configurations of 8 slices.
const truthConfigs, truthTimes = 6, 8

func truthAt(config, t int) float64 {
	value := 0.7 * math.Exp(-0.6*float64(t)) * (1 + 0.03*math.Sin(float64(7*config+3*t+1)))
	value, _ = strconv.ParseFloat(fmt.Sprintf("%.6e", value), 64)
	return value
}

func truth(name string, firstT int) string {
	c := sample.Correlator{Name: name, FirstT: firstT, Times: truthTimes}
	for i := range truthConfigs * truthTimes {
		c.Values = append(c.Values, truthAt(i/truthTimes, i%truthTimes))
	}
	return describe([]sample.Correlator{c})
}

func fill(pattern string, config, t int) string {
	return strings.NewReplacer("{n}", strconv.Itoa(config), "{n+1}", strconv.Itoa(config+1), "{cfg}", strconv.Itoa(80+10*config),
		"{t}", strconv.Itoa(t), "{t+1}", strconv.Itoa(t+1), "{v}", fmt.Sprintf("%.6e", truthAt(config, t)),
		"{im}", fmt.Sprintf("%.3e", 1e-9*math.Sin(float64(5*config+2*t+1)))).Replace(pattern)
}

// wide writes the truth with a line for each configuration.
func wide(start, separator, end string) (text string) {
	for config := range truthConfigs {
		cells := make([]string, truthTimes)
		for t := range cells {
			cells[t] = fill("{v}", config, t)
		}
		text += fill(start, config, 0) + strings.Join(cells, separator) + end
	}
	return text
}

// long writes the truth with a line for each value.
func long(pattern string) string { return byConfig("", pattern) }

func byConfig(start, pattern string) (text string) {
	for config := range truthConfigs {
		text += fill(start, config, 0) + oneConfig(pattern, config)
	}
	return text
}

func oneConfig(pattern string, config int) (text string) {
	for t := range truthTimes {
		text += fill(pattern, config, t)
	}
	return text
}

// byTime writes the truth with all configurations of one time together.
func byTime(start, pattern, end string) (text string) {
	for t := range truthTimes {
		text += fill(start, 0, t)
		for config := range truthConfigs {
			text += fill(pattern, config, t)
		}
		text += end
	}
	return text
}

func TestOptions(t *testing.T) {
	two := wide("a ", " ", "\n") + wide("b ", " ", "\n")
	readString(two, Options{Select: only("b"), FirstT: new(3)}).expect(t, truth("b", 3), "")
	readString(two, Options{Select: only("c")}).expect(t, "", "")
	readString(two+"a broken row\n", Options{Select: only("b")}).expect(t, truth("b", 0), "")
	readString(long("{t+1} {v}\n"), Options{FirstT: new(0)}).expect(t, truth("stdin", 0), "")
	readString(long("{t} {im} {v}\n"), Options{Column: "3"}).expect(t, truth("stdin", 0), "")
	readString(long("{t} {im} {v}\n"), Options{Column: "im"}).expect(t, truth("stdin", 0), "")
	readString("t re im\n"+long("{t} {im} {v}\n"), Options{Column: "Im"}).expect(t, truth("stdin", 0), "")
	readString(wide("7 ", " ", "\n"), Options{Layout: "gvar"}).expect(t, truth("7", 0), "")
	readString(wide("cfg{cfg} ", " ", "\n"), Options{Layout: "matrix"}).expect(t, truth("stdin", 0), "")
	readString(byTime("", "{v} ", "\n"), Options{Layout: "transposed"}).expect(t, truth("stdin", 0), "")

	readString(two, Options{Column: "2"}).expectError(t, "--select")
	readString(long("{t} {v}\n"), Options{Column: "5"}).expectError(t, "from 1 to 2")
	readString(two, Options{Layout: "wide"}).expectError(t, `"wide"`, "matrix")
	readString(two, Options{FirstT: new(-1)}).expectError(t, "first-t is -1")
}
