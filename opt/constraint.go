package opt

import (
	"cmp"
	"math"

	"github.com/blockqp/blockqp/prox"
)

// A Relation is what [Model.Require] makes a constraint of.
type Relation struct {
	// It is f + e + shift within limits, in a set, or with neither equal to 0.
	e      Expr
	shift  float64
	f      Convex
	limits *limits
	set    prox.Set
	turned bool // the right side is on the left
}

// limits are the sides of ranged rows.
type limits struct{ lower, upper Expr }

var (
	atMostZero  = &limits{number(math.Inf(-1)), number(0)}
	atLeastZero = &limits{number(0), number(math.Inf(1))}
)

// Eq is left = right.
func Eq[L, R Affine](left L, right R) Relation {
	return difference("Eq", exprOf(left), exprOf(right), nil)
}

// Le is left ≤ right, entry by entry. A convex left side needs a scalar on the right.
func Le[L Affine | Convex, R Affine](left L, right R) Relation {
	if f, ok := any(&left).(*Convex); ok {
		return bounded(*f, exprOf(right), false)
	}
	return difference("Le", exprOf(left), exprOf(right), atMostZero)
}

// Ge is left ≥ right, entry by entry. A convex right side needs a scalar on the left.
func Ge[L Affine, R Affine | Convex](left L, right R) Relation {
	if f, ok := any(&right).(*Convex); ok {
		return bounded(*f, exprOf(left), true)
	}
	return difference("Ge", exprOf(left), exprOf(right), atLeastZero)
}

// difference relates left − right to zero. A number on the right, the usual case, costs no node.
func difference(operation string, left, right Expr, l *limits) Relation {
	if right.node == one && right.size == 1 {
		return Relation{e: left, shift: -right.scale, limits: l}
	}
	return Relation{e: subtract(operation, left, right), limits: l}
}

func bounded(f Convex, limit Expr, turned bool) Relation {
	if limit.Len() != 1 {
		limit = failed(faultf("a convex function needs a scalar limit, unlike %s", limit.withLength()))
	}
	return Relation{e: limit.Scale(-1), f: f, limits: atMostZero, turned: turned}
}

// Between is lower ≤ e ≤ upper, with one row and one price for each entry of e.
func Between[L, U Data](lower L, e Expr, upper U) Relation {
	r := Relation{e: e.filled(), limits: &limits{Const(lower), Const(upper)}}
	for _, side := range [...]Expr{r.limits.lower, r.limits.upper} {
		if err := cmp.Or(r.e.fault(), side.fault()); err != nil {
			r.e = failed(err)
		} else if side.Len() != 1 && side.Len() != e.Len() {
			r.e = failed(faultf("Between joins %s and %s", e.withLength(), side.withLength()))
		}
	}
	return r
}

// In says that the entries of the parts, in turn, lie in a set of package prox, such as a cone.
func In(set prox.Set, parts ...Expr) Relation {
	e := Concat(parts...)
	if err := checkTerm(set, e); err != nil {
		e = failed(err)
	}
	return Relation{e: e, set: set}
}

// A Constraint stands for a relation in a model, and gives access to its prices.
type Constraint struct {
	section     *section
	first, size int
	sign        float64 // of the price in the row's multiplier
}

// Require adds a constraint. Its entries are called name[0], name[1] and so on, or just name if there
// is only one. If the name is used again, the numbers go on.
func (m *Model) Require(name string, r Relation) Constraint {
	err := cmp.Or(r.f.fault(), r.e.fault())
	if name == "" {
		err = faultf("a constraint needs a name")
	} else if r.e.node == nil {
		err = faultf("the relation is empty")
	}
	if err != nil {
		m.fail(name, err)
		return Constraint{}
	}
	m.structure++
	b := block{label: m.rowNames.of(name).take(r.e.Len()), e: r.e, shift: r.shift, limits: r.limits}
	c := Constraint{section: &m.a, size: r.e.Len(), sign: 1}
	switch {
	case r.set != nil:
		c.section, c.first, c.sign = &m.k, m.addRowTerm(r.set, weight{factor: 1}, b), -1
	case r.f.atom != nil:
		c.section, c.first = m.addConvex(r.f, b)
	case r.limits != nil:
		c.section, c.first = &m.c, m.add(&m.c, b)
	default:
		c.first = m.add(&m.a, b)
	}
	if r.turned {
		c.sign = -1
	}
	return c
}

// addConvex requires f + b.e ≤ 0, and returns the row whose multiplier is the price.
func (m *Model) addConvex(f Convex, b block) (*section, int) {
	g := m.newEpigraph(b.label)
	var norm summand
	for s := range f.summands {
		m.weights = append(m.weights, s.by.params...)
		if _, ok := s.term.(prox.GroupL2); ok && norm.atom == nil {
			norm = s
		} else {
			b.e = b.e.Plus(s.by.of(g.above(s.atom)))
		}
	}
	m.fail(b.family.name, b.e.fault())
	if norm.atom == nil {
		return &m.c, m.add(&m.c, b)
	}
	// The rest of the sum is the head of one norm's cone, which so needs no variable.
	tail := norm.by.of(norm.e).Scale(norm.term.(prox.GroupL2).Weight)
	return &m.k, m.addRowTerm(prox.Cone{}, weight{factor: 1}, block{label: b.label, e: b.e.Scale(-1)}, g.block(tail))
}
