package whiten

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// Fold is the range of bins from First up to End.
type Fold struct{ First, End int }

// HeldOut splits the bins into folds. It yields each, with the rows of shrunk weights w as the other
// bins would have made them for the first n points, in the units of all bins. Each point keeps its neighbours.
func (w *Whitening) HeldOut(noise Noise, n, folds int) iter.Seq2[Fold, [][]float64] {
	return func(yield func(Fold, [][]float64) bool) {
		stride := simd.Pad(noise.Bins)
		all, kept := make([]float64, n*n), make([]float64, n*n)
		simd.Gram(all, n, noise.Deviations, stride, stride, n)
		room := simd.Pad(noise.Bins/folds + 1)
		held, sums, scales := make([]float64, n*room), make([]float64, n), make([]float64, n)
		for k := range folds {
			fold := Fold{k * noise.Bins / folds, (k + 1) * noise.Bins / folds}
			bins := noise.Bins - (fold.End - fold.First)
			for i := range n {
				own, column := noise.Deviations[i*stride:][:noise.Bins], held[i*room:][:room]
				clear(column[copy(column, own[fold.First:fold.End]):])
				sums[i] = repro.Sum(own) - repro.Sum(column)
			}
			simd.Gram(kept, n, held, room, room, n)
			correlate(kept, all, sums, scales, bins)
			rows := w.remake(bins, mat.NewSymDense(n, kept))
			for _, row := range rows {
				floats.Mul(row, scales[:len(row)])
			}
			if !yield(fold, rows) {
				return
			}
		}
	}
}

// correlate turns the Gram matrix of the bins held out into the correlations of so many others. It
// takes the Gram matrix of all and the others' sums, and sets scales to the inverses of their lengths.
func correlate(gram, all, sums, scales []float64, bins int) {
	n := len(sums)
	for i, sum := range sums {
		row, whole, mean := gram[i*n:][:i+1], all[i*n:][:i+1], sum/float64(bins)
		scales[i] = 1 / math.Sqrt(whole[i]-row[i]-float64(mean*sum))
		for j := range row {
			row[j] = (whole[j] - row[j] - float64(mean*sums[j])) * scales[i] * scales[j]
			gram[j*n+i] = row[j]
		}
	}
}

// remake chooses the method as Auto does.
func (w *Whitening) remake(bins int, correlation *mat.SymDense) [][]float64 {
	if bins >= binsPerPoint*correlation.SymmetricDim() {
		if rows, ok := invertFactor(correlation); ok {
			return rows
		}
	}
	return shrink(bins, correlation, w.near).Rows
}
