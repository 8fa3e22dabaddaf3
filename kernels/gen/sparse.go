package main

// This file describes the products with compressed rows. Vectors are filled by single loads,
// because the gather instructions are slower than that on many processors.

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// longRow is the length from which vectors repay the sum across their lanes.
	longRow = 8
	// entriesAhead is how far ahead of their use the entries are fetched.
	entriesAhead = 256
)

// entries walks over the entries of a matrix, from k on.
type entries struct{ idx, val, x, k reg.Register }

func (e entries) value(offset int) op.Mem { return element(e.val, e.k, word).Offset(offset * word) }

// partner returns the entry of x that meets the matrix's entry k+offset.
func (e entries) partner(offset int) op.Mem {
	return element(e.x, index(element(e.idx, e.k, 4).Offset(offset*4)), word)
}

func (e entries) prefetch() {
	asm.PREFETCHT0(e.value(entriesAhead))
	asm.PREFETCHT0(element(e.idx, e.k, 4).Offset(entriesAhead * 4))
}

// addFour adds the four products from k+offset on to the lanes of sum.
func (e entries) addFour(offset int, sum reg.VecVirtual) {
	low, high := asm.YMM(), asm.XMM()
	for half, pair := range []reg.Register{low.AsX(), high} {
		asm.VMOVSD(e.partner(offset+2*half), pair)
		asm.VMOVHPD(e.partner(offset+2*half+1), pair, pair)
	}
	asm.VINSERTF128(op.U8(1), high, low, low)
	asm.VFMADD231PD(e.value(offset), low, sum)
}

// dot sums the products up to entry stop, and leaves k there. Short rows run straight through.
func (e entries) dot(stop reg.Register) reg.Register {
	short, done := newLabel("short"), newLabel("summed")
	sum := avx2.zero()
	left := copyOf(stop)
	asm.SUBQ(e.k, left)
	asm.CMPQ(left, op.U8(longRow))
	asm.JL(short)

	other := avx2.zero()
	steps(e.k, stop, longRow, func() {
		e.prefetch()
		e.addFour(0, sum)
		e.addFour(4, other)
	})
	avx2.fold(asm.VADDPD, sum, other)
	asm.ANDQ(op.U8(longRow-1), left)

	mark(short)
	for offset := range longRow - 1 {
		asm.CMPQ(left, op.U8(offset))
		asm.JE(done)
		asm.VFMADD231SD(e.value(offset), scalar.load(e.partner(offset)), sum.AsX())
	}
	mark(done)
	asm.MOVQ(stop, e.k)
	return sum.AsX()
}

// sparseRows takes a ptr that is one longer than dst, which is not empty.
func sparseRows(name string, add bool) {
	var alpha reg.Register
	if add {
		avx2.begin(name, "(dst []float64, alpha float64, ptr, idx []int32, val, x []float64)")
		alpha = avx2.spread("alpha").AsX()
	} else {
		avx2.begin(name, "(dst []float64, ptr, idx []int32, val, x []float64)")
	}
	dst, ptr, row := base("dst"), base("ptr"), counter()
	e := entries{idx: base("idx"), val: base("val"), x: base("x"), k: index(at(ptr, 0))}
	steps(row, length("dst"), 1, func() {
		e.prefetch()
		sum := e.dot(index(element(ptr, row, 4).Offset(4)))
		if add {
			asm.VFMADD213SD(element(dst, row, word), alpha, sum)
		}
		asm.VMOVSD(sum, element(dst, row, word))
	})
	end()
}

func sparseDot() {
	avx2.begin("sparseDot", "(idx []int32, val, x []float64) float64")
	e := entries{idx: base("idx"), val: base("val"), x: base("x"), k: counter()}
	finish(e.dot(length("idx")))
}

func sparseAxpy() {
	avx2.begin("sparseAxpy", "(alpha float64, idx []int32, val, y []float64)")
	alpha, n := asm.Load(asm.Param("alpha"), asm.XMM()), length("idx")
	entries{idx: base("idx"), val: base("val"), x: base("y"), k: counter()}.axpy(alpha, n)
	asm.RET()
}

// axpy adds alpha times the entries before stop to their partners.
func (e entries) axpy(alpha, stop reg.Register) {
	for _, step := range []int{unroll, 1} {
		steps(e.k, stop, step, func() {
			for offset := range step {
				target := e.partner(offset)
				sum := scalar.load(target)
				asm.VFMADD231SD(e.value(offset), alpha, sum)
				scalar.store(sum, target)
			}
		})
	}
}
