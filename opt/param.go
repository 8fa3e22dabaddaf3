package opt

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/solve"
)

// A parameter points to its value in the model. Values never change, but are replaced, so a
// solution can keep those that it was solved with.
type parameter struct {
	model      *Model
	name       string
	index      int
	multiplies bool // it is a factor of variables or of a convex function
}

type paramValue struct {
	vector []float64
	matrix *csr.Matrix
	err    error
	since  int // the model's count of changes of data when it was set
}

// A paramSet holds the parameters that something depends on, by their index modulo 32. So it may hold
// others too, which costs only time.
type paramSet uint32

func setOf(index int) paramSet { return 1 << (index % 32) }

// changedSince returns the parameters that have changed since a count of changes of data.
func (m *Model) changedSince(data int) (changed paramSet) {
	for index, value := range m.params {
		if value.since > data {
			changed |= setOf(index)
		}
	}
	return changed
}

func (m *Model) addParameter(name string, value paramValue) parameter {
	m.params = append(m.params, value)
	return parameter{model: m, name: name, index: len(m.params) - 1}
}

// value gives a parameter of no model an empty one. Its error comes where it is used.
func (p *parameter) value() *paramValue {
	if p.model == nil {
		return &paramValue{matrix: csr.Zero(0, 0)}
	}
	return &p.model.params[p.index]
}

// replace gives p a copy of a new value, or else an error that lasts until it gets one.
func (p *parameter) replace(next paramValue) {
	old := p.value()
	if next.err != nil {
		old.err = &solve.InputError{Field: p.name, Reason: next.err.Error()}
		return
	}
	old.err = nil
	if p.model == nil || slices.Equal(old.vector, next.vector) && sameMatrix(old.matrix, next.matrix) {
		return
	}
	p.model.data++
	if p.multiplies {
		p.model.coefficients++
	}
	*old = paramValue{vector: slices.Clone(next.vector), matrix: next.matrix, since: p.model.data}
}

func sameMatrix(a, b *csr.Matrix) bool {
	return a == b || a != nil && b != nil && a.SamePattern(b) && slices.Equal(a.Val, b.Val)
}

// A Param is a vector of data that may change between solves. It serves wherever [Data] does.
type Param struct {
	parameter
	expr Expr
}

// Param adds a parameter with its first values, which fix its length.
func (m *Model) Param(name string, values ...float64) *Param {
	p := &Param{parameter: m.addParameter(name, paramValue{})}
	p.expr = whole(&node{kind: paramNode, constant: true, inputs: setOf(p.index), operands: &operands{param: &p.parameter}}, len(values))
	if len(values) == 0 {
		m.fail(name, faultf("a parameter needs its first values"))
	}
	p.Set(values...)
	return p
}

// Set replaces the values. After bad ones the model has an error, until they are replaced in turn.
func (p *Param) Set(values ...float64) {
	err := checkNumbers(values)
	if len(values) != p.expr.Len() {
		err = faultf("Set has %s for %s", plural.Of(len(values), "value"), plural.Of(p.expr.Len(), "entry"))
	}
	p.replace(paramValue{vector: values, err: err})
}

// A MatrixParam is a matrix for [Mul] that may change between solves. It is a mat.Matrix.
type MatrixParam struct{ parameter }

// MatrixParam adds a parameter with its first value, which fixes its shape.
func (m *Model) MatrixParam(name string, value mat.Matrix) *MatrixParam {
	matrix, err := loadMatrix(value)
	if err != nil {
		m.fail(name, err)
		matrix = csr.Zero(0, 0)
	}
	return &MatrixParam{m.addParameter(name, paramValue{matrix: matrix})}
}

// Set replaces the value, as [Param.Set] does. The new one may have its entries in other places.
func (p *MatrixParam) Set(value mat.Matrix) {
	matrix, err := loadMatrix(value)
	if rows, cols := p.Dims(); err == nil && (matrix.Rows != rows || matrix.Cols != cols) {
		err = faultf("Set has a %d×%d matrix for one of %d×%d", matrix.Rows, matrix.Cols, rows, cols)
	}
	p.replace(paramValue{matrix: matrix, err: err})
}

// Dims returns the numbers of rows and columns.
func (p *MatrixParam) Dims() (rows, cols int) { return p.value().matrix.Rows, p.value().matrix.Cols }

// At returns an entry of the present value.
func (p *MatrixParam) At(i, j int) float64 { return public(p.value().matrix).At(i, j) }

// T returns a view of the transpose, which Mul refuses.
func (p *MatrixParam) T() mat.Matrix { return mat.Transpose{Matrix: p} }

// matrixParamOf returns the parameter that matrix is, or is a view of, or nil.
func matrixParamOf(matrix mat.Matrix) *MatrixParam {
	if view, ok := matrix.(mat.Transpose); ok {
		return matrixParamOf(view.Matrix)
	}
	p, _ := matrix.(*MatrixParam)
	return p
}
