package hdf5

// link is a named member of a group.
type link struct {
	name    string
	address uint64
	// external marks a link into another file.
	external bool
}

// links returns a group's members. It leaves out soft links, which only give a second name to what
// the file lists anyway.
func (o object) links() []link {
	if o.has(messageSymbolTable) {
		return o.file.readSymbolTable(o.get(messageSymbolTable))
	}
	messages := o.all(messageLink)
	if o.has(messageLinkInfo) {
		const orderSize, hashSize = 8, 4
		o.file.walkDense(o.get(messageLinkInfo), orderSize, func(heap fractalHeap, record *cursor) {
			record.skip(hashSize)
			m, ok := heap.get(record)
			if !ok {
				o.file.fail("a name in the HDF5 file is longer than the limit of %d bytes", maxNameBytes)
				return
			}
			messages = append(messages, m)
		})
	}
	var links []link
	for _, m := range messages {
		if l, ok := parseLink(m); ok {
			links = append(links, l)
		}
	}
	return links
}

// walkDense visits the index of links or attributes that outgrew their object's header.
func (f *file) walkDense(info *cursor, orderSize int, visit func(heap fractalHeap, record *cursor)) {
	const tracksOrder = 1
	info.skip(1) // version
	if info.int(1)&tracksOrder != 0 {
		info.skip(orderSize)
	}
	if heapAddress, index := info.address(), info.address(); heapAddress != undefined {
		heap := f.readFractalHeap(heapAddress)
		f.walkRecords(index, func(record *cursor) { visit(heap, record) })
	}
}

func parseLink(c *cursor) (link, bool) {
	const (
		hasOrder, hasKind, hasCharset = 1 << 2, 1 << 3, 1 << 4
		hard, external                = 0, 64
	)
	c.expect("\x01", "link")
	flags, kind := c.int(1), hard
	if flags&hasKind != 0 {
		kind = c.int(1)
	}
	if flags&hasOrder != 0 {
		c.skip(8)
	}
	if flags&hasCharset != 0 {
		c.skip(1)
	}
	l := link{name: string(c.bytes(c.int(1 << (flags & 3)))), external: kind == external}
	if kind == hard {
		l.address = c.address()
	}
	return l, kind == hard || kind == external
}

func (f *file) readSymbolTable(m *cursor) []link {
	const softLink = 2
	tree, names := m.address(), f.readLocalHeap(m.address())
	var links []link
	f.walkTree(tree, f.lengthSize, 0, func(_ *cursor, node uint64) {
		c := f.read(node, 8)
		c.expect("SNOD\x01\x00", "group")
		for c = f.read(node+8, c.uint(2)*uint64(f.lengthSize+f.offsetSize+24)); len(c.rest) > 0 && f.err == nil; {
			name := f.over(names)
			name.skip(int(c.length()))
			l := link{name: name.text(), address: c.address()}
			if f.spend(&f.metadataLeft, uint64(len(l.name))) && c.int(4) != softLink {
				links = append(links, l)
			}
			c.skip(20) // cached addresses
		}
	})
	return links
}

func (f *file) readLocalHeap(address uint64) []byte {
	c := f.read(address, uint64(8+2*f.lengthSize+f.offsetSize))
	c.expect("HEAP\x00", "heap")
	c.skip(3)
	size := c.length()
	c.skip(f.lengthSize) // free list
	return f.read(c.address(), size).rest
}
