// Package kkt factors the quasi-definite system that every engine meets,
//
//	⎡ H + diag(shift)   Mᵀ            Fᵀ ⎤ ⎡x⎤
//	⎢ M                −diag(slack)      ⎥ ⎢y⎥
//	⎣ F                               −I ⎦ ⎣t⎦,
//
// analysing it once for any number of diagonals. A vector of the system is x, y and t end to end.
package kkt

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A Shape says which unknowns are eliminated before the factorization.
type Shape int

const (
	// Natural works on the rows if H is diagonal and they are not too many, and otherwise eliminates
	// nothing but the singletons and short rows of a large system. It needs a positive shift.
	Natural Shape = iota
	// Normal eliminates the rows, short of making the matrix much denser. If it keeps none, the
	// shift may be zero, and a failed pivot shows that the matrix on x is singular.
	Normal
)

const (
	// shortColumn is the longest column that Natural eliminates unasked. The ordering decides on the
	// longer ones, since each would become a clique.
	shortColumn = 12
	// Normal eliminates rows up to the length at which the cliques would hold normalGrowth times
	// the entries of the rows, or smallCliques entries if that is more.
	normalGrowth = 20
	smallCliques = 1 << 22
	// Rows of at most tripleRow entries are the first that an ordering would take. If a system of leastAssembled
	// unknowns has no others, assembling them is quicker than ordering and factoring them.
	tripleRow, leastAssembled = 3, 1000
	// noRow is a length that every row exceeds, so that none is eliminated.
	noRow = -1
)

// A System is an analysed matrix with one factorization.
type System struct {
	N, Rows int // the lengths of x and y
	Size    int // of a whole vector
	// Version changes whenever the factor does, so that those who share it can tell.
	Version int
	// Factorizations and Solves count the calls.
	Factorizations, Solves int

	h, b       *linop.Matrix // b is M above F
	onRows     bool
	hessian    []float64   // H's diagonal, if onRows
	diagonal   []float64   // the magnitudes of what Factorize added, and of hessian
	singletons *singletons // nil unless they are eliminated
	schur      *schur
}

// Analyze plans the factorization of m's system. It returns order.ErrTooDense past the budget, and
// allocates no factor before Factorize.
func Analyze(ctx context.Context, pool *par.Pool, m form.Matrices, shape Shape, budget ldl.Budget) (*System, error) {
	s := newSystem(pool, m, shape)
	z, c, ct := s.blocks()
	limit := noRow
	switch {
	case shape == Normal:
		limit = affordableLength(c)
	case s.onRows && c.Cols*c.Cols <= len(c.Idx):
		limit = c.Cols // even a dense matrix on the rows is smaller than the data
	case s.onRows:
		limit = shortColumn
	case s.singletons != nil:
		limit = pairRow
	case s.Size >= leastAssembled && longestRow(c) <= tripleRow:
		limit = tripleRow
	}
	var err error
	s.schur, err = newSchur(ctx, pool, z, c, ct, limit, budget)
	return s, err
}

// OfHessian is Analyze for matrices without rows in M and F, given the layout of H's own factor.
func OfHessian(pool *par.Pool, m form.Matrices, layout *ldl.Symbolic) *System {
	s := newSystem(pool, m, Natural)
	z, c, _ := s.blocks()
	s.schur = &schur{pool: pool, limit: noRow, z: z, c: c, matrix: z, symbolic: layout}
	return s
}

func newSystem(pool *par.Pool, m form.Matrices, shape Shape) *System {
	s := &System{N: m.H.Rows, Rows: m.M.Rows}
	s.Size = s.N + s.Rows + m.F.Rows
	s.diagonal = form.Filled(s.Size, 1)
	s.bind(pool, m, shape)
	return s
}

func (s *System) bind(pool *par.Pool, m form.Matrices, shape Shape) {
	s.h, s.b, s.onRows, s.singletons = m.H, linop.Stack(m.M, m.F), false, nil
	if shape == Natural && s.b.Rows > 0 {
		s.hessian, s.onRows = m.H.Diagonal()
		s.onRows = s.onRows && !rowsOutnumber(s.b.ByColumns())
		if !s.onRows {
			s.singletons = findSingletons(pool, s.h, s.b)
		}
	}
}

// rowsOutnumber reports whether there are a quarter more rows than columns that join rows, as with
// the differences on a grid. The matrix on the variables is then the smaller one.
func rowsOutnumber(columns *csr.Matrix) bool {
	joining := 0
	for j := range columns.Rows {
		if columns.Len(j) > 1 {
			joining++
		}
	}
	return 4*columns.Cols > 5*joining && joining > 0
}

func longestRow(m *csr.Matrix) (length int) {
	for i := range m.Rows {
		length = max(length, m.Len(i))
	}
	return length
}

// blocks returns the system in the terms of schur. On the rows, x and y change places, and the
// signs of x and of the rows' equations are flipped.
func (s *System) blocks() (z, c *csr.Matrix, ct func() *csr.Matrix) {
	if s.onRows {
		return csr.Zero(s.b.Rows, s.b.Rows), s.b.ByColumns(), s.b.ByRows
	}
	if s.singletons != nil {
		return s.singletons.z, s.singletons.c, s.singletons.transposed
	}
	return s.h.ByRows(), s.b.ByRows(), s.b.ByColumns
}

// Adopt takes new matrices if their entries lie where the old ones' did, keeping the analysis, and
// reports whether it could.
func (s *System) Adopt(m form.Matrices, shape Shape) bool {
	next := *s
	next.bind(s.schur.pool, m, shape)
	if next.onRows != s.onRows {
		return false
	}
	if z, c, ct := next.blocks(); !s.schur.adopt(z, c, ct) {
		return false
	}
	*s = next
	s.Version++
	return true
}

// Flops returns the cost of one Factorize.
func (s *System) Flops() float64 { return s.schur.symbolic.Flops + s.schur.formation }

// Assembly returns the number of entries that one Factorize reads to form its matrix.
func (s *System) Assembly() float64 { return s.schur.formation / 2 }

// Entries returns the number of entries that one Solve reads, twice each.
func (s *System) Entries() int64 {
	entries := s.schur.symbolic.Entries + s.schur.shortEntries
	if s.singletons != nil {
		entries += int64(len(s.singletons.own.Idx))
	}
	return entries
}

// Bytes returns the memory of the factor and of its assembly.
func (s *System) Bytes() int64 { return s.schur.symbolic.Bytes + s.schur.termBytes() }

// KeepsRows reports whether a Normal system has rows that were too long to eliminate.
func (s *System) KeepsRows() bool { return len(s.schur.long) > 0 }

// Factorize factors the system with the given diagonals. The slacks are positive. A pivot that
// loses all but the share tolerance of its diagonal entry is counted and replaced.
func (s *System) Factorize(ctx context.Context, shift, slack []float64, tolerance float64) (ldl.Outcome, error) {
	s.Factorizations++
	s.Version++
	onX, onY := s.diagonal[:s.N], s.diagonal[s.N:]
	vec.Copy(s.schur.pool, onX, shift)
	vec.Copy(s.schur.pool, onY, slack)
	if s.onRows {
		vec.Axpy(s.schur.pool, 1, s.hessian, onX)
		return s.schur.factorize(ctx, onY, onX, tolerance)
	}
	if s.singletons != nil {
		onX, onY = s.singletons.fold(onX, onY)
	}
	return s.schur.factorize(ctx, onX, onY, tolerance)
}

// Solve replaces v by the solution of the system with v on its right.
func (s *System) Solve(v []float64) {
	s.Solves++
	switch x, y := v[:s.N], v[s.N:]; {
	case s.onRows:
		s.schur.solve(y, x, -1)
	case s.singletons != nil:
		s.schur.solve(s.singletons.reduce(x, y), y, 1)
		s.singletons.restore()
	default:
		s.schur.solve(x, y, 1)
	}
}

// AddOffDiagonal adds alpha times the product of v with the matrix without shift, slack and −I.
func (s *System) AddOffDiagonal(dst []float64, alpha float64, v []float64) {
	s.h.AddMul(dst[:s.N], alpha, v[:s.N])
	s.b.AddMulT(dst[:s.N], alpha, v[s.N:])
	s.b.AddMul(dst[s.N:], alpha, v[:s.N])
}

// Share returns a system on the same factor that can Solve while s does, without a pool.
func (s *System) Share() *System {
	shared := *s
	shared.schur = s.schur.share()
	if s.singletons != nil {
		shared.singletons = s.singletons.share()
	}
	shared.h, shared.b = s.h.Share(), s.b.Share()
	return &shared
}

// affordableLength returns the length up to which rows can be eliminated.
func affordableLength(c *csr.Matrix) int {
	allowed := max(smallCliques, normalGrowth*float64(len(c.Idx)))
	if float64(c.Cols)*float64(c.Cols) <= allowed {
		return c.Cols
	}
	for limit := c.Cols; ; limit /= 2 {
		cliques := 0.0
		for i := range c.Rows {
			if length := c.Len(i); length <= limit {
				cliques += float64(length) * float64(length)
			}
		}
		if cliques <= allowed {
			return limit
		}
	}
}
