package mesh

import (
	"bytes"
	"context"
	"errors"
	"sync"

	"google.golang.org/protobuf/proto"
)

const (
	// chunkSize just fits gRPC's 32 KiB buffers. Its next size is 1 MiB, which it clears for each use.
	chunkSize = 32<<10 - 64
	// maxMessage is the limit of the protocol buffer format.
	maxMessage = 1<<31 - 1
)

// Chunk is a piece of a message that may be too large for gRPC.
type Chunk interface {
	GetChunk() []byte
	GetMore() bool
}

// SendChunks cuts data into chunks.
func SendChunks(data []byte, send func(chunk []byte, more bool) error) error {
	for ; len(data) > chunkSize; data = data[chunkSize:] {
		if err := send(data[:chunkSize], true); err != nil {
			return err
		}
	}
	return send(data, false)
}

// ReceiveChunks undoes SendChunks.
func ReceiveChunks[C Chunk](receive func() (C, error)) ([]byte, error) {
	var pieces [][]byte
	for size := 0; size <= maxMessage; {
		chunk, err := receive()
		if err != nil {
			return nil, err
		}
		pieces, size = append(pieces, chunk.GetChunk()), size+len(chunk.GetChunk())
		if !chunk.GetMore() {
			return bytes.Join(pieces, nil), nil
		}
	}
	return nil, errors.New("a message is larger than 2 GiB")
}

// Receive reads the next message of a stream of chunks.
func Receive[C Chunk](receive func() (C, error), message proto.Message) error {
	data, err := ReceiveChunks(receive)
	if err != nil {
		return err
	}
	return proto.Unmarshal(data, message)
}

// Parcel is a message that is encoded at most once, however many nodes it goes to.
type Parcel struct {
	Message proto.Message

	once sync.Once
	data []byte
	err  error
}

// Outbox holds the parcels for one stream, so that a slow peer holds up no sender.
type Outbox struct {
	mu      sync.Mutex
	parcels []*Parcel
	filled  chan struct{}
}

// NewOutbox returns an empty outbox.
func NewOutbox() *Outbox { return &Outbox{filled: make(chan struct{}, 1)} }

// Put never blocks. A nil parcel ends the stream.
func (o *Outbox) Put(parcel *Parcel) {
	o.mu.Lock()
	o.parcels = append(o.parcels, parcel)
	o.mu.Unlock()
	select {
	case o.filled <- struct{}{}:
	default:
	}
}

// Drain sends parcels in order until the stream ends, a send fails, or ctx is done.
func (o *Outbox) Drain(ctx context.Context, send func(chunk []byte, more bool) error) error {
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-o.filled:
		}
		o.mu.Lock()
		parcels := o.parcels
		o.parcels = nil
		o.mu.Unlock()
		for _, p := range parcels {
			if p == nil {
				return nil
			}
			if p.once.Do(func() { p.data, p.err = proto.Marshal(p.Message) }); p.err != nil {
				return p.err
			}
			if err := SendChunks(p.data, send); err != nil {
				return err
			}
		}
	}
}
