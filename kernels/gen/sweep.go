package main

// This file describes the kernel of internal/engine/sweep.

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The offsets of the fields of a coordinate, whose size is a cache line.
const (
	loField, tailField, hiField, hasTermField = 0, 4, 8, 12
	gField, stepField, lbField, ubField       = 16, 24, 32, 40
)

const (
	// A variable's record is asked for recordsAhead visits before its update, and its row rowsAhead before.
	recordsAhead, rowsAhead = 12, 6
	// fetchedValues is how many of a row's values are asked for. The hardware finds the rest by itself.
	fetchedValues = 24
)

// updateBounded is updateEach, up to the first visit that is a block or has a term. It returns the number of updates.
func updateBounded() {
	avx2.begin("updateBounded", "(visits []int32, records *byte, idx *int32, val, v *float64) int")
	visits, records, done := base("visits"), integer("records"), counter()
	e := entries{idx: integer("idx"), val: integer("val"), x: integer("v")}
	stop := newLabel("stop")
	steps(done, length("visits"), 1, func() {
		fetchAhead(e, visits, records, done)
		j := index(element(visits, done, 4))
		asm.TESTQ(j, j)
		asm.JS(stop)
		record := recordOf(records, j)
		asm.CMPB(at(record, hasTermField), op.U8(0))
		asm.JNE(stop)
		updateOne(e, record, element(e.x, j, word))
	})
	mark(stop)
	asm.Store(done, asm.ReturnIndex(0))
	end()
}

func recordOf(records, j reg.Register) reg.Register {
	record := copyOf(j)
	asm.SHLQ(op.U8(6), record)
	asm.ADDQ(records, record)
	return record
}

// fetchAhead asks for the memory of later visits.
func fetchAhead(e entries, visits, records, done reg.Register) {
	skip := newLabel("fetched")
	asm.CMPQ(address(at(done, recordsAhead)), length("visits"))
	asm.JGE(skip)
	asm.PREFETCHT0(at(recordOf(records, index(element(visits, done, 4).Offset(4*recordsAhead))), 0))
	j := index(element(visits, done, 4).Offset(4 * rowsAhead))
	asm.TESTQ(j, j)
	asm.JS(skip)
	asm.PREFETCHT0(element(e.x, j, word))
	lo := index(at(recordOf(records, j), loField))
	for offset := 0; offset < fetchedValues*word; offset += cacheLine {
		asm.PREFETCHT0(element(e.val, lo, word).Offset(offset))
	}
	for offset := 0; offset < fetchedValues*4; offset += cacheLine {
		asm.PREFETCHT0(element(e.idx, lo, 4).Offset(offset))
	}
	mark(skip)
}

// gradient adds the products up to entry stop to g. Each update waits for the one before, so unlike dot it keeps
// its chains of additions short.
func gradient(e entries, stop reg.Register, g op.Mem) reg.Register {
	sum, other, rest := avx2.zero(), avx2.zero(), scalar.load(g)
	steps(e.k, stop, 2*avx2.lanes, func() {
		e.addFour(0, sum)
		e.addFour(avx2.lanes, other)
	})
	steps(e.k, stop, avx2.lanes, func() { e.addFour(0, sum) })
	steps(e.k, stop, 1, func() { asm.VFMADD231SD(e.value(0), scalar.load(e.partner(0)), rest) })
	asm.VADDSD(avx2.fold(asm.VADDPD, sum, other), rest, rest)
	return rest
}

// updateOne takes a projected step in one variable, and spreads its move. A NaN passes the bounds.
func updateOne(e entries, record reg.Register, variable op.Mem) {
	e.k = index(at(record, loField))
	hi := index(at(record, hiField))
	next, now := gradient(e, hi, at(record, gField)), scalar.load(variable)
	asm.VFNMADD132SD(at(record, stepField), now, next)
	asm.VMAXSD(next, scalar.load(at(record, lbField)), next)
	asm.VMINSD(next, scalar.load(at(record, ubField)), next)

	moved, rest := newLabel("moved"), newLabel("rest")
	asm.VUCOMISD(now, next)
	asm.JP(moved)
	asm.JE(rest)
	mark(moved)
	asm.VMOVSD(next, variable)
	asm.VSUBSD(now, next, next)
	e.k = index(at(record, tailField))
	e.axpy(next, hi)
	mark(rest)
}
