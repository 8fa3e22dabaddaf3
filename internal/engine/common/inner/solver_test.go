package inner

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/sparse"
)

// A step is one instance of the inner problem, with its matrices also in dense form.
type step struct {
	form.Matrices
	h, f, m                       *mat.Dense
	shift, weight, linear, target []float64
}

func randomVector(random *rand.Rand, n int, least float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = least + random.Float64()
	}
	return v
}

func randomDense(random *rand.Rand, rows, cols int) *mat.Dense {
	v, density := randomVector(random, rows*cols, -0.5), random.Float64()
	for i := range v {
		if random.Float64() > density {
			v[i] = 0
		}
	}
	return mat.NewDense(rows, cols, v)
}

func stored(m mat.Matrix) *csr.Matrix {
	byRows, _ := sparse.ToCSR(m)
	return csr.Open((*csr.Sealed)(byRows))
}

func randomStep(seed int) *step {
	random := rand.New(rand.NewPCG(uint64(seed), 3))
	n, rows := 1+random.IntN(40), 1+random.IntN(30)
	s := &step{h: mat.NewDense(n, n, nil), f: randomDense(random, 1+random.IntN(4), n), m: randomDense(random, rows, n),
		shift: randomVector(random, n, 0.1), weight: randomVector(random, rows, 0.1),
		linear: randomVector(random, n, -0.5), target: randomVector(random, rows, -0.5)}
	if root := randomDense(random, 3, n); seed%2 == 0 {
		s.h.Mul(root.T(), root)
	} else { // a diagonal H is solved on the rows
		s.h.Copy(mat.NewDiagDense(n, randomVector(random, n, 0)))
	}
	s.Matrices = form.Matrices{H: linop.FromSymmetric(stored(s.h), nil), F: linop.FromRows(stored(s.f), nil), M: linop.FromColumns(stored(s.m.T()), nil)}
	return s
}

func (s *step) hessian() *mat.Dense {
	var sum, part mat.Dense
	sum.Product(s.m.T(), mat.NewDiagDense(len(s.weight), s.weight), s.m)
	part.Mul(s.f.T(), s.f)
	sum.Add(&sum, &part)
	sum.Add(&sum, s.h)
	sum.Add(&sum, mat.NewDiagDense(len(s.shift), s.shift))
	return &sum
}

func (s *step) answer(t *testing.T) (x, activity []float64) {
	var right, solution, image mat.VecDense
	right.MulVec(s.m.T(), mat.NewVecDense(len(s.target), floats.MulTo(make([]float64, len(s.target)), s.weight, s.target)))
	right.AddVec(&right, mat.NewVecDense(len(s.linear), s.linear))
	if err := solution.SolveVec(s.hessian(), &right); err != nil {
		t.Fatal(err)
	}
	image.MulVec(s.m, &solution)
	return solution.RawVector().Data, image.RawVector().Data
}

func direct(precision Precision) func(form.Matrices) Solver {
	return func(m form.Matrices) Solver {
		d, _ := NewDirect(context.Background(), nil, m, ldl.Budget{}, precision)
		return d
	}
}

var solvers = []struct {
	name  string
	calls int // that it takes to converge
	make  func(form.Matrices) Solver
}{
	{"shifted", 1, direct(Shifted)},
	{"exact", 1, direct(Exact)},
	{"cg", 1, func(m form.Matrices) Solver { return NewCG(nil, m) }},
	{"uniform", 2000, func(m form.Matrices) Solver { return NewLinearized(nil, m, Uniform) }},
	{"jacobi", 2000, func(m form.Matrices) Solver { return NewLinearized(nil, m, Jacobi) }},
}

func TestEverySolverReachesTheDenseAnswerWithoutAllocating(t *testing.T) {
	for _, c := range solvers {
		t.Run(c.name, func(t *testing.T) {
			for seed := range 30 {
				s := randomStep(seed)
				wantX, wantActivity := s.answer(t)
				solver := c.make(s.Matrices)
				if err := solver.Prepare(context.Background(), s.shift, s.weight); err != nil {
					t.Fatal(err)
				}
				for _, solver := range []Solver{solver, solver.Share()} {
					x, activity := make([]float64, len(wantX)), make([]float64, len(wantActivity))
					solve := func() { solver.Solve(x, activity, s.linear, s.target, 1e-13) }
					for range c.calls {
						solve()
					}
					if !floats.EqualApprox(x, wantX, 1e-9) || !floats.EqualApprox(activity, wantActivity, 1e-9) {
						t.Fatalf("seed %d: x is off by %g", seed, floats.Distance(x, wantX, 2))
					}
					if allocations := testing.AllocsPerRun(2, solve); allocations > 0 {
						t.Fatalf("seed %d: a solve allocates %v times", seed, allocations)
					}
				}
			}
		})
	}
}

func TestEverySolverButTheShiftedRefusesAZeroMatrix(t *testing.T) {
	m := form.Matrices{H: linop.Zero(2, 2), F: linop.Zero(0, 2), M: linop.Zero(1, 2)}
	for _, c := range solvers[1:] {
		if err := c.make(m).Prepare(context.Background(), []float64{0, 0}, []float64{1}); !errors.Is(err, ErrSingular) {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

func TestCurvatureBoundsTheLargestEigenvalueClosely(t *testing.T) {
	for seed := range 50 {
		s := randomStep(seed)
		var svd mat.SVD
		svd.Factorize(s.hessian(), mat.SVDNone)
		l := NewLinearized(nil, s.Matrices, Uniform)
		if err := l.Prepare(context.Background(), s.shift, s.weight); err != nil {
			t.Fatal(err)
		}
		if ratio := l.Curvature / svd.Values(nil)[0]; ratio < 1 || ratio > 1.2 {
			t.Errorf("seed %d: r is %g times the largest eigenvalue", seed, ratio)
		}
	}
}

// With H = diag(0, 1, …, 1) and one row of ones, S = H + 11ᵀ would be dense.
func TestExactKeepsADenseRowOutOfTheFactor(t *testing.T) {
	const n = 5000
	diagonal, want := form.Filled(n, 1), randomVector(rand.New(rand.NewPCG(1, 1)), n, 0)
	diagonal[0] = 0
	linear := floats.MulTo(make([]float64, n), diagonal, want)
	floats.AddConst(floats.Sum(want), linear)
	m := form.Matrices{H: linop.FromSymmetric(stored(sparse.Diagonal(diagonal)), nil), F: linop.Zero(0, n),
		M: linop.FromRows(stored(mat.NewDense(1, n, form.Filled(n, 1))), nil)}
	d, x := direct(Exact)(m).(*Direct), make([]float64, n)
	if err := d.Prepare(context.Background(), make([]float64, n), []float64{1}); err != nil {
		t.Fatal(err)
	}
	d.Solve(x, nil, linear, nil, 0)
	if d.System.Entries() > 3*n || !floats.EqualApprox(x, want, 1e-8) {
		t.Errorf("the factor has %d entries, and x is off by %g", d.System.Entries(), floats.Distance(x, want, 2))
	}
}
