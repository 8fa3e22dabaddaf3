package inner

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/lanczos"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// The Lanczos estimate of λmax lies below it. After k steps from a random start it falls short by
// more than the share ε with a probability of at most 1.648·√n·exp(−√ε·(2k−1)) (Kuczyński and
// Woźniakowski, SIAM J. Matrix Anal. Appl. 13, 1992): 1e-5 for these values and n = 10⁶.
const (
	lanczosSteps     = 30
	lanczosShortfall = 0.1
)

// A Metric is the shape of the matrix P ⪰ S that a linearized step divides by.
type Metric int

const (
	Uniform Metric = iota // P = r·I, as in the paper
	Jacobi                // P = r·diag(S)
)

// Linearized takes the step x −= P⁻¹∇, which is exact for the proximal term R = P − S.
type Linearized struct {
	// Curvature is r, which Prepare sets to a bound on the largest eigenvalue.
	Curvature float64
	// Step is the diagonal of P⁻¹.
	Step []float64

	metric          Metric
	hessian         *hessian
	fixed, gradient []float64
	lanczos         *lanczos.Process
	x               []float64
	multiplyScaled  func(dst, x []float64)
	stepPass        func(lo, hi int)
}

// NewLinearized returns a solver for m, which may hold operators.
func NewLinearized(pool *par.Pool, m form.Matrices, metric Metric) *Linearized {
	n := m.H.Rows
	l := &Linearized{Step: make([]float64, n), metric: metric, lanczos: lanczos.New(pool, n, min(2*n, lanczosSteps))}
	l.bind(newHessian(pool, m))
	if metric == Jacobi {
		l.fixed = l.hessian.fixedDiagonal()
	}
	return l
}

func (l *Linearized) bind(h *hessian) {
	l.hessian, l.gradient = h, make([]float64, len(l.Step))
	l.multiplyScaled = func(dst, x []float64) {
		kernels.Multiply(l.gradient, x, l.Step)
		h.multiply(dst, l.gradient)
		kernels.Multiply(dst, dst, l.Step)
	}
	l.stepPass = func(lo, hi int) {
		kernels.Multiply(l.gradient[lo:hi], l.gradient[lo:hi], l.Step[lo:hi])
		kernels.Axpy(1, l.gradient[lo:hi], l.x[lo:hi])
	}
}

// Prepare finds r. It returns ErrSingular if S is zero.
func (l *Linearized) Prepare(ctx context.Context, shift, weight []float64) error {
	l.hessian.shift, l.hessian.weight = shift, weight
	for j := range l.Step {
		l.Step[j] = 1
	}
	if l.metric == Jacobi {
		l.hessian.invertDiagonal(l.Step, l.fixed)
		for j, v := range l.Step {
			l.Step[j] = math.Sqrt(v)
		}
	}
	_, greatest := l.lanczos.Extremes(ctx, l.multiplyScaled)
	l.Curvature = greatest / (1 - lanczosShortfall)
	for j, v := range l.Step {
		l.Step[j] = v * v / l.Curvature
	}
	if ctx.Err() == nil && !(greatest > 0) {
		return ErrSingular
	}
	return ctx.Err()
}

// Solve takes one step, whatever the reduction.
func (l *Linearized) Solve(x, activity, linear, target []float64, _ float64) {
	l.x = x
	l.hessian.descent(l.gradient, x, linear, target)
	l.hessian.pool.Range(len(x), l.stepPass)
	l.hessian.setActivity(activity, x)
}

// Share implements Solver.
func (l *Linearized) Share() Solver {
	shared := &Linearized{Curvature: l.Curvature, Step: l.Step}
	shared.bind(l.hessian.share())
	return shared
}
