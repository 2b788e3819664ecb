package raw

// Array is an array of numbers, with what its file states of it and no more.
type Array struct {
	Place
	// Name is empty for the only array of a file that gives it none, and one that starts with a dot
	// continues the name of the file. Slashes separate groups.
	Name  string
	Shape []int
	// ColumnMajor says that the first axis varies fastest in storage.
	ColumnMajor, Complex bool
	// Scan passes on all numbers, in runs that follow one another in storage from the position at.
	// The runs are valid during the visit, and im is nil unless the array is complex. Scan may be
	// called again while the file is open. Its errors name the place.
	Scan func(visit Visitor) error
	// Unreadable refuses an array that cannot be scanned. It is told only to those who select it.
	Unreadable error

	// Axes holds the file's label for each axis, or is nil.
	Axes []string
	// Configs identifies the configurations along the axis labelled "cfg", or the only one.
	Configs []Config
	// Ensemble is the file's name for the ensemble.
	Ensemble string
	// FirstT is the time of the first slice, and Source that of the source if it is not 0.
	FirstT, Source int
	// Remark is a warning for those who select the array.
	Remark string
	// Descriptive marks an array that can only describe others, such as a list of times.
	Descriptive bool
	// HDF5 marks the customs of that format: a last axis of two may be a complex number, and an
	// axis of length 1 still adds its index to the name.
	HDF5 bool
	// Mesh is set if the array is a Green's function of TRIQS.
	Mesh *Mesh
}

// Mesh says what the first axis of a Green's function runs over.
type Mesh struct {
	Kind MeshKind
	Beta float64
	// Statistic starts with F or B, or is empty.
	Statistic string
	// PositiveOnly is true if the frequencies start at the lowest that is not negative.
	PositiveOnly bool
}

// MeshKind tells times from frequencies.
type MeshKind int

// The kinds of meshes. One that is unknown may be of times or of frequencies, and any other is neither.
const (
	UnknownMesh MeshKind = iota
	TimeMesh
	FrequencyMesh
	OtherMesh
)

// Visitor receives a run of an array's numbers.
type Visitor func(at int, re, im []float64)

// Holding returns the Scan of numbers that are already in memory.
func Holding(re, im []float64) func(Visitor) error {
	return func(visit Visitor) error {
		visit(0, re, im)
		return nil
	}
}

// Strides gives the step in storage for a step along each axis.
func (a Array) Strides() []int {
	strides, step := make([]int, len(a.Shape)), 1
	for i := range a.Shape {
		axis := len(a.Shape) - 1 - i
		if a.ColumnMajor {
			axis = i
		}
		strides[axis], step = step, step*a.Shape[axis]
	}
	return strides
}

// Product multiplies sizes, and fails if one is negative or the result passes MaxElements.
func Product(sizes []int) (int, bool) {
	total := 1
	for _, size := range sizes {
		if size < 0 || (size > 0 && total > MaxElements/size) {
			return 0, false
		}
		total *= size
	}
	return total, true
}

// AsInMATLAB gives one axis to a vector, which MATLAB stores as a matrix of one row or column.
func AsInMATLAB(shape []int) []int {
	if len(shape) == 2 && min(shape[0], shape[1]) == 1 {
		return []int{shape[0] * shape[1]}
	}
	return shape
}
