package opt

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/sparse"
)

// An Expr is a vector that is affine in a model's variables. A scalar is a vector of length 1, and
// the zero Expr is the scalar 0. No operation changes an Expr.
type Expr struct {
	// It is scale times a run of a node's rows.
	node        *node
	first, size int32
	scale       float64
}

// Data is a number, a vector or a parameter.
type Data interface {
	int | float64 | []float64 | *Param
}

// Affine is an expression, or data.
type Affine interface{ Data | Expr }

// Const returns data as an expression.
func Const[T Data](value T) Expr { return exprOf(value) }

// exprOf asks for the type through a pointer, which keeps the value off the heap.
func exprOf[T Affine | Convex](value T) Expr {
	switch value := any(&value).(type) {
	case *Expr:
		return value.filled()
	case *int:
		return number(float64(*value))
	case *float64:
		if math.IsNaN(*value) {
			return failed(faultf("a number is NaN"))
		}
		return number(*value)
	case *[]float64:
		if err := checkNumbers(*value); err != nil {
			return failed(err)
		}
		return whole(&node{constant: true, operands: &operands{values: slices.Clone(*value)}}, len(*value))
	case **Param:
		if p := *value; p != nil && p.model != nil {
			return p.expr
		}
	}
	return failed(faultf("a Param must come from Model.Param"))
}

func checkNumbers(values []float64) error {
	if len(values) > csr.MaxSize {
		return faultf("a vector has more than %d entries", csr.MaxSize)
	}
	if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
		return faultf("a vector has NaN at index %d", i)
	}
	return nil
}

// Len returns the number of entries.
func (e Expr) Len() int { return int(e.filled().size) }

// At returns entry i, counted from 0.
func (e Expr) At(i int) Expr {
	if e.fault() == nil && uint(i) >= uint(e.Len()) {
		return failed(faultf("At(%d) is outside %s", i, e.withLength()))
	}
	return e.Slice(i, i+1)
}

// Slice returns the entries from lo up to hi.
func (e Expr) Slice(lo, hi int) Expr {
	e = e.filled()
	switch {
	case e.fault() != nil:
		return e
	case lo < 0 || hi < lo || hi > e.Len():
		return failed(faultf("Slice(%d, %d) is outside %s", lo, hi, e.withLength()))
	}
	return Expr{e.node, e.first + int32(lo), int32(hi - lo), e.scale}
}

// Pick returns the entries at the given indices, in that order.
func (e Expr) Pick(indices ...int) Expr {
	parts := make([]Expr, len(indices))
	for k, i := range indices {
		parts[k] = e.At(i)
	}
	return Concat(parts...)
}

// Scale returns e times a finite number.
func (e Expr) Scale(factor float64) Expr {
	e = e.filled()
	if e.fault() == nil && !finite(factor) {
		return failed(faultf("%v is scaled by %g", e, factor))
	}
	e.scale *= factor
	return e
}

// Plus returns e + other.
func (e Expr) Plus(other Expr) Expr { return add("Plus", e, other) }

// Minus returns e − other.
func (e Expr) Minus(other Expr) Expr { return subtract("Minus", e, other) }

func subtract(operation string, a, b Expr) Expr { return add(operation, a, b.Scale(-1)) }

func add(operation string, a, b Expr) Expr {
	a, b = a.filled(), b.filled()
	switch {
	case a.isZero():
		return b
	case b.isZero():
		return a
	}
	if sum, ok := chain(a, b); ok {
		return sum
	}
	return combine(plusNode, operation, a, b)
}

// Times returns the product of data and e, entry by entry.
func Times[T Data](factors T, e Expr) Expr { return multiply("Times", Const(factors), e) }

// Dot returns Σ factorsᵢ·eᵢ.
func Dot[T Data](factors T, e Expr) Expr { return multiply("Dot", Const(factors), e).Sum() }

func multiply(operation string, factors, e Expr) Expr {
	if factors.node == one && finite(factors.scale) {
		return e.Scale(factors.scale)
	}
	return combine(timesNode, operation, e.filled(), factors)
}

func combine(kind nodeKind, operation string, a, b Expr) Expr {
	size, err := commonLength(operation, a, b)
	if err != nil {
		return failed(err)
	}
	n := &node{kind: kind, a: a, b: b}
	n.reads(a, a.Len() < size)
	if kind == plusNode {
		n.reads(b, b.Len() < size)
		n.width = min(a.node.width+b.node.width, manyVariables)
	} else if b.node.kind == paramNode {
		n.multipliesBy(b.node.param)
	}
	return whole(n, size)
}

func commonLength(operation string, a, b Expr) (int, error) {
	switch err := cmp.Or(a.fault(), b.fault()); {
	case err != nil:
		return 0, err
	case a.size == b.size || b.size == 1:
		return a.Len(), nil
	case a.size == 1:
		return b.Len(), nil
	}
	b.scale = math.Abs(b.scale)
	return 0, faultf("%s joins %s and %s", operation, a.withLength(), b.withLength())
}

// Sum returns the sum of the entries.
func (e Expr) Sum() Expr {
	if e.Len() == 1 {
		return e
	}
	n := &node{kind: sumNode, a: e}
	n.reads(e, false)
	n.mixes()
	return whole(n, 1)
}

// Mul returns the product of a matrix and e. A sparse matrix stays sparse, and a [*MatrixParam] may
// change between solves.
func Mul(matrix mat.Matrix, e Expr) Expr {
	e = e.filled()
	n := &node{kind: productNode, a: e, operands: new(operands)}
	n.reads(e, true)
	n.mixes()
	err := e.fault()
	if p := matrixParamOf(matrix); p != nil && p.model == nil {
		err = faultf("a MatrixParam must come from Model.MatrixParam")
	} else if p != nil {
		n.param = &p.parameter
		n.multipliesBy(n.param)
		if matrix != mat.Matrix(p) {
			err = cmp.Or(err, faultf("Mul takes no view of the parameter %s: make its transpose a parameter", p.name))
		}
	} else if err == nil {
		n.matrix, err = loadMatrix(matrix)
	}
	if err != nil {
		return failed(err)
	}
	rows, cols := matrix.Dims()
	if cols != e.Len() {
		return failed(faultf("Mul joins a %d×%d matrix and %s", rows, cols, e.withLength()))
	}
	return whole(n, rows)
}

func loadMatrix(matrix mat.Matrix) (*csr.Matrix, error) {
	rows, err := sparse.ToCSR(matrix)
	if err != nil {
		return nil, faultf("%v", err)
	}
	m := csr.Open((*csr.Sealed)(rows))
	if k := slices.IndexFunc(m.Val, notFinite); k >= 0 {
		return nil, faultf("a matrix has %g at (%d, %d)", m.Val[k], runOf(m.Ptr, int32(k)), m.Idx[k])
	}
	return m, nil
}

// runOf returns the last run that starts at i or before.
func runOf(starts []int32, i int32) int {
	next, _ := slices.BinarySearch(starts, i+1)
	return next - 1
}

func finite(v float64) bool    { return math.Abs(v) <= math.MaxFloat64 }
func notFinite(v float64) bool { return !finite(v) }
