package hdf5

// walkTree visits the leaves of a version 1 B-tree in order, each with the key before it.
func (f *file) walkTree(address uint64, keySize, depth int, visit func(key *cursor, child uint64)) {
	prefix := uint64(8 + 2*f.offsetSize)
	c := f.read(address, prefix)
	c.expect("TREE", "B-tree")
	c.skip(1) // node type
	level, entries := c.int(1), c.int(2)
	if depth > maxDepth {
		f.damaged("B-tree")
	}
	for c = f.read(address+prefix, uint64(entries*(keySize+f.offsetSize))); len(c.rest) > 0 && f.err == nil; {
		key, child := f.over(c.bytes(keySize)), c.address()
		if level > 0 {
			f.walkTree(child, keySize, depth+1, visit)
		} else {
			visit(key, child)
		}
	}
}

// recordTree is a version 2 B-tree.
type recordTree struct {
	file       *file
	recordSize int
	// countSize is the width of a child's number of records. totalSizes gives, by the child's
	// depth, the width of the number in its whole subtree.
	countSize  int
	totalSizes []int
}

// walkRecords visits every record of a version 2 B-tree.
func (f *file) walkRecords(address uint64, visit func(record *cursor)) {
	const overhead = 6 + checksumSize
	c := f.read(address, uint64(18+f.offsetSize))
	c.expect("BTHD\x00", "B-tree")
	c.skip(1) // type
	nodeSize, recordSize, depth := c.int(4), c.int(2), c.int(2)
	c.skip(2) // thresholds to split and merge
	root, count := c.address(), c.uint(2)
	if recordSize == 0 || nodeSize < overhead || depth > maxDepth {
		f.damaged("B-tree")
		return
	}
	// The file does not record the widths: they follow from how many records a node can hold.
	capacity := uint64((nodeSize - overhead) / recordSize)
	t := recordTree{file: f, recordSize: recordSize, countSize: bytesFor(capacity), totalSizes: []int{0}}
	for level := range depth {
		pointer := t.pointerSize(level)
		records := uint64(max(0, nodeSize-overhead-pointer) / (recordSize + pointer))
		capacity = product(records+1, capacity) + records
		t.totalSizes = append(t.totalSizes, bytesFor(capacity))
	}
	if count > 0 {
		t.walk(root, count, depth, visit)
	}
}

func (t recordTree) pointerSize(childDepth int) int {
	return t.file.offsetSize + t.countSize + t.totalSizes[childDepth]
}

func (t recordTree) walk(address, count uint64, depth int, visit func(record *cursor)) {
	f, mark, size := t.file, "BTLF\x00", 6+count*uint64(t.recordSize)
	if depth > 0 {
		mark, size = "BTIN\x00", size+(count+1)*uint64(t.pointerSize(depth-1))
	}
	c := f.read(address, size)
	c.expect(mark, "B-tree")
	c.skip(1) // type
	for i := uint64(0); i < count && f.err == nil; i++ {
		visit(f.over(c.bytes(t.recordSize)))
	}
	for depth > 0 && len(c.rest) > 0 && f.err == nil {
		child, records := c.address(), c.uint(t.countSize)
		c.skip(t.totalSizes[depth-1])
		t.walk(child, records, depth-1, visit)
	}
}
