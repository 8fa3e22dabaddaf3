package main

// This file describes the kernel of internal/linalg/ldl. Its inner loops are a few steps long, and
// the compiler runs out of registers for them.

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// subtractColumns is subtractColumnsGeneric, given the address of the first column's start. The
// starts of later columns lie before it.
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
