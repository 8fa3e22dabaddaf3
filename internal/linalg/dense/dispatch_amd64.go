//go:build amd64 && !purego

package dense

// This file sends each kernel to the active set. The assembly checks no bounds: its callers take
// their operands from a Matrix, whose shape was checked against its storage.

import "github.com/blockqp/blockqp/kernels"

var active = kernels.Active()

// avx2Width is that of the widest panel that the AVX2 kernels take.
const avx2Width = 8

func multiplyPanel(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, cols, depth int, alpha, beta float64) {
	switch active {
	case kernels.AVX512:
		multiplyPanelAVX512(&c[0], cStride, &a[0], down, across, &b[0], bStride, rows, cols, depth, alpha, beta)
	case kernels.AVX2:
		for j := 0; j < cols; j += avx2Width {
			multiplyPanelAVX2(&c[j], cStride, &a[0], down, across, &b[j], bStride, rows, min(avx2Width, cols-j), depth, alpha, beta)
		}
	default:
		multiplyPanelGeneric(c, cStride, a, down, across, b, bStride, rows, cols, depth, alpha, beta)
	}
}

func substitutePanel(x []float64, xStride int, l []float64, down, across int, inverses []float64, cols int) {
	switch active {
	case kernels.AVX512:
		substitutePanelAVX512(&x[0], xStride, &l[0], down, across, &inverses[0], len(inverses), cols)
	case kernels.AVX2:
		for j := 0; j < cols; j += avx2Width {
			substitutePanelAVX2(&x[j], xStride, &l[0], down, across, &inverses[0], len(inverses), min(avx2Width, cols-j))
		}
	default:
		substitutePanelGeneric(x, xStride, l, down, across, inverses, cols)
	}
}

func transpose(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	wholeRows, wholeCols := rows&^3, cols&^3
	if active == kernels.Generic || wholeRows == 0 || wholeCols == 0 {
		transposeGeneric(dst, dstStride, src, srcStride, rows, cols)
		return
	}
	transposeQuadsAVX2(&dst[0], dstStride, &src[0], srcStride, wholeRows, wholeCols)
	if wholeCols < cols {
		transposeGeneric(dst[wholeCols*dstStride:], dstStride, src[wholeCols:], srcStride, wholeRows, cols-wholeCols)
	}
	if wholeRows < rows {
		transposeGeneric(dst[wholeRows:], dstStride, src[wholeRows*srcStride:], srcStride, rows-wholeRows, cols)
	}
}
