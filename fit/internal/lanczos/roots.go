package lanczos

import "math"

const (
	// cells divide (0, 1). Two new roots in one cell hide each other, which finer ones make rarer and slower.
	cells = 32
	// tolerance bounds Newton's last step, relative to the root. The error is about its square.
	tolerance = 1e-8
	// followSteps is ample for a root that has hardly moved, and bracketSteps even for pure bisection.
	followSteps, bracketSteps = 8, 50
)

// rootFinder finds each step's largest real root in (0, 1) whose weight is above the cut. It follows the
// last root by Newton's method, and looks for larger ones where the polynomial changes sign on a grid.
type rootFinder struct {
	recurrence
	cut float64
	// grid holds p_step at the cells' edges, and lastGrid p_(step-1).
	grid, lastGrid [cells + 1]float64
	step           int
	lastRoot       float64
}

func (f *rootFinder) reset(moments []float64) {
	f.recurrence.reset(moments)
	for edge := range f.grid {
		f.grid[edge], f.lastGrid[edge] = 1, 0
	}
	f.step, f.lastRoot = 0, f.alpha[0]
}

func position(edge int) float64 { return float64(float64(edge) / cells) }

// largest must be asked for the steps in rising order.
func (f *rootFinder) largest(m int) (root float64, found bool) {
	if m > f.steps {
		return 0, false
	}
	f.advanceGrid(m)
	root, slope, found := f.follow(m)
	for edge := cells; edge > 0 && position(edge) > root; edge-- {
		low, atLow := position(edge-1), f.grid[edge-1]
		if found && low <= root { // Just above a root, the polynomial has the sign of its slope.
			low, atLow = root, slope
		}
		if (atLow < 0) == (f.grid[edge] < 0) {
			continue
		}
		if larger, weight := f.bracketed(m, low, position(edge), atLow < 0); weight > f.cut && larger > 0 && larger < 1 {
			root, found = larger, true
			break
		}
	}
	if found {
		f.lastRoot = root
	}
	return root, found
}

func (f *rootFinder) advanceGrid(m int) {
	for ; f.step < m; f.step++ {
		alpha, beta := f.alpha[f.step], f.beta[f.step]
		for edge := range f.grid {
			p := f.grid[edge]
			f.grid[edge], f.lastGrid[edge] = float64((position(edge)-alpha)*p)-float64(beta*f.lastGrid[edge]), p
		}
	}
}

// follow returns zeros unless it reaches an acceptable root.
func (f *rootFinder) follow(m int) (root, slope float64, found bool) {
	x := f.lastRoot
	for range followSteps {
		p, slope, weight := f.at(m, x)
		change := p / slope
		if x -= change; math.Abs(change) < tolerance*x {
			if x < 1 && weight > f.cut {
				return x, slope, true
			}
			break
		}
	}
	return 0, 0, false
}

// bracketed takes Newton's steps, and bisects where one would leave the bracket.
func (f *rootFinder) bracketed(m int, low, high float64, rising bool) (root, weight float64) {
	x := float64((low + high) / 2)
	for range bracketSteps {
		p, slope, weight := f.at(m, x)
		change := p / slope
		if math.Abs(change) < tolerance*x {
			return x - change, weight
		}
		if (p < 0) == rising {
			low = x
		} else {
			high = x
		}
		if x -= change; !(x > low && x < high) {
			x = float64((low + high) / 2)
		}
	}
	return 0, 0
}
