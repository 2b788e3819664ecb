package format

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// perConfig writes the truth as a file for each configuration, in the order of a shell's glob.
func perConfig(t *testing.T, name string, content func(config int) string) []string {
	t.Helper()
	var files []string
	for config := range truthConfigs {
		files = append(files, fill(name, config, 0), content(config))
	}
	return slices.Sorted(slices.Values(writeFiles(t, files...)))
}

func TestFilesOfOneConfigurationSortNumerically(t *testing.T) {
	lines := func(start, pattern string) func(int) string {
		return func(config int) string { return start + oneConfig(pattern, config) + "\n" }
	}
	for path, content := range map[string]func(int) string{
		"pion.{cfg}":              lines("", "{t} {v}\n"),
		"pion_cfg{cfg}.dat":       lines("# a comment\n", "{t} {v} {im}\n"),
		"pion.{cfg}.csv":          lines("t,re,im\n", "{t},{v},{im}\n"),
		"run/{cfg}/pion.txt":      lines("", "{v}\n"),
		"pion/{cfg}.txt":          lines("", "{v} "),
		"pion-{cfg}.txt":          lines("pion ", "{v} "),
		"pion_{cfg}.txt":          lines("", "{v} {im}\n"),
		"cfg{cfg}/pion.{cfg}.txt": lines("", "{t} {v} {im} {v} {v}\n"),
		"pion.{cfg}.gz":           func(config int) string { return gzipped(oneConfig("{t} {v}\n", config)) },
	} {
		t.Run(path, func(t *testing.T) {
			paths := perConfig(t, path, content)
			sets, err := Group(paths, Options{})
			if err != nil || len(sets) != 1 || sets[0].Name != "pion" {
				t.Fatalf("grouped as %v, %v", sets, err)
			}
			found, err := Read(paths, Options{})
			outcome{found: found, err: err}.expect(t, truth("pion", 0), "")
		})
	}
}

func TestGroup(t *testing.T) {
	one, many, means := oneConfig("{t} {v}\n", 0), wide("a ", " ", "\n"), oneConfig("{t} {v} 0.001\n", 0)
	for _, c := range []struct{ content, paths, want string }{
		{many, "etas.data m0.01.txt.gz corr.json.gz pion.p0", "etas:1 m0.01:1 corr:1 pion.p0:1"},
		{many, "ch2.txt other.txt ch1.txt", "ch2:1 other:1 ch1:1"},
		{many, "a/pion.txt b/pion.txt", "a_pion:1 b_pion:1"},
		{many, "pion.ll pion.ss", "pion.ll:1 pion.ss:1"},
		{byTime("{t} ", "{v} {v} ", "\n"), "ch1 ch2", "ch1:1 ch2:1"},
		{means, "p1.txt p2.txt", "p1:1 p2:1"},
		{"t,mean,error\n0,.5,.1\n1,.4,.1\n", "p1 p2 p3 p4", "p1:1 p2:1 p3:1 p4:1"},
		{one, "pi.1 pi.2 rho.1 rho.2.gz", "pi:2 rho:2"},
		{one, "pi_p0.1 pi_p0.2 pi_p0.3 pi_p1.1 pi_p1.2 pi_p1.3", "pi_p0:3 pi_p1:3"},
		{one, "b1/pi.1 b1/pi.2 b2/pi.3 b2/pi.4", "b1_pi:2 b2_pi:2"},
		{one, "pi.10.t7 pi.20.t31 pi.30.t7", "pi.t:3"},
	} {
		var files, got []string
		for path := range strings.FieldsSeq(c.paths) {
			files = append(files, path, c.content)
		}
		sets, err := Group(writeFiles(t, files...), Options{})
		for _, set := range sets {
			got = append(got, fmt.Sprintf("%s:%d", set.Name, len(set.Paths)))
		}
		if err != nil || strings.Join(got, " ") != c.want {
			t.Errorf("%s grouped as %v, %v; want %s", c.paths, got, err, c.want)
		}
	}
}

func TestSeveralFiles(t *testing.T) {
	lines := slices.Collect(strings.Lines(wide("a ", " ", "\n")))
	readPaths(writeFiles(t, "z.txt", strings.Join(lines[:4], ""), "a.gz", gzipped(strings.Join(lines[4:], ""))), Options{}).expect(t, truth("a", 0), "")

	good := oneConfig("{t} {v}\n", 0)
	readPaths(writeFiles(t, "c.1", good, "c.2", "0 .5\n1 .4\n"), Options{}).expectError(t, "c.2:1:", "2 values here but 8 at c.1:1")
	readPaths(writeFiles(t, "c.1", good, "c.2", oneConfig("{t+1} {v}\n", 0)), Options{}).expectError(t, "c.2:1:", "starts at t=1")
	readPaths(writeFiles(t, "c.1", good, "c.2", ""), Options{}).expectError(t, "c.2: holds no data")
	readPaths([]string{"c.1", "./c.1"}, Options{}).expectError(t, "twice")
	readPaths([]string{"absent"}, Options{}).expectError(t, "absent: no such file")
	readPaths([]string{"."}, Options{}).expectError(t, "is a folder")

	positive := perConfig(t, "c.{cfg}", func(config int) string { return oneConfig("{t} {v} 0.001\n", config) })
	readPaths(positive, Options{}).expectError(t, "c.80:1:", "--layout columns", "--layout means")
	readPaths(positive, Options{Layout: "columns"}).expect(t, truth("c", 0), "")
}
