package lab

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
)

// sfcf writes a [run] for each configuration, whose gauge_name ends in its number, and then a
// [correlator] for each measurement: lines of a key and its value, and after corr_t those of
// `t re im`. Boundary-to-boundary correlators have corr and a single number instead.

// IsSFCF knows the output of sfcf by its sections.
func IsSFCF(head []byte) bool {
	return startsLine(head, "[correlator]") || startsLine(head, "[run]") && startsLine(head, "gauge_name")
}

type sfcfFile struct {
	repeats[string]
	gauge string
	// open is the correlator being read, if there is one, and section the last heading or corr.
	open    *block
	section string
}

// DecodeSFCF names a correlator by its name and its other keys, as in f_A.lquark_lquark.offset0.wf1.
func DecodeSFCF(src *raw.Source) ([]raw.Array, error) {
	var f sfcfFile
	if err := eachLine(src, f.line); err != nil {
		return nil, err
	}
	if err := f.close(); err != nil {
		return nil, err
	}
	var arrays []raw.Array
	for _, r := range f.all {
		a := r.array("cfg")
		if !slices.ContainsFunc(r.notes, func(gauge string) bool { return !numeral.Digits().MatchString(gauge) }) {
			for _, gauge := range r.notes {
				a.Configs = append(a.Configs, raw.ParseConfig(gauge))
			}
		}
		arrays = append(arrays, a)
	}
	if arrays == nil {
		return nil, src.Errorf("holds no correlator that depends on time; sfcf marks those with corr_t")
	}
	return arrays, nil
}

func (f *sfcfFile) line(at raw.Place, words [][]byte) error {
	key, value := string(words[0]), string(bytes.Join(words[1:], []byte("_")))
	switch {
	case key[0] == '#':
	case key[0] == '[':
		err := f.close()
		if f.section = key; key == "[correlator]" {
			f.open = &block{Place: at}
		}
		return err
	case f.section == "[run]" && key == "gauge_name":
		f.gauge = path.Base(value)
	case f.open == nil:
	case f.section == "corr_t":
		return f.open.addSlice(at, words)
	case key == "corr":
		f.open = nil
	case key == "corr_t":
		f.section = key
	case len(f.open.name) > raw.MaxNameBytes:
		return at.Errorf("the keys of this correlator are over the limit of %d bytes", raw.MaxNameBytes)
	case key == "name":
		f.open.name = value + f.open.name
	case key == "quarks":
		f.open.name += "." + value
	case numeral.IsDigit(key[len(key)-1]):
		f.open.name += "." + key + "_" + value
	default:
		f.open.name += "." + key + value
	}
	return nil
}

func (f *sfcfFile) close() error {
	open := f.open
	if f.open = nil; open == nil {
		return nil
	}
	open.name = strings.TrimPrefix(open.name, ".")
	return f.add(*open, f.gauge)
}
