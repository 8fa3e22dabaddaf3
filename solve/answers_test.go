package solve_test

// This file tests what completes an answer: corners, conflicts, and the proof of feasibility.

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

const plants, markets = 4, 9

// shipping returns a transport problem with whole supplies and demands, and many tied costs.
func (s source) shipping() *dense {
	const n = plants * markets
	d := &dense{l1: make([]float64, n), lb: make([]float64, n), ub: slices.Repeat([]float64{inf}, n)}
	for range plants + markets {
		d.c = append(d.c, make([]float64, n))
	}
	for j := range n {
		d.c[j/markets][j], d.c[plants+j%markets][j] = 1, 1
		d.g, d.h = append(d.g, float64(1+s.IntN(3))), append(d.h, make([]float64, n))
	}
	for range plants {
		d.l, d.u = append(d.l, -inf), append(d.u, float64(90+s.IntN(30)))
	}
	for range markets {
		d.l, d.u = append(d.l, float64(10+s.IntN(30))), append(d.u, inf)
	}
	return d
}

// isCorner reports whether the constraints that are active at x, with the free variables that are
// zero, determine it.
func (d *dense) isCorner(x []float64) bool {
	active := slices.Clone(d.a)
	for i, activity := range times(d.c, x) {
		if math.Abs(activity-d.l[i]) < 1e-9 || math.Abs(activity-d.u[i]) < 1e-9 {
			active = append(active, d.c[i])
		}
	}
	for j, v := range x {
		if v == d.lb[j] || v == d.ub[j] || v == 0 && d.lb[j] == -inf && d.ub[j] == inf {
			active = append(active, make([]float64, len(x)))
			active[len(active)-1][j] = 1
		}
	}
	var svd mat.SVD
	return len(active) > 0 && svd.Factorize(matrixOf(active).(mat.Matrix), mat.SVDNone) && svd.Rank(1e-10) == len(x)
}

func TestVertexGivesACorner(t *testing.T) {
	between := 0
	for seed := range *seeds {
		d := seeded(seed).planted()
		if seed%10 == 0 {
			d = seeded(seed).shipping()
		} else if d.f != nil || largest(d.h...) > 0 || largest(d.l1) > 0 {
			continue
		}
		centre, corner := minimize(t, d.problem(), solve.Options{}), minimize(t, d.problem(), solve.Options{Vertex: true})
		d.requireSolution(t, seed, corner)
		if !d.isCorner(corner.X) || len(corner.Warnings) > 0 || math.Abs(corner.Objective-centre.Objective) > 1e-9*(1+math.Abs(centre.Objective)) {
			t.Errorf("seed %d: %v is no optimal corner: %v", seed, corner.X, corner.Warnings)
		}
		if !d.isCorner(centre.X) {
			between++
		}
	}
	if between < 10 {
		t.Errorf("only %d problems had many solutions", between)
	}
}

func TestVertexWarnsOfAProblemThatIsNotLinear(t *testing.T) {
	if res := minimize(t, &solve.Problem{H: square(1, 0, 0, 1)}, solve.Options{Vertex: true}); res.Status != solve.Solved || len(res.Warnings) != 1 {
		t.Errorf("%v with the warnings %v", res.Status, res.Warnings)
	}
}

func TestAMistypedDemandHeadsASmallConflict(t *testing.T) {
	for seed := range 20 {
		s := seeded(seed)
		d, row := s.shipping(), plants+s.IntN(markets)
		d.l[row] *= 100
		p := d.problem()
		for i := range d.c {
			p.Names.C = append(p.Names.C, fmt.Sprintf("place%d", i))
		}
		res := minimize(t, p, solve.Options{})
		d.requireRay(t, seed, solve.PrimalInfeasible, res)
		rows := slices.DeleteFunc(slices.Clone(res.Conflict), func(c solve.Constraint) bool { return c.Kind != solve.RowOfC })
		if want := fmt.Sprintf("row place%d >= %g", row, d.l[row]); len(rows) != plants+1 || rows[0].Index != row || rows[0].Text != want || !strings.Contains(res.Message, want) {
			t.Errorf("seed %d: the rows are %v, and the message %q", seed, rows, res.Message)
		}
	}
}

// only returns the constraints that a conflict lists, without an objective.
func (d *dense) only(conflict []solve.Constraint) *dense {
	n := len(d.g)
	q := &dense{g: make([]float64, n), l1: make([]float64, n), lb: slices.Repeat([]float64{-inf}, n), ub: slices.Repeat([]float64{inf}, n)}
	for _, c := range conflict {
		switch i := c.Index; {
		case c.Kind == solve.RowOfA:
			q.a, q.b = append(q.a, d.a[i]), append(q.b, d.b[i])
		case c.Kind == solve.RowOfC && c.Multiplier > 0:
			q.c, q.l, q.u = append(q.c, d.c[i]), append(q.l, d.l[i]), append(q.u, inf)
		case c.Kind == solve.RowOfC:
			q.c, q.l, q.u = append(q.c, d.c[i]), append(q.l, -inf), append(q.u, d.u[i])
		case c.Multiplier < 0:
			q.lb[i] = d.lb[i]
		default:
			q.ub[i] = d.ub[i]
		}
	}
	return q
}

func TestConflictsAreIrreducible(t *testing.T) {
	conflicts := 0
	for seed := range *seeds / 2 {
		s := seeded(seed)
		d := s.planted()
		for i := range d.b {
			d.b[i] += 20 * s.NormFloat64()
		}
		res := minimize(t, d.problem(), solve.Options{})
		if res.Status != solve.PrimalInfeasible {
			continue
		}
		conflicts++
		if again := minimize(t, d.only(res.Conflict).problem(), solve.Options{}); again.Status != solve.PrimalInfeasible {
			t.Errorf("seed %d: the conflict alone is %v", seed, again.Status)
		}
		for k := range res.Conflict {
			rest := d.only(slices.Delete(slices.Clone(res.Conflict), k, k+1))
			rest.h = d.h
			if fewer := minimize(t, rest.problem(), solve.Options{}); fewer.Status != solve.Solved {
				t.Errorf("seed %d: without %s, the conflict is %v", seed, res.Conflict[k].Text, fewer.Status)
			}
		}
	}
	if conflicts < 20 {
		t.Errorf("only %d problems were infeasible", conflicts)
	}
}

// x₁ − x₂ is to be both at least 1 and at most the limit, while x₁ + x₂ earns without end.
func TestInfeasibleComesBeforeUnbounded(t *testing.T) {
	for _, o := range append([]solve.Options{{}, {Method: solve.ADMM}}, engineOptions...) {
		for limit, want := range map[float64]solve.Status{0.999: solve.PrimalInfeasible, 1.001: solve.DualInfeasible} {
			p := &solve.Problem{G: []float64{-1e3, -1e3}, C: square(1, -1, 1, -1), L: []float64{1, -inf}, U: []float64{inf, limit}}
			res := minimize(t, p, o)
			if res.Status != want || want == solve.DualInfeasible && res.Primal > 1e-5 {
				t.Errorf("%v with %v, limit %g: %v, with a violation of %g", o.Method, o.Inner, limit, res.Status, res.Primal)
			}
		}
	}
}

func TestACallDuringAnotherIsRefused(t *testing.T) {
	var solver *solve.Solver
	var inner []error
	callback := func(solve.Progress) bool {
		done := make(chan struct{})
		go func() {
			defer close(done)
			_, solveErr := solver.Solve(t.Context())
			_, planErr := solver.Plan(t.Context())
			inner = append(inner, solveErr, planErr, solver.Update(solve.Change{G: []float64{9, 9}}), solver.SetStart(nil))
		}()
		<-done
		return true
	}
	solver = newSolver(t, &solve.Problem{H: square(1, 0, 0, 1), G: []float64{-1, -2}}, solve.Options{Callback: callback})
	requireNear(t, "x", solveAgain(t, solver).X, []float64{1, 2}, 1e-9)
	if len(inner) == 0 || slices.ContainsFunc(inner, func(err error) bool { return !errors.Is(err, solve.ErrBusy) }) {
		t.Errorf("the inner calls gave %v", inner)
	}
}

func TestATransposeOfNothingIsAnError(t *testing.T) {
	nothing := mat.Transpose{Matrix: (*mat.Dense)(nil)}
	p := &solve.Problem{G: []float64{1}}
	_, err := solve.New(&solve.Problem{G: p.G, A: mat.Transpose{Matrix: nothing}}, solve.Options{})
	for field, err := range map[string]error{"A": err, "H": newSolver(t, p, solve.Options{}).Update(solve.Change{H: nothing})} {
		if fault, ok := errors.AsType[*solve.InputError](err); !ok || fault.Field != field {
			t.Errorf("%s: the error is %v", field, err)
		}
	}
}

func TestVerifyWarnsOfAnHThatIsBarelyConvex(t *testing.T) {
	p := &solve.Problem{H: square(1, 1+5e-5, 1+5e-5, 1)}
	if v, err := solve.Verify(p, solve.Point{}, nil); err != nil || !strings.Contains(v.Warning, "indefinite") {
		t.Errorf("%+v, %v", v, err)
	}
}

func TestALossOnRowsIsFinishedFromAnyStartThatPasses(t *testing.T) {
	// The last residual is on Huber's linear part, so the others sum to 1.
	p := &solve.Problem{K: matrixOf([][]float64{{1}, {1}, {1}, {1}}), E: []float64{-0.1, -0.2, -0.3, -9},
		RowTerms: []solve.Term{{Func: prox.Huber{Weight: 1, Delta: 1}}}}
	start := minimize(t, p, solve.Options{}).Point
	start.X[0] += 1e-8
	for _, o := range []solve.Options{{}, {Start: &start}} {
		res := minimize(t, p, o)
		if !res.Finished {
			t.Errorf("%v by %v, and not finished", res.Status, res.Methods)
		}
		requireNear(t, "x", res.X, []float64{1.6 / 3}, 1e-14)
	}
}
