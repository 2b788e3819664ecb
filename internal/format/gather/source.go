package gather

import (
	"cmp"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// leastRing is the fewest slices in which a source can be told from noise.
	leastRing = 8
	// mirrorNoise is the asymmetry that noise may cause. It is generous, because slices and
	// configurations are correlated.
	mirrorNoise = 16
)

// peak returns the position of the largest magnitude.
func peak(values []float64) (at int) {
	largest := 0.0
	for i, value := range values {
		if size := math.Abs(value); size > largest {
			at, largest = i, size
		}
	}
	return at
}

// peaks returns the peaks of a few rows.
func (c *Correlator) peaks() (positions []int) {
	const rows = 16
	n := c.Configs()
	for i := range min(n, rows) {
		// Successive rows as well as distant ones, since sources may take turns.
		positions = append(positions, peak(c.Row((i/4*n/4+i%4)%n)))
	}
	return positions
}

// alignSources shifts each row to its own source, where those differ from row to row.
func (c *Collection) alignSources(s *series) error {
	if _, isLine := c.SinkTimeOf(s.Name); isLine || c.Function || c.SourceTime != nil || s.Times < leastRing {
		return nil
	}
	if peaks := s.peaks(); !slices.ContainsFunc(peaks, func(at int) bool { return s.distance(at, peaks[0]) > 2 }) {
		return nil
	}
	const clearly = 9 // in variance; aligning noise gains a factor of 2 at most
	few := s.sampled(sketchRows + 1)
	if !(scatterOfLogs(few, func([]float64) int { return 0 }) > clearly*scatterOfLogs(few, peak)) {
		return nil
	}
	sources := make([]int, s.Configs())
	for row := range sources {
		if sources[row] = peak(s.Row(row)); !standsOut(s.Row(row), sources[row]) {
			return s.first.Errorf("the source of %q moves from one configuration to the next, and on configuration %s its place is not plain; "+
				"shift each to t=0, or give --source-time 0 if they are, or --three-point if it is a three-point function", s.Name, s.config(row))
		}
	}
	c.Warnf(s.first, "the source of %q moves from one measurement to the next, so each was shifted to peak at t=0; --source-time 0 leaves them", s.Name)
	times := s.Times
	s.rearrange(times, func(row, i int) (int, float64) { return (sources[row] + i) % times, 1 })
	s.FirstT, s.TimeOrigin = 0, TimeOrigin{Shifted: true, Moving: true}
	return nil
}

// distance is the shorter way round the lattice.
func (c *Correlator) distance(a, b int) int {
	d := max(a-b, b-a)
	return min(d, c.Times-d)
}

// scatterOfLogs is the variance of log|value| among rows near an origin, which start gives for each.
// Far from it there may be only noise.
func scatterOfLogs(c sample.Correlator, start func(row []float64) int) (sum float64) {
	for _, offset := range []int{c.Times - 1, 0, 1, 2, 3} {
		var logs []float64
		for row := range slices.Chunk(c.Values, c.Times) {
			if size := math.Abs(row[(start(row)+offset)%c.Times]); size > 0 {
				logs = append(logs, repro.Log(size))
			}
		}
		sum += repro.Variance(logs)
	}
	return sum
}

// standsOut is false of the two equal peaks beside the source of an odd correlator.
func standsOut(row []float64, at int) bool {
	const margin = 1.05
	for i, value := range row {
		if i != at && margin*math.Abs(value) > math.Abs(row[at]) {
			return false
		}
	}
	n := len(row)
	return math.Abs(row[(at+2)%n]) < math.Abs(row[at])/margin/margin && math.Abs(row[(at+n-2)%n]) < math.Abs(row[at])/margin/margin
}

// ring is a sketch whose slices close up, as on a periodic lattice.
type ring struct{ sketch }

func (r ring) index(i int) int    { n := len(r.mean); return (i%n + n) % n }
func (r ring) size(i int) float64 { return math.Abs(r.mean[r.index(i)]) }
func (r ring) has(i int) bool     { return r.signal(r.index(i)) }

// above is true if one slice is larger than another beyond all noise.
func (r ring) above(i, j int) bool {
	const beyondNoise = 6
	return r.size(i)-r.size(j) > beyondNoise*repro.Hypot(r.stdErr[r.index(i)], r.stdErr[r.index(j)])
}

// fall is the decay per slice over two slices, which evens out a staggered correlator.
func (r ring) fall(from, direction int) float64 {
	return repro.Log(r.size(from)/r.size(from+2*direction)) / 2
}

// asymmetry is the mean squared pull between slices whose positions add up to sum.
func (r ring) asymmetry(sum int) float64 {
	pulls, pairs := 0.0, 0.0
	for i := range r.mean {
		if j := r.index(sum - i); i < j && (r.has(i) || r.has(j)) {
			const rounding = 1e-6
			pull := (r.size(i) - r.size(j)) / (repro.Hypot(r.stdErr[i], r.stdErr[j]) + float64(rounding*r.size(i)))
			pulls, pairs = pulls+float64(pull*pull), pairs+1
		}
	}
	if pairs < 3 {
		return math.NaN()
	}
	return pulls / pairs
}

// mirrorsNear is true of a clear peak that falls alike to both sides, as one does between open boundaries.
func (r ring) mirrorsNear(at int) bool {
	const reach, alike = 3, 0.1
	return at >= reach && at+reach < len(r.mean) && r.above(at, at+reach) && r.above(at, at-reach) && r.cusp(at) &&
		math.Abs(repro.Log(r.size(at+reach)/r.size(at-reach))) < alike*repro.Log(r.size(at)/r.size(at+reach))
}

// cusp is true if the values fall away from a slice on both sides, and from the start at least half
// as fast as further on. The plateau of a three-point function is round.
func (r ring) cusp(at int) bool {
	const leastFall = 0.03
	for _, way := range []int{1, -1} {
		if !r.has(at+way) || !(r.fall(at+way, way) > leastFall) {
			return false
		}
		if r.has(at+5*way) && r.fall(at+way, way) < r.fall(at+3*way, way)/2 {
			return false
		}
	}
	return true
}

// closes is true if the last slices run on into the first, or both are lost in noise. It is false
// at an open boundary, where data were cut short, and at a source.
func (r ring) closes() bool {
	if r.open() {
		return false
	}
	if !r.has(0) && !r.has(-1) {
		return true
	}
	noise := 0.0
	for i := -3; i < 3; i++ {
		noise = max(noise, r.stdErr[r.index(i)]/r.size(i))
	}
	// Between sources the logarithm is convex and gently so: its slope across the ends lies between
	// those on either side.
	before, across, after := r.fall(-4, 1), float64((r.fall(-2, 1)+r.fall(-1, 1))/2), r.fall(1, 1)
	slack := 0.05 + 2*noise
	return across < before+slack && after < across+slack
}

// verdict is what a correlator shows of its source.
type verdict struct {
	at int
	// mirrored says that the data mirror about it, and plain that it can be nothing but a source
	// or the sink of a three-point function.
	mirrored, plain bool
}

// findSource returns false if the correlator shows no source anywhere.
func (s *series) findSource() (verdict, bool) {
	if s.Times < leastRing || s.FirstT != 0 {
		return verdict{}, false
	}
	if !slices.ContainsFunc(s.peaks(), func(at int) bool { return at != 0 }) {
		return verdict{}, true
	}
	r := ring{s.sketch()}
	top := peak(r.mean)
	// Near its source a light meson changes too little to stand above t = 0.
	if top == 0 || !r.above(top, 0) && !r.above(top, top+s.Times/2) {
		return verdict{}, r.has(0)
	}
	// Neither t = 0 nor the ends of data that run from 0 to T may be nearly as good a mirror.
	const clearly = 10
	usual := min(r.asymmetry(0), r.asymmetry(-1))
	for _, at := range []int{top, r.index(top - 1), r.index(top + 1)} {
		found := r.asymmetry(2 * at)
		if at != 0 && found < mirrorNoise && (max(clearly*found, mirrorNoise) < usual || 2*at == s.Times) && r.cusp(at) {
			return verdict{at: at, mirrored: true, plain: true}, true
		}
	}
	if s.distance(top, 0) < 2 || !r.above(top, 0) {
		return verdict{}, true
	}
	// A three-point function rises to its sink only as fast as two energies differ.
	const steep, higher = 0.2, 4
	sharp := min(r.fall(top, 1), r.fall(top, -1)) > steep && r.size(top) > higher*r.size(0)
	return verdict{at: top, plain: sharp && r.closes() || r.mirrorsNear(top)}, r.cusp(top)
}

// moveSources shifts correlators whose source is not at t = 0.
func (c *Collection) moveSources(all []*series) error {
	var found map[int]int
	if c.SourceTime == nil {
		found = c.moveFoundSources(slices.DeleteFunc(slices.Clone(all), func(s *series) bool {
			_, isLine := c.SinkTimeOf(s.Name)
			return isLine || s.Source != 0 || c.FirstT != nil
		}))
	}
	for _, s := range all {
		if sink, isLine := c.SinkTimeOf(s.Name); isLine {
			if err := c.moveLine(s, sink, found); err != nil {
				return err
			}
			continue
		}
		source := *cmp.Or(c.SourceTime, &s.Source)
		switch at := source - s.FirstT; {
		case source == 0 && s.FirstT >= 0, c.SourceTime == nil && source == 0:
		case at < 0 || at >= s.Times:
			return s.sourceOutside(source)
		default:
			if how := s.shift(at); c.SourceTime == nil {
				c.Warnf(s.first, "the file puts the source of %q at t=%d, so time is counted from there%s", s.Name, source, how)
			}
		}
	}
	return nil
}

func (s *series) sourceOutside(source int) error {
	return s.first.Errorf("the source is at t=%d, but %q runs from t=%d to t=%d; correct --source-time", source, s.Name, s.FirstT, s.LastT())
}

// moveFoundSources goes by the correlators together: a three-point function peaks at its sink, but
// the two-point functions beside it do not, and a noisy correlator shares the source of the others.
// It returns the source that they have in common, if any, by the lengths of those that it turned round.
func (c *Collection) moveFoundSources(all []*series) map[int]int {
	moved := map[int]int{}
	verdicts := make([]verdict, len(all))
	places := map[int]bool{}
	for i, s := range all {
		if v, shown := s.findSource(); shown {
			verdicts[i], places[v.at] = v, true
		}
	}
	common := slices.IndexFunc(verdicts, func(v verdict) bool { return v.plain })
	for i, s := range all {
		v := verdicts[i]
		if len(places) == 1 && common >= 0 && all[common].Times == s.Times && s.FirstT == 0 {
			v = verdicts[common]
		}
		switch {
		case v.at == 0:
		case v.plain && (!places[0] || v.mirrored && 2*v.at != s.Times):
			times := s.Times
			c.Warnf(s.first, "%q falls away from t=%d on both sides, so that was taken for the source and shifted to t=0%s; --source-time 0 leaves it",
				s.Name, v.at, s.shift(v.at))
			if s.TimeOrigin.Shifted = true; len(places) == 1 && s.Times == times {
				moved[times] = v.at
			}
		case v.mirrored || !places[0]:
			c.Warnf(s.first, "%q peaks at t=%d; if its source is there, give --source-time %[2]d", s.Name, v.at)
		}
	}
	return moved
}

// shift makes a slice the first. It returns the end of a message that says what else it did.
func (s *series) shift(at int) (how string) {
	r, times := ring{s.sketch()}, s.Times
	s.FirstT = 0
	switch {
	case times >= leastRing && (r.closes() || r.asymmetry(2*at) < mirrorNoise && !r.open()):
		// Antiperiodic quarks flip the sign of a baryon that has crossed the boundary.
		sign := 1.0
		if r.has(-2) && r.has(-1) && r.has(0) && r.has(1) && r.mean[0]*r.mean[times-2] < 0 && r.mean[1]*r.mean[times-1] < 0 && 2*at != times {
			sign = -1
		}
		s.rearrange(times, func(_, i int) (int, float64) {
			if at+i < times {
				return at + i, 1
			}
			return at + i - times, sign
		})
		return ""
	case 2*at <= times:
		s.rearrange(times-at, func(_, i int) (int, float64) { return at + i, 1 })
		return "; the ends do not join, so the slices before it are left out"
	}
	s.rearrange(at+1, func(_, i int) (int, float64) { return at - i, 1 })
	return "; the ends do not join, so the longer side, before it, is read backwards"
}

// open is true if a boundary slice is zero or was not measured.
func (r ring) open() bool { return !(r.size(0) > 0 && r.size(-1) > 0) }
