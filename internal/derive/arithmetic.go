package derive

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"

	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/internal/repro"
)

// expr parses, and this file walks its tree. Its virtual machine is not used, so a formula can reach
// nothing but the tables below, and every number is a float64.

const (
	// maxDepth bounds the nesting of brackets, and maxTreeDepth that of operations, which a long sum has too.
	maxDepth, maxTreeDepth = 32, 200
	operandPrefix          = "x"
)

type function func(operands []float64) float64

var functions = map[string]func(float64) float64{
	"sqrt": math.Sqrt, "exp": repro.Exp, "log": repro.Log, "log10": repro.Log10, "abs": math.Abs,
	"sin": repro.Sin, "cos": repro.Cos, "tan": repro.Tan, "asin": repro.Asin, "acos": repro.Acos, "atan": repro.Atan,
	"sinh": repro.Sinh, "cosh": repro.Cosh, "tanh": repro.Tanh, "asinh": repro.Asinh, "acosh": repro.Acosh, "atanh": repro.Atanh,
}

var operators = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
	"^": repro.Pow, "**": repro.Pow,
}

var errSyntax = errors.New("it is not a whole expression; look for a missing operator or operand, and write products with *")

func unknownFunction(o operand) error {
	if o.number != nil || o.term.label != "" {
		return fmt.Errorf("a bracket follows %s; write a product with *, and an error as in 0.710(3)", o.text)
	}
	return fmt.Errorf("there is no function %q; %s", o.text, suggest.Among(o.text, slices.Sorted(maps.Keys(functions))))
}

func compile(skeleton string) (function, error) {
	depth := 0
	for _, r := range skeleton {
		if depth += strings.Count(string(r), "(") - strings.Count(string(r), ")"); depth > maxDepth {
			return nil, fmt.Errorf("its brackets nest over %d deep; give its parts names of their own", maxDepth)
		}
	}
	if depth != 0 {
		return nil, errors.New("its brackets do not pair up; close each ( with a )")
	}
	if strings.Contains(skeleton, "//") || strings.Contains(skeleton, "/*") { // expr would drop the rest as a comment.
		return nil, errSyntax
	}
	tree, err := parser.Parse(skeleton)
	if err != nil {
		return nil, errSyntax // Its own message would show the skeleton, which the user never wrote.
	}
	return compileNode(tree.Node, 0)
}

func compileNode(node ast.Node, depth int) (function, error) {
	if depth > maxTreeDepth {
		return nil, fmt.Errorf("it chains over %d operations; give its parts names of their own", maxTreeDepth)
	}
	switch n := node.(type) {
	case *ast.IdentifierNode:
		if i, err := strconv.Atoi(strings.TrimPrefix(n.Value, operandPrefix)); err == nil {
			return func(x []float64) float64 { return x[i] }, nil
		}
	case *ast.UnaryNode:
		if n.Operator == "+" {
			return compileNode(n.Node, depth+1)
		}
		return compileCall(func(a float64) float64 { return -a }, []ast.Node{n.Node}, depth)
	case *ast.BinaryNode:
		left, leftErr := compileNode(n.Left, depth+1)
		if leftErr != nil {
			return nil, leftErr
		}
		right, err := compileNode(n.Right, depth+1)
		if operator := operators[n.Operator]; operator != nil {
			return func(x []float64) float64 { return operator(left(x), right(x)) }, err
		}
	case *ast.BuiltinNode:
		return compileCall(functions[n.Name], n.Arguments, depth)
	case *ast.CallNode:
		if callee, named := n.Callee.(*ast.IdentifierNode); named {
			return compileCall(functions[callee.Value], n.Arguments, depth)
		}
	}
	return nil, errSyntax
}

func compileCall(f func(float64) float64, arguments []ast.Node, depth int) (function, error) {
	if f == nil || len(arguments) != 1 {
		return nil, errSyntax
	}
	argument, err := compileNode(arguments[0], depth+1)
	return func(x []float64) float64 { return f(argument(x)) }, err
}
