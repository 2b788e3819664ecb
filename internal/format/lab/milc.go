package lab

import (
	"bytes"
	"io"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
)

// MILC's spectrum programs append to a correlator file. A header of YAML, between --- and ...,
// describes a job and its quarks. Another gives a correlator's key, and the lines `t re im` follow,
// already counted from the source. Nothing gives the configuration.

// IsMILC knows a correlator file by its first header.
func IsMILC(head []byte) bool {
	return startsLine(head, "---") && (startsLine(head, "JobID:") || startsLine(head, "lattice_size:") || startsLine(head, "correlator_key:"))
}

// milcJob is what tells apart the measurements of one key.
type milcJob struct{ id, source string }

type milcFile struct {
	repeats[milcJob]
	job milcJob
	// times is the lattice's extent, or 0.
	times    int
	inHeader bool
	open     *block
}

// DecodeMILC names a correlator by its key. Where one job has measured it from several sources,
// those are labelled so.
func DecodeMILC(src *raw.Source) ([]raw.Array, error) {
	var f milcFile
	if err := eachLine(src, f.line); err != nil {
		return nil, err
	}
	if f.inHeader {
		return nil, src.Failed(io.ErrUnexpectedEOF)
	}
	if err := f.close(); err != nil {
		return nil, err
	}
	var arrays []raw.Array
	for _, r := range f.all {
		jobs, sources := distinct(r.notes, func(j milcJob) string { return j.id }), distinct(r.notes, func(j milcJob) string { return j.source })
		a := r.array("")
		if n := len(r.notes); n > 1 && jobs == 1 && sources == n {
			a.Axes[0] = "avg"
		} else if jobs > 1 && jobs < n && sources > 1 {
			a.Remark = "has several measurements from one job; the file does not say which share a configuration, so each was taken for one"
		}
		arrays = append(arrays, a)
	}
	if arrays == nil {
		return nil, src.Errorf("has the headers of MILC, but no correlator")
	}
	return arrays, nil
}

func (f *milcFile) line(at raw.Place, words [][]byte) error {
	key := string(words[0])
	switch {
	case key == "---":
		f.inHeader = true
		return f.close()
	case key == "...":
		f.inHeader = false
	case f.inHeader:
		f.field(at, strings.TrimSuffix(key, ":"), string(bytes.Join(words[1:], []byte(" "))))
	case key[0] == '#', key == "&", f.open == nil && f.all == nil && !numeral.IsDigit(key[0]): // or a title
	case f.open == nil:
		return at.Damagedf("%s stands under a header that names no correlator", raw.Quote(words[0]))
	default:
		return f.open.addSlice(at, words)
	}
	return nil
}

func (f *milcFile) field(at raw.Place, key, value string) {
	switch {
	case key == "JobID":
		f.job = milcJob{id: value}
	case key == "lattice_size":
		f.times, _ = strconv.Atoi(strings.Trim(value[strings.LastIndexByte(value, ',')+1:], " ]"))
	case strings.HasSuffix(key, "source_origin"), strings.HasSuffix(key, "source_t0"):
		f.job.source = value
	case key == "correlator", key == "correlator_key":
		f.open = &block{Place: at, name: value}
	case key == "momentum" && f.open != nil:
		f.open.name += "_" + value
	}
}

func (f *milcFile) close() error {
	open := f.open
	if f.open = nil; open == nil {
		return nil
	}
	if len(open.re) < f.times {
		return open.Errorf("%q has %d of the lattice's %d slices; it is cut short, as if the job that wrote it was killed", open.name, len(open.re), f.times)
	}
	return f.add(*open, f.job)
}
