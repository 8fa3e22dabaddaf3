// Package prox holds the terms θ of a problem: closed convex functions that are known through
// their proximal maps.
//
// A term of your own needs only the two methods of [Term]. The other interfaces are optional, and
// each opens faster methods or stronger conclusions to a term that implements it.
//
// Terms are values that never change. Their methods may be called from several goroutines at
// once, and should not allocate.
package prox

// A Term is a closed convex function θ of a run of variables.
type Term interface {
	// Value returns θ(x), for an x that Prox returned. It does not modify x.
	Value(x []float64) float64
	// Prox sets dst to the minimizer of θ(x) + ‖x − v‖²/(2·step), for a step above zero.
	// dst and v do not overlap, and it does not modify v.
	Prox(dst, v []float64, step float64)
}

// A Separable term is a sum of functions θᵢ of one variable each. It combines with any bounds,
// its variables can be scaled one by one, and it can be split between blocks.
type Separable interface {
	Term
	// ProxAt returns the minimizer of θᵢ(x) + (x − v)²/(2·step), with i counted from the term's
	// first variable.
	ProxAt(i int, v, step float64) float64
}

// A Piecewise term is separable, and each θᵢ is a [Piece]. The Newton method takes these terms
// and no others. The interior method takes them too.
type Piecewise interface {
	Separable
	// Piece returns θᵢ, with i counted from the term's first variable.
	Piece(i int) Piece
}

// A Smooth term is separable, and each θᵢ is finite everywhere and has two continuous derivatives.
// That opens Newton's methods to it. In each method, i is counted from the term's first variable.
type Smooth interface {
	Separable
	// ValueAt returns θᵢ(x).
	ValueAt(i int, x float64) float64
	// Derivatives returns θᵢ′(x) and θᵢ″(x).
	Derivatives(i int, x float64) (first, second float64)
	// Slopes returns the limits of θᵢ′ far to the left and to the right. They may be infinite.
	Slopes(i int) (left, right float64)
	// ConjugateAt returns the supremum of slope·x − θᵢ(x), for a finite slope within those limits.
	ConjugateAt(i int, slope float64) float64
}

// A Bounded term is not separable, yet has an exact proximal map together with some bounds. A
// term that is neither Separable nor Bounded is refused if one of its variables has a bound.
type Bounded interface {
	Term
	// Within returns the term restricted to lb ≤ x ≤ ub, or an error that says why it cannot be.
	// Absent bounds are infinite. It may keep both slices, which do not change.
	Within(lb, ub []float64) (Term, error)
}

// A Set is the indicator of a closed convex set: its Prox is the projection, whatever the step.
// A certificate of infeasibility can draw on the set only if the term says that it is one.
type Set interface {
	Term
	// Indicator marks the term as a set, and does nothing.
	Indicator()
}

// A Receding term knows its recession function. Unless its term is Receding or Piecewise, a
// variable takes no part in a certificate of unboundedness.
type Receding interface {
	Term
	// Recede replaces d by the nearest direction along which θ grows at most linearly, and returns
	// that rate of growth, the limit of θ(x + t·d)/t.
	Recede(d []float64) float64
}

// A Checked term can refuse its own parameters before a solve.
type Checked interface {
	Term
	// Check returns an error, which names the field at fault, unless the term is a proper convex
	// function of size variables.
	Check(size int) error
}
