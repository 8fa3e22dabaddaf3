// Package convex tells whether H is positive semidefinite, by the cheapest test that settles it.
//
// Files round their data, so H counts as convex if H + Allowance·diag(H) + 1e-12·‖H‖∞·I is definite.
package convex

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/linalg/lanczos"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// Allowance is the share of its diagonal by which H may fall short of being semidefinite.
	Allowance = 1e-4
	normShare = 1e-12
	// rounding is the share that arithmetic alone accounts for, and that earns no warning.
	rounding = 1e-9

	// A factor is cheap if it takes no more flops than this plus so many for each entry of H: a
	// fraction of a second, or some hundred products.
	cheapFlops    = 5e9
	flopsPerEntry = 500
	lanczosSteps  = 40

	// A dense factor is tried first up to the order denseOrder, if the matrix would have at most
	// densePlaces for each entry of H. It then takes less time than a sparse one's ordering.
	denseOrder, densePlaces = 400, 16

	// A sparse factor's layout is kept up to these entries, and flops for each entry of H.
	keptEntries, keptFlopsPerEntry = 1 << 20, 200
)

// A Finding is what is known of a matrix that was not found indefinite.
type Finding struct {
	Proved bool // else only a bounded search found no negative curvature
	// Rounded is set if H is convex only by the allowance.
	Rounded bool
	// Factor, unless nil, is the upper triangle U with UᵀU = H that the proof came from.
	Factor *dense.Matrix
	// Layout, unless nil, is that of a sparse factor of H, too small for a better order to be worth a search.
	Layout *ldl.Symbolic
}

// An Error says that H is not convex, and what shows it.
type Error struct{ Evidence string }

func (e *Error) Error() string {
	return "is not positive semidefinite, so the problem is not convex: " + e.Evidence
}

// Check returns an *Error for an indefinite h, or ctx's error. memory returns the bytes that a
// factor of the given order may take.
func Check(ctx context.Context, pool *par.Pool, h *linop.Matrix, memory func(order int) int64) (Finding, error) {
	if h.IsZero() {
		return Finding{Proved: true}, nil
	}
	if !h.HasEntries() {
		return search(ctx, pool, h)
	}
	m := h.ByRows()
	norm, dominant := gershgorin(pool, m)
	if dominant {
		return Finding{Proved: true}, nil
	}
	if n := m.Rows; n <= denseOrder && n*n <= densePlaces*len(m.Idx) && 8*int64(dense.Room(n, n)) <= memory(n) {
		finding := factorDensely(m, norm)
		if finding.Proved {
			return finding, nil
		}
	}
	diagonal, _ := m.Diagonal(pool)
	for j, d := range diagonal {
		if d*(1+Allowance)+normShare*norm <= 0 {
			return Finding{}, &Error{fmt.Sprintf("its diagonal entry %d has the wrong sign", j+1)}
		}
	}
	budget := ldl.Budget{Entries: max(1, memory(m.Rows)/8), Flops: cheapFlops + flopsPerEntry*float64(len(m.Idx))}
	symbolic, err := ldl.Analyze(ctx, pool, m, budget)
	if errors.Is(err, order.ErrTooDense) {
		return search(ctx, pool, h)
	} else if err != nil {
		return Finding{}, err
	}
	finding, err := factor(ctx, symbolic.NewFactor(pool), m.Val, diagonal, norm)
	if symbolic.Entries <= keptEntries && symbolic.Flops <= keptFlopsPerEntry*float64(len(m.Idx)) {
		finding.Layout = symbolic
	}
	return finding, err
}

// gershgorin returns ‖m‖∞, and whether each diagonal entry outweighs the rest of its row.
func gershgorin(pool *par.Pool, m *csr.Matrix) (norm float64, dominant bool) {
	t := pool.Reduce(m.Rows, func(lo, hi int) (t par.Tally) {
		for i := lo; i < hi; i++ {
			cols, values := m.Row(i)
			sum, diagonal := 0.0, 0.0
			for k, j := range cols {
				sum += math.Abs(values[k])
				if int(j) == i {
					diagonal = values[k]
				}
			}
			if sum > t.Max[0] {
				t.Max[0] = sum
			}
			if sum > (2+rounding)*diagonal {
				t.Sum[0]++
			}
		}
		return t
	})
	return t.Max[0], t.Sum[0] == 0
}

// factorDensely proves m convex if it is so up to rounding.
func factorDensely(m *csr.Matrix, norm float64) Finding {
	u, work := dense.New(m.Rows, m.Rows), dense.NewWork(nil)
	u.SetUpper(m)
	definite := work.Cholesky(u)
	if definite {
		return Finding{Proved: true, Factor: &u}
	}
	u.SetUpper(m)
	for j := range m.Rows {
		u.Row(j)[j] += rounding*u.At(j, j) + normShare*norm
	}
	return Finding{Proved: work.Cholesky(u)}
}

func factor(ctx context.Context, f *ldl.Factor, val, diagonal []float64, norm float64) (Finding, error) {
	shift := make([]float64, len(diagonal))
	var outcome ldl.Outcome
	for _, share := range [...]float64{rounding, Allowance} {
		for j, d := range diagonal {
			shift[j] = share*d + normShare*norm
		}
		var err error
		outcome, err = f.Factorize(ctx, val, shift, ldl.Pivots{Positive: len(shift), Replacement: 1})
		if err != nil || outcome.Failed == 0 {
			return Finding{Proved: true, Rounded: share == Allowance}, err
		}
	}
	return Finding{}, &Error{fmt.Sprintf("it curves downward in a direction that involves variable %d", outcome.First+1)}
}

// search looks for negative curvature in H scaled to a unit diagonal.
func search(ctx context.Context, pool *par.Pool, h *linop.Matrix) (Finding, error) {
	scale, scratch := allowanceDiagonal(pool, h), make([]float64, h.Rows)
	for j, d := range scale {
		scale[j] = 1 / math.Sqrt(d)
	}
	least, _ := lanczos.New(pool, h.Rows, lanczosSteps).Extremes(ctx, func(dst, x []float64) {
		vec.Multiply(pool, scratch, x, scale)
		h.Mul(dst, scratch)
		vec.Multiply(pool, dst, dst, scale)
	})
	if ctx.Err() == nil && least < -Allowance {
		return Finding{}, &Error{fmt.Sprintf("scaled to a unit diagonal, it has an eigenvalue of %.3g or less", least)}
	}
	return Finding{Rounded: least < -math.Sqrt(rounding*Allowance)}, ctx.Err()
}

// allowanceDiagonal returns the positive diagonal D for which H + Allowance·D must be definite.
func allowanceDiagonal(pool *par.Pool, h *linop.Matrix) []float64 {
	diagonal, _ := h.Diagonal()
	norm := kernels.MaxAbs(diagonal)
	if h.HasEntries() {
		norm, _ = gershgorin(pool, h.ByRows())
	}
	for j, d := range diagonal {
		diagonal[j] = max(d+normShare/Allowance*norm, math.SmallestNonzeroFloat64)
	}
	return diagonal
}

// Watch returns a function to call with a solver's points. It returns an *Error once H curves
// downward between two of them, which is the way that iterates move on an indefinite problem.
func Watch(pool *par.Pool, h *linop.Matrix) func(x []float64) error {
	weight, last, image := allowanceDiagonal(pool, h), make([]float64, h.Rows), make([]float64, h.Rows)
	return func(x []float64) error {
		vec.Combine(pool, last, 1, x, -1, last)
		h.Mul(image, last)
		curvature := vec.Dot(pool, last, image)
		vec.Multiply(pool, image, weight, last)
		allowed := Allowance * vec.Dot(pool, last, image)
		vec.Copy(pool, last, x)
		if curvature < -allowed {
			return &Error{"it curves downward between two iterates"}
		}
		return nil
	}
}
