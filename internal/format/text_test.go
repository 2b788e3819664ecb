package format

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

func headed(start, pattern string) string {
	return start + strings.TrimRight(oneConfig(pattern, 0), ", ;") + "\n"
}

func xmbf() string {
	return fmt.Sprintf("1\n1\n%d\n%d\n", truthTimes, truthConfigs) + oneConfig("{t+1} {t}\n", 0) + long("{n+1} {t+1} {v}\n")
}

type spelling struct {
	about, text, name string
	firstT            int
	warning           string
}

// spellings are the truth in every layout. An empty name is the data set's.
func spellings() []spelling {
	return []spelling{
		{about: "gvar", text: wide("a ", " ", "\n"), name: "a"},
		{about: "gvar list", text: wide("a [", ", ", "]\n"), name: "a"},
		{about: "gvar tuple", text: wide("a (", ",", ",)\n"), name: "a"},
		{about: "gvar commas", text: wide("a ", ",", "\n"), name: "a"},
		{about: "gvar commas and spaces", text: wide("a ", ", ", "\n"), name: "a"},
		{about: "gvar as NumPy prints", text: wide("a [ ", "  ", "]\n"), name: "a"},
		{about: "gvar list after a tab", text: wide("a\t[", ", ", "]\n"), name: "a"},
		{about: "gvar odd tag", text: wide("a#1,[x] ", " ", "\n"), name: "a#1,[x]"},
		{about: "gvar aligned with tabs", text: wide("a\t\t", "\t", "\n"), name: "a"},
		{about: "gvar tab then spaces", text: wide("a\t", " ", "\n"), name: "a"},
		{about: "gvar with scalars", text: wide("plaquette 0.59{n}\na ", " ", "\n"), name: "a", warning: `"plaquette" has one value`},
		{about: "gvar numbered", text: wide("a {cfg} ", " ", "\n"), name: "a", warning: "configuration's number"},
		{about: "matrix", text: wide("", " ", "\n")},
		{about: "matrix numbered", text: wide("{n} ", " ", "\n"), warning: "configuration's number"},
		{about: "matrix under sizes", text: "6 8\n" + wide("", " ", "\n"), warning: "line of sizes"},
		{about: "matrix csv", text: wide("", ",", "\n")},
		{about: "matrix transposed", text: byTime("", "{v} ", "\n"), warning: "each column"},
		{about: "matrix transposed with times", text: byTime("{t+1} ", "{v} ", "\n"), firstT: 1, warning: "each column"},
		{about: "matrix transposed with headings", text: "t,c1,c2,c3,c4,c5,c6\n" + byTime("{t}", ",{v}", "\n")},
		{about: "pandas", text: headed(",", "{t},") + wide("{n},", ",", "\n")},
		{about: "pandas without index", text: headed("", "{t},") + wide("", ",", "\n")},
		{about: "pandas transposed", text: ",0,1,2,3,4,5\n" + byTime("{t}", ",{v}", "\n")},
		{about: "R", text: headed(`"",`, `"V{t+1}",`) + wide(`"{n+1}",`, ",", "\n")},
		{about: "R table", text: headed("", `"V{t+1}" `) + wide(`"{n+1}" `, " ", "\n")},
		{about: "wide", text: headed("tag,cfg,", "t{t+1},") + wide("a b,{cfg},", ",", "\n"), name: "a b", firstT: 1},
		{about: "wide with numbers for headings", text: headed("cfg,", "{t},") + wide("{cfg},", ",", "\n")},
		{about: "wide with named configurations", text: headed("config,", "C({t}),") + wide("n{cfg},", ",", "\n")},
		{about: "wide with notes", text: headed("", "t={t},")[:32-1] + ",note\n" + wide("", ",", ",\n")},
		{about: "columns", text: long("{t} {v}\n")},
		{about: "columns from t=1", text: long("{t+1} {v} {im}\n"), firstT: 1},
		{about: "columns of reals", text: long("{t}.000e+00 {v} 0.0\n")},
		{about: "columns under sizes", text: "6 8 0 4 1\n" + long("{t} {v} {im}\n"), warning: "line of sizes"},
		{about: "columns under as many sizes", text: "6 8 1\n" + long("{t} {v} {im}\n"), warning: "line of sizes"},
		{about: "columns, many", text: long("{t} {v} {im} {v} {im}\n"), warning: "--column"},
		{about: "columns with tags", text: long("a {t} {v}\n"), name: "a"},
		{about: "columns with constants", text: long("5 0 {t} {v} {im}\n")},
		{about: "columns with configurations", text: long("{cfg} {t} {v}\n"), warning: "column 2 as t"},
		{about: "columns by time", text: byTime("", "{t} {n} {v}\n", ""), warning: "column 1 as t"},
		{about: "columns under a comment", text: "# cfg t re im\n" + long("{cfg} {t} {v} {im}\n")},
		{about: "columns under a title each", text: byConfig("config {cfg}\n", "{t} {v} {im}\n")},
		{about: "matrix of complex numbers", text: wide(" (", "-1e-9j)  (", "+0.0j)\n")},
		{about: "columns under prose", text: "# pion over time\n" + long("{t} {v} {im}\n")},
		{about: "long", text: "correlator,config,t,value\n" + long("a,{cfg},{t},{v}\n"), name: "a"},
		{about: "long with a number in its tag", text: "tag,cfg,t,value\n" + long("p 1,{cfg},{t},{v}\n"), name: "p 1"},
		{about: "long reversed", text: "Im,Re,Time slice,Cfg No.,Tag\n" + byTime("", "{im},{v},{t},{cfg},a\n", ""), name: "a"},
		{about: "long from pandas", text: ",cfg,t,pion\n" + long("{n}{t},{cfg},{t},{v}\n"), name: "pion"},
		{about: "long with unknown headings", text: "meson\tcfg\tt\tC(t)\n" + long("a\t{n}\t{t}\t{v}\n"), name: "a"},
		{about: "long with replicas", text: "cfg,replica,t,value\n" + long("1,{n},{t},{v}\n")},
		{about: "xmbf", text: xmbf()},
		{about: "xmbf counts on one line", text: strings.Replace(xmbf(), "\n", " ", 3)},
	}
}

func TestLayouts(t *testing.T) {
	for _, s := range spellings() {
		t.Run(s.about, func(t *testing.T) {
			readString(s.text, Options{}).expect(t, truth(cmp.Or(s.name, "stdin"), s.firstT), s.warning)
		})
	}
}

func utf16(order unicode.Endianness, bom unicode.BOMPolicy) func(string) string {
	return func(s string) string {
		encoded, _ := unicode.UTF16(order, bom).NewEncoder().String(s)
		return encoded
	}
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func TestEveryLayoutSurvivesSaving(t *testing.T) {
	ways := map[string]func(string) string{
		"BOM":               func(s string) string { return "\ufeff" + s },
		"UTF-16":            utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 big":        utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 unmarked":   utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"CRLF":              replacing("\n", "\r\n"),
		"CR":                replacing("\n", "\r"),
		"blank lines":       replacing("\n", "\n \n\n"),
		"trailing comments": replacing("\n", " # fine, 1.5\n"),
		"Fortran":           replacing("e-0", "D-0", "e+0", "D+0"),
		"typographic minus": replacing("e-0", "e\u22120"),
		"title":             func(s string) string { return "Pion at beta 6.0, second run\n\n" + s },
		"no last line end":  func(s string) string { return strings.TrimSuffix(s, "\n") },
		"padded with NUL":   func(s string) string { return s + "\x00\x00\x1a" },
		"gzip":              gzipped,
		"gzip twice":        func(s string) string { return gzipped(gzipped(s)) },
	}
	for _, s := range spellings() {
		clean := readString(s.text, Options{})
		for way, save := range ways {
			t.Run(s.about+"/"+way, func(t *testing.T) {
				stdin := iotest.HalfReader(iotest.OneByteReader(strings.NewReader(save(s.text))))
				readPaths([]string{"-"}, Options{Stdin: stdin}).expect(t, describe(clean.found), s.warning)
			})
		}
	}
}

// Large values are whole numbers once rounded, and must not pass for times or indices.
func TestLayoutsDoNotDependOnScale(t *testing.T) {
	for _, s := range spellings() {
		for _, shift := range []int{-200, 7, 9, 12, 30} {
			t.Run(fmt.Sprint(s.about, "/", shift), func(t *testing.T) {
				scaled := regexp.MustCompile(`e[-+]0[1-9]`).ReplaceAllStringFunc(s.text, func(exponent string) string {
					power, _ := strconv.Atoi(exponent[1:])
					return fmt.Sprintf("e%+d", power+shift)
				})
				o := readString(scaled, Options{})
				for _, c := range o.found {
					for i, value := range c.Values {
						c.Values[i], _ = strconv.ParseFloat(fmt.Sprintf("%.6e", value/math.Pow10(shift)), 64)
					}
				}
				o.expect(t, truth(cmp.Or(s.name, "stdin"), s.firstT), s.warning)
			})
		}
	}
}

func TestSpreadsheets(t *testing.T) {
	decimalComma := replacing(".", ",")
	header := headed("tag;", "t{t};")
	for about, text := range map[string]string{
		"semicolons":     decimalComma(wide("a;", ";", "\n")),
		"tabs":           decimalComma(wide("a\t", "\t", "\n")),
		"spaces":         decimalComma(wide("a ", " ", "\n")),
		"quoted":         decimalComma(wide(`"a","`, `","`, "\"\n")),
		"separator line": "sep=;\n" + header + wide("a;", ";", "\n"),
		"padded":         "Export;;;;;;;;;;\n;;;;;;;;;;\n" + wide(";a;", " ; ", ";\n") + ";;;;;;;;;;\n",
		"metadata":       "Rows;6\nDate;2026-01-05\n" + header + wide("a;", ";", "\n"),
		"joined by cat":  "\ufeff" + header + strings.Replace(wide("a;", ";", "\n"), "\n", "\n\ufeff"+header, 2),
	} {
		t.Run(about, func(t *testing.T) { readString(text, Options{}).expect(t, truth("a", 0), "") })
	}
}

func TestAccents(t *testing.T) {
	mixed := strings.Replace(wide("\u00e9ta ", " ", "\n"), "\u00e9", "e\u0301", 2)
	readString(mixed, Options{}).expect(t, truth("\u00e9ta", 0), "")
	readString(wide("\xe9ta ", " ", "\n"), Options{}).expect(t, truth("\u00e9ta", 0), "Windows-1252")
}

func TestSmallFiles(t *testing.T) {
	for _, c := range []struct{ text, want, warning string }{
		{"a 1 2\nb 5 6 7\na 3 4\nb 8 9 10\n", "a@0[1 2|3 4] b@0[5 6 7|8 9 10]", ""},
		{"a [[1,2],[3,4]]\na [[5,6],[7,8]]\n", "a.0@0[1 2|5 6] a.1@0[3 4|7 8]", ""},
		{"a 1 2\na 3 4\na 5 6\nb 1 2\nb 3 4\n", "a@0[1 2|3 4|5 6] b@0[1 2|3 4]", `"b" has 2 configurations but "a" has 3`},
		{"a 1.5 nan 2\na 3.5 nan 4\n", "a@0[1.5 NaN 2|3.5 NaN 4]", "no value at t=1"},
		{"1.5,,2\n3.5,,4\n", "stdin@0[1.5 NaN 2|3.5 NaN 4]", "no value at t=1"},
		{"2 .5\n4 .25\n2 .75\n4 .125\n", "stdin@2[0.5 NaN 0.25|0.75 NaN 0.125]", "no value at t=3"},
		{"t,pi,rho\n0,.5,.4\n1,.3,.2\n0,.6,.5\n1,.4,.1\n", "pi@0[0.5 0.3|0.6 0.4] rho@0[0.4 0.2|0.5 0.1]", ""},
		{"cfg,t,c\n100,1,.1\n20,0,.4\n100,0,.2\n20.0,1,.3\n", "stdin@0[0.4 0.3|0.2 0.1]", ""},
		{"1.234,5;0,5\n2 345,5;0,25\n", "stdin@0[1234.5 0.5|2345.5 0.25]", ""},
		{"cfg,i,t,c\n1,0,0,.5\n1,0,1,.4\n1,1,0,.3\n1,1,1,.2\n2,0,0,.6\n2,0,1,.5\n2,1,0,.4\n2,1,1,.3\n", "0@0[0.5 0.4|0.6 0.5] 1@0[0.3 0.2|0.4 0.3]", ""},
		{strings.Repeat("a 900 700 500 300 200 100\n", 4) + "a 901 700 500 301 200 100\n", "a@0[" + strings.Repeat("900 700 500 300 200 100|", 4) + "901 700 500 301 200 100]", ""},
		{"1 .5 .25\n1 .75 .5\n", "stdin@0[1 0.5 0.25|1 0.75 0.5]", ""},
		{"2 1 2 2\n1 3\n2 4\n1 1 .5 5\n1 2 .4 4\n2 1 .3 3\n2 2 .2 2\n", "stdin.1@3[0.5 0.4|0.3 0.2] stdin.2@3[5 4|3 2]", ""},
		{"3 1 0 8. 0 10\n3 1 1 4. 5. 10\n3 1 2 2. 0 10\n3 1 0 9. 0 20\n3 1 1 6. 7. 20\n3 1 2 3. 0 20\n", "obs3.1@0[8 4 2 5|9 6 3 7]", ""},
		{"a 1 .123456\na 1 .234567\na 1 .34", "a@0[1 0.123456|1 0.234567|1 0.34]", "may be cut short"},
	} {
		t.Run(c.text, func(t *testing.T) { readString(c.text, Options{}).expect(t, c.want, c.warning) })
	}
}

type refusal struct {
	text  string
	parts []string
}

func badText() []refusal {
	return []refusal{
		{"", []string{"standard input: holds no data"}},
		{"# only a comment\n", []string{"holds no data"}},
		{"tag,t,value\n", []string{"input:1:", "no rows of numbers"}},
		{"a 1 2 3\n", []string{"input:1:", "only one configuration"}},
		{"a 1\na 2\n", []string{"input:1:", "one value a configuration"}},
		{"a 1 2 3\n\n# note\na 1 2\na 1 2 3\n", []string{"input:4:", "2 values here but 3 at standard input:1"}},
		{"a 1 2\na 1.5 2 3\na 1.5 2 3\n", []string{"input:2:", "3 values here but 2"}},
		{"a .1 .2\na\na .1 .2\n", []string{"input:2:", "0 values here"}},
		{"a .1 .2\na .1 nan\n", []string{"input:2:", "NaN or empty at t=1"}},
		{"a .1 NaN\na .1 .2\n", []string{"input:1:", "NaN or empty at t=1"}},
		{"a .1 .2\na 1e999 .2\n", []string{"input:2:", "infinite at t=0"}},
		{"a nan nan\na nan nan\n", []string{"input:1:", "throughout"}},
		{"a .1 oops .3\na .1 .2 .3\na .1 .2 .3\n", []string{"input:1:", `"oops" in column 3`}},
		{"a .1 .2\na .1 ******\n", []string{"input:2:", "Fortran"}},
		{"a .1 .2\na 0x10 1_0\n", []string{"input:2:", `"0x10"`}},
		{"a\x1b[0m .1 .2\na\x1b[0m .1 .2\n", []string{"input:1:", `\x1b`, "control"}},
		{"a [1, 2]\na [1, 2\na [1, 2]\n", []string{"input:2:", "bracket"}},
		{"a [1, 2]\na [1,, 2]\n", []string{"input:2:", "malformed"}},
		{"a [1,, 2]\na [1, 2]\na [1, 2]\n", []string{"input:1:", "malformed"}},
		{"a [[1, 2], [3]]\n", []string{"input:1:", "differ in length"}},
		{"a [1, 2]\na " + strings.Repeat("[", 99) + "\n", []string{"input:2:", "limit of 8"}},
		{"0.5,0.4,0.3\n#N/A,0.4,0.3\n0.5,0.4,0.3\n", []string{"input:2:", "NaN or empty at t=0"}},
		{"0.5,0.4,0.3\n#DIV/0!,0.4,0.3\n", []string{"input:2:", "#DIV/0!"}},
		{"0,5;0,4\n1.234;0,4\n", []string{"input:2:", "thousands"}},
		{strings.Repeat(long("1 {t} {v}\n"), 50) + long("2 {t} {v}\n"), []string{"input:2401:", "another correlator"}},
		{"p,t,c\n" + strings.Repeat(long("1,{t},{v}\n"), 50) + long("2,{t},{v}\n"), []string{"input:2402:", "another correlator"}},
		{strings.Repeat(wide("0 ", " ", "\n"), 400) + wide("1 ", " ", "\n"), []string{"input:2401:", "another correlator"}},
		{"a,.5,.4\n,.5,.4\na,.5,.4\n", []string{"input:2:", "tag in column 1 is empty"}},
		{headed("cfg,", "t{t},") + wide("{n},", ",", "\n") + "Total,1,1,1,1,1,1,1,1\n", []string{"input:8:", "total"}},
		{"cfg,t,c\n1,0,.5\n1,1,.4\n1,0,.3\n", []string{"input:4:", "t=0 twice"}},
		{"0 .5\n1 .4\n2 .3\n0 .5\n2 .3\n0 .5\n1 .4\n2 .3\n", []string{"input:4:", "lacks t=1"}},
		{"-1 .5\n0 .4\n-1 .5\n0 .4\n", []string{"t=-1", "--first-t"}},
		{"t c\n0 .5\n1 .4\n0 .5\n99999999 .4\n", []string{"input:5:", "limit"}},
		{"0.0 .9 .1\n0.1 .8 .1\n0.2 .7 .1\n0.3 .6 .1\n0.4 .5 .1\n", []string{"input:1:", "evofit spectrum"}},
		{"0 .5 .4 .5 .6\n1 .6 .5 .4 .5\n2 .5 .6 .5 .4\n", []string{"input:1:", "--layout transposed"}},
		{long("0.05 {v} {v} {v}\n") + long("0.1 {v}1 {v} {v}\n"), []string{"input:1:", "--layout gvar"}},
		{long("{n} {cfg} {t} {v}\n"), []string{"input:1:", "--columns cfg,i,t,value"}},
		{strings.Replace(xmbf(), "2 3 ", "2 4 ", 1), []string{"input:23:", "index is 4 where XMBF needs 3"}},
		{xmbf() + "7 1 .5\n", []string{"input:61:", "more follows"}},
		{"\x00\x01\x02\x03binary", []string{"raw binary"}},
		{"\xfd7zXZ\x00", []string{"xz -dc"}},
		{"version https://git-lfs.github.com/spec/v1\n", []string{"git lfs pull"}},
	}
}

func TestBadTextNamesLineAndCause(t *testing.T) {
	for _, c := range badText() {
		t.Run(c.parts[len(c.parts)-1], func(t *testing.T) { readString(c.text, Options{}).expectError(t, c.parts...) })
	}
}

// Wherever a killed job stops within its last configuration, the reader must say so.
func TestCutFilesAreNamedAsSuch(t *testing.T) {
	scaled := replacing("e-0", "e-1")
	for about, c := range map[string]struct {
		text      string
		lastLines int
	}{
		"gvar":    {wide("pion ", " ", "\n"), 1},
		"list":    {wide("pion [", ", ", "]\n"), 1},
		"csv":     {headed("cfg,", "t{t},") + wide("{cfg},", ",", "\n"), 1},
		"columns": {long("{t} {v}\n"), truthTimes},
		"xmbf":    {xmbf(), truthTimes},
	} {
		text := scaled(c.text)
		lines := slices.Collect(strings.Lines(text))
		for end := len(strings.Join(lines[:len(lines)-c.lastLines], "")) + 1; end < len(text)-1; end++ {
			if o := readString(text[:end], Options{}); o.err == nil || !strings.Contains(o.err.Error(), "cut short") {
				t.Errorf("%s cut after %q: error %v, warnings %q", about, text[end-20:end], o.err, o.warnings)
			}
		}
	}
	packed := gzipped(wide("a ", " ", "\n"))
	for end := 2; end < len(packed); end++ {
		readString(packed[:end], Options{}).expectError(t, "cut short")
	}
}

func TestReadTable(t *testing.T) {
	table, err := ReadTable("-", Options{Stdin: strings.NewReader(gzipped("# beta=2\ntau;G;error\n0;0,5;0,01\n\n0,125;4D-1;0,02\n"))})
	want := "{[tau G error] [beta=2 tau;G;error] [[0 0.5 0.01] [0.125 0.4 0.02]] [] [3 5]}"
	if got := fmt.Sprint(table); err != nil || got != want {
		t.Errorf("read %s, %v; want %s", got, err, want)
	}
	for text, part := range map[string]string{".1 .2\n.1 nan\n": "input:2: value 2", ".1 .2\n.1\n": "input:2: the row has 1"} {
		_, err := ReadTable("-", Options{Stdin: strings.NewReader(text)})
		outcome{err: err}.expectError(t, part)
	}
}
