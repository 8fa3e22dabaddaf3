package dense

// This file is the portable form of the kernels. The assembly comes from kernels/gen.

// multiplyPanelGeneric keeps the sums of two rows and four columns in registers.
func multiplyPanelGeneric(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, cols, depth int, alpha, beta float64) {
	store := func(to []float64, sums ...float64) {
		for j, sum := range sums {
			if beta == 0 {
				to[j] = alpha * sum
			} else {
				to[j] = alpha*sum + beta*to[j]
			}
		}
	}
	for i := 0; i < rows; i += 2 {
		upper, lower, j := a[i*down:], a[min(i+1, rows-1)*down:], 0
		for ; j+4 <= cols; j += 4 {
			var u0, u1, u2, u3, l0, l1, l2, l3 float64
			for k := range depth {
				u, l, v := upper[k*across], lower[k*across], (*[4]float64)(b[k*bStride+j:])
				u0, u1, u2, u3 = u0+u*v[0], u1+u*v[1], u2+u*v[2], u3+u*v[3]
				l0, l1, l2, l3 = l0+l*v[0], l1+l*v[1], l2+l*v[2], l3+l*v[3]
			}
			store(c[i*cStride+j:], u0, u1, u2, u3)
			if i+1 < rows {
				store(c[(i+1)*cStride+j:], l0, l1, l2, l3)
			}
		}
		for ; j < cols; j++ {
			var u, l float64
			for k := range depth {
				u, l = u+upper[k*across]*b[k*bStride+j], l+lower[k*across]*b[k*bStride+j]
			}
			store(c[i*cStride+j:], u)
			if i+1 < rows {
				store(c[(i+1)*cStride+j:], l)
			}
		}
	}
}

func substitutePanelGeneric(x []float64, xStride int, l []float64, down, across int, inverses []float64, cols int) {
	for i, inverse := range inverses {
		row := x[i*xStride:][:cols]
		for k := range i {
			entry := l[i*down+k*across]
			for j, known := range x[k*xStride:][:cols] {
				row[j] -= entry * known
			}
		}
		for j := range row {
			row[j] *= inverse
		}
	}
}

// transposeGeneric sets the rows of dst to the columns of src, which has the given shape.
func transposeGeneric(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	for i := range rows {
		for j, v := range src[i*srcStride:][:cols] {
			dst[j*dstStride+i] = v
		}
	}
}
