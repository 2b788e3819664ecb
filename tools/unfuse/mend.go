package main

import (
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// mend rounds the likeliest products of each site. Others may then be fused in their place, so it
// is repeated until nothing changes.
func mend(dir string, sites []site) (changed bool, err error) {
	byFile := map[string][]site{}
	for _, s := range sites {
		if filepath.IsLocal(s.file) {
			byFile[s.file] = append(byFile[s.file], s)
		}
	}
	for name, sites := range byFile {
		path := filepath.Join(dir, name)
		text, err := os.ReadFile(path)
		if err != nil {
			return false, err
		}
		files := token.NewFileSet()
		tree, err := parser.ParseFile(files, path, text, parser.SkipObjectResolution)
		if err != nil {
			return false, err
		}
		var products []ast.Expr
		for _, declaration := range tree.Decls {
			for _, s := range sites {
				products = append(products, suspects(declaration, s.terms(files, declaration))...)
			}
		}
		if len(products) == 0 {
			continue
		}
		if text, err = format.Source(round(text, files, products)); err != nil {
			return false, err
		}
		if err := os.WriteFile(path, text, 0o666); err != nil {
			return false, err
		}
		changed = true
	}
	return changed, nil
}

// terms returns the operands of the sum at the site, if it lies within scope.
func (s site) terms(files *token.FileSet, scope ast.Node) (terms []ast.Expr) {
	here := func(operator token.Pos) bool {
		p := files.Position(operator)
		return p.Line == s.line && p.Column == s.column
	}
	for node := range ast.Preorder(scope) {
		switch n := node.(type) {
		case *ast.BinaryExpr:
			if here(n.OpPos) { // It may be 2*x, which is compiled as x + x.
				terms = append(terms, n.X, n.Y)
			}
		case *ast.AssignStmt:
			if (n.Tok == token.ADD_ASSIGN || n.Tok == token.SUB_ASSIGN) && here(n.TokPos) {
				terms = append(terms, n.Rhs[0])
			}
		}
	}
	return terms
}

// suspects returns the terms that are products; or else the products that were assigned to them; or
// else the terms themselves, whose products lie in an inlined call or caller, or behind a named constant.
func suspects(scope ast.Node, terms []ast.Expr) []ast.Expr {
	var written, assigned, others []ast.Expr
	for _, term := range terms {
		if isProduct(term) {
			written = append(written, term)
		}
		if name, ok := bare(term).(*ast.Ident); ok {
			assigned = append(assigned, productsAssignedTo(name.Name, scope)...)
		}
		if mayBeUnrounded(term) {
			others = append(others, term)
		}
	}
	for _, found := range [][]ast.Expr{written, assigned} {
		if found != nil {
			return found
		}
	}
	return others
}

func mayBeUnrounded(term ast.Expr) bool {
	switch t := bare(term).(type) {
	case *ast.BasicLit:
		return false
	case *ast.BinaryExpr:
		return t.Op == token.QUO
	case *ast.CallExpr:
		return types.ExprString(t.Fun) != "float64"
	}
	return true
}

func productsAssignedTo(variable string, scope ast.Node) (products []ast.Expr) {
	for node := range ast.Preorder(scope) {
		if n, ok := node.(*ast.AssignStmt); ok && len(n.Lhs) == len(n.Rhs) && (n.Tok == token.DEFINE || n.Tok == token.ASSIGN) {
			for i, left := range n.Lhs {
				if name, ok := left.(*ast.Ident); ok && name.Name == variable && isProduct(n.Rhs[i]) {
					products = append(products, n.Rhs[i])
				}
			}
		}
	}
	return products
}

// isProduct includes a quotient by a power of two, which the compiler turns into one.
func isProduct(e ast.Expr) bool {
	b, ok := bare(e).(*ast.BinaryExpr)
	if !ok {
		return false
	}
	divisor, _ := strconv.ParseFloat(types.ExprString(b.Y), 64) // 0 unless it is a literal.
	fraction, _ := math.Frexp(divisor)
	return b.Op == token.MUL || b.Op == token.QUO && fraction == 0.5
}

// bare strips brackets and signs.
func bare(e ast.Expr) ast.Expr {
	if signed, ok := ast.Unparen(e).(*ast.UnaryExpr); ok {
		return bare(signed.X)
	}
	return ast.Unparen(e)
}

// round wraps each product in a conversion.
func round(text []byte, files *token.FileSet, products []ast.Expr) []byte {
	insertions, done := map[int]string{}, map[ast.Expr]bool{}
	for _, product := range products {
		if done[product] {
			continue
		}
		done[product] = true
		from, to := files.Position(product.Pos()).Offset, files.Position(product.End()).Offset
		if insertions[from] += "float64"; product == ast.Unparen(product) {
			insertions[from] += "("
			insertions[to] += ")"
		}
	}
	for _, offset := range slices.Backward(slices.Sorted(maps.Keys(insertions))) {
		text = slices.Insert(text, offset, []byte(insertions[offset])...)
	}
	return text
}
