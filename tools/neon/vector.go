package main

// split returns the numbers of whole panels and of floats after them.
func split(f *function) (panels, rest register) {
	rest, panels = f.load("n"), f.register()
	emit("LSR $3, %v, %v", rest, panels)
	emit("AND $7, %v", rest)
	return panels, rest
}

func dot() {
	const sum, left, right vector = 0, 4, 8
	f := begin("dotNEON", "a b n ret")
	a, b := f.load("a"), f.load("b")
	panels, rest := split(f)
	zero(sum, panelVectors)
	repeat("panel", panels, func() {
		loadNext(a, left)
		loadNext(b, right)
		for v := range vector(panelVectors) {
			addProduct(sum+v, left+v, right+v)
		}
	})
	fadd.emit(sum, sum, sum+2)
	fadd.emit(sum+1, sum+1, sum+3)
	addFour(sum, sum+1)
	repeat("single", rest, func() {
		emit("FMOVD.P %d(%v), %s", floatBytes, a, left.low())
		emit("FMOVD.P %d(%v), %s", floatBytes, b, right.low())
		addScaled.emit(sum, left, right)
	})
	emit("FMOVD %s, %s", sum.low(), f.slot("ret"))
	emit("RET")
}

func axpy() {
	const sum, term, scale vector = 0, 4, 8
	f := begin("axpyNEON", "dst s x n")
	dst, x := f.load("dst"), f.load("x")
	panels, rest := split(f)
	emit("FMOVD %s, %s", f.slot("s"), scale.low())
	repeat("panel", panels, func() {
		emit("VLD1 (%v), %s", dst, sum.panel())
		loadNext(x, term)
		for v := range vector(panelVectors) {
			addScaled.emit(sum+v, term+v, scale)
		}
		storeNext(sum, dst)
	})
	repeat("single", rest, func() {
		emit("FMOVD (%v), %s", dst, sum.low())
		emit("FMOVD.P %d(%v), %s", floatBytes, x, term.low())
		addScaled.emit(sum, term, scale)
		emit("FMOVD.P %s, %d(%v)", sum.low(), floatBytes, dst)
	})
	emit("RET")
}
