package numeral

import (
	"cmp"
	"strings"

	"github.com/evofit/evofit/internal/lazy"
)

// Digits matches the numbers in a name.
var Digits = lazy.Regexp(`\d+`)

// Compare orders runs of digits by their value, so that cfg.20 comes before cfg.100.
func Compare(a, b string) int {
	for a != "" && b != "" {
		var pieceA, pieceB string
		pieceA, a = cutPiece(a)
		pieceB, b = cutPiece(b)
		order := 0
		if IsDigit(pieceA[0]) && IsDigit(pieceB[0]) {
			pieceA, pieceB = strings.TrimLeft(pieceA, "0"), strings.TrimLeft(pieceB, "0")
			order = cmp.Compare(len(pieceA), len(pieceB))
		}
		if order = cmp.Or(order, cmp.Compare(pieceA, pieceB)); order != 0 {
			return order
		}
	}
	return cmp.Compare(a, b)
}

// cutPiece cuts off a run of digits, or else one byte.
func cutPiece(s string) (piece, rest string) {
	end := 1
	for end < len(s) && IsDigit(s[0]) && IsDigit(s[end]) {
		end++
	}
	return s[:end], s[end:]
}

// IsDigit knows the ASCII digits alone.
func IsDigit(b byte) bool { return b-'0' < 10 }

// In returns the numbers in a name.
func In(name string) (numbers []string) {
	for name != "" {
		var piece string
		if piece, name = cutPiece(name); IsDigit(piece[0]) {
			numbers = append(numbers, piece)
		}
	}
	return numbers
}
