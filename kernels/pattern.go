package kernels

// This file holds the products with compressed rows, each O(entries used). The indices are
// checked once, so that the loops need not.

import (
	"errors"
	"fmt"
	"math"
)

// A Pattern is the checked structure of a matrix in compressed rows. Its methods take the
// matrix's entries as val, and vectors that are at least as long as they need.
type Pattern struct {
	cols     int
	ptr, idx []int32
}

// NewPattern checks that row i has the columns idx[ptr[i]:ptr[i+1]], all in [0, cols). It keeps
// both slices, which must not change afterwards.
func NewPattern(cols int, ptr, idx []int32) (Pattern, error) {
	if cols < 0 {
		return Pattern{}, fmt.Errorf("kernels: %d columns", cols)
	}
	if len(ptr) == 0 || ptr[0] != 0 || int(ptr[len(ptr)-1]) != len(idx) {
		return Pattern{}, errors.New("kernels: row pointers do not span the indices")
	}
	start := int32(0)
	for i, end := range ptr[1:] {
		if end < start {
			return Pattern{}, fmt.Errorf("kernels: row %d ends before it starts", i)
		}
		start = end
	}
	if k := firstOutside(idx, cols); k >= 0 {
		return Pattern{}, fmt.Errorf("kernels: entry %d is in column %d of %d", k, idx[k], cols)
	}
	return Pattern{cols, ptr, idx}, nil
}

// firstOutside returns the place of the first index that is not in [0, limit), or -1.
func firstOutside(idx []int32, limit int) int {
	bound := uint32(min(int64(limit), math.MaxInt32+1))
	k := 0
	for ; k+4 <= len(idx); k += 4 {
		four := idx[k : k+4 : k+4]
		if uint32(four[0]) >= bound || uint32(four[1]) >= bound || uint32(four[2]) >= bound || uint32(four[3]) >= bound {
			break
		}
	}
	for ; k < len(idx); k++ {
		if uint32(idx[k]) >= bound {
			return k
		}
	}
	return -1
}

// MulRows sets dst[i] to row i times x, for i in [lo, hi). Each has the bits of RowDot.
func (p *Pattern) MulRows(dst, val, x []float64, lo, hi int) {
	p.check(val, x, lo, hi)
	require(hi <= len(dst))
	mulRows(dst[lo:hi], p.ptr[lo:hi+1], p.idx, val, x)
}

// AddRows adds alpha times row i times x to dst[i], for i in [lo, hi). The rows are taken in
// order and dst may be x, which makes this a triangular solve.
func (p *Pattern) AddRows(dst []float64, alpha float64, val, x []float64, lo, hi int) {
	p.check(val, x, lo, hi)
	require(hi <= len(dst))
	addRows(dst[lo:hi], alpha, p.ptr[lo:hi+1], p.idx, val, x)
}

// RowDot returns row i times x.
func (p *Pattern) RowDot(i int, val, x []float64) float64 {
	p.check(val, x, i, i+1)
	lo, hi := p.ptr[i], p.ptr[i+1]
	return sparseDot(p.idx[lo:hi], val[lo:hi], x)
}

// RowAxpy adds alpha times row i to y.
func (p *Pattern) RowAxpy(i int, alpha float64, val, y []float64) {
	p.check(val, y, i, i+1)
	lo, hi := p.ptr[i], p.ptr[i+1]
	sparseAxpy(alpha, p.idx[lo:hi], val[lo:hi], y)
}

func (p *Pattern) check(val, x []float64, lo, hi int) {
	require(len(val) >= len(p.idx) && len(x) >= p.cols && 0 <= lo && lo <= hi && hi < len(p.ptr))
}
