package hdf5

// The header messages that this package reads.
const (
	messageDataspace     = 0x01
	messageLinkInfo      = 0x02
	messageDatatype      = 0x03
	messageLink          = 0x06
	messageExternalFiles = 0x07
	messageLayout        = 0x08
	messageFilters       = 0x0b
	messageAttribute     = 0x0c
	messageContinuation  = 0x10
	messageSymbolTable   = 0x11
	messageAttributeInfo = 0x15
)

const checksumSize = 4

type message struct {
	kind int
	// shared marks data that only say where the message is.
	shared bool
	data   []byte
}

// object is the header of a group, a dataset or a named datatype.
type object struct {
	file     *file
	messages []message
}

// headerFormat holds what differs between the two versions of object headers.
type headerFormat struct {
	modern bool
	// kindSize is the width of a message's type, and extra the bytes between its flags and its data.
	kindSize, extra int
}

func (f *file) readObject(address uint64) object {
	o := object{file: f}
	format, first := f.readHeaderPrefix(address)
	for blocks := []*cursor{first}; len(blocks) > 0 && f.err == nil; blocks = blocks[1:] {
		for c := blocks[0]; len(c.rest) >= format.kindSize+3+format.extra; {
			m := format.readMessage(c)
			if m.kind == messageContinuation {
				blocks = append(blocks, format.readContinuation(f.over(m.data)))
			} else if m.kind != 0 {
				o.messages = append(o.messages, m)
			}
		}
	}
	return o
}

func (f *file) readHeaderPrefix(address uint64) (headerFormat, *cursor) {
	const (
		longestPrefix, oldPrefix          = 34, 16
		hasOrder, hasThresholds, hasTimes = 1 << 2, 1 << 4, 1 << 5
	)
	c := f.readUpTo(address, longestPrefix)
	available := len(c.rest)
	if available > 0 && c.rest[0] == 1 {
		c.skip(8) // version, and the counts of messages and references
		return headerFormat{kindSize: 2, extra: 3}, f.read(address+oldPrefix, c.uint(4))
	}
	c.expect("OHDR\x02", "object header")
	format, flags := headerFormat{modern: true, kindSize: 1}, c.int(1)
	if flags&hasOrder != 0 {
		format.extra = 2
	}
	if flags&hasTimes != 0 {
		c.skip(16)
	}
	if flags&hasThresholds != 0 {
		c.skip(4)
	}
	size := c.uint(1 << (flags & 3))
	return format, f.read(address+uint64(available-len(c.rest)), size)
}

func (h headerFormat) readMessage(c *cursor) message {
	const isShared = 1 << 1
	kind, size, flags := c.int(h.kindSize), c.int(2), c.int(1)
	c.skip(h.extra)
	return message{kind: kind, shared: flags&isShared != 0, data: c.bytes(size)}
}

func (h headerFormat) readContinuation(pointer *cursor) *cursor {
	f := pointer.file
	c := f.read(pointer.address(), pointer.length())
	if !h.modern {
		return c
	}
	c.expect("OCHK", "object header")
	return f.over(c.bytes(len(c.rest) - checksumSize))
}

func (o object) has(kind int) bool {
	_, found := o.first(kind)
	return found
}

func (o object) first(kind int) (message, bool) {
	for _, m := range o.messages {
		if m.kind == kind {
			return m, true
		}
	}
	return message{}, false
}

// get returns the first message of a kind. It is empty if there is none.
func (o object) get(kind int) *cursor {
	m, _ := o.first(kind)
	if !m.shared {
		return o.file.over(m.data)
	}
	const inObjectHeader = 2
	pointer := o.file.over(m.data)
	if version, place := pointer.int(1), pointer.int(1); version < 2 || (version > 2 && place != inObjectHeader) {
		o.file.refuse("shared header messages", "copy the datasets into a new file with h5py")
	}
	m, _ = o.file.readObject(pointer.address()).first(kind)
	return o.file.over(m.data)
}

// all returns every message of a kind that is stored in the header itself.
func (o object) all(kind int) []*cursor {
	var found []*cursor
	for _, m := range o.messages {
		if m.kind == kind && !m.shared {
			found = append(found, o.file.over(m.data))
		}
	}
	return found
}
