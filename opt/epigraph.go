package opt

// This file bounds convex functions from above by new variables, rows and cones. The forms are those
// of Ben-Tal and Nemirovski, Lectures on Modern Convex Optimization.

import (
	"context"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/psdroot"
	"github.com/blockqp/blockqp/prox"
)

// An epigraph adds to a model what one constraint, or the objective, needs.
type epigraph struct {
	model           *Model
	variables, rows *family
}

func (m *Model) newEpigraph(owner label) epigraph {
	return epigraph{m, owner.auxiliary(), owner.auxiliary()}
}

func (g epigraph) variable(size int) Expr { return g.model.addVariable(g.variables, size) }

func (g epigraph) block(e Expr) block {
	g.model.fail(g.rows.name, e.fault())
	return block{label: g.rows.take(e.Len()), e: e, limits: atMostZero}
}

func (g epigraph) atMost(left, right Expr) { g.model.add(&g.model.c, g.block(left.Minus(right))) }

func (g epigraph) in(set prox.Set, parts ...Expr) {
	g.model.addRowTerm(set, weight{factor: 1}, g.block(Concat(parts...)))
}

// above returns a scalar whose least value, under the rows that it adds, is the atom's.
func (g epigraph) above(a *atom) Expr {
	switch a.kind {
	case affineAtom:
		return a.e
	case squaresAtom:
		return g.aboveSquares(a.e)
	case quadAtom:
		root, _, err := psdroot.Factor(context.Background(), a.matrix)
		if err != nil {
			return g.refuse(faultf("the matrix in the Quad of %v must be positive semidefinite, with a factor that fits: %v", a.e, err))
		}
		return g.aboveSquares(Mul(public(root), a.e))
	case maxAtom:
		t := g.variable(1)
		g.atMost(a.e, t)
		return t
	}
	return g.aboveTerm(a.term, a.e)
}

func (g epigraph) refuse(err error) Expr {
	g.model.fail(g.rows.name, err)
	return number(0)
}

func (g epigraph) aboveSquares(e Expr) Expr {
	t := g.variable(1)
	g.in(prox.RotatedCone{}, t, number(0.5), e)
	return t
}

func (g epigraph) aboveTerm(term prox.Term, e Expr) Expr {
	switch term := term.(type) {
	case prox.Set:
		g.in(term, e)
		return number(0)
	case prox.GroupL2:
		t := g.variable(1)
		g.in(prox.Cone{}, t, e)
		return t.Scale(term.Weight)
	case prox.Logistic:
		return g.aboveLogistic(term, e)
	case prox.Piecewise:
		return g.abovePieces(term, e)
	}
	return g.refuse(faultf("a %T can be in the objective, but not in a constraint", term))
}

// aboveLogistic uses that log(1 + exp(−e)) ≤ t means exp(−t) + exp(−e − t) ≤ 1.
func (g epigraph) aboveLogistic(term prox.Logistic, e Expr) Expr {
	t, share := g.variable(e.Len()), g.variable(e.Len())
	for i := range e.Len() {
		minusT := t.At(i).Scale(-1)
		g.in(prox.ExpCone{}, minusT, number(1), share.At(i))
		g.in(prox.ExpCone{}, minusT.Minus(e.At(i)), number(1), number(1).Minus(share.At(i)))
	}
	if term.Weights == nil {
		return Dot(term.Weight, t)
	}
	return Dot(term.Weights, t)
}

// abovePieces uses that a piece is ½·Quadratic·e² plus the least z²/(2·Smoothing) + max(Left·d, Right·d)
// with d + z = e − Kink.
func (g epigraph) abovePieces(term prox.Piecewise, e Expr) Expr {
	n := e.Len()
	kink, left, right := make([]float64, n), make([]float64, n), make([]float64, n)
	quadratic, smoothing := make([]float64, n), make([]float64, n)
	for i := range n {
		p := term.Piece(i)
		kink[i], left[i], right[i] = p.Kink, p.Left, p.Right
		quadratic[i], smoothing[i] = math.Sqrt(p.Quadratic/2), math.Sqrt(2*p.Smoothing)
	}
	t, d, squares := g.variable(n), e.Minus(Const(kink)), []Expr(nil)
	if slices.Max(quadratic) != 0 {
		squares = append(squares, Times(quadratic, e))
	}
	if slices.Max(smoothing) != 0 {
		scaled := g.variable(n) // z/√(2·Smoothing)
		squares, d = append(squares, scaled), d.Minus(Times(smoothing, scaled))
	}
	g.atMost(Times(left, d), t)
	g.atMost(Times(right, d), t)
	if squares == nil {
		return t.Sum()
	}
	return t.Sum().Plus(g.aboveSquares(Concat(squares...)))
}
