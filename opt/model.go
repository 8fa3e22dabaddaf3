// Package opt states a convex problem in its own words, and solves it with package solve.
//
//	m := opt.New()
//	x := m.Var("x", 3, opt.Lower(0))
//	budget := m.Require("budget", opt.Le(opt.Dot(prices, x), 100))
//	m.Maximize(opt.Dot(values, x), opt.SumSquares(x))
//	s, err := m.Solve(ctx, solve.Options{}) // s.Value(x), s.Price(budget)
//
// An [Expr] is an affine vector, a [Convex] is a convex scalar, and [Data] is whatever has no
// variables. Functions take only the kinds that keep a problem convex. Where two lengths meet, they
// must be equal, or one must be 1 and is then repeated. Slices and matrices are copied.
//
// Building returns no errors. A faulty expression carries its error to the model that uses it, which
// keeps the first as a [*solve.InputError], with the line that caused it.
//
// A model, with its parameters, solvers and solutions, serves one goroutine at a time.
package opt

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/solve"
)

// A Model holds variables, parameters, constraints and an objective. The zero Model is empty and
// ready, and must not be copied after use.
type Model struct {
	err error

	variables   []*variable
	size        int // their entries
	boundInputs paramSet
	params      []paramValue
	chains      chains

	// The rows of the solver's matrices of the same names.
	a, c, k, f section
	objective
	terms, rowTerms []placedTerm
	weights         []*Param // those that must not be negative

	variableNames, rowNames families

	// These count changes: of the structure, of any parameter, and of one that multiplies variables.
	structure, data, coefficients int
}

// New returns an empty model.
func New() *Model { return new(Model) }

// Err returns the first error in building the model, or that of a parameter's present value.
// [Model.Problem] and [Model.Solve] return it too.
func (m *Model) Err() error {
	if m.err != nil {
		return m.err
	}
	for _, p := range m.params {
		if p.err != nil {
			return p.err
		}
	}
	return nil
}

// fail keeps err, if it is the first, as a fault of the named part of the model.
func (m *Model) fail(name string, err error) {
	if m.err == nil && err != nil {
		m.err = &solve.InputError{Field: name, Reason: err.Error()}
	}
}

// A variable is a run of the solver's variables.
type variable struct {
	label
	model        *Model
	column, size int
	lower, upper Expr
	bounded      bool
	hasTerm      []bool // by entry; nil if none has
}

// A Bound limits a variable. Unlike a constraint it holds exactly, and costs the solver no row.
type Bound struct {
	value Expr
	upper bool
}

// Lower is a lower bound, for all entries or for each.
func Lower[T Data](value T) Bound { return Bound{Const(value), false} }

// Upper is an upper bound, for all entries or for each.
func Upper[T Data](value T) Bound { return Bound{Const(value), true} }

// Var adds a vector of variables, whose entries are called name[0], name[1] and so on. If the name
// is used again, the numbers go on.
func (m *Model) Var(name string, size int, bounds ...Bound) Expr {
	names := m.variableNames.of(name)
	names.indexed = true
	return m.addVariable(names, size, bounds...)
}

// Scalar adds one variable.
func (m *Model) Scalar(name string, bounds ...Bound) Expr {
	return m.addVariable(m.variableNames.of(name), 1, bounds...)
}

func (m *Model) addVariable(names *family, size int, bounds ...Bound) Expr {
	v := &variable{model: m, column: m.size, size: size, bounded: len(bounds) > 0,
		lower: number(math.Inf(-1)), upper: number(math.Inf(1))}
	if err := v.setBounds(names.name, bounds); err != nil {
		m.fail(names.String(), err)
		return failed(err)
	}
	v.label = names.take(size)
	m.variables, m.size = append(m.variables, v), m.size+size
	m.boundInputs |= v.lower.node.inputs | v.upper.node.inputs
	m.structure++
	return whole(&node{kind: variableNode, width: oneVariable, operands: &operands{variable: v}}, size)
}

func (v *variable) setBounds(name string, bounds []Bound) error {
	switch {
	case name == "":
		return faultf("a variable needs a name")
	case v.size < 0 || v.size > csr.MaxSize-v.column:
		return faultf("the size is %d, and must be from 0 to %d", v.size, csr.MaxSize-v.column)
	case len(bounds) > 2 || len(bounds) == 2 && bounds[0].upper == bounds[1].upper:
		return faultf("a variable takes at most one Lower and one Upper")
	}
	for _, b := range bounds {
		if err := b.value.fault(); err != nil {
			return err
		}
		if n := b.value.Len(); n != 1 && n != v.size {
			return faultf("a bound has %d entries for %s", n, plural.Of(v.size, "variable"))
		}
		if b.upper {
			v.upper = b.value
		} else {
			v.lower = b.value.filled()
		}
	}
	return nil
}
