package dense

// This file finds eigenvalues of a symmetric tridiagonal matrix of about unit size, given as its
// diagonal d and the entries e beside it. e is as long as d, and its last entry is not used.

import "math"

const (
	epsilon = 0x1p-53
	// mostSweeps for one eigenvalue is many times what finite data need.
	mostSweeps = 60
)

// rotateToDiagonal replaces d by the eigenvalues, in no order, by the implicit QL method with
// Wilkinson's shift (Golub and Van Loan, Matrix Computations, section 8.3). It overwrites e, and
// applies its rotations to the rows of vectors, unless that is nil.
func rotateToDiagonal(d, e []float64, vectors *Matrix) {
	for first := range d {
		for range mostSweeps {
			last := first
			for last+1 < len(d) && math.Abs(e[last]) > epsilon*(math.Abs(d[last])+math.Abs(d[last+1])+epsilon) {
				last++
			}
			if last == first {
				break
			}
			chaseBulge(d, e, first, last, vectors)
		}
	}
}

// chaseBulge is one QL sweep over an unreduced block.
func chaseBulge(d, e []float64, first, last int, vectors *Matrix) {
	half := (d[first+1] - d[first]) / 2
	shift := d[first] - e[first]*e[first]/(half+math.Copysign(math.Sqrt(half*half+e[first]*e[first]), half))
	kept, sine, cosine, moved := d[last]-shift, 1.0, 1.0, 0.0
	for i := last - 1; i >= first; i-- {
		bulge, coupling := sine*e[i], cosine*e[i]
		squared := bulge*bulge + kept*kept
		length := math.Sqrt(squared)
		e[i+1], d[i+1] = length, d[i+1]-moved
		if length < negligible {
			e[i+1], e[last] = 0, 0
			return
		}
		inverse := length * (1 / squared)
		sine, cosine = bulge*inverse, kept*inverse
		t := (d[i]-d[i+1])*sine + 2*cosine*coupling
		moved, kept = sine*t, cosine*t-coupling
		d[i+1] += moved
		if vectors != nil {
			rotate(vectors.Row(i), vectors.Row(i+1), cosine, sine)
		}
	}
	d[first], e[first], e[last] = d[first]-moved, kept, 0
}

// rotate sets x to cosine·x − sine·y, and y to sine·x + cosine·y.
func rotate(x, y []float64, cosine, sine float64) {
	y = y[:len(x)]
	for j, u := range x {
		x[j], y[j] = cosine*u-sine*y[j], sine*u+cosine*y[j]
	}
}

// LeastTridiagonal returns a lower bound on the least eigenvalue that is within precision times the
// matrix's norm, or within rounding. It bisects on whether T − shift·I is definite, at three shifts
// a time since their divisions overlap.
func LeastTridiagonal(d, e []float64, precision float64) float64 {
	lo, hi, norm, before := math.Inf(1), math.Inf(1), 0.0, 0.0
	for i, entry := range d {
		after := 0.0
		if i+1 < len(d) {
			after = math.Abs(e[i])
		}
		lo, hi, norm = min(lo, entry-before-after), min(hi, entry), max(norm, math.Abs(entry)+before+after)
		before = after
	}
	for hi-lo > max(precision, 4*epsilon)*norm+negligible {
		quarter := (hi - lo) / 4
		s1, s2, s3 := lo+quarter, lo+2*quarter, lo+3*quarter
		p1, p2, p3 := d[0]-s1, d[0]-s2, d[0]-s3
		definite := 3
		for i := 1; definite > 0; i++ {
			switch {
			case !(p1 > 0):
				definite = 0
			case !(p2 > 0):
				definite = min(definite, 1)
			case !(p3 > 0):
				definite = min(definite, 2)
			}
			if i == len(d) {
				break
			}
			square := e[i-1] * e[i-1]
			p1, p2, p3 = d[i]-s1-square/p1, d[i]-s2-square/p2, d[i]-s3-square/p3
		}
		ends := [...]float64{lo, s1, s2, s3, hi}
		lo, hi = ends[definite], ends[definite+1]
	}
	return lo
}
