//go:build !amd64 || purego

package dense

func multiplyPanel(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, cols, depth int, alpha, beta float64) {
	multiplyPanelGeneric(c, cStride, a, down, across, b, bStride, rows, cols, depth, alpha, beta)
}

func substitutePanel(x []float64, xStride int, l []float64, down, across int, inverses []float64, cols int) {
	substitutePanelGeneric(x, xStride, l, down, across, inverses, cols)
}

func transpose(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	transposeGeneric(dst, dstStride, src, srcStride, rows, cols)
}
