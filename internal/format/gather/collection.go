package gather

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/printable"
	"github.com/evofit/evofit/internal/repro"
)

// blockValues is the size that blocks grow to. Rows are gathered in blocks and joined once,
// because one slice that grows by appending would leave several times its size as garbage.
const blockValues = 1 << 16

// Options say what to keep, and where time starts.
type Options struct {
	// Select says which correlators to keep. Nil keeps all. It may be asked about names that the
	// data turn out not to have.
	Select func(name string) bool
	// Offer, if set, is told the name of every correlator, kept or not, at least once.
	Offer func(name string)
	// FirstT is the time of the first column, in place of the file's own or 0.
	FirstT *int
	// SourceTime is the time of the source, which becomes t = 0. Nil leaves it to the data.
	SourceTime *int
	// SinkTime knows the three-point functions. It may be nil.
	SinkTime func(name string) (time int, isThreePoint bool)
	// KeepImaginary keeps the imaginary parts of complex data beside the real ones.
	KeepImaginary bool
	// Function marks the input of a spectrum, whose times stay as they are.
	Function bool
	// Warn receives remarks on input that was read but deserves a look. It may be nil.
	Warn func(message string)
}

// Rows are one or more measurements of a correlator.
type Rows struct {
	Correlator
	// Sources says that rows of one configuration are to be averaged.
	Sources bool
	// Source is the time of the source, where the file gives one that is not 0.
	Source int
	// Slice says that the rows hold a single time, FirstT, of a correlator that comes in pieces.
	Slice bool
	// Guess is nil if the file or the user stated what the rows and their columns are.
	Guess *Guess
}

// Guess holds the flags that would confirm or replace a guess. Each may be empty.
type Guess struct {
	// Rows would confirm that the rows are configurations, and Swapped read them as times.
	Rows, Swapped string
	// Columns would confirm that each column is a time, and Pairs read them as re, im, re, im.
	Columns, Pairs string
	// Complex would confirm that a last axis of two is a complex number, and Apart read two correlators.
	Complex, Apart string
	// ByName says that the rows are datasets, taken for configurations by the numbers in their names.
	ByName bool
}

// WithRows returns a copy, even of nil, with another flag for the rows.
func (g *Guess) WithRows(flag string) *Guess {
	changed := *cmp.Or(g, &Guess{})
	changed.Rows, changed.Swapped = flag, ""
	return &changed
}

// Collection gathers the rows of a data set.
type Collection struct {
	Options
	// Watch, if set, sees each correlator's number of rows grow, and may stop the reading with an error.
	Watch func(rows int) error
	// Last is the place that is blamed if nothing is found.
	Last raw.Place

	order  []*series
	byName map[string]*series
	// values counts the numbers held, and assured those for which memory is known to suffice.
	values, assured int
	// rejected says that Select has turned a correlator away.
	rejected bool
	warned   map[string]bool
}

// series is a correlator that is still being read. Until it is joined, its Values hold the first
// row alone.
type series struct {
	Rows
	first  raw.Place
	rows   int
	blocks [][]float64
	// complete says that the first row has every slice.
	complete bool
}

// New returns an empty collection.
func New(opts Options) *Collection {
	return &Collection{Options: opts, byName: map[string]*series{}, warned: map[string]bool{}}
}

// Wants asks Select about a name that may not exist.
func (c *Collection) Wants(name string) bool { return c.Select == nil || c.Select(name) }

// Keeps offers a correlator, and says whether it is wanted.
func (c *Collection) Keeps(name string) bool {
	if c.Offer != nil {
		c.Offer(name)
	}
	keep := c.Wants(name)
	c.rejected = c.rejected || !keep
	return keep
}

// Has says whether a correlator has been begun.
func (c *Collection) Has(name string) bool { return c.byName[name] != nil }

// Empty says that no correlator has been begun.
func (c *Collection) Empty() bool { return len(c.order) == 0 }

// Warnf passes on each kind of remark once, however many files give cause for it.
func (c *Collection) Warnf(at raw.Place, format string, args ...any) {
	if c.Warn != nil && !c.warned[format] {
		c.warned[format] = true
		c.Warn(at.String() + ": " + fmt.Sprintf(format, args...))
	}
}

// Add copies the rows to the end of the correlator of their name.
func (c *Collection) Add(at raw.Place, part *Rows) error {
	s, err := c.admit(at, part, nil)
	if err != nil {
		return err
	}
	if n := len(s.blocks); n == 0 || cap(s.blocks[n-1])-len(s.blocks[n-1]) < len(part.Values) {
		rows := max(part.Configs(), min(s.rows/4, blockValues/s.Times))
		if n == 0 {
			rows = max(rows, c.likelyRows())
		}
		s.blocks = append(s.blocks, make([]float64, 0, rows*s.Times))
	}
	last := &s.blocks[len(s.blocks)-1]
	*last = append(*last, part.Values...)
	return c.watch(s)
}

// likelyRows guesses that the newest correlator grows as long as the one before it. Where it does, a
// single block holds it, and nothing is left to join.
func (c *Collection) likelyRows() int {
	if n := len(c.order); n > 1 && c.order[n-2].Times == c.order[n-1].Times {
		return c.order[n-2].rows
	}
	return 0
}

// Adopt is Add without the copy. lines, unless nil, gives the line on which each row starts.
func (c *Collection) Adopt(at raw.Place, part *Rows, lines []int) error {
	s, err := c.admit(at, part, lines)
	if err != nil {
		return err
	}
	s.blocks = append(s.blocks, slices.Clip(part.Values))
	return c.watch(s)
}

func (c *Collection) watch(s *series) error {
	if c.Watch == nil {
		return nil
	}
	return c.Watch(s.rows)
}

// admit checks part against the limits and against the rows before it, and counts it.
func (c *Collection) admit(at raw.Place, part *Rows, lines []int) (s *series, err error) {
	c.Last = at
	if err := c.count(at, len(part.Values)); err != nil {
		return nil, err
	}
	key := part.Name
	if part.Slice {
		key += "\x00" + strconv.Itoa(part.FirstT)
	}
	if s = c.byName[key]; s == nil {
		s, err = c.begin(at, key, part)
	} else {
		err = s.continueWith(at, part)
	}
	for row := 0; err == nil && row < part.Configs(); row++ {
		if s.rows++; lines != nil {
			at.Line = lines[row]
		}
		err = s.checkFinite(at, part.Row(row))
	}
	return s, err
}

// Room refuses a number of further values that would pass the limit, or not fit in memory together
// with the copy that a fit works on.
func (c *Collection) Room(at raw.Place, values int) error {
	if err := c.withinLimit(at, values); err != nil {
		return err
	}
	return at.Room(8 * int64(c.values+2*values))
}

func (c *Collection) withinLimit(at raw.Place, values int) error {
	if values > raw.MaxValues-c.values {
		return at.Errorf("the data set is over the limit of %d numbers; read a part of it with --select", raw.MaxValues)
	}
	return nil
}

// count notes values that are already in memory. It asks for room for their copy only now and then.
func (c *Collection) count(at raw.Place, values int) error {
	const ahead = 1 << 20
	if err := c.withinLimit(at, values); err != nil {
		return err
	}
	if c.values += values; c.values <= max(c.assured, ahead) {
		return nil
	}
	c.assured = c.values + ahead
	return at.Room(8 * int64(c.assured+ahead))
}

func (c *Collection) begin(at raw.Place, key string, part *Rows) (*series, error) {
	switch {
	case len(part.Name) > raw.MaxNameBytes:
		return nil, at.Errorf("the name %s is over the limit of %d bytes", raw.Quote([]byte(part.Name)), raw.MaxNameBytes)
	case !utf8.ValidString(part.Name) || strings.ContainsFunc(part.Name, unicode.IsControl):
		return nil, at.Errorf("the name %q holds control characters or is not UTF-8; rename it", part.Name)
	case len(c.order) == raw.MaxCorrelators:
		return nil, TooManyCorrelators(at)
	case part.Times > raw.MaxTimes:
		return nil, at.Errorf("%q is over the limit of %d time slices", part.Name, raw.MaxTimes)
	case part.Configs() == 0:
		return nil, at.Damagedf("%q has no values", part.Name)
	}
	s := &series{Rows: *part, first: at}
	s.IDs = slices.Clip(s.IDs) // Other correlators share them.
	s.Values, s.complete = slices.Clone(part.Row(0)), finite(repro.Sum(part.Row(0)))
	c.order, c.byName[key] = append(c.order, s), s
	return s, nil
}

// TooManyCorrelators refuses a data set that is over raw.MaxCorrelators.
func TooManyCorrelators(at raw.Place) error {
	return at.Errorf("the data set is over the limit of %d correlators; read a part of it with --select", raw.MaxCorrelators)
}

func (s *series) continueWith(at raw.Place, part *Rows) error {
	switch {
	case s.Gaussian || part.Gaussian || s.Errors != nil || part.Errors != nil:
		return at.Errorf("%q was already read from %s, and means cannot be joined to other data", s.Name, s.first)
	case part.Times != s.Times:
		return at.Damagedf("%q has %d values here but %d at %s; every configuration needs the same time slices",
			s.Name, part.Times, s.Times, s.first)
	case part.FirstT != s.FirstT:
		return at.Errorf("%q starts at t=%d here but at t=%d in %s", s.Name, part.FirstT, s.FirstT, s.first)
	case part.Source != s.Source, !slices.Equal(part.Points, s.Points):
		return at.Errorf("%q has other times, or another source, here than in %s; fit the files apart", s.Name, s.first)
	case (part.IDs == nil) != (s.IDs == nil), (part.Imaginary == nil) != (s.Imaginary == nil), part.Origin != s.Origin:
		return at.Errorf("%q was already read from %s, in another form; rename one of them", s.Name, s.first)
	}
	s.IDs, s.Imaginary = append(s.IDs, part.IDs...), append(s.Imaginary, part.Imaginary...)
	s.Sources = s.Sources || part.Sources
	return nil
}

// checkFinite allows NaN only in slices that are missing from every configuration.
func (s *series) checkFinite(at raw.Place, row []float64) error {
	// Any NaN or infinity shows in the sum, which is far quicker to take than a look at each value.
	if s.complete && finite(repro.Sum(row)) {
		return nil
	}
	for t, value := range row {
		if finite(value) && !math.IsNaN(s.Values[t]) {
			continue
		}
		const advice = "%q is %s at t=%d on configuration %s; mend or delete that configuration"
		switch here, first := math.IsNaN(value), math.IsNaN(s.Values[t]); {
		case math.IsInf(value, 0):
			return at.Errorf(advice, s.Name, "infinite", s.FirstT+t, s.config(s.rows-1))
		case here && !first:
			return at.Damagedf(advice, s.Name, "NaN or empty", s.FirstT+t, s.config(s.rows-1))
		case first && !here:
			return s.first.Errorf(advice, s.Name, "NaN or empty", s.FirstT+t, s.config(0))
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// config names a row's configuration in a message.
func (s *series) config(row int) string {
	if s.IDs == nil {
		return strconv.Itoa(row + 1)
	}
	return printable.Line(s.IDs[row].String())
}

func (s *series) join() {
	s.Values = s.blocks[0]
	if len(s.blocks) > 1 || cap(s.Values) > len(s.Values) {
		// Unlike slices.Concat, make does not clear memory that is fresh from the system.
		s.Values = make([]float64, 0, s.rows*s.Times)
		for _, block := range s.blocks {
			s.Values = append(s.Values, block...)
		}
	}
	s.blocks = nil
}

// Several returns the first correlator that has more than one configuration so far, or is a whole
// function in one row.
func (c *Collection) Several() (Rows, bool) {
	for _, s := range c.order {
		if s.Points != nil || s.rows > 1 && (s.IDs == nil || slices.ContainsFunc(s.IDs, func(id raw.Config) bool { return id != s.IDs[0] })) {
			rows := s.Rows
			rows.Values = slices.Concat(s.blocks...)
			return rows, true
		}
	}
	return Rows{}, false
}
