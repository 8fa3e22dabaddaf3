package program

import (
	"iter"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/dense"
)

// An Affine is the expression Σ Values[k]·x[Cols[k]] + Constant.
type Affine struct {
	Cols     []int32
	Values   []float64
	Constant float64
}

// rowOf returns an expression that shares row i of m.
func rowOf(m *csr.Matrix, i int, constant float64) Affine {
	cols, values := m.Row(i)
	return Affine{cols, values, constant}
}

func (a Affine) isConstant() bool { return !slices.ContainsFunc(a.Values, isNonzero) }

func (a Affine) times(factor float64) Affine {
	return Affine{a.Cols, scaled(a.Values, factor), 0 + factor*a.Constant} // never −0
}

func scaled(values []float64, factor float64) []float64 {
	product := make([]float64, len(values))
	for k, value := range values {
		product[k] = factor * value
	}
	return product
}

// A Constraint puts expressions in a cone.
type Constraint struct {
	Cone
	Rows []Affine
}

// ConeRows yields the cones on K, each with its first row. Its Rows are valid until the next.
func (p *Problem) ConeRows() iter.Seq2[int, Constraint] {
	return func(yield func(int, Constraint) bool) {
		var rows []Affine
		first := 0
		for _, run := range p.Cones {
			for range run.Count {
				rows = rows[:0]
				for i := first; i < first+run.Size; i++ {
					rows = append(rows, rowOf(p.K, i, at(p.E, i, 0)))
				}
				if !yield(first, Constraint{run.Cone, rows}) {
					return
				}
				first += run.Size
			}
		}
	}
}

// LinearRows lists the rows of A and C and the bounds as expressions that are Zero, Nonnegative or
// Nonpositive: one for an equality, and otherwise one for each finite side. It leaves out the bounds
// at zero if signsApart is set.
func (p *Problem) LinearRows(signsApart bool) (kinds []Kind, rows []Affine) {
	add := func(row Affine, lower, upper float64) {
		side := func(kind Kind, value float64) {
			if !math.IsInf(value, 0) {
				kinds, rows = append(kinds, kind), append(rows, Affine{row.Cols, row.Values, 0 - value})
			}
		}
		if lower == upper {
			side(Zero, lower)
		} else {
			side(Nonnegative, lower)
			side(Nonpositive, upper)
		}
	}
	for i := range rowsOf(p.A) {
		add(rowOf(p.A, i, 0), at(p.B, i, 0), at(p.B, i, 0))
	}
	for i := range rowsOf(p.C) {
		lower, upper := p.sides(i)
		add(rowOf(p.C, i, 0), lower, upper)
	}
	variables, one := counting(0, p.Variables()), []float64{1}
	for j := range variables {
		lower, upper := p.Bounds(j)
		if signsApart && lower == 0 {
			lower = math.Inf(-1)
		}
		if signsApart && upper == 0 {
			upper = math.Inf(1)
		}
		add(Affine{Cols: variables[j : j+1], Values: one}, lower, upper)
	}
	return kinds, rows
}

// Sign returns the linear set that variable j's bounds at zero put it in.
func (p *Problem) Sign(j int) Kind {
	switch lower, upper := p.Bounds(j); {
	case lower == 0 && upper == 0:
		return Zero
	case lower == 0:
		return Nonnegative
	case upper == 0:
		return Nonpositive
	}
	return Free
}

// Order returns that of a semidefinite cone.
func (c Cone) Order() int { return dense.PackedOrder(c.Size) }

// TrianglePlace returns where entry (i, j) of a symmetric matrix, or its mirror image, is in a
// semidefinite cone's vector, and the factor that it has there.
func TrianglePlace(order, i, j int) (place int, factor float64) {
	factor = math.Sqrt2
	if i == j {
		factor = 1
	}
	return dense.PackedIndex(order, min(i, j), max(i, j)), factor
}

// A MatrixEntry is entry (I, J), with I ≥ J, of the matrix that multiplies a variable in a
// semidefinite constraint. The Variable of the constant matrix is Constant.
type MatrixEntry struct {
	Variable, I, J int
	Value          float64
}

// MatrixEntries yields the nonzeros of a semidefinite constraint.
func (c Constraint) MatrixEntries() iter.Seq[MatrixEntry] {
	return func(yield func(MatrixEntry) bool) {
		order := c.Order()
		for j := range order {
			for i := j; i < order; i++ {
				place, factor := TrianglePlace(order, i, j)
				for variable, value := range c.Rows[place].Terms() {
					if !yield(MatrixEntry{variable, i, j, value / factor}) {
						return
					}
				}
			}
		}
	}
}

// Terms yields the nonzero coefficients by variable, and first the constant as that of Constant.
func (a Affine) Terms() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if a.Constant != 0 && !yield(Constant, a.Constant) {
			return
		}
		for k, j := range a.Cols {
			if a.Values[k] != 0 && !yield(int(j), a.Values[k]) {
				return
			}
		}
	}
}
