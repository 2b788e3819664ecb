package lsq

import "github.com/evofit/evofit/fit/internal/simd"

// This file lets products skip the zeros in the columns of a stepped group.

// reach is the padded number of rows that a member acts on.
func (w *Work) reach(member int) int {
	if w.Reach == nil {
		return w.stride()
	}
	return w.Reach[member]
}

// strip is a run of linear columns, with the number of rows after which they are 0.
type strip struct{ first, columns, rows int }

// strips yields the linear columns in turn.
func (w *Work) strips(yield func(strip) bool) {
	const width = 8 // Narrower strips skip more zeros, and make smaller products.
	for first, end := 0, 0; first < len(w.Linear); first = end {
		if end = min(first+width, len(w.Linear)); w.Reach == nil {
			end = len(w.Linear)
		}
		if !yield(strip{first, end - first, w.Linear[end-1].reach}) {
			return
		}
	}
}

// fillGram sets the lower triangle of w.gram.
func (w *Work) fillGram() {
	n, stride := len(w.Linear), w.stride()
	w.gramStride = simd.Pad(n + 1)
	if w.Reach == nil {
		simd.Gram(w.gram, w.gramStride, w.whitened, stride, stride, n+1)
		return
	}
	for s := range w.strips {
		simd.Cross(w.gram[s.first*w.gramStride+s.first:], w.gramStride, w.from(s.first), stride, n+1-s.first, w.from(s.first), stride, s.columns, s.rows)
	}
	w.gram[n*w.gramStride+n] = simd.Dot(w.Residual(), w.Residual())
}
