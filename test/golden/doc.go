// Package golden holds the results of the synthetic families, so that no change moves a number
// unnoticed. `make golden` records them anew, in a commit that says why they moved.
package golden
