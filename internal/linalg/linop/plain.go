package linop

// This file holds the products behind the optimality test, which owe nothing to the vector kernels.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// PlainMul sets dst to Mx, and magnitude, unless it is nil, to |M||x|, or to |Mx| for an operator.
// It sums each row from left to right and rounds each product, as the textbook loop does, so its
// bits depend on neither the kernels nor the storage order.
func (m *Matrix) PlainMul(dst, magnitude, x []float64) {
	switch {
	case m.operator != nil:
		m.operator.MulVec(dst, x)
		for i := range magnitude {
			magnitude[i] = math.Abs(dst[i])
		}
	case isZero(x):
		vec.Clear(m.pool, dst)
		vec.Clear(m.pool, magnitude)
	case m.byRows != nil || m.gatherPays(m.byCols.m, x):
		m.ByRows()
		m.byRows.apply(m.pool, product{kind: plain, dst: dst, magnitude: magnitude, x: x})
	default:
		scatter(dst, magnitude, m.byCols.m, x)
	}
}

// PlainMulT sets dst to Mᵀx, and magnitude to |M|ᵀ|x|, in the manner of PlainMul.
func (m *Matrix) PlainMulT(dst, magnitude, x []float64) {
	switch {
	case m.operator != nil:
		m.operator.MulVecT(dst, x)
		for i := range magnitude {
			magnitude[i] = math.Abs(dst[i])
		}
	case isZero(x):
		vec.Clear(m.pool, dst)
		vec.Clear(m.pool, magnitude)
	case m.byCols != nil || m.gatherPays(m.byRows.m, x):
		m.ByColumns()
		m.byCols.apply(m.pool, product{kind: plain, dst: dst, magnitude: magnitude, x: x})
	default:
		scatter(dst, magnitude, m.byRows.m, x)
	}
}

// gatherPays reports whether a product with the transpose of t is worth the other storage order, in which
// the cores can share it. A scatter runs on one, but skips the zeros of x.
func (m *Matrix) gatherPays(t *csr.Matrix, x []float64) bool {
	const leastGain = 4
	cores := m.pool.Cores()
	if cores < leastGain || len(t.Idx) < cores*leastBandWork {
		return false
	}
	scattered := 0
	for j, v := range x {
		if v != 0 {
			scattered += t.Len(j)
		}
	}
	return scattered >= leastGain*len(t.Idx)/min(cores, t.Cols)
}

func isZero(x []float64) bool { return !slices.ContainsFunc(x, func(v float64) bool { return v != 0 }) }

func gather(dst, magnitude []float64, m *csr.Matrix, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		if magnitude != nil && i+1 < hi && int(m.Ptr[i+2]-m.Ptr[i]) == 2*m.Cols {
			gatherFullPair(dst[i:i+2], magnitude[i:i+2], m.Val[m.Ptr[i]:], x[:m.Cols])
			i++
			continue
		}
		cols, values := m.Row(i)
		sum, size := 0.0, 0.0
		for k, j := range cols {
			term := float64(values[k] * x[j]) // the conversion forbids a fused multiply-add
			sum += term
			size += math.Abs(term)
		}
		dst[i] = sum
		if magnitude != nil {
			magnitude[i] = size
		}
	}
}

// gatherFullPair is gather for two rows without gaps, which need no indices, and whose sums overlap in time.
func gatherFullPair(dst, magnitude, values, x []float64) {
	first, second := values[:len(x)], values[len(x):][:len(x)]
	var sum0, sum1, size0, size1 float64
	for j, v := range x {
		term0, term1 := float64(first[j]*v), float64(second[j]*v)
		sum0, size0 = sum0+term0, size0+math.Abs(term0)
		sum1, size1 = sum1+term1, size1+math.Abs(term1)
	}
	dst[0], dst[1], magnitude[0], magnitude[1] = sum0, sum1, size0, size1
}

// scatter multiplies by the transpose of t, and skips the zeros of x.
func scatter(dst, magnitude []float64, t *csr.Matrix, x []float64) {
	clear(dst)
	clear(magnitude)
	for j, factor := range x {
		if factor == 0 {
			continue
		}
		rows, values := t.Row(j)
		for k, i := range rows {
			term := float64(values[k] * factor)
			dst[i] += term
			if magnitude != nil {
				magnitude[i] += math.Abs(term)
			}
		}
	}
}

// PreciseMul sets dst to Mx as if computed in twice the precision and then rounded (Ogita, Rump and
// Oishi, SIAM J. Sci. Comput. 26, 2005). An operator is taken at its word.
func (m *Matrix) PreciseMul(dst, x []float64) {
	if m.operator != nil {
		m.operator.MulVec(dst, x)
		return
	}
	m.ByRows()
	m.byRows.apply(m.pool, product{kind: precise, dst: dst, x: x})
}

// PreciseMulT sets dst to Mᵀx in the manner of PreciseMul.
func (m *Matrix) PreciseMulT(dst, x []float64) {
	if m.operator != nil {
		m.operator.MulVecT(dst, x)
		return
	}
	m.ByColumns()
	m.byCols.apply(m.pool, product{kind: precise, dst: dst, x: x})
}

func gatherPrecisely(dst []float64, m *csr.Matrix, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		var sum ExactSum
		sum.AddRow(1, m, i, x)
		dst[i] = sum.Value()
	}
}

// An ExactSum adds with Knuth's error-free transformation, as if in twice the precision.
type ExactSum struct{ sum, lost float64 }

// Add adds v.
func (s *ExactSum) Add(v float64) {
	total := s.sum + v
	part := total - s.sum
	s.lost += (s.sum - (total - part)) + (v - part)
	s.sum = total
}

// AddProduct adds a·b without rounding it.
func (s *ExactSum) AddProduct(a, b float64) {
	term := float64(a * b)
	s.Add(term)
	s.lost += math.FMA(a, b, -term)
}

// AddRow adds row i of m times x, with a sign of 1 or −1, and returns the sum of the terms' magnitudes.
func (s *ExactSum) AddRow(sign float64, m *csr.Matrix, i int, x []float64) (size float64) {
	sum, lost := sign*s.sum, sign*s.lost
	cols, values := m.Row(i)
	for k, j := range cols {
		a, b := values[k], x[j]
		term := float64(a * b)
		total := sum + term
		part := total - sum
		lost += (sum - (total - part)) + (term - part) + math.FMA(a, b, -term)
		sum, size = total, size+math.Abs(term)
	}
	s.sum, s.lost = sign*sum, sign*lost
	return size
}

// Value returns the sum.
func (s *ExactSum) Value() float64 { return s.sum + s.lost }

// Norm returns the Frobenius norm, or zero for an operator.
func (m *Matrix) Norm() float64 {
	if m.norm == 0 && m.Entries() > 0 {
		stored, _ := m.Stored()
		m.norm = math.Sqrt(m.pool.Reduce(len(stored.Val), func(lo, hi int) (t par.Tally) {
			t.Sum[0] = kernels.Dot(stored.Val[lo:hi], stored.Val[lo:hi])
			return t
		}).Sum[0])
	}
	return m.norm
}
