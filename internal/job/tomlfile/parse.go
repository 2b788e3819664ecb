// Package tomlfile reads TOML so that every mistake can be told with its line and its remedy.
package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// maxFileBytes holds ten thousand channels, each with a table of its own.
	maxFileBytes = 1 << 20
	// The decoder's time is quadratic in a table's keys, and its memory grows with their depth.
	maxKeyNames = 10_000
	maxNesting  = 16
	// maxAddressBytes is far above the address of any key that a job knows.
	maxAddressBytes = 1000
)

// ReadFile refuses a file that is too large to be a job.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if len(content) > maxFileBytes {
		return nil, fmt.Errorf("%s: a job file may hold at most %d bytes; name channels by patterns", path, maxFileBytes)
	}
	return content, err
}

// Parse returns the top table of a file.
func Parse(path string, content []byte) (Table, error) {
	content = toUTF8(content)
	if !withinLimits(content) {
		return Table{}, fmt.Errorf("%s: a job file may hold at most %d different keys, nested %d deep", path, maxKeyNames, maxNesting)
	}
	var values map[string]any
	if err := toml.Unmarshal(content, &values); err != nil {
		return Table{}, explainSyntax(path, content, err)
	}
	return Table{file: &document{path: path, lines: indexLines(content)}, values: values}, nil
}

// withinLimits leaves syntax errors to the decoder.
func withinLimits(content []byte) bool {
	names := map[string]bool{}
	var within func(node *unstable.Node, depth int) bool
	within = func(node *unstable.Node, depth int) bool {
		for children := node.Children(); children.Next(); {
			if children.Node().Kind == unstable.Key {
				names[string(children.Node().Data)], depth = true, depth+1
			}
			if depth > maxNesting || len(names) > maxKeyNames || !within(children.Node(), depth+1) {
				return false
			}
		}
		return true
	}
	var parser unstable.Parser
	for parser.Reset(content); parser.NextExpression(); {
		if !within(parser.Expression(), 0) {
			return false
		}
	}
	return true
}

// toUTF8 undoes what editors do to a file: a byte-order mark, UTF-16, and other line ends.
func toUTF8(content []byte) []byte {
	unmarked := encoding.Nop
	if len(content) >= 2 && content[0] == 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	} else if len(content) >= 2 && content[1] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	if decoded, _, err := transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), content); err == nil {
		content = decoded
	}
	return []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(content)))
}

func explainSyntax(path string, content []byte, err error) error {
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	syntax, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: %s", path, cause)
	}
	row, _ := syntax.Position()
	lines := bytes.Split(content, []byte("\n"))
	line := lines[max(1, min(row, len(lines)))-1]
	_, value, _ := bytes.Cut(line, []byte("="))
	switch {
	case !utf8.Valid(line):
		cause = "this line is in a legacy code page; save the file as UTF-8"
	case bytes.ContainsAny(line, "“”‘’„"):
		cause += `; use straight quotes, " or ', in place of curly ones`
	case bytes.ContainsRune(line, '\u00a0'):
		cause += "; replace the no-break space by an ordinary one"
	case bytes.ContainsRune(line, '\\'):
		cause += "; write paths with /"
	case len(value) > 0 && !bytes.ContainsAny(value, `"'`):
		cause += `; text needs quotes, as in model = "cosh", and numbers a decimal point, as in 0.01`
	}
	return fmt.Errorf("%s:%d: %s", path, row, cause)
}

// indexLines finds the line of every heading and key of a valid document, which decoding forgets.
func indexLines(content []byte) map[string]int {
	lines := map[string]int{}
	elements := map[string]int{} // the length so far of each array of tables
	var parser unstable.Parser
	parser.Reset(content)
	current, line, counted := "", 1, 0
	for parser.NextExpression() {
		expression, address := parser.Expression(), ""
		if expression.Kind == unstable.KeyValue {
			address = current
		}
		for keys := expression.Key(); keys.Next(); {
			offset := int(keys.Node().Raw.Offset)
			line, counted = line+bytes.Count(content[counted:offset], []byte("\n")), offset
			address = child(address, string(keys.Node().Data))
			if lines[address] == 0 {
				lines[address] = line
			}
			if expression.Kind == unstable.ArrayTable && keys.IsLast() {
				elements[address]++
			}
			if n := elements[address]; n > 0 {
				address = child(address, n-1)
			}
			if len(address) > maxAddressBytes {
				address = child("", "") // no such key is known, and its address would be copied for each below it
			}
		}
		if expression.Kind != unstable.KeyValue {
			current, lines[address] = address, line
		}
	}
	return lines
}
