package main

// A dot product has four partial sums, in two vectors. A tile of three by four takes 24 registers,
// a's columns six, and b's columns the last two in turn.
const (
	mostHeight, mostWidth = 3, 4

	firstOfA, firstOfB vector = 24, 30
)

type strip struct {
	*function
	dst, dstStride, a, aStride, b, bStride, scratch register
	left, right                                     []register
}

func cross() {
	f := begin("crossNEON", "dst dstStride a aStride height b bStride bCols quads")
	s := strip{
		f, f.load("dst"), f.loadStride("dstStride"), f.load("a"), f.loadStride("aStride"), f.load("b"), f.loadStride("bStride"),
		f.load("height"), f.registers(mostHeight), f.registers(mostWidth),
	}
	remaining := f.load("bCols")
	choose("height", s.scratch, mostHeight, func(name string, height int) {
		label(name + "_whole")
		emit("CMP $%d, %v", mostWidth, remaining)
		emit("BLT %s_rest", name)
		s.tile(name, height, mostWidth)
		emit("ADD $%d, %v", mostWidth*floatBytes, s.dst)
		emit("ADD %v<<2, %v", s.bStride, s.b)
		emit("SUB $%d, %v", mostWidth, remaining)
		emit("B %s_whole", name)
		label(name + "_rest")
		emit("CBZ %v, %s_done", remaining, name)
		choose(name+"_width", remaining, mostWidth-1, func(name string, width int) { s.tile(name, height, width) })
		label(name + "_done")
	})
}

func (s strip) tile(name string, height, width int) {
	const quadBytes = 4 * floatBytes
	sums := func(i, j int) vector { return vector(2 * (i*width + j)) }
	column := func(i int) vector { return firstOfA + vector(2*i) }
	zero(0, 2*height*width)
	pointAt(s.left[:height], s.a, s.aStride)
	pointAt(s.right[:width], s.b, s.bStride)
	emit("MOVD %s, %v", s.slot("quads"), s.scratch)
	repeat(name+"_quad", s.scratch, func() {
		for i := range height {
			emit("VLD1.P %d(%v), %s", quadBytes, s.left[i], column(i).span(2))
		}
		for j := range width {
			emit("VLD1.P %d(%v), %s", quadBytes, s.right[j], firstOfB.span(2))
			for i := range height {
				addProduct(sums(i, j), column(i), firstOfB)
				addProduct(sums(i, j)+1, column(i)+1, firstOfB+1)
			}
		}
	})
	pointAt(s.left[:height], s.dst, s.dstStride)
	for i := range height {
		for j := range width {
			addFour(sums(i, j), sums(i, j)+1)
			emit("FMOVD %s, %d(%v)", sums(i, j).low(), j*floatBytes, s.left[i])
		}
	}
}
