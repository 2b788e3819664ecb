package lab

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/printable"
)

// Chroma's hadron spectrum has, for each pair of propagators, their masses and the source's time,
// and then groups such as Shell_Point_Wilson_Mesons. Those list a gamma_value or a baryon_num, and
// for each sink_mom a mesprop or a barprop, already counted from the source.

// IsChroma is true of any XML, since the correlators may lie far into it.
func IsChroma(head []byte) bool {
	return raw.StartsWith(head, "<?xml") || raw.StartsWith(head, "<chroma>") || raw.StartsWith(head, "<hadspec>")
}

// chromaRun is what tells apart the measurements of one correlator.
type chromaRun struct{ update, source string }

type chromaFile struct {
	repeats[chromaRun]
	decoder *xml.Decoder
	at      raw.Place
	// open holds the names of the open elements, and last the latest text of some that have closed.
	open []string
	last map[string]string
	text []byte
	// numbers is the correlator being read, if there is one.
	numbers *block
	masses  map[string]bool
}

// DecodeChroma names a correlator as in Shell_Point_Wilson_Mesons.15.p0_0_0, after its quarks' masses
// if the file has several pairs.
func DecodeChroma(src *raw.Source) ([]raw.Array, error) {
	f := chromaFile{decoder: xml.NewDecoder(src), at: src.Place, last: map[string]string{}, masses: map[string]bool{}}
	f.decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil } // Only ASCII matters.
	for {
		token, err := f.decoder.Token()
		f.at.Line, _ = f.decoder.InputPos()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			f.at.Unfinished = strings.Contains(syntax.Msg, "unexpected EOF")
			return nil, f.at.Damagedf("the XML is damaged: %s", printable.Line(syntax.Msg))
		} else if errors.Is(err, io.EOF) {
			return f.arrays(src.Place)
		} else if err != nil {
			return nil, f.at.Failed(err)
		}
		if err := f.take(token); err != nil {
			return nil, err
		}
	}
}

func (f *chromaFile) take(token xml.Token) error {
	const maxDepth = 256
	switch token := token.(type) {
	case xml.StartElement:
		if len(f.open) == maxDepth {
			return f.at.Errorf("the XML is nested beyond the limit of %d", maxDepth)
		}
		f.open, f.text = append(f.open, token.Name.Local), f.text[:0]
		if isPropagator(token.Name.Local) {
			f.numbers = &block{Place: f.at, name: f.name()}
		}
	case xml.CharData:
		f.text = append(f.text, token...)
	case xml.EndElement:
		f.open = f.open[:len(f.open)-1]
		err := f.end(token.Name.Local)
		f.text = f.text[:0]
		return err
	}
	return nil
}

func isPropagator(element string) bool { return element == "mesprop" || element == "barprop" }

// name starts with the masses, up to a slash.
func (f *chromaFile) name() string {
	group := ""
	for _, element := range f.open[:len(f.open)-1] {
		if element != "elem" && element != "momenta" {
			group = element
		}
	}
	masses := "m" + f.last["Mass_1"] + "_" + f.last["Mass_2"]
	f.masses[masses] = true
	name := masses + "/" + group
	if index := f.last["index"]; index != "" {
		name += "." + index
	}
	return name + ".p" + f.last["sink_mom"]
}

func (f *chromaFile) end(element string) (err error) {
	switch b := f.numbers; {
	case element == "gamma_value", element == "baryon_num":
		f.remember("index")
	case element == "Mass_1", element == "Mass_2", element == "t0", element == "sink_mom", element == "update_no":
		f.remember(element)
	case b == nil:
	case element == "re":
		b.re, err = f.appendNumbers(b.re)
	case element == "im":
		b.im, err = f.appendNumbers(b.im)
	case isPropagator(element):
		if f.numbers = nil; len(b.re) == 0 { // Real numbers stand in a plain list.
			b.re, err = f.appendNumbers(nil)
			b.im = make([]float64, len(b.re))
		}
		if err == nil && len(b.re) != len(b.im) {
			err = b.Errorf("%q has %d real but %d imaginary parts", b.name, len(b.re), len(b.im))
		}
		if err == nil {
			err = f.add(*b, chromaRun{f.last["update_no"], f.last["t0"]})
		}
	}
	return err
}

func (f *chromaFile) remember(key string) {
	f.last[key] = strings.Join(strings.Fields(string(f.text[:min(len(f.text), raw.MaxNameBytes)])), "_")
}

func (f *chromaFile) appendNumbers(values []float64) ([]float64, error) {
	for word := range bytes.FieldsSeq(f.text) {
		value, ok := numeral.Parse(word, '.')
		if !ok || len(values) == raw.MaxTimes {
			return nil, f.at.Errorf("%s stands where a number should, or past the limit of %d slices", raw.Quote(word), raw.MaxTimes)
		}
		values = append(values, value)
	}
	return values, nil
}

// arrays takes repeats for configurations if their updates differ, and for sources if those do. Any
// others come from different smearings of one kind, and get an index.
func (f *chromaFile) arrays(file raw.Place) (arrays []raw.Array, err error) {
	for _, r := range f.all {
		if len(f.masses) == 1 {
			_, r.name, _ = strings.Cut(r.name, "/")
		}
		updates, sources := distinct(r.notes, func(c chromaRun) string { return c.update }), distinct(r.notes, func(c chromaRun) string { return c.source })
		switch n := len(r.notes); {
		case n > 1 && updates == n:
			a := r.array("cfg")
			for _, run := range r.notes {
				a.Configs = append(a.Configs, raw.ParseConfig(run.update))
			}
			arrays = append(arrays, a)
		case sources == n:
			arrays = append(arrays, r.array("avg"))
		default:
			arrays = append(arrays, r.array(""))
		}
	}
	if arrays == nil {
		return nil, file.Errorf("is XML without the mesprop or barprop of Chroma's hadron spectrum; write other samples as text or NumPy arrays")
	}
	return arrays, nil
}
