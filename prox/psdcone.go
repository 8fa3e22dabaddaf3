package prox

import (
	"fmt"

	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/kernels"
)

// PSDCone is the set of positive semidefinite matrices. A matrix of order n is n(n+1)/2 variables:
// its lower triangle by columns, with the entries off the diagonal multiplied by √2. The order is at
// most 10,000. It takes only bounds that all its points satisfy.
type PSDCone struct{}

// Indicator implements [Set].
func (PSDCone) Indicator() {}

// Value returns 0 inside the set, up to rounding, and +Inf outside.
func (PSDCone) Value(x []float64) float64 {
	work := dense.Borrow(len(x))
	defer work.Return()
	return indicator(work.Shortfall(x) <= membership*max(kernels.MaxAbs(x), leastNormal))
}

// Prox sets dst to the projection of v, which drops its negative eigenvalues.
func (PSDCone) Prox(dst, v []float64, _ float64) {
	work := dense.Borrow(len(v))
	defer work.Return()
	work.Project(dst, v)
}

// Recede implements [Receding].
func (t PSDCone) Recede(d []float64) float64 {
	t.Prox(d, d, 1)
	return 0
}

// Check implements [Checked].
func (PSDCone) Check(size int) error {
	if most := dense.PackedSize(dense.MaxPackedOrder); size > most {
		return fmt.Errorf("a semidefinite cone has an order of at most %d, which is a size of %d, but this one's size is %d", dense.MaxPackedOrder, most, size)
	}
	if order := dense.PackedOrder(max(size, 1)); dense.PackedSize(order) != size {
		return fmt.Errorf("a semidefinite cone of order n has the size n(n+1)/2, such as %d or %d, but this one's is %d",
			dense.PackedSize(order), dense.PackedSize(order+1), size)
	}
	return nil
}

// Within implements [Bounded].
func (t PSDCone) Within(lb, ub []float64) (Term, error) {
	return withinImplied(t, lb, ub, func(i int) bool {
		fromEnd := len(lb) - i
		return fromEnd == dense.PackedSize(dense.PackedOrder(fromEnd)) // it is on the diagonal
	})
}
