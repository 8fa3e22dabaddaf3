package model

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// A Signal is a recovered vector.
type Signal struct {
	Values    []float64
	Objective float64 // the minimum of the model's formula
}

// BasisPursuit recovers a sparse x from few measurements (Chen, Donoho and Saunders, 1998). It
// minimizes ‖x‖₁ subject to ‖Ax − B‖₂ ≤ Noise.
type BasisPursuit struct {
	A     mat.Matrix
	B     []float64
	Noise float64 // zero asks for Ax = B
}

// Solve solves the problem.
func (m BasisPursuit) Solve(ctx context.Context, o solve.Options) (*Signal, error) {
	columns, err := m.load()
	if err != nil {
		return nil, err
	}
	rows, n := columns.Cols, columns.Rows
	p := &solve.Problem{A: fromColumns(columns), B: m.B, Terms: []solve.Term{{Func: prox.L1{Weight: 1}, Size: n}}}
	if m.Noise > 0 {
		a := newAssembler(rows, len(columns.Idx)+rows)
		a.block(0, 1, columns)
		a.identity(0, rows, 1)
		p.A, p.Terms = a.matrix(), append(p.Terms, solve.Term{Func: prox.Ball{Radius: m.Noise}, Offset: n})
	}
	result, err := minimize(ctx, p, o)
	if result == nil {
		return nil, err
	}
	return &Signal{result.X[:n:n], floats.Norm(result.X[:n], 1)}, err
}

func (m BasisPursuit) load() (*csr.Matrix, error) {
	columns, err := loadColumns("A", m.A)
	if err != nil {
		return nil, err
	}
	return columns, cmp.Or(checkVector("B", m.B, count{columns.Cols, "row of A"}), checkAmount("Noise", m.Noise),
		checkSize("A", float64(len(columns.Idx))+float64(columns.Cols)+float64(columns.Rows)))
}
