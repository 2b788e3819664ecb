// Package coordinator runs a job's channels on the threads of this process and of any nodes that
// join it, and keeps a checkpoint.
//
// A channel passes through five stages: survey, search (fits only), plan, rows and finish. Rows are
// resamples or reconstructions. Nodes do all of the computing, and the coordinator decides what is
// done where, when a search has ended, and what has to be done again.
//
// Three rules make every result a function of the job alone:
//   - All work is pure. Its random numbers are keyed by seed, channel, island, epoch and row.
//   - A search is ended only on whole epochs, in order. What islands do beyond the last is ignored.
//   - Rows are put in order before they are combined.
//
// So lost work is simply done again, and work that was done twice is taken once.
//
// One goroutine owns all scheduling state. Loading, the network and the disk have their own.
package coordinator
