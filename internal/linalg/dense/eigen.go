package dense

// This file is the symmetric eigensolver: a reduction to tridiagonal form, then divide and conquer.

import (
	"cmp"
	"math"
	"slices"

	"github.com/blockqp/blockqp/kernels"
)

// Eigen is one caller's workspace for symmetric matrices up to some order. Its methods read the upper
// triangle of their matrix and overwrite all of it. If an entry is not finite, every result is NaN.
type Eigen struct {
	*Work
	order     int
	reduction *reduction

	// What only eigenvectors need is made when first used.
	divider *divider
	rows    Matrix // the eigenvectors of the tridiagonal matrix
	sorted  []int
	values  []float64
}

// NewEigen returns a workspace for orders up to the given one.
func NewEigen(work *Work, order int) *Eigen {
	return &Eigen{Work: work, order: order, reduction: newReduction(work, order)}
}

// EigenBytes returns the memory of a workspace that finds eigenvectors.
func EigenBytes(order int) int64 {
	return 8 * int64(Room(3*order+4*min(order, reductionPanel)+2*min(order, reflectionPanel)+20, order))
}

// reduce brings A to unit size and to tridiagonal form, and returns the power of two that it divided
// by. That is NaN if A is not finite.
func (e *Eigen) reduce(a Matrix) (unit float64) {
	require(a.Rows == a.Cols && a.Rows <= e.order && a.across == 1)
	largest := 0.0
	for i := range a.Rows {
		largest = max(largest, kernels.MaxAbs(a.Row(i)[i:]))
	}
	if !(largest <= math.MaxFloat64) {
		return math.NaN()
	}
	_, exponent := math.Frexp(largest)
	unit = math.Ldexp(1, max(exponent-1, -1022))
	for i := range a.Rows {
		row := a.Row(i)[i:]
		kernels.Combine(row, 1/unit, row, 0, row)
	}
	e.reduction.reduce(a)
	return unit
}

// Least returns the least eigenvalue of A.
func (e *Eigen) Least(a Matrix) float64 {
	switch a.Rows {
	case 1:
		return a.At(0, 0) + 0*a.At(0, 0)
	case 2:
		least, _, _, _ := eigenOfTwo(a.At(0, 0), a.At(0, 1), a.At(1, 1))
		return least
	}
	unit := e.reduce(a)
	d, beside := e.reduction.diagonal, e.reduction.beside
	switch {
	case math.IsNaN(unit):
		return unit
	case 0 < a.Rows && a.Rows <= scalarOrder:
		rotateToDiagonal(d, beside, nil)
		return unit * slices.Min(d)
	}
	return unit * LeastTridiagonal(d, beside, 0)
}

// eigenOfTwo returns the eigenvalues of [a b; b c]. The first one's vector is (cosine, −sine).
func eigenOfTwo(a, b, c float64) (least, most, cosine, sine float64) {
	if !(math.Abs(a/4)+math.Abs(b/4)+math.Abs(c/4) <= math.MaxFloat64) {
		return math.NaN(), math.NaN(), math.NaN(), math.NaN()
	}
	tangent := 0.0
	if b != 0 {
		ratio := (c/2 - a/2) / b
		tangent = math.Copysign(1, ratio) / (math.Abs(ratio) + math.Sqrt(1+ratio*ratio))
	}
	cosine = 1 / math.Sqrt(1+tangent*tangent)
	least, most = a-tangent*b, c+tangent*b
	if least <= most {
		return least, most, cosine, tangent * cosine
	}
	return most, least, tangent * cosine, -cosine
}

// Values returns the eigenvalues of A in increasing order, in a slice that the next call reuses.
// Vectors may follow once, as long as A is left alone.
func (e *Eigen) Values(a Matrix) []float64 {
	if e.divider == nil {
		e.divider, e.rows = newDivider(e.Work, e.order), New(e.order, e.order)
		e.sorted, e.values = make([]int, e.order), make([]float64, e.order)
	}
	n := a.Rows
	e.rows, e.sorted, e.values = e.rows.Reshaped(n, n), e.sorted[:n], e.values[:n]
	for i := range n {
		e.sorted[i] = i
	}
	if n == 2 {
		var cosine, sine float64
		e.values[0], e.values[1], cosine, sine = eigenOfTwo(a.At(0, 0), a.At(0, 1), a.At(1, 1))
		copy(e.rows.data, []float64{cosine, -sine, sine, cosine})
		return e.values
	}
	unit := e.reduce(a)
	e.rows.SetIdentity()
	if math.IsNaN(unit) {
		e.rows.Scale(unit)
		copy(e.values, e.rows.Row(0))
		e.reduction.a = a
		return e.values
	}
	d := e.reduction.diagonal
	e.divider.solve(d, e.reduction.beside, e.rows)
	slices.SortFunc(e.sorted, func(i, j int) int { return cmp.Compare(d[i], d[j]) })
	for at, i := range e.sorted {
		e.values[at] = unit * d[i]
	}
	return e.values
}

// Vectors sets the columns of dst to the eigenvectors of consecutive values, from the given one on.
func (e *Eigen) Vectors(dst Matrix, first int) {
	n, sorted := e.rows.Rows, e.sorted[first:first+dst.Cols]
	require(dst.Rows == n)
	if n <= leafOrder {
		for j, i := range sorted {
			for k, entry := range e.rows.Row(i) {
				dst.Set(k, j, entry)
			}
		}
	} else {
		chosen := e.divider.copied.Reshaped(dst.Cols, n)
		for j, i := range sorted {
			copy(chosen.Row(j), e.rows.Row(i))
		}
		dst.Copy(chosen.T())
	}
	if n > 2 {
		e.reduction.restore(dst)
	}
}
