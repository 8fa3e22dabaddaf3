package opt

// This file gives each part of the objective the place in a solve.Problem that keeps its structure.

import (
	"slices"

	"github.com/blockqp/blockqp/prox"
)

// An objective is a sum to minimize. Its other parts are the model's F and terms.
type objective struct {
	maximize   bool // it is reported with the other sign
	linear     []Expr
	quadratics []summand // of expressions with at most one variable in each entry
	auxiliary  epigraph
}

func (o *objective) inputs() (set paramSet) {
	for _, e := range o.linear {
		set |= e.node.inputs
	}
	for _, s := range o.quadratics {
		set |= s.e.node.inputs | s.by.inputs()
	}
	return set
}

// A placedTerm covers a run of variables, or of rows of K.
type placedTerm struct {
	term        prox.Term
	by          weight
	first, size int
}

const objectiveName = "objective"

// Minimize adds costs to the objective. Every call to it or to [Model.Maximize] adds, and none
// replaces: the first says whether the objective and the prices are reported as costs or as gains.
func (m *Model) Minimize(costs ...Cost) {
	m.openObjective(false)
	for _, cost := range costs {
		f := convexOf(cost)
		m.fail(objectiveName, f.fault())
		for s := range f.summands {
			m.addCost(s)
		}
	}
}

// Maximize adds a scalar gain, less some costs, to the objective, as [Model.Minimize] adds costs.
func (m *Model) Maximize(gain Expr, costs ...Cost) {
	m.openObjective(true)
	m.Minimize(gain.Scale(-1))
	m.Minimize(costs...)
}

func (m *Model) openObjective(maximize bool) {
	m.structure++
	if m.auxiliary.model == nil {
		m.maximize, m.auxiliary = maximize, m.newEpigraph(label{family: &family{name: objectiveName}})
	}
}

func (m *Model) addCost(s summand) {
	m.weights = append(m.weights, s.by.params...)
	switch s.kind {
	case squaresAtom:
		m.addSquares(s)
	case quadAtom:
		m.addQuad(s)
	case termAtom:
		m.addTerm(s)
	default:
		e := s.by.of(m.auxiliary.above(s.atom))
		m.fail(objectiveName, e.fault())
		m.linear = append(m.linear, e)
	}
}

// addSquares uses F, unless the squares are those of variables and so a diagonal of H.
func (m *Model) addSquares(s summand) {
	if n := s.e.node; n.width == oneVariable && !n.constant {
		m.quadratics = append(m.quadratics, s)
		return
	}
	b := m.auxiliary.block(s.e)
	b.weight = new(s.by)
	m.add(&m.f, b)
}

// addQuad gives variables of their own to entries that have several, which would fill H.
func (m *Model) addQuad(s summand) {
	if s.e.node.width == manyVariables {
		z := m.auxiliary.variable(s.e.Len())
		m.add(&m.a, m.auxiliary.block(s.e.Minus(z)))
		s.atom = &atom{kind: quadAtom, matrix: s.matrix, e: z}
	}
	m.quadratics = append(m.quadratics, s)
}

func (m *Model) addTerm(s summand) {
	if !m.fitsVariables(s.term, s.e) {
		m.addRowTerm(s.term, s.by, m.auxiliary.block(s.e))
		return
	}
	v := s.e.node.variable
	if v.hasTerm == nil {
		v.hasTerm = make([]bool, v.size)
	}
	for i := range s.e.size {
		v.hasTerm[s.e.first+i] = true
	}
	m.terms = append(m.terms, placedTerm{s.term, s.by, v.column + int(s.e.first), s.e.Len()})
}

// fitsVariables reports whether e is a run of variables that have no term yet. Beside bounds the
// term must be piecewise, so that its slope can be told from their price.
func (m *Model) fitsVariables(term prox.Term, e Expr) bool {
	if e.node.kind != variableNode || e.scale != 1 || e.node.variable.model != m {
		return false
	}
	v := e.node.variable
	_, piecewise := term.(prox.Piecewise)
	return (piecewise || !v.bounded) && (v.hasTerm == nil || !slices.Contains(v.hasTerm[e.first:e.first+e.size], true))
}

// addRowTerm puts one term on the rows of the blocks, and returns the first.
func (m *Model) addRowTerm(term prox.Term, by weight, blocks ...block) int {
	first := m.k.rows
	for _, b := range blocks {
		m.add(&m.k, b)
	}
	if m.k.rows > first {
		m.rowTerms = append(m.rowTerms, placedTerm{term, by, first, m.k.rows - first})
	}
	return first
}
