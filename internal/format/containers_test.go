package format

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// tensor is an array in row-major order, with a role for each axis.
type tensor struct {
	axes   []string
	shape  []int
	values []float64
}

func (a tensor) each(visit func(index []int, value float64)) {
	index := make([]int, len(a.shape))
	for at, value := range a.values {
		for axis, length := range slices.Backward(a.shape) {
			index[axis], at = at%length, at/length
		}
		visit(index, value)
	}
}

func (a tensor) length(axis string) int { return a.shape[slices.Index(a.axes, axis)] }

// arranged returns the tensor with its axes in another order.
func (a tensor) arranged(axes ...string) tensor {
	b := tensor{axes: axes, values: make([]float64, len(a.values))}
	for _, axis := range axes {
		b.shape = append(b.shape, a.length(axis))
	}
	a.each(func(index []int, value float64) {
		at := 0
		for i, axis := range axes {
			at = at*b.shape[i] + index[slices.Index(a.axes, axis)]
		}
		b.values[at] = value
	})
	return b
}

// along returns the parts of the tensor along an axis.
func (a tensor) along(axis string) (parts []tensor) {
	rest := slices.DeleteFunc(slices.Clone(a.axes), func(other string) bool { return other == axis })
	b := a.arranged(append([]string{axis}, rest...)...)
	for values := range slices.Chunk(b.values, len(b.values)/b.shape[0]) {
		parts = append(parts, tensor{rest, b.shape[1:], values})
	}
	return parts
}

// measured is a correlator on some configurations, with noise that carries over from slice to slice.
func measured(seed uint64, configs, times int, noise float64, mean func(t float64) float64) tensor {
	random, a := rand.New(rand.NewPCG(seed, 17)), tensor{axes: []string{"cfg", "t"}, shape: []int{configs, times}}
	for range configs {
		z := random.NormFloat64()
		for t := range times {
			z = 0.8*z + 0.6*random.NormFloat64()
			a.values = append(a.values, mean(float64(t))*(1+noise*z))
		}
	}
	return a
}

func meson(energy float64, period int) func(float64) float64 {
	return func(t float64) float64 { return math.Exp(-energy*t) + math.Exp(-energy*(float64(period)-t)) }
}

func pion(seed uint64) tensor { return measured(seed, 40, 24, 0.02, meson(0.3, 24)) }

func stacked(axis string, parts ...tensor) tensor {
	a := tensor{axes: append([]string{axis}, parts[0].axes...), shape: append([]int{len(parts)}, parts[0].shape...)}
	for _, part := range parts {
		a.values = append(a.values, part.values...)
	}
	return a
}

func (a tensor) reversed() tensor {
	axes := slices.Clone(a.axes)
	slices.Reverse(axes)
	return a.arranged(axes...)
}

func (a tensor) npy() string {
	return npyFile("<f8", strings.ReplaceAll(strings.Trim(fmt.Sprint(a.shape), "[]"), " ", ", ")+",", a.values...)
}

func (a tensor) fortranNPY() string {
	return strings.Replace(tensor{shape: a.shape, values: a.reversed().values}.npy(), "False", "True ", 1)
}

func (a tensor) json() string {
	if len(a.shape) == 1 {
		text, _ := json.Marshal(a.values)
		return string(text)
	}
	var parts []string
	for _, part := range a.along(a.axes[0]) {
		parts = append(parts, part.json())
	}
	return "[" + strings.Join(parts, ",\n") + "]"
}

// block writes a tensor of one or two axes as numpy.savetxt does.
func (a tensor) block() string {
	var text strings.Builder
	for row := range slices.Chunk(a.values, len(a.values)/a.shape[0]) {
		fmt.Fprintln(&text, strings.Trim(fmt.Sprint(row), "[]"))
	}
	return text.String()
}

// long writes a row for each number, after its indices.
func (a tensor) long(headed bool) string {
	var text strings.Builder
	if headed {
		fmt.Fprintln(&text, strings.Join(a.axes, " "), "value")
	}
	a.each(func(index []int, value float64) { fmt.Fprintln(&text, strings.Trim(fmt.Sprint(index), "[]"), value) })
	return text.String()
}

// pyerrors writes an Array, whose first axis must be the configuration.
func (a tensor) pyerrors() string {
	var deltas [][]float64
	for i, config := range a.along("cfg") {
		deltas = append(deltas, append([]float64{float64(i + 1)}, config.values...))
	}
	type object = map[string]any
	text, _ := json.Marshal(object{"obsdata": []object{{
		"type": "Array", "layout": strings.ReplaceAll(strings.Trim(fmt.Sprint(a.shape[1:]), "[]"), " ", ", "), "value": make([]float64, len(deltas[0])-1),
		"data": []object{{"id": "A", "replica": []object{{"name": "A", "deltas": deltas}}}},
	}}})
	return string(text)
}

func pack(fields ...any) (packed []byte) {
	for _, field := range fields {
		if text, ok := field.(string); ok {
			field = []byte(text)
		}
		packed, _ = binary.Append(packed, binary.LittleEndian, field)
	}
	return packed
}

func (a tensor) matlab(name string, compressed bool) string {
	element := func(kind uint32, data []byte) []byte {
		return pack(kind, uint32(len(data)), data, make([]byte, -len(data)&7))
	}
	var shape []int32
	for _, length := range append(slices.Clone(a.shape), 1)[:max(2, len(a.shape))] {
		shape = append(shape, int32(length))
	}
	matrix := element(14, pack(element(6, pack(uint64(6))), element(5, pack(shape)), element(1, []byte(name)), element(9, pack(a.reversed().values))))
	if compressed {
		var packed bytes.Buffer
		w := zlib.NewWriter(&packed)
		_, _ = w.Write(matrix)
		_ = w.Close()
		matrix = pack(uint32(15), uint32(packed.Len()), packed.Bytes())
	}
	return fmt.Sprintf("%-124s\x00\x01IM%s", "MATLAB 5.0 MAT-file", matrix)
}

// hdf5File writes contiguous datasets into the root group, without checksums. A name may hold
// slashes, as if it lay in groups. Real h5py writes the files of the decoder's own tests.
func hdf5File(names []string, arrays ...tensor) string {
	const superblock = 48
	object := func(messages ...[]byte) []byte {
		body := bytes.Join(messages, nil)
		return pack("OHDR\x02\x02", uint32(len(body)), body, uint32(0))
	}
	message := func(kind uint8, fields ...any) []byte {
		return pack(kind, uint16(len(pack(fields...))), uint8(0), pack(fields...))
	}
	var body []byte
	var links [][]byte
	for i, a := range arrays {
		data, shape := uint64(superblock+len(body)), []uint64{}
		for _, length := range a.shape {
			shape = append(shape, uint64(length))
		}
		body = append(body, pack(a.values)...)
		links = append(links, message(6, "\x01\x00", uint8(len(names[i])), names[i], uint64(superblock+len(body))))
		body = append(body, object(message(1, uint8(2), uint8(len(shape)), "\x00\x01", shape),
			message(3, "\x11\x20\x3f\x00\x08\x00\x00\x00\x00\x00\x40\x00\x34\x0b\x00\x34\xff\x03\x00\x00"),
			message(8, "\x03\x01", data, uint64(8*len(a.values))))...)
	}
	root := uint64(superblock + len(body))
	body = append(body, object(links...)...)
	return string(pack("\x89HDF\r\n\x1a\n\x02\x08\x08\x00", uint64(0), int64(-1), uint64(superblock+len(body)), root, uint32(0), body))
}

func (a tensor) hdf5() string { return hdf5File([]string{"c"}, a) }
