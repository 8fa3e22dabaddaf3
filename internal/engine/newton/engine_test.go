package newton

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/internal/testkit/enginetest"
)

func atRandom(t *testing.T, seed int) *system {
	random := testkit.Seeded(seed)
	p := random.Planted(30, 4, 6)
	p.F, p.Y = random.Rows(3, 30, 0.5), random.Vector(3)
	s := newSystem(newDual(p.Problem()))
	s.load(&form.Point{X: random.Vector(30), Lambda: random.Vector(10)}, startProximal)
	s.advance(0)
	return s
}

// The dual function is piecewise quadratic, so a short enough Newton step scales its gradient exactly.
func TestTheStepIsNewtons(t *testing.T) {
	const length = 1e-9
	for seed := range 20 {
		s := atRandom(t, seed)
		before := slices.Clone(s.gradient)
		s.solve(t.Context(), 1e-3, 1e-12, 1000)
		s.advance(length)
		for i, g := range before {
			damping := (s.diagonal[i] - s.rowJacobian[i]) * s.step[i]
			if rate := (s.gradient[i] - g) / length; math.Abs(rate+damping+g) > 1e-3*(1+math.Abs(g)) {
				t.Errorf("seed %d: entry %d of the gradient is %g, and changes at the rate %g", seed, i, g, rate)
			}
		}
	}
}

// checkSystem compares the diagonal and a product of the Newton system with dense algebra.
func checkSystem(t *testing.T, s *system, random testkit.Random, prepare func()) {
	t.Helper()
	b := testkit.ToDense(linop.Stack(s.M, s.F).ByRows())
	var want mat.Dense
	want.Product(b, mat.NewDiagDense(s.N, s.proxJacobian), b.T())
	m := len(s.lambda)
	got, v := make([]float64, m), random.Vector(m)
	s.matrix.weigh(got, s.proxJacobian)
	copy(s.diagonal, random.Vector(m))
	for i, square := range got {
		if !scalar.EqualWithinAbsOrRel(square, want.At(i, i), 1e-12, 1e-12) {
			t.Errorf("diagonal entry %d is %g, want %g", i, square, want.At(i, i))
		}
		want.Set(i, i, want.At(i, i)+s.diagonal[i])
	}
	prepare()
	s.multiply(got, v)
	if product := testkit.Times(&want, v); !floats.EqualApprox(got, product, 1e-10) {
		t.Errorf("the product is %v, want %v", got, product)
	}
}

func TestEachFormOfTheSystemHasTheDenseProduct(t *testing.T) {
	for seed := range 20 {
		s, random := atRandom(t, seed), testkit.Seeded(seed)
		checkSystem(t, s, random, func() {})
		if s.columns.activeEntries == s.columns.entries() {
			t.Errorf("seed %d: no column is skipped", seed)
		}
		checkSystem(t, s, random, s.columns.formGram)
		s.columns, s.matrix = nil, &unformed{dual: s.dual}
		checkSystem(t, s, random, func() {})
	}
}

func TestAGramMatrixIsFormedOnceManyProductsAreAskedFor(t *testing.T) {
	const rows, n = 12, 3000
	random := testkit.Seeded(1)
	s := newSystem(newDual(testkit.Dense{G: make([]float64, n), A: random.Rows(rows, n, 0.4)}.Problem()))
	s.load(nil, startProximal)
	s.advance(0)
	checkSystem(t, s, random, func() {
		for range 20 {
			if s.columns.products < 2 && s.columns.formed {
				t.Error("one product has paid for the matrix")
			}
			s.multiply(s.step, s.gradient)
		}
	})
	if !s.columns.formed || s.columns.tasks < 2 {
		t.Errorf("formed: %v, by %d tasks", s.columns.formed, s.columns.tasks)
	}
}

// The network has gains, parallel arcs, arcs with one end or none, and perhaps a node without arcs.
func TestANetworksLaplacianHasTheDenseProduct(t *testing.T) {
	const nodes, arcs = 9, 25
	for seed := range 20 {
		random := testkit.Seeded(seed)
		p := testkit.Dense{G: random.Vector(arcs), A: random.Rows(nodes, arcs, 0), LB: make([]float64, arcs)}
		for j := range arcs {
			for range random.IntN(3) {
				p.A[random.IntN(nodes)][j] = random.NormFloat64() * math.Pow(10, float64(random.IntN(3)-1))
			}
		}
		d := newDual(p.Problem())
		d.columns = nil
		s := newSystem(d)
		s.load(&form.Point{X: random.Vector(arcs), Lambda: random.Vector(nodes)}, startProximal)
		s.advance(0)
		if _, formed := s.matrix.(*laplacian); !formed {
			t.Fatalf("seed %d: the network is not recognized", seed)
		}
		checkSystem(t, s, random, func() {})
	}
	if isNetwork(testkit.Dense{G: []float64{0}, A: [][]float64{{1}, {1}, {1}}}.Problem()) {
		t.Error("a column of three entries is taken for an arc")
	}
}

// The slope along a step is its product with the gradient, which advance computes from the rows.
func TestTheCrossingsGiveTheSlopeAtAnyLength(t *testing.T) {
	for seed := range 20 {
		for _, length := range []float64{1, 0.6, 0.01} {
			s := atRandom(t, seed)
			copy(s.step, testkit.Seeded(seed).Vector(len(s.step)))
			s.setColumns(s.gradientStep, s.step)
			l, first := newLine(s.dual), floats.Dot(s.step, s.gradient)
			listed := l.rise(1, l.listPass)
			if length < 1 {
				listed = l.rise(length, l.crossingsPass)
			}
			whole := l.rise(length, l.wholePass)
			s.advance(length)
			want := floats.Dot(s.step, s.gradient) - first
			if crossings := l.chunks[0].crossings; crossings == s.N || !floats.EqualApprox([]float64{listed, whole}, []float64{want, want}, 1e-9) {
				t.Errorf("seed %d, length %g: %d crossings give %g, and all variables %g; want %g", seed, length, crossings, listed, whole, want)
			}
		}
	}
}

func TestPlantedAnswersAreFound(t *testing.T) {
	for seed := range 30 {
		p := testkit.Seeded(seed).Planted(30, 8, 12)
		r, task := enginetest.Begin(t, p.Data(), 1e-9)
		enginetest.Solve(t, new(Engine), task)
		if off := p.Error(r.Best.X); r.Status != engine.Solved || r.Iterations > 80 || !(off < 1e-6) {
			t.Errorf("seed %d: %v after %d iterations, off by %g", seed, r.Status, r.Iterations, off)
		}
	}
}
