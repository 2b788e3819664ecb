// Package repro holds the functions, random deviates and sums that give the same bits on every
// processor. Those of math, math/rand and gonum do not: they are assembly on one processor, and Go
// on another, where the compiler may fuse a product with a sum.
//
// All here is built from operations that IEEE 754 rounds exactly, and tools/unfuse checks that none
// is fused. Hot functions avoid math.FMA, which is slow on processors without the instruction.
// Special cases are as in math. An accuracy is relative, unless it says otherwise.
package repro
