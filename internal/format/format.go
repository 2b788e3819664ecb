// Package format reads correlators from the files that users have. It tells formats apart by
// their content, never by their ending, and refuses what it could only guess at.
//
// A file passes through three stages. A source undoes compression and names the container. Text
// is then cut into lines and cells, and its first rows decide on a layout. Last, each layout's
// reader hands rows to one collection, which holds the rules that all formats share.
package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/sample"
)

// Options settle what a file leaves open. The zero value reads everything and detects the rest.
type Options struct {
	// Select says which correlators to keep. Nil keeps all.
	Select func(name string) bool
	// FirstT is the time of the first column, in place of the file's own or 0.
	FirstT *int
	// Layout is one of Layouts, for a table that can be read in more than one way.
	Layout string
	// Column picks the values from `t value ...` columns, by heading or by number from 1.
	// "im" picks the imaginary part of a complex array.
	Column string
	// Stdin is read for the path "-". Nil means os.Stdin.
	Stdin io.Reader
	// Warn receives remarks on input that was read but deserves a look. It may be nil.
	Warn func(message string)
}

const (
	layoutAuto       = "auto"
	layoutGvar       = "gvar"
	layoutMatrix     = "matrix"
	layoutTransposed = "transposed"
	layoutColumns    = "columns"
	layoutMeans      = "means"
	layoutCMI        = "cmi"
	layoutXMBF       = "xmbf"
)

// Layouts lists the values of Options.Layout.
func Layouts() []string {
	return []string{layoutAuto, layoutGvar, layoutMatrix, layoutTransposed, layoutColumns, layoutMeans, layoutCMI, layoutXMBF}
}

// Read returns the correlators of one data set, in the order in which they first appear. The
// files' configurations follow one another, in numerical order if the paths differ only in their
// numbers. The result is empty, with no error, if opts.Select keeps nothing.
func Read(paths []string, opts Options) ([]sample.Correlator, error) {
	if len(paths) == 0 {
		return nil, errors.New("no data file was given")
	}
	if err := errors.Join(opts.validate(), refuseRepeats(paths)); err != nil {
		return nil, err
	}
	r := newReader(paths, opts)
	for _, path := range inOrder(paths) {
		if err := r.readFile(path); err != nil {
			return nil, err
		}
	}
	return r.correlators()
}

func (o Options) validate() error {
	if !slices.Contains(Layouts(), cmp.Or(o.Layout, layoutAuto)) {
		return fmt.Errorf("layout is %q; it must be one of %s", o.Layout, strings.Join(Layouts(), ", "))
	}
	if o.FirstT != nil && (*o.FirstT < 0 || *o.FirstT > maxTimes) {
		return fmt.Errorf("first-t is %d; it must lie between 0 and %d", *o.FirstT, maxTimes)
	}
	return nil
}

// reader is the state of one call of Read.
type reader struct {
	collection
	// name is the data set's, and goes to correlators that their file does not name.
	name string
	// several says that the data set has more than one file.
	several bool
	// layout is the user's or the first file's, so that all files are read alike.
	layout string
	// columnUsed says that opts.Column had an effect.
	columnUsed bool
	// cmiName is chosen on the first CMI file, for the same reason.
	cmiName func(kind, smearing int) string
}

func newReader(paths []string, opts Options) *reader {
	return &reader{
		collection: collection{opts: opts, byName: map[string]*series{}, warned: map[string]bool{}},
		name:       setName(paths),
		several:    len(paths) > 1,
		layout:     cmp.Or(opts.Layout, layoutAuto),
	}
}

func (r *reader) readFile(path string) error {
	src, err := open(path, r.opts.Stdin)
	if err != nil {
		return err
	}
	defer src.close()
	r.last = src.place
	if err := r.readSource(src); err != nil {
		return err
	}
	if r.opts.Column != "" && !r.columnUsed && len(r.order) > 0 {
		return src.errorf("--column chooses among `t value ...` columns, which this file does not have; use --select to choose by name")
	}
	return nil
}

func (r *reader) readSource(src *source) error {
	switch src.container {
	case containerHDF5:
		return r.readHDF5(src)
	case containerNPY:
		return r.readNPY(src)
	case containerZip:
		return r.readNPZ(src)
	case containerJSON:
		return r.readPyerrors(src)
	default:
		return r.readText(src.place, src)
	}
}
