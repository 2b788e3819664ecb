package main

// across does a step for each vector of a panel, so that their chains of instructions overlap.
func across(step func(v vector)) {
	for v := range vector(panelVectors) {
		step(v)
	}
}

func multiply() {
	const left, right vector = 0, 4
	f := begin("multiplyNEON", "dst a b panels")
	dst, a, b := f.load("dst"), f.load("a"), f.load("b")
	repeat("panel", f.load("panels"), func() {
		loadNext(a, left)
		loadNext(b, right)
		across(func(v vector) { fmul.emit(left+v, left+v, right+v) })
		storeNext(left, dst)
	})
	emit("RET")
}

func differential() {
	const gene, mutant, step, behind, chosen, narrow, weight, limit vector = 0, 4, 8, 12, 16, 20, 30, 31
	f := begin("differentialNEON", "dst parent base plus minus weight dice limit panels")
	dst, parent, base, plus, minus, dice := f.load("dst"), f.load("parent"), f.load("base"), f.load("plus"), f.load("minus"), f.load("dice")
	emit("FMOVD %s, %s", f.slot("weight"), weight.low())
	emit("VDUP %v, %v", f.load("limit"), limit)
	repeat("panel", f.load("panels"), func() {
		loadNext(parent, gene)
		loadNext(base, mutant)
		loadNext(plus, step)
		loadNext(minus, behind)
		emit("VLD1.P 16(%v), [V%d.H8]", dice, narrow)
		emit("VUXTL2 V%d.H8, V%d.S4", narrow, narrow+1)
		emit("VUXTL V%d.H4, V%d.S4", narrow, narrow)
		for half := range vector(2) {
			emit("VUXTL V%d.S2, %v", narrow+half, chosen+2*half)
			emit("VUXTL2 V%d.S4, %v", narrow+half, chosen+2*half+1)
		}
		across(func(v vector) { cmgt.emit(chosen+v, limit, chosen+v) })
		across(func(v vector) { fsub.emit(step+v, step+v, behind+v) })
		across(func(v vector) { addScaled.emit(mutant+v, step+v, weight) })
		across(func(v vector) { fabs.emit(mutant+v, mutant+v) })
		across(func(v vector) {
			emit("VBIT %s, %s, %s", (chosen + v).bytes(), (mutant + v).bytes(), (gene + v).bytes())
		})
		storeNext(gene, dst)
	})
	emit("RET")
}

// exp follows expGo line by line, with the constants in the order of expConstants.
func exp() {
	const (
		lowest vector = 16 + iota
		highest
		log2E
		rounder
		ln2High
		ln2Low
		coefficient
	)
	const x, rounded vector = 0, 4
	const coefficients = 13
	f := begin("expNEON", "values constants panels")
	values, constants, at := f.load("values"), f.load("constants"), f.register()
	for c := lowest; c < coefficient; c++ {
		emit("VLD1R.P %d(%v), [%v]", floatBytes, constants, c)
	}
	fill := func(panel, from vector) {
		across(func(v vector) { emit("VMOV %s, %s", from.bytes(), (panel + v).bytes()) })
	}
	repeat("panel", f.load("panels"), func() {
		sum, spare := vector(8), vector(12)
		emit("VLD1 (%v), %s", values, x.panel())
		across(func(v vector) { fmax.emit(x+v, x+v, lowest) })
		across(func(v vector) { fmin.emit(x+v, x+v, highest) })
		fill(rounded, rounder)
		across(func(v vector) { addProduct(rounded+v, x+v, log2E) })
		across(func(v vector) { fsub.emit(spare+v, rounded+v, rounder) })
		across(func(v vector) { addProduct(x+v, spare+v, ln2High) })
		across(func(v vector) { addProduct(x+v, spare+v, ln2Low) })
		emit("MOVD %v, %v", constants, at)
		for k := range coefficients {
			// A multiply-add overwrites its addend, so Horner's sum changes registers at each step.
			emit("VLD1R.P %d(%v), [%v]", floatBytes, at, coefficient)
			fill(spare, coefficient)
			if k > 0 {
				across(func(v vector) { addProduct(spare+v, sum+v, x+v) })
			}
			sum, spare = spare, sum
		}
		across(func(v vector) { emit("VSHL $52, %v, %v", rounded+v, rounded+v) })
		across(func(v vector) { emit("VADD %v, %v, %v", rounded+v, sum+v, sum+v) })
		storeNext(sum, values)
	})
	emit("RET")
}
