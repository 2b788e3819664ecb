// Package fit finds the energies of a channel of correlators, and errors that can be published.
//
// A channel passes through five steps. Each is a pure function, so any of them may run on any
// node, or again after a fault, with the same bits:
//
//	Survey             chooses the model, ranges and bin size from the data
//	NewProblem         whitens the data; islands search it through a [Solver]
//	Problem.Plan       refits what the islands found, and tunes Markov chains that start there
//	Problem.Resample   runs the chains, or refits the best form to resampled data
//	Problem.Summarize  turns their rows into a [Result]
//
// A form is one choice of how many states there are, which correlators hold them, and the first
// time that is fitted, its start. In a genotype, an amplitude is a state's value at that time in
// units of the data's own size, so nothing depends on how a correlator is normalised. A result holds
// the usual amplitudes at t=0.
package fit
