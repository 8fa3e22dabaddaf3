package sweep_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/testkit/sweeptest"
	"github.com/blockqp/blockqp/solve"
)

// operator hides the entries of a matrix.
type operator struct{ m mat.Matrix }

func (o operator) Dims() (int, int) { return o.m.Dims() }

func (o operator) MulVec(dst, x []float64) { multiply(dst, x, o.m.At) }

func (o operator) MulVecT(dst, x []float64) {
	multiply(dst, x, func(i, j int) float64 { return o.m.At(j, i) })
}

// multiply allocates nothing.
func multiply(dst, x []float64, at func(i, j int) float64) {
	clear(dst)
	for i := range dst {
		for j := range x {
			dst[i] += at(i, j) * x[j]
		}
	}
}

// hidden returns p with operators for its dense matrices.
func hidden(p *solve.Problem) *solve.Problem {
	q := *p
	for _, m := range []*solve.Matrix{&q.H, &q.F, &q.A, &q.C} {
		if *m != nil {
			*m = operator{(*m).(mat.Matrix)}
		}
	}
	return &q
}

func TestSweepsOnOperatorsFindThePlantedSolution(t *testing.T) {
	for seed := range 6 {
		for _, method := range []solve.Method{solve.ADMM, solve.RPADMM, solve.BCD, solve.RPBCD, solve.BCPG} {
			p, want := everything(seeded(seed), method == solve.ADMM || method == solve.RPADMM)
			o := solve.Options{Method: method, Tolerance: tight}
			if seed%3 > 0 {
				p.Blocks, o.Sweep.BlockCount = nil, 3*(seed%3-1)
			}
			q := hidden(p)
			if seed >= 3 {
				q.H, q.A = p.H, p.A
			}
			if r := minimize(t, q, o); r.Status != solve.Solved || !floats.EqualApprox(r.X, want, 1e-6) || r.X[5] != 0 {
				t.Errorf("seed %d, %v: %v at %v, want %v", seed, method, r.Status, r.X, want)
			}
		}
	}
}

func TestPlainSweepOnOperatorsIsThePapersIteration(t *testing.T) {
	const sweeps = 5
	in, m := sweeptest.Random(seeded(1), []int{2, 1, 4}, 5, 2), sweeptest.Method{Beta: 2, Gamma: 1.2, Curvature: 200}
	want := make([]float64, len(in.G)+len(in.B))
	for range sweeps {
		want = in.Sweep(m, in.Orders()[0], want)
	}
	r := minimize(t, hidden(in.Problem()), solve.Options{Method: solve.ADMM, Inner: solve.Linearized, Beta: m.Beta, Gamma: m.Gamma,
		MaxIterations: sweeps, Tolerance: &solve.Tolerance{}, Sweep: solve.Sweep{Plain: true, Curvature: []float64{m.Curvature}}})
	if got := append(r.X, r.Mu...); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOptionsThatNeedEntriesAreRefused(t *testing.T) {
	const n = 300
	identity := mat.NewDiagDense(n, floats.Span(make([]float64, n), 1, 1))
	for field, o := range map[string]solve.Options{
		"Inner":                {Inner: solve.CG},
		"Sweep.Plain":          {Sweep: solve.Sweep{Plain: true}},
		"Sweep.ProximalMatrix": {Sweep: solve.Sweep{ProximalMatrix: identity}},
		"Blocks":               {Sweep: solve.Sweep{BlockCount: n}},
	} {
		o.Method = solve.BCD
		_, err := solve.Minimize(t.Context(), &solve.Problem{H: operator{identity}}, o)
		if fault, ok := errors.AsType[*solve.InputError](err); !ok || fault.Field != field {
			t.Errorf("%s: the error is %v", field, err)
		}
	}
}
