package main

// This file describes the kernels of internal/linalg/dense. They work on a panel, which is a few
// vectors wide, in bands of tileRows rows. Every operand is read in place, and the left one may
// have any strides. A mask guards the last vector of a panel that is narrower than the widest.

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A panel is one of the widths that a kernel is written out for.
type panel struct {
	set
	vectors int
	mask    reg.Register // or nil
}

// eachPanel emits body for every width, and a jump to the one that fits the parameter cols.
func (s set) eachPanel(body func(panel)) {
	widest := s.lanes / 2 // as many vectors as leave registers for the operands
	for vectors := 1; vectors <= widest; vectors++ {
		wider := newLabel("wider")
		asm.CMPQ(integer("cols"), op.U8(min(vectors*s.lanes, widest*s.lanes-1)))
		asm.JG(wider)
		body(panel{s, vectors, s.firstLanes(address(at(integer("cols"), -(vectors-1)*s.lanes)))})
		end()
		mark(wider)
	}
	body(panel{s, widest, nil})
	end()
}

var laneNumbers *op.Mem

// firstLanes returns a mask of the first count lanes.
func (s set) firstLanes(count reg.Register) reg.Register {
	if laneNumbers == nil {
		table := asm.GLOBL("laneNumbers", asm.RODATA|asm.NOPTR)
		for lane := range avx512.lanes {
			asm.DATA(lane*word, op.U64(lane))
		}
		laneNumbers = &table
	}
	counts := s.register()
	asm.VMOVQ(count, counts.AsX())
	asm.VPBROADCASTQ(counts.AsX(), counts)
	var mask reg.Register = counts
	if s.lanes == avx512.lanes {
		mask = asm.K()
	}
	asm.VPCMPGTQ(*laneNumbers, counts, mask)
	return mask
}

func (p panel) loadVector(row reg.Register, w int) reg.VecVirtual {
	from := at(row, w*p.bytes())
	if p.mask == nil || w < p.vectors-1 {
		return p.load(from)
	}
	r := p.register()
	if p.lanes == avx512.lanes {
		asm.VMOVUPD_Z(from, p.mask, r)
	} else {
		asm.VMASKMOVPD(from, p.mask, r)
	}
	return r
}

func (p panel) storeVector(r reg.VecVirtual, row reg.Register, w int) {
	to := at(row, w*p.bytes())
	switch {
	case p.mask == nil || w < p.vectors-1:
		p.store(r, to)
	case p.lanes == avx512.lanes:
		asm.VMOVUPD(r, p.mask, to)
	default:
		asm.VMASKMOVPD(r, p.mask, to)
	}
}

// accumulate returns the products of a band's rows with the first depth rows of the panel at right,
// and how far it went along the band's rows. It leaves right at the next row of the panel.
func (p panel) accumulate(rows []reg.Register, step op.Op, right reg.Register, stride, depth op.Op) ([][]reg.VecVirtual, reg.Register) {
	sums := times(len(rows), func() []reg.VecVirtual { return times(p.vectors, p.zero) })
	along := counter()
	steps(counter(), depth, 1, func() {
		var vectors []reg.VecVirtual
		for w := range p.vectors {
			vectors = append(vectors, p.loadVector(right, w))
		}
		for r, row := range rows {
			left := p.broadcast(element(row, along, 1))
			for w, sum := range sums[r] {
				asm.VFMADD231PD(vectors[w], left, sum)
			}
		}
		asm.ADDQ(step, along)
		asm.ADDQ(stride, right)
	})
	return sums, along
}

// multiplyPanel sets C to alpha·A·B + beta·C, and does not read C if beta is 0.
func (s set) multiplyPanel() {
	s.begin("multiplyPanel", "(c *float64, cStride int, a *float64, aDown, aAcross int, b *float64, bStride, rows, cols, depth int, alpha, beta float64)")
	bytes := func(name string) op.Mem { return local(inBytes(integer(name))) }
	cStride, down, across, bStride := bytes("cStride"), bytes("aDown"), bytes("aAcross"), bytes("bStride")
	a, left, depth := local(integer("a")), local(integer("rows")), local(integer("depth"))
	s.eachPanel(func(p panel) {
		nextBand, overwrite, stored, done := newLabel("band"), newLabel("overwrite"), newLabel("stored"), newLabel("done")
		c := integer("c")
		mark(nextBand)
		ahead := copyOf(c)
		for range tileRows {
			for line := 0; line < p.vectors*p.bytes(); line += cacheLine {
				asm.PREFETCHT0(at(ahead, line))
			}
			asm.ADDQ(cStride, ahead)
		}
		rows := clamped(a, down, left)
		sums, _ := p.accumulate(rows, across, integer("b"), bStride, depth)
		alpha := p.spread("alpha")
		storeBand := func(beta reg.VecVirtual) {
			for _, row := range sums {
				for w, sum := range row {
					asm.VMULPD(alpha, sum, sum)
					if beta != nil {
						asm.VFMADD231PD(p.loadVector(c, w), beta, sum)
					}
					p.storeVector(sum, c, w)
				}
				asm.ADDQ(cStride, c)
				asm.DECQ(left)
				asm.JE(done)
			}
		}
		beta, bits := p.spread("beta"), asm.GP64()
		asm.VMOVQ(beta.AsX(), bits)
		asm.ADDQ(bits, bits)
		asm.JE(overwrite)
		storeBand(beta)
		asm.JMP(stored)
		mark(overwrite)
		storeBand(nil)
		mark(stored)
		asm.ADDQ(down, rows[tileRows-1])
		asm.MOVQ(rows[tileRows-1], a)
		asm.JMP(nextBand)
		mark(done)
	})
}

// substitutePanel replaces X by L⁻¹X, given the inverses of L's diagonal.
func (s set) substitutePanel() {
	s.begin("substitutePanel", "(x *float64, xStride int, l *float64, lDown, lAcross int, inverses *float64, rows, cols int)")
	bytes := func(name string) op.Mem { return local(inBytes(integer(name))) }
	xStride, down, across := bytes("xStride"), bytes("lDown"), bytes("lAcross")
	l, left, known := local(integer("l")), local(integer("rows")), local(counter())
	s.eachPanel(func(p panel) {
		nextBand, done := newLabel("band"), newLabel("done")
		mark(nextBand)
		rows, x := clamped(l, down, left), integer("x")
		sums, along := p.accumulate(rows, across, x, xStride, known)
		inverses := address(element(integer("inverses"), copyOf(known), word))
		for r := range rows {
			inverse := p.broadcast(at(inverses, r*word))
			for w, sum := range sums[r] {
				asm.VSUBPD(sum, p.loadVector(x, w), sum)
				asm.VMULPD(inverse, sum, sum)
				p.storeVector(sum, x, w)
			}
			asm.DECQ(left)
			asm.JE(done)
			for q := r + 1; q < tileRows; q++ {
				entry := p.broadcast(element(rows[q], along, 1))
				for w, sum := range sums[q] {
					asm.VFMADD231PD(sums[r][w], entry, sum)
				}
			}
			asm.ADDQ(across, along)
			asm.ADDQ(xStride, x)
		}
		asm.ADDQ(down, rows[tileRows-1])
		asm.MOVQ(rows[tileRows-1], l)
		asm.ADDQ(op.U8(tileRows), known)
		asm.JMP(nextBand)
		mark(done)
	})
}

// transposeQuads sets the rows of dst to the columns of src, whose sides are multiples of four.
func transposeQuads() {
	avx2.begin("transposeQuads", "(dst *float64, dstStride int, src *float64, srcStride, rows, cols int)")
	dstStride, srcStride, src, i := inBytes(integer("dstStride")), inBytes(integer("srcStride")), integer("src"), counter()
	steps(i, integer("rows"), avx2.lanes, func() {
		rows, dst, j := rowPointers(src, srcStride, avx2.lanes), address(element(integer("dst"), i, word)), counter()
		steps(j, integer("cols"), 2, func() {
			halves := times(2, asm.YMM)
			for r, half := range halves {
				asm.VMOVUPD(element(rows[r], j, word), half.AsX())
				asm.VINSERTF128(op.U8(1), element(rows[r+2], j, word), half, half)
			}
			for _, column := range interleave(halves[0], halves[1]) {
				avx2.store(column, at(dst, 0))
				asm.ADDQ(dstStride, dst)
			}
		})
		asm.LEAQ(element(src, srcStride, avx2.lanes), src)
	})
	end()
}
