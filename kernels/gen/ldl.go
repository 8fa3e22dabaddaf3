package main

// This file describes the kernels of internal/linalg/ldl.

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// subtractColumns is subtractColumnsGeneric, given the address of the first column's start. The
// starts of later columns lie before it. The compiler runs out of registers for these short loops.
func subtractColumns() {
	avx2.begin("subtractColumns", "(target *float64, place *int32, row []float64, columns, twins, firstStart, rows *int32, values, pivots *float64) float64")
	target, place, rows, values := integer("target"), integer("place"), integer("rows"), integer("values")
	columns, twins, row, p := integer("columns"), integer("twins"), base("row"), counter()
	drop := scalar.zero()
	steps(p, length("row"), 1, func() {
		j, end := index(element(columns, p, 4)), index(element(twins, p, 4))
		l, unscaled := scalar.load(element(values, end, word)), asm.XMM()
		asm.VMULSD(element(integer("pivots"), j, word), l, unscaled)
		scalar.store(l, element(row, p, word))
		asm.VFMADD231SD(l, unscaled, drop)
		asm.NEGQ(j)
		q := index(element(integer("firstStart"), j, 4))

		next, done := newLabel("entries"), newLabel("done")
		asm.SUBQ(end, q)
		asm.JE(done)
		lastRows, lastValues := address(element(rows, end, 4)), address(element(values, end, word))
		mark(next)
		entry := index(element(lastRows, q, 4))
		asm.MOVLQSX(element(place, entry, 4), entry)
		product := scalar.load(element(lastValues, q, word))
		asm.VFNMADD213SD(element(target, entry, word), unscaled, product)
		scalar.store(product, element(target, entry, word))
		asm.ADDQ(op.U8(1), q)
		asm.JNE(next)
		mark(done)
	})
	finish(drop)
}

// dropTiny takes a length that is a multiple of four. A NaN stays.
func dropTiny() {
	avx2.begin("dropTiny", "(x []float64, least float64)")
	x, least, zero, k := base("x"), avx2.spread("least"), avx2.zero(), counter()
	steps(k, length("x"), avx2.lanes, func() {
		const notLess = 5
		v, kept := avx2.load(element(x, k, word)), asm.YMM()
		asm.VSUBPD(v, zero, kept)
		asm.VMAXPD(v, kept, kept)
		asm.VCMPPD(op.U8(notLess), least, kept, kept)
		asm.VANDPD(v, kept, kept)
		avx2.store(kept, element(x, k, word))
	})
	end()
}
