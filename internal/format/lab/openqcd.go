package lab

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/evofit/evofit/internal/format/raw"
)

// The programs mesons and ms5_xsf write little-endian binary with no signature: a header, and then a
// record for each configuration that starts with its number. A file is known by a header whose every
// field is in range.

// records is the layout of such a file.
type records struct {
	headerSize int
	// arrays have the shape of one record, and offsets says where each starts within it.
	arrays  []raw.Array
	offsets []int
	size    int
}

// fields reads the numbers of a header. Beyond its end they are 0.
type fields struct {
	rest []byte
	ok   bool
}

func (f *fields) take(n int) []byte {
	if len(f.rest) < n {
		f.ok = false
		return make([]byte, n)
	}
	taken := f.rest[:n]
	f.rest = f.rest[n:]
	return taken
}

func (f *fields) whole(least, most int) int {
	value := int(int32(binary.LittleEndian.Uint32(f.take(4))))
	f.ok = f.ok && value >= least && value <= most
	return value
}

func (f *fields) real(least, most float64) float64 {
	value := math.Float64frombits(binary.LittleEndian.Uint64(f.take(8)))
	f.ok = f.ok && value >= least && value <= most
	return value
}

const (
	// The bounds of a plausible header.
	mostOfEach, mostTimes   = 1 << 12, 1 << 10
	leastKappa, mostKappa   = 1e-3, 1
	numberSize, complexSize = 4, 16
)

func (r *records) add(a raw.Array) {
	count, _ := raw.Product(a.Shape)
	r.arrays, r.offsets = append(r.arrays, a), append(r.offsets, r.size)
	r.size += count * elementSize(a)
}

func elementSize(a raw.Array) int {
	if a.Complex {
		return complexSize
	}
	return complexSize / 2
}

// mesonsLayout reads the counts of correlators, noise vectors and times, and the type of noise. Each
// correlator then has two hopping parameters, two Dirac structures, its source's time, and whether
// it is real. In a record the noise vectors vary fastest.
func mesonsLayout(head []byte, whole bool) (records, bool) {
	gammas := [...]string{"g0", "g1", "g2", "g3", "", "g5", "1", "g0g1", "g0g2", "g0g3", "g0g5", "g1g2", "g1g3", "g1g5", "g2g3", "g2g5", "g3g5"}
	const entrySize = 32
	f, r := fields{head, true}, records{size: numberSize}
	count, noises, times := f.whole(1, mostOfEach), f.whole(1, mostOfEach), f.whole(2, mostTimes)
	f.whole(0, 2)
	for i := 0; f.ok && i < count && (whole || i == 0 || len(f.rest) >= entrySize); i++ {
		kappas := [2]float64{f.real(leastKappa, mostKappa), f.real(leastKappa, mostKappa)}
		first, second, source, isReal := f.whole(0, len(gammas)-1), f.whole(0, len(gammas)-1), f.whole(0, times-1), f.whole(0, 1)
		if f.ok {
			name := fmt.Sprintf("%s_%s.k%g_%g.x%d", gammas[first], gammas[second], kappas[0], kappas[1], source)
			r.add(raw.Array{Name: name, Shape: []int{times, noises}, Axes: []string{"t", "avg"}, Complex: isReal == 0, Source: source})
		}
	}
	r.headerSize = len(head) - len(f.rest)
	return r, f.ok
}

// xsfLayout reads kappa, csw, dF, zF, the number of times and the boundary condition. A record has
// ten complex correlators, and then the two that do not depend on time.
func xsfLayout(head []byte, _ bool) (records, bool) {
	f, r := fields{head, true}, records{size: numberSize}
	f.real(leastKappa, mostKappa)
	for range 3 {
		f.real(-10, 10)
	}
	times := f.whole(2, mostTimes)
	if f.whole(0, 8); !f.ok {
		return r, false
	}
	for _, name := range []string{"gS", "gP", "gA", "gV", "gVt", "lA", "lV", "lVt", "lT", "lTt"} {
		r.add(raw.Array{Name: name, Shape: []int{times}, Axes: []string{"t"}, Complex: true})
	}
	r.size, r.headerSize = r.size+2*complexSize, len(head)-len(f.rest)
	return r, f.ok
}

// layoutOf needs all of the header only if whole is set.
func layoutOf(head []byte, whole bool) (records, bool) {
	if r, ok := mesonsLayout(head, whole); ok {
		return r, true
	}
	return xsfLayout(head, whole)
}

// IsOpenQCD knows the files of mesons and ms5_xsf.
func IsOpenQCD(head []byte) bool {
	_, ok := layoutOf(head, false)
	return ok
}

// DecodeOpenQCD names a correlator of mesons as in g5_g5.k0.1365_0.1365.x1, and those of ms5_xsf as
// pyerrors does.
func DecodeOpenQCD(src *raw.Source) ([]raw.Array, error) {
	content, size, err := src.Whole()
	if err != nil {
		return nil, err
	}
	head := make([]byte, min(size, 64*mostOfEach))
	if _, err := content.ReadAt(head, 0); err != nil {
		return nil, src.Failed(err)
	}
	r, ok := layoutOf(head, true)
	if !ok {
		return nil, src.Errorf("starts as a file of openQCD's mesons does, but its header is cut short or is that of another version; convert it with numpy.savez")
	}
	count := (int(size) - r.headerSize) / r.size
	if count == 0 || r.headerSize+count*r.size != int(size) {
		return nil, src.Errorf("is no whole number of records of %d bytes; it is cut short, as if the job that wrote it was killed, or another version wrote it", r.size)
	}
	configs, number := make([]raw.Config, count), make([]byte, numberSize)
	for i := range configs {
		if _, err := content.ReadAt(number, int64(r.headerSize+i*r.size)); err != nil {
			return nil, src.Failed(err)
		}
		configs[i].Number = float64(int32(binary.LittleEndian.Uint32(number)))
	}
	for i, one := range r.arrays {
		a := &r.arrays[i]
		a.Place, a.Configs = src.Place, configs
		a.Shape, a.Axes = append([]int{count}, one.Shape...), append([]string{"cfg"}, one.Axes...)
		a.Scan = func(visit raw.Visitor) error {
			if err := r.scan(content, one, r.headerSize+r.offsets[i], count, visit); err != nil {
				return src.Failed(err)
			}
			return nil
		}
	}
	return r.arrays, nil
}

func (r records) scan(content io.ReaderAt, one raw.Array, start, configs int, visit raw.Visitor) error {
	double := raw.Binary{Kind: 'f', Size: 8}
	count, _ := raw.Product(one.Shape)
	data, re := make([]byte, count*elementSize(one)), make([]float64, count)
	var im []float64
	if one.Complex {
		im = make([]float64, count)
	}
	for i := range configs {
		if n, err := content.ReadAt(data, int64(start+i*r.size)); n < len(data) {
			return err
		}
		double.Decode(re, data, elementSize(one))
		double.Decode(im, data[double.Size:], elementSize(one))
		visit(i*count, re, im)
	}
	return nil
}
