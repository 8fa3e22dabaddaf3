package dense

// This file holds the matrix product, in the manner of Goto and van de Geijn ("Anatomy of
// high-performance matrix multiplication", 2008). A panel of the right factor stays in the first
// cache while the rows of the left one pass by from the second.

import "github.com/blockqp/blockqp/internal/sys/par"

const (
	// panelWidth columns fill the registers, and panelDepth rows of them the first cache.
	panelWidth, panelDepth = 32, 128
	// A task owns a block of the product this large. Its height pays for the copy of a panel.
	blockHeight, blockWidth = 192, 128
	// triangleHeight rows of a triangular left factor share the zeros that they skip.
	triangleHeight = 48
	// A product of fewer multiplications than sharedWork is over before another core could join it.
	sharedWork = 1 << 20
)

// A Shape says which parts of a product can be skipped. Shapes combine by |.
type Shape uint8

// A triangular factor must hold its zeros. Under UpperOnly, what the result holds below its
// diagonal has no meaning.
const (
	Full      Shape = 0
	UpperOnly Shape = 1 << iota
	LeftLower
	LeftUpper
	RightLower
	RightUpper
)

// Work is the workspace of one caller at a time.
type Work struct {
	pool   *par.Pool
	panels [][]float64 // one for each worker, made when first needed

	product      product
	substitution substitution

	productTask, substitutionTask func(index, worker int)
}

// NewWork returns a workspace that shares large operations over the pool, which may be nil.
func NewWork(pool *par.Pool) *Work {
	w := &Work{pool: pool, panels: make([][]float64, pool.Threads())}
	w.productTask, w.substitutionTask = w.multiplyBlock, w.substituteColumns
	return w
}

func (w *Work) poolFor(multiplications int) *par.Pool {
	if multiplications < sharedWork {
		return nil
	}
	return w.pool
}

// panel returns a worker's room for size entries of a panel.
func (w *Work) panel(worker, size int) []float64 {
	if len(w.panels[worker]) < size {
		w.panels[worker] = aligned(min(2*size, panelWidth*panelDepth))
	}
	return w.panels[worker]
}

type product struct {
	c, a, b     Matrix
	alpha, beta float64
	shape       Shape
}

// Mul sets C to A·B.
func (w *Work) Mul(c, a, b Matrix, shape Shape) { w.MulAdd(c, 1, a, b, 0, shape) }

// MulAdd sets C to alpha·A·B + beta·C, where C overlaps neither factor. If beta is 0, C is not read.
func (w *Work) MulAdd(c Matrix, alpha float64, a, b Matrix, beta float64, shape Shape) {
	require(c.Rows == a.Rows && a.Cols == b.Rows && b.Cols == c.Cols && c.across == 1)
	if c.Rows == 0 || c.Cols == 0 {
		return
	}
	if c.Rows <= blockHeight && c.Cols <= panelWidth && 0 < a.Cols && a.Cols <= panelDepth && b.across == 1 {
		multiplyPanel(c.data, c.down, a.data, a.down, a.across, b.data, b.down, c.Rows, c.Cols, a.Cols, alpha, beta)
		return
	}
	w.product = product{c, a, b, alpha, beta, shape}
	w.poolFor(c.Rows*c.Cols*a.Cols).Run(pieces(c.Rows, blockHeight)*pieces(c.Cols, blockWidth), w.productTask)
}

func pieces(length, most int) int { return (length + most - 1) / most }

// piece returns one of the nearly equal pieces of a length. They start at multiples of the unit,
// which divides most.
func piece(index, length, most, unit int) (lo, hi int) {
	size := pieces(pieces(length, pieces(length, most)), unit) * unit
	return min(length, index*size), min(length, (index+1)*size)
}

func (w *Work) multiplyBlock(index, worker int) {
	const bandHeight = 6
	p := &w.product
	across := pieces(p.c.Cols, blockWidth)
	top, bottom := piece(index/across, p.c.Rows, blockHeight, bandHeight)
	left, right := piece(across-1-index%across, p.c.Cols, blockWidth, panelWidth)
	for k := 0; k == 0 || k < p.a.Cols; k += panelDepth {
		for j := left; j < right; j += panelWidth {
			w.multiplyByPanel(worker, span{top, bottom}, span{j, min(right, j+panelWidth)}, span{k, min(p.a.Cols, k+panelDepth)})
		}
	}
}

type span struct{ lo, hi int }

func (s span) size() int { return s.hi - s.lo }

// within returns the part of a sum that is not zero, for some lines of a triangular factor.
func (s span) within(lines span, endsAtDiagonal, startsAtDiagonal bool) span {
	if endsAtDiagonal {
		s.hi = min(s.hi, lines.hi)
	}
	if startsAtDiagonal {
		s.lo = max(s.lo, lines.lo)
	}
	return s
}

// multiplyByPanel adds some terms of the product to a block that is one panel wide. The first terms
// also apply beta.
func (w *Work) multiplyByPanel(worker int, rows, cols, terms span) {
	p := &w.product
	beta, height := 1.0, blockHeight
	if terms.lo == 0 {
		beta = p.beta
	}
	if p.shape&UpperOnly != 0 {
		rows.hi = min(rows.hi, cols.hi)
	}
	if p.shape&(LeftLower|LeftUpper) != 0 {
		height = triangleHeight
	}
	terms = terms.within(cols, p.shape&RightUpper != 0, p.shape&RightLower != 0).within(rows, p.shape&LeftLower != 0, p.shape&LeftUpper != 0)
	var panel Matrix
	if terms.size() > 0 && rows.size() > 0 {
		panel = p.b.Slice(terms.lo, terms.hi, cols.lo, cols.hi)
		if panel.across != 1 || panel.down > panelDepth && rows.size() >= triangleHeight {
			stride := pieces(panel.Cols, lineEntries) * lineEntries
			copied := Matrix{panel.Rows, panel.Cols, stride, 1, w.panel(worker, panel.Rows*stride)}
			copied.Copy(panel)
			panel = copied
		}
	}
	for i := rows.lo; i < rows.hi; i += height {
		band := span{i, min(rows.hi, i+height)}
		if k := terms.within(band, p.shape&LeftLower != 0, p.shape&LeftUpper != 0); k.size() > 0 {
			multiplyPanel(p.c.data[i*p.c.down+cols.lo:], p.c.down, p.a.data[i*p.a.down+k.lo*p.a.across:], p.a.down, p.a.across,
				panel.data[(k.lo-terms.lo)*panel.down:], panel.down, band.size(), cols.size(), k.size(), p.alpha, beta)
		} else if beta != 1 {
			p.c.Slice(band.lo, band.hi, cols.lo, cols.hi).Scale(beta)
		}
	}
}

// Scale multiplies every entry by a factor. A factor of 0 clears even a NaN.
func (m Matrix) Scale(factor float64) {
	if factor == 0 {
		m.Clear()
		return
	}
	for i := range m.Rows {
		scale(m.Row(i), factor)
	}
}

func scale(x []float64, factor float64) {
	for j := range x {
		x[j] *= factor
	}
}
