package main

import "fmt"

// A product's tile is one panel by up to six columns: 24 sums, the panel, and four weights in turn.
const (
	mostColumns, eliminatedRows = 6, 4

	firstOfPanel, firstWeight vector = 24, 28
)

func sumsOf(column int) vector { return vector(column * panelVectors) }

func weightOf(column int) vector { return firstWeight + vector(column%4) }

func updateColumn(update encoded, column int) {
	for v := range vector(panelVectors) {
		update.emit(sumsOf(column)+v, firstOfPanel+v, weightOf(column))
	}
}

func loadTile(cols int, dst, stride, at register) {
	emit("MOVD %v, %v", dst, at)
	for j := range cols {
		emit("VLD1.P (%v)(%v), %s", at, stride, sumsOf(j).panel())
	}
}

// storeTile moves dst on to the next panel.
func storeTile(cols int, dst, stride, at register) {
	emit("MOVD %v, %v", dst, at)
	for j := range cols {
		emit("VST1.P %s, (%v)(%v)", sumsOf(j).panel(), at, stride)
	}
	emit("ADD $%d, %v", panelBytes, dst)
}

func mul() {
	f := begin("mulNEON", "dst dstStride a aStride aSkip widths widthSkip panels b bStride cols add")
	dst, dstStride := f.load("dst"), f.loadStride("dstStride")
	a, aStride, aSkip := f.load("a"), f.loadStride("aStride"), f.loadStride("aSkip")
	widths, widthSkip, panels := f.load("widths"), f.loadStride("widthSkip"), f.load("panels")
	b, bStride, scratch, weights := f.load("b"), f.loadStride("bStride"), f.load("cols"), f.registers(mostColumns)
	choose("cols", scratch, mostColumns, func(name string, cols int) {
		repeat(name+"_panel", panels, func() {
			emit("MOVD %s, %v", f.slot("add"), scratch)
			emit("CBNZ %v, %s_load", scratch, name)
			zero(0, cols*panelVectors)
			emit("B %s_start", name)
			label(name + "_load")
			loadTile(cols, dst, dstStride, scratch)
			label(name + "_start")
			pointAt(weights[:cols], b, bStride)
			emit("MOVD (%v), %v", widths, scratch)
			repeat(name+"_term", scratch, func() {
				emit("VLD1.P (%v)(%v), %s", a, aStride, firstOfPanel.panel())
				for j := range cols {
					emit("FMOVD.P %d(%v), %s", floatBytes, weights[j], weightOf(j).low())
					updateColumn(addScaled, j)
				}
			})
			storeTile(cols, dst, dstStride, scratch)
			emit("ADD %v, %v", aSkip, a)
			emit("ADD %v, %v", widthSkip, widths)
		})
	})
}

func eliminate() {
	f := begin("eliminateNEON", "dst rows above count weights stride panels")
	dst, above, weights, stride, panels := f.load("dst"), f.load("above"), f.load("weights"), f.loadStride("stride"), f.load("panels")
	scratch, row, weight := f.load("rows"), f.register(), f.register()
	choose("rows", scratch, eliminatedRows, func(name string, rows int) {
		repeat(name+"_panel", panels, func() {
			loadTile(rows, dst, stride, scratch)
			emit("MOVD %v, %v", above, row)
			emit("MOVD %v, %v", weights, weight)
			emit("MOVD %s, %v", f.slot("count"), scratch)
			repeat(name+"_term", scratch, func() {
				emit("VLD1.P (%v)(%v), %s", row, stride, firstOfPanel.panel())
				for j := range rows {
					emit("FMOVD %d(%v), %s", j*floatBytes, weight, weightOf(j).low())
					updateColumn(subtractScaled, j)
				}
				emit("ADD %v, %v", stride, weight)
			})
			storeTile(rows, dst, stride, scratch)
			emit("ADD $%d, %v", panelBytes, above)
		})
	})
}

// combine has one column, so it takes several panels at once to keep the multipliers busy.
func combine() {
	const firstLoaded, weight vector = 16, 31
	f := begin("combineNEON", "dst panels a stride weights count")
	dst, panels, a, stride := f.load("dst"), f.load("panels"), f.load("a"), f.loadStride("stride")
	column, at, weights, count := f.register(), f.register(), f.register(), f.register()
	for _, height := range []int{4, 2, 1} {
		name := fmt.Sprint("panels", height)
		label(name)
		emit("CMP $%d, %v", height, panels)
		emit("BLT %s_done", name)
		emit("MOVD %v, %v", dst, at)
		for p := range height {
			loadNext(at, sumsOf(p))
		}
		emit("MOVD %v, %v", a, column)
		emit("MOVD %s, %v", f.slot("weights"), weights)
		emit("MOVD %s, %v", f.slot("count"), count)
		repeat(name+"_term", count, func() {
			emit("FMOVD.P %d(%v), %s", floatBytes, weights, weight.low())
			emit("MOVD %v, %v", column, at)
			for p := range height {
				loaded := firstLoaded + sumsOf(p%3)
				loadNext(at, loaded)
				for v := range vector(panelVectors) {
					addScaled.emit(sumsOf(p)+v, loaded+v, weight)
				}
			}
			emit("ADD %v, %v", stride, column)
		})
		for p := range height {
			storeNext(sumsOf(p), dst)
		}
		emit("ADD $%d, %v", height*panelBytes, a)
		emit("SUB $%d, %v", height, panels)
		emit("B %s", name)
		label(name + "_done")
	}
	emit("RET")
}
