package raw

// The limits lie far above real use. They stop a damaged or mistaken file before it takes the
// machine's memory. docs/formats.md states them.
const (
	MaxValues      = 1 << 30 // numbers in one data set
	MaxElements    = 1 << 40 // of an array, of which a part may be read
	MaxCorrelators = 1 << 20
	MaxTimes       = 1 << 16 // slices of one correlator, and the largest time
	MaxGaussian    = 1 << 11 // slices given as means
	MaxNameBytes   = 1 << 10
	MaxAxes        = 8 // of an array, and of nested lists
	MaxLineBytes   = 16 << 20
	MaxCells       = 1 << 20 // on one line
	MaxPreamble    = 10_000  // comment and title lines that are kept

	// Compressed input may grow to FreeExpansion plus MaxExpansion times its size.
	maxLayers     = 2
	MaxExpansion  = 200
	FreeExpansion = 64 << 20

	// maxHeldBytes bounds what must be held whole: JSON, and other containers that are not a plain file.
	maxHeldBytes = 2 << 30

	// Tables with holes may take FreeHoles plus MaxHoles cells for each number that they hold.
	MaxHoles  = 16
	FreeHoles = 1 << 23
)
