package genome_test

import (
	"fmt"

	"github.com/evofit/evofit/genome"
)

// Indices count modulo the number of states, so many genotypes stand for one function.
func ExampleGenotype_Reduce() {
	g := genome.Genotype{
		States: []genome.State{{Energy: 0.9}, {Energy: 2}, {Energy: 0.4}},
		Rows:   [][]genome.Term{{{Amplitude: 1, Index: 0}, {Amplitude: 5, Index: 2}, {Amplitude: 2, Index: 3}}},
	}
	g.Reduce()
	for _, term := range g.Rows[0] {
		fmt.Printf("%g·exp(-%g·t)\n", term.Amplitude, g.States[term.Index].Energy)
	}
	// Output:
	// 5·exp(-0.4·t)
	// 3·exp(-0.9·t)
}
