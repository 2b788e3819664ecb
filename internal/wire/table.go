// Package wire turns the values of a run into messages and back, to the last bit.
//
// Decoders check a message's shape, so that no message makes them panic. Whether a value makes
// sense for a channel is for the channel's problem to say. Messages and values may share memory,
// and neither is ever changed.
package wire

import (
	"errors"
	"slices"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

var errMalformed = errors.New("malformed message")

// EncodeTable packs rows.
func EncodeTable(rows [][]float64) *pb.Table {
	table := &pb.Table{Lengths: make([]uint32, len(rows)), Values: slices.Concat(rows...)}
	for i, row := range rows {
		table.Lengths[i] = uint32(len(row))
	}
	return table
}

// DecodeTable unpacks rows. An empty row or table comes back as nil.
func DecodeTable(table *pb.Table) ([][]float64, error) {
	rows, values := slices.Grow([][]float64(nil), len(table.GetLengths())), table.GetValues()
	for _, length := range table.GetLengths() {
		if uint64(length) > uint64(len(values)) {
			return nil, errMalformed
		}
		var row []float64
		if length > 0 {
			row, values = values[:length:length], values[length:]
		}
		rows = append(rows, row)
	}
	if len(values) > 0 {
		return nil, errMalformed
	}
	return rows, nil
}

// EncodeAll applies an encoder to a list.
func EncodeAll[V, M any](values []V, encode func(V) M) []M {
	messages := make([]M, len(values))
	for i, value := range values {
		messages[i] = encode(value)
	}
	return messages
}

// DecodeAll applies a decoder to a list. An empty list comes back as nil.
func DecodeAll[M, V any](messages []M, decode func(M) (V, error)) ([]V, error) {
	values := slices.Grow([]V(nil), len(messages))
	for _, message := range messages {
		value, err := decode(message)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}
