package presolve_test

import (
	"bytes"
	"flag"
	"log/slog"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/blockqp/blockqp/batch"
	"github.com/blockqp/blockqp/internal/driver"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

var seeds = flag.Int("seeds", 400, "the number of random problems in each test")

// A model is a random problem that is rich in what presolve removes, with a degenerate solution.
type model struct {
	testkit.Random
	solve.Problem
	rows      [][]float64
	x         []float64
	objective float64
}

func (m *model) pick(values ...float64) float64 { return values[m.IntN(len(values))] }

// newModel gives one variable in curvedShare a term, and draws awkward units for every other seed.
func newModel(seed int, curvedShare float64) *model {
	m := &model{Random: testkit.Seeded(seed)}
	n := 3 + m.IntN(25)
	m.drawRows(n, 1+m.IntN(n))
	unit := func() float64 { return math.Pow(10, float64(seed%2)*(3*m.Float64()-1.5)) }
	curvature := make([][]float64, n)
	for j := range n {
		scale := unit()
		for _, row := range m.rows {
			row[j] /= scale
		}
		x := m.pick(0, 0, 1, 2, -1) * scale
		lb, ub, push := m.limits(x, scale)
		m.x, m.LB, m.UB, m.G = append(m.x, x), append(m.LB, lb), append(m.UB, ub), append(m.G, push)
		curvature[j] = make([]float64, n)
		if m.Float64() < curvedShare {
			curvature[j][j] = m.addTerm(j, scale)
		}
	}
	for _, row := range m.rows {
		m.plantRow(row, unit())
	}
	for j, x := range m.x {
		m.objective += m.G[j] * x
	}
	m.C = public(n, m.rows)
	if curvedShare > 0 {
		m.H = public(n, curvature)
	}
	return m
}

func public(n int, rows [][]float64) *sparse.CSR {
	return (*sparse.CSR)(csr.Seal(testkit.Rows(n, rows)))
}

func (m *model) drawRows(n, count int) {
	for range count {
		row := make([]float64, n)
		for range 1 + m.IntN(5) {
			row[m.IntN(n)] = m.pick(1, 1, -1, -1, 2, -3, 0.7)
		}
		m.rows = append(m.rows, row)
		if m.IntN(10) == 0 {
			m.rows = append(m.rows, slices.Clone(row))
		}
	}
	for range n / 6 {
		from, to, ratio := m.IntN(n), m.IntN(n), m.pick(1, -1, 2)
		for _, row := range m.rows {
			row[to] = ratio * row[from]
		}
	}
}

// limits returns a range around value, and a multiplier that is positive only on its lower end and
// negative only on its upper.
func (m *model) limits(value, scale float64) (lo, hi, multiplier float64) {
	inf := math.Inf(1)
	lo, hi = value-scale*m.pick(0, 0, 0, 1, inf), value+scale*m.pick(0, 2, inf, inf)
	if lo == value {
		multiplier += m.pick(0, 1, 3) / scale
	}
	if hi == value {
		multiplier -= m.pick(0, 1, 2) / scale
	}
	return lo, hi, multiplier
}

// addTerm gives variable j an ℓ1 term, or returns its entry of H.
func (m *model) addTerm(j int, scale float64) (curvature float64) {
	x := m.x[j]
	if m.IntN(3) > 0 {
		curvature = 1 / (scale * scale)
		m.G[j] -= curvature * x
		m.objective += curvature * x * x / 2
		return curvature
	}
	m.Terms = append(m.Terms, solve.Term{Func: prox.L1{Weight: 1 / scale}, Offset: j, Size: 1})
	m.G[j] -= math.Copysign(1/scale, x)
	m.objective += math.Abs(x) / scale
	return 0
}

func (m *model) plantRow(row []float64, scale float64) {
	activity := 0.0
	for j := range row {
		row[j] *= scale
		activity += row[j] * m.x[j]
	}
	if math.Abs(activity) < 1e-12 {
		activity = 0
	}
	lo, hi, lambda := m.limits(activity, scale)
	if m.IntN(3) == 0 {
		lo, hi = activity, activity
	}
	m.L, m.U = append(m.L, lo), append(m.U, hi)
	for j, a := range row {
		m.G[j] += lambda * a
		if math.Abs(m.G[j]) < 1e-12 {
			m.G[j] = 0
		}
	}
}

// minimize solves with the full presolve, and fails if that had to give way to the light one.
func (m *model) minimize(t *testing.T, seed int, o solve.Options) *solve.Result {
	t.Helper()
	var log bytes.Buffer
	o.Logger = slog.New(slog.NewTextHandler(&log, nil))
	r, err := solve.Minimize(t.Context(), &m.Problem, o)
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	if strings.Contains(log.String(), "light presolve") {
		t.Errorf("seed %d: %s", seed, &log)
	}
	return r
}

func TestPlantedOptimaAreFound(t *testing.T) {
	for seed := range *seeds {
		m := newModel(seed, []float64{0, 0, 0.3}[seed%3])
		r := m.minimize(t, seed, solve.Options{Method: []solve.Method{solve.Interior, solve.Split}[seed%7/6], Vertex: seed%3 == 0})
		if r.Status != solve.Solved || !m.isOptimum(r) || len(r.Warnings) > 0 {
			t.Errorf("seed %d: %v at %v, not %v, with the warnings %q", seed, r.Status, r.Objective, m.objective, r.Warnings)
		}
	}
}

func TestOutcomesAreThoseOfTheLightPresolve(t *testing.T) {
	seen := map[solve.Status]int{}
	for seed := range *seeds {
		m := newModel(seed, 0)
		for range 2 {
			i, shift := m.IntN(len(m.L)), m.pick(0, 0, 1.3, -2.9)
			m.L[i], m.U[i] = m.L[i]+shift, m.U[i]+shift
			m.G[m.IntN(len(m.G))] += m.pick(-4.1, 1.7)
		}
		o := solve.Options{Method: solve.Interior}
		light, err := solve.New(&m.Problem, o)
		if err != nil {
			t.Fatal(err)
		}
		driver.Open((*driver.Handle)(light)).Changed()
		want, err := light.Solve(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		got := m.minimize(t, seed, o)
		seen[got.Status]++
		if got.Status != want.Status || got.Status == solve.Solved && math.Abs(got.Objective-want.Objective) > 1e-5*(1+math.Abs(want.Objective)) {
			t.Errorf("seed %d: %v at %v, but %v at %v with the light presolve", seed, got.Status, got.Objective, want.Status, want.Objective)
		}
	}
	if min(seen[solve.Solved], seen[solve.PrimalInfeasible], seen[solve.DualInfeasible]) < *seeds/20 {
		t.Errorf("the outcomes are %v", seen)
	}
}

func (m *model) isOptimum(r *solve.Result) bool {
	return math.Abs(r.Objective-m.objective) <= 1e-5*(1+math.Abs(m.objective))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestAnUpdateUndoesWhatTheCostsAllowed(t *testing.T) {
	for seed := range *seeds / 4 {
		m, o := newModel(seed, 0.2), solve.Options{Method: solve.Interior}
		before := m.Problem
		before.G = make([]float64, len(m.G))
		solver := must(solve.New(&before, o))
		must(solver.Solve(t.Context()))
		if err := solver.Update(solve.Change{G: m.G}); err != nil {
			t.Fatal(err)
		}
		if r := must(solver.Solve(t.Context())); r.Status != solve.Solved || !m.isOptimum(r) {
			t.Errorf("seed %d: %v at %v, not %v", seed, r.Status, r.Objective, m.objective)
		}
	}
}

func TestACheckpointResumesOnThePresolvedProblem(t *testing.T) {
	resumed := 0
	for seed := range 20 {
		m, o := newModel(seed, 0.4), solve.Options{Method: solve.Interior, MaxIterations: 1}
		file := batch.Checkpoint{Path: filepath.Join(t.TempDir(), "state")}
		if first := must(batch.Solve(t.Context(), &m.Problem, o, file)); first.Status == solve.IterationLimit {
			resumed++
		}
		o.MaxIterations = 0
		got, want := must(batch.Solve(t.Context(), &m.Problem, o, file)), m.minimize(t, seed, o)
		if !slices.Equal(got.X, want.X) {
			t.Errorf("seed %d: %v, but undisturbed %v", seed, got.X, want.X)
		}
	}
	if resumed < 5 {
		t.Errorf("only %d solves were cut short", resumed)
	}
}

// The row leaves its variables so little room that presolve takes it for forcing. At this tolerance the
// room matters. In the second case a third variable keeps presolve from settling the problem.
func TestASolveGoesOnWithTheLightPresolve(t *testing.T) {
	const room = 3.4e-9
	for _, curvature := range []float64{0, 1} {
		p := &solve.Problem{H: public(3, [][]float64{{}, {}, {0, 0, curvature}}), G: []float64{2, 1, 0},
			C: public(3, [][]float64{{1, 1}}), L: []float64{1e6 - room}, LB: []float64{-1, 0, -1}, UB: []float64{0, 1e6, 1}}
		var log bytes.Buffer
		r := must(solve.Minimize(t.Context(), p, solve.Options{Method: solve.Interior, Tolerance: &solve.Tolerance{Abs: room},
			Logger: slog.New(slog.NewTextHandler(&log, nil))}))
		if !strings.Contains(log.String(), "light presolve") || r.Status != solve.Solved || math.Abs(r.Objective-(1e6-2*room)) > 1.5*room {
			t.Errorf("%v at %v, after %s", r.Status, r.X, &log)
		}
	}
}
