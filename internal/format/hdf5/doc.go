// Package hdf5 decodes the arrays of HDF5 files, in pure Go.
//
// It follows the HDF5 File Format Specification, version 4.0, and knows the parts that hold arrays
// of floating-point numbers. A selected dataset that needs any other part is refused by name.
//
// No number in a file is trusted. Every read is checked against the file's size, and the metadata
// read and the bytes decoded are bounded in proportion to it, which also ends any cycle of pointers.
// The first fault is kept in file.err. After it every read yields zeros and every loop ends, so the
// parsers read straight through and check once.
package hdf5

const (
	// maxDepth bounds the nesting of groups, and that of B-trees.
	maxDepth = 64
	// maxRank is the format's own limit on the number of axes.
	maxRank = 32
	// maxNames bounds the datasets of a file.
	maxNames = 1 << 20
	// maxNameBytes bounds the length of a path.
	maxNameBytes = 4096
	// maxChunkBytes bounds a decoded chunk.
	maxChunkBytes = 1 << 30
	// maxExpansion is the most that deflate can achieve.
	maxExpansion = 1032
)
