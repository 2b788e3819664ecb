// Package spectral continues imaginary-time or Matsubara data to a spectrum on real frequencies.
//
// A run has four steps, all pure functions without I/O:
//
//	Survey       whitens the data, chooses the frequency range and compresses the kernel
//	NewProblem   makes that Setup ready for work, on any machine
//	Run          does some of the problem's numbered tasks: reconstructions or resamples
//	Combine      turns the rows of all tasks into a Result
//
// A task's random stream depends on the seed, the method and the task's number alone, so
// any division of the tasks among threads or machines gives the same Result.
package spectral
