package opt

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// A Convex is a convex scalar function of a model's variables. It can be minimized, or bounded from
// above. The zero Convex is 0, and no operation changes one.
type Convex struct{ atom *atom }

// A Cost is a [Convex], or an [Expr] of length 1.
type Cost interface{ convex() Convex }

type atomKind uint8

const (
	errorAtom atomKind = iota
	sumAtom            // weight·(left + right)
	affineAtom
	squaresAtom
	quadAtom
	termAtom
	maxAtom
)

// An atom is a function of the expression e, or a sum of others.
type atom struct {
	kind        atomKind
	e           Expr
	matrix      *csr.Matrix
	term        prox.Term
	left, right *atom
	weight      weight
	count       int // of the functions in a sum
	err         error
}

// A weight is a number times some scalar parameters.
type weight struct {
	factor float64
	params []*Param
}

func (w weight) times(other weight) weight {
	if other.params != nil {
		w.params = slices.Concat(w.params, other.params)
	}
	return weight{w.factor * other.factor, w.params}
}

func (w weight) inputs() (set paramSet) {
	for _, p := range w.params {
		set |= setOf(p.index)
	}
	return set
}

// of returns the weight times e.
func (w weight) of(e Expr) Expr {
	for _, p := range w.params {
		e = Times(p, e)
	}
	return e.Scale(w.factor)
}

func (f Convex) convex() Convex { return f }

func (e Expr) convex() Convex {
	if e.Len() != 1 {
		return failedConvex(faultf("a cost must be a scalar, unlike %s: take its Sum", e.withLength()))
	}
	return apply(atom{kind: affineAtom}, e)
}

func convexOf(cost Cost) Convex {
	if cost == nil {
		return failedConvex(faultf("a cost is nil"))
	}
	return cost.convex()
}

func failedConvex(err error) Convex { return Convex{&atom{err: err}} }

func (f Convex) fault() error {
	if f.atom == nil {
		return nil
	}
	return f.atom.err
}

// apply returns a function of e. That of no entries is 0.
func apply(a atom, e Expr) Convex {
	if err := e.fault(); err != nil {
		return failedConvex(err)
	}
	if e.Len() == 0 {
		return Convex{}
	}
	a.e, a.count = e.filled(), 1
	return Convex{&a}
}

// SumSquares returns Σ eᵢ².
func SumSquares(e Expr) Convex { return apply(atom{kind: squaresAtom}, e) }

// Quad returns eᵀQe, for a Q that is symmetric and positive semidefinite, with both triangles.
func Quad(q mat.Matrix, e Expr) Convex {
	if p := matrixParamOf(q); p != nil {
		return failedConvex(faultf("Quad takes no parameter such as %s: use SumSquares and Mul with its factor", p.name))
	}
	matrix, err := loadMatrix(q)
	switch err = cmp.Or(e.fault(), err); {
	case err != nil:
		return failedConvex(err)
	case matrix.Rows != e.Len() || matrix.Cols != e.Len():
		return failedConvex(faultf("Quad joins a %d×%d matrix and %s", matrix.Rows, matrix.Cols, e.withLength()))
	case !matrix.EqualsTranspose():
		if err := solve.Validate(&solve.Problem{H: public(matrix)}); err != nil {
			return failedConvex(faultf("Quad of %v needs a symmetric matrix, but as %v", e, err))
		}
	}
	return apply(atom{kind: quadAtom, matrix: matrix}, e)
}

// Term returns a term of package prox, or one of your own, at e. The term is kept, not copied. To be
// bounded in a constraint it must be prox.Piecewise, a prox.Logistic, a prox.GroupL2 or a prox.Set.
func Term(term prox.Term, e Expr) Convex {
	if err := checkTerm(term, e); err != nil {
		return failedConvex(err)
	}
	return apply(atom{kind: termAtom, term: term}, e)
}

func checkTerm(term prox.Term, e Expr) error {
	if term == nil {
		return faultf("the term of %v is nil", e)
	}
	if checked, ok := term.(prox.Checked); ok && e.fault() == nil {
		if err := checked.Check(e.Len()); err != nil {
			return faultf("%T of %s: %v", term, e.withLength(), err)
		}
	}
	return e.fault()
}

// Norm1 returns Σ |eᵢ|.
func Norm1(e Expr) Convex { return Term(prox.L1{Weight: 1}, e) }

// Norm2 returns the Euclidean norm of e.
func Norm2(e Expr) Convex { return Term(prox.GroupL2{Weight: 1}, e) }

// NormInf returns the largest |eᵢ|.
func NormInf(e Expr) Convex { return apply(atom{kind: maxAtom}, Concat(e, e.Scale(-1))) }

// SumPositive returns Σ max(eᵢ, 0), the usual cost of passing a soft limit.
func SumPositive(e Expr) Convex { return Term(prox.Hinge{Weight: 1}, number(1).Minus(e)) }

// Max returns the largest entry of e.
func Max(e Expr) Convex {
	if e.Len() == 0 {
		return failedConvex(faultf("Max needs an entry, but %v has none", e))
	}
	return apply(atom{kind: maxAtom}, e)
}

// Plus returns f + other.
func (f Convex) Plus(other Cost) Convex { return f.join(convexOf(other), weight{factor: 1}) }

// Scale returns f times a number that is finite and not negative.
func (f Convex) Scale(factor float64) Convex {
	if f.fault() == nil && (!finite(factor) || factor < 0) {
		return failedConvex(faultf("a convex function is scaled by %g, which must be finite and not negative", factor))
	}
	return f.join(Convex{}, weight{factor: factor})
}

// Times returns f times a parameter of length 1, which must not be negative at a solve.
func (f Convex) Times(p *Param) Convex {
	e := Const(p)
	if err := cmp.Or(f.fault(), e.fault()); err != nil {
		return failedConvex(err)
	}
	if e.Len() != 1 {
		return failedConvex(faultf("a convex function is scaled by %s, which must be a scalar", e.withLength()))
	}
	p.multiplies = true
	return f.join(Convex{}, weight{1, []*Param{p}})
}

func (f Convex) join(other Convex, w weight) Convex {
	if err := cmp.Or(f.fault(), other.fault()); err != nil {
		return failedConvex(err)
	}
	count := f.count() + other.count()
	if count > csr.MaxSize {
		return failedConvex(faultf("a sum has more than %d convex functions", csr.MaxSize))
	}
	return Convex{&atom{kind: sumAtom, left: f.atom, right: other.atom, weight: w, count: count}}
}

func (f Convex) count() int {
	if f.atom == nil {
		return 0
	}
	return f.atom.count
}

// A summand is one function of a sum, with its whole weight.
type summand struct {
	*atom
	by weight
}

// summands yields the functions of f from left to right. It does not recurse, since a sum may be deep.
func (f Convex) summands(yield func(summand) bool) {
	for stack := []summand{{f.atom, weight{factor: 1}}}; len(stack) > 0; {
		s := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch {
		case s.atom == nil || s.count == 0:
		case s.kind == sumAtom:
			w := s.by.times(s.weight)
			stack = append(stack, summand{s.right, w}, summand{s.left, w})
		case !yield(s):
			return
		}
	}
}
