package format

// The limits lie far above real use. They stop a damaged or mistaken file before it takes the
// machine's memory. docs/formats.md states them.
const (
	maxValues      = 1 << 30 // numbers in one data set
	maxCorrelators = 1 << 20
	maxTimes       = 1 << 16 // slices of one correlator, and the largest time
	maxGaussian    = 1 << 11 // slices given as means
	maxNameBytes   = 1 << 10
	maxAxes        = 8 // of an array, and of nested lists
	maxLineBytes   = 16 << 20
	maxCells       = 1 << 20 // on one line
	maxPreamble    = 10_000  // comment and title lines that are kept

	// Compressed input may grow to freeExpansion plus maxExpansion times its size.
	maxLayers     = 2
	maxExpansion  = 200
	freeExpansion = 64 << 20

	// maxHeldBytes bounds what must be held whole: JSON, and HDF5 or npz that is not a plain file.
	maxHeldBytes = 2 << 30

	// Tables with holes may take freeHoles plus maxHoles cells for each number that they hold.
	maxHoles  = 16
	freeHoles = 1 << 23
)
