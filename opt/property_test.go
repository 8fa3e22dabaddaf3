package opt_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

var tight = solve.Options{Tolerance: &solve.Tolerance{Abs: 1e-9, Rel: 1e-9}}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func requireNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || !floats.EqualApprox(got, want, tolerance) {
		t.Fatalf("%s:\n got %v\nwant %v", what, got, want)
	}
}

// A twin is an expression, and the same as dense rows whose last column is the constant.
type twin struct {
	opt.Expr
	rows [][]float64
}

// A generator makes random twins. Two with one seed differ only in the values of their parameters.
type generator struct {
	*rand.Rand
	model   *opt.Model
	n       int
	made    []twin
	scalars []opt.Expr // the variables
	values  *rand.Rand
	// Each parameter has a function that gives it the value that it has here in another generator's model.
	params []any
	copyTo []func(other any)
}

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func (g *generator) param(values []float64) *opt.Param {
	values = slices.Clone(values)
	p := g.model.Param("p", values...)
	g.params, g.copyTo = append(g.params, p), append(g.copyTo, func(other any) { other.(*opt.Param).Set(values...) })
	return p
}

func (g *generator) matrixParam(value mat.Matrix) *opt.MatrixParam {
	p := g.model.MatrixParam("P", value)
	g.params, g.copyTo = append(g.params, p), append(g.copyTo, func(other any) { other.(*opt.MatrixParam).Set(value) })
	return p
}

// mix returns the rows Σ weight(i, k)·parts[k].
func (g *generator) mix(size int, parts [][]float64, weight func(i, k int) float64) [][]float64 {
	rows := make([][]float64, size)
	for i := range rows {
		rows[i] = make([]float64, g.n+1)
		for k, part := range parts {
			floats.AddScaled(rows[i], weight(i, k), part)
		}
	}
	return rows
}

func ifEqual(i, k int, value float64) float64 {
	if i == k {
		return value
	}
	return 0
}

func (g *generator) unit(j int) []float64 {
	row := make([]float64, g.n+1)
	row[j] = 1
	return row
}

// expr returns a twin of the given length. It often reuses a part of an earlier one.
func (g *generator) expr(size, depth int) twin {
	if old := g.made[g.IntN(len(g.made))]; depth == 0 && old.Len() >= size {
		lo := g.IntN(old.Len() - size + 1)
		return twin{old.Slice(lo, lo+size), old.rows[lo : lo+size]}
	} else if depth == 0 {
		return g.expr(size, 0)
	}
	w := g.operation(size, depth-1)
	g.made = append(g.made, w)
	return w
}

func (g *generator) operation(size, depth int) twin {
	a, fixed, varying := g.expr(size, depth), normals(g.Rand, size), normals(g.values, size)
	other := g.expr(1+g.IntN(3), depth)
	scaled := func(by []float64) [][]float64 {
		return g.mix(size, a.rows, func(i, k int) float64 { return ifEqual(i, k, by[i]) })
	}
	plus := func(b [][]float64, weight func(i, k int) float64) [][]float64 {
		rows := g.mix(size, b, weight)
		for i := range rows {
			floats.Add(rows[i], a.rows[i])
		}
		return rows
	}
	constant := [][]float64{g.unit(g.n)}
	switch g.IntN(10) {
	case 0:
		b := g.expr(size, depth)
		return twin{a.Minus(b.Scale(0.5)), plus(b.rows, func(i, k int) float64 { return ifEqual(i, k, -0.5) })}
	case 1:
		return twin{other.Sum().Plus(a.Expr), plus(other.rows, func(int, int) float64 { return 1 })}
	case 2:
		return twin{a.Plus(opt.Const(fixed)), plus(constant, func(i, _ int) float64 { return fixed[i] })}
	case 3:
		return twin{a.Plus(opt.Const(g.param(varying))), plus(constant, func(i, _ int) float64 { return varying[i] })}
	case 4:
		return twin{opt.Times(fixed, a.Expr), scaled(fixed)}
	case 5:
		return twin{opt.Times(g.param(varying), a.Expr), scaled(varying)}
	case 6:
		m := mat.NewDense(size, other.Len(), normals(g.Rand, size*other.Len()))
		return twin{a.Plus(opt.Mul(m, other.Expr)), plus(other.rows, m.At)}
	case 7:
		m := mat.NewDense(size, other.Len(), normals(g.values, size*other.Len()))
		return twin{a.Plus(opt.Mul(g.matrixParam(m), other.Expr)), plus(other.rows, m.At)}
	case 8:
		var sum opt.Expr
		x, factors := g.made[0], make([]float64, g.n)
		for range 5 {
			j, factor := g.IntN(g.n), float64(g.IntN(5)-2)
			sum, factors[j] = sum.Minus(g.scalars[j].Scale(-factor)), factors[j]+factor
		}
		return twin{a.Plus(sum), plus(x.rows, func(_, k int) float64 { return factors[k] })}
	}
	all, picks := slices.Concat(a.rows, other.rows), g.Perm(size + other.Len())[:size]
	return twin{opt.Concat(a.Expr, opt.Concat(), other.Expr).Pick(picks...), g.mix(size, all, func(i, k int) float64 { return ifEqual(picks[i], k, 1) })}
}

// split returns the matrix and the constants of some rows.
func split(rows [][]float64) (*mat.Dense, []float64) {
	n := len(rows[0]) - 1
	all := mat.NewDense(len(rows), n+1, slices.Concat(rows...))
	return mat.DenseCopyOf(all.Slice(0, len(rows), 0, n)), mat.Col(nil, n, all)
}

func (w twin) at(x []float64) (values []float64) {
	for _, row := range w.rows {
		values = append(values, floats.Dot(row[:len(x)], x)+row[len(x)])
	}
	return values
}

// A pair is a random model, and the same problem written as matrices.
type pair struct {
	*generator
	problem             *solve.Problem
	x                   opt.Expr
	equal, ranged, cone opt.Constraint
	sign                float64 // of the reported objective
}

// newPair makes a model that is strictly convex and strictly feasible, with few enough constraints,
// in general position, that the multipliers are unique.
func newPair(seed, valueSeed uint64) pair {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), values: rand.New(rand.NewPCG(seed, valueSeed)), model: opt.New(), n: 9}
	m, p := g.model, &solve.Problem{LB: slices.Repeat([]float64{math.Inf(-1)}, g.n)}
	clear(p.LB[:3])
	bounded, y := m.Var("x", 3, opt.Lower(0)), m.Var("y", 5)
	for _, v := range []opt.Expr{bounded, y, m.Scalar("z")} {
		for i := range v.Len() {
			g.scalars = append(g.scalars, v.At(i))
		}
	}
	x := twin{Expr: opt.Concat(g.scalars...)}
	for j := range g.n {
		x.rows = append(x.rows, g.unit(j))
	}
	g.made = []twin{x, {y, x.rows[3:8]}}
	inside, pr := slices.Repeat([]float64{0.5}, g.n), pair{generator: g, problem: p, x: x.Expr, sign: 1}
	general := func(size int) twin {
		w, noise := g.expr(size, 3), mat.NewDense(size, g.n, normals(g.Rand, size*g.n))
		rows := g.mix(size, x.rows, noise.At)
		for i := range rows {
			floats.Add(rows[i], w.rows[i])
		}
		return twin{w.Plus(opt.Mul(noise, x.Expr)), rows}
	}

	equal := general(2)
	pr.equal = m.Require("equal", opt.Eq(equal.Expr, g.param(equal.at(inside))))
	p.A, p.B = split(equal.rows)
	floats.SubTo(p.B, equal.at(inside), p.B)

	ranged := general(2)
	centre := ranged.at(inside)
	pr.ranged = m.Require("ranged", opt.Between(-0.3, ranged.Minus(opt.Const(g.param(centre))), []float64{0.2, 0.2}))
	c, offset := split(ranged.rows)
	floats.Sub(centre, offset)
	p.C, p.L, p.U = c, []float64{centre[0] - 0.3, centre[1] - 0.3}, []float64{centre[0] + 0.2, centre[1] + 0.2}

	tail, loss := general(2), g.expr(2, 2)
	radius, weight := floats.Norm(tail.at(inside), 2)+0.1, 0.1+g.values.Float64()
	pr.cone = m.Require("cone", opt.Le(opt.Norm2(tail.Expr), g.param([]float64{radius})))
	p.K, p.E = split(slices.Concat([][]float64{make([]float64, g.n+1)}, tail.rows, loss.rows))
	p.E[0] = radius
	p.RowTerms = []solve.Term{{Func: prox.Cone{}, Size: 3}, {Func: prox.Huber{Weight: weight, Delta: 0.5}, Offset: 3}}

	linear, squares, quad, root := g.expr(1, 3), g.expr(3, 2), g.expr(2, g.IntN(3)), mat.NewDense(2, 2, normals(g.Rand, 4))
	var q mat.Dense
	q.Mul(root.T(), root)
	gamma := g.param([]float64{weight})
	costs := []opt.Cost{opt.SumSquares(x.Expr), opt.SumSquares(squares.Expr).Times(gamma),
		opt.Quad(&q, quad.Expr).Scale(0.5).Plus(opt.Term(prox.Huber{Weight: 1, Delta: 0.5}, loss.Expr).Times(gamma))}
	if g.IntN(2) == 0 {
		m.Maximize(linear.Scale(-1), costs...)
		pr.sign = -1
	} else {
		m.Minimize(append(costs, linear.Expr)...)
	}
	p.G, p.Constant = linear.rows[0][:g.n], linear.rows[0][g.n]
	p.F, p.Y = split(slices.Concat(g.mix(g.n, x.rows, func(i, k int) float64 { return ifEqual(i, k, math.Sqrt2) }),
		g.mix(3, squares.rows, func(i, k int) float64 { return ifEqual(i, k, math.Sqrt(2*weight)) }), g.mix(2, quad.rows, root.At)))
	floats.Scale(-1, p.Y)
	return pr
}

func TestRandomModelsAgreeWithTheirMatrices(t *testing.T) {
	const tolerance = 2e-3 // on a cone's boundary, a point has about the square root of the objective's accuracy
	for seed := range uint64(100) {
		first := newPair(seed, 1)
		solver := first.model.Solver(tight)
		for valueSeed := uint64(1); valueSeed <= 2; valueSeed++ {
			next := newPair(seed, valueSeed)
			for k, set := range next.copyTo {
				set(first.params[k])
			}
			got, want := must(solver.Solve(t.Context())), must(solve.Minimize(t.Context(), next.problem, tight))
			check := func(what string, got []float64, factor float64, want []float64, tolerance float64) {
				t.Helper()
				requireNear(t, fmt.Sprintf("seeds %d and %d: %s", seed, valueSeed, what), got, floats.ScaleTo(slices.Clone(want), factor, want), tolerance)
			}
			check("objective", []float64{got.Objective}, first.sign, []float64{want.Objective}, 1e-7)
			check("x", got.Value(first.x), 1, want.X, tolerance)
			check("prices of equalities", got.Price(first.equal), first.sign, want.Mu, tolerance)
			check("prices of ranges", got.Price(first.ranged), first.sign, want.Nu, tolerance)
			check("price of the cone", got.Price(first.cone), first.sign, want.V[:1], tolerance)
			for k, w := range first.made {
				check(w.String(), got.Value(w.Expr), 1, next.made[k].at(got.Value(first.x)), 1e-10)
			}
		}
	}
}

func TestASolverFollowsEachParameterAlone(t *testing.T) {
	for seed := range uint64(4) {
		first, next := newPair(seed, 1), newPair(seed, 2)
		solver := first.model.Solver(defaults)
		for k, set := range next.copyTo {
			set(first.params[k])
			got, err := solver.Solve(t.Context())
			want, freshErr := first.model.Solve(t.Context(), defaults)
			if (err == nil) != (freshErr == nil) { // a mix of two models' values need not be feasible
				t.Fatalf("seed %d, parameter %d: got %v, and afresh %v", seed, k, err, freshErr)
			} else if err == nil {
				requireNear(t, fmt.Sprintf("seed %d, parameter %d", seed, k), []float64{got.Objective}, []float64{want.Objective}, 1e-4)
			}
		}
	}
}
