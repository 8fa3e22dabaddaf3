package split

// This file holds one iteration. With E = [I; M] and ρ the diagonal of penalties, it is
//
//	z = prox(v),  x = argmin f(x) + ½‖Ex − (2z − v)‖²_ρ,  v ← v + γ(Ex − z),
//
// and the multipliers are ρ(v − z).

import (
	"github.com/blockqp/blockqp/internal/engine/common/inner"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// An iteration is the map v ↦ T(v) for one problem and one set of penalties.
type iteration struct {
	*form.Problem
	inner     inner.Solver
	reduction float64 // asked of an iterative inner solve
	gamma     float64
	both      int // variables and rows

	// v and next are followed by x when the inner step is linearized, since x is then part of the
	// state. The rest have one entry for each variable and each row.
	v, next               []float64
	penalty, z, reflected []float64
	image                 []float64 // Ex
	cost, linear          []float64 // Fᵀy − g, and the inner solve's linear term

	proxPass, relaxPass func(lo, hi int)
}

func newIteration(p *form.Problem, solver inner.Solver, carriesX bool) *iteration {
	it := &iteration{Problem: p, inner: solver, both: p.N + p.M.Rows}
	state := it.both
	if carriesX {
		state += p.N
	}
	it.v, it.next = make([]float64, state), make([]float64, state)
	all := form.NewArena(4*it.both + 2*p.N)
	it.penalty, it.z, it.reflected, it.image = all.Take(it.both), all.Take(it.both), all.Take(it.both), all.Take(it.both)
	it.cost, it.linear = all.Take(p.N), all.Take(p.N)
	it.proxPass, it.relaxPass = it.proxChunk, it.relaxChunk
	return it
}

// apply sets next to T(v).
func (it *iteration) apply() {
	it.nonsmoothStep()
	it.smoothStep()
	it.Pool.Range(it.both, it.relaxPass)
}

// nonsmoothStep sets z and its reflection.
func (it *iteration) nonsmoothStep() {
	for k := range it.Theta.Groups {
		if g := &it.Theta.Groups[k]; g.Separable == nil {
			g.Prox(it.z[g.Lo:g.Hi], it.v[g.Lo:g.Hi], 1/it.penalty[g.Lo])
		}
	}
	it.Pool.Range(it.both, it.proxPass)
}

func (it *iteration) proxChunk(lo, hi int) {
	if n := it.N; hi > n {
		from := max(lo, n)
		kernels.Reflect(it.z[from:hi], it.reflected[from:hi], it.v[from:hi], it.Lo[from-n:hi-n], it.Hi[from-n:hi-n])
		hi = n
		if lo >= n {
			return
		}
	}
	theta, z, reflected, linear := &it.Theta, it.z[lo:hi], it.reflected[lo:hi], it.linear[lo:hi]
	if theta.OnlyBounds() {
		kernels.Reflect(z, reflected, it.v[lo:hi], theta.LB[lo:hi], theta.UB[lo:hi])
	} else {
		for j := lo; j < hi; j++ {
			if g := theta.GroupOf(j); g == nil || g.Separable != nil {
				it.z[j] = theta.ProxAt(j, it.v[j], 1/it.penalty[j])
			}
		}
		kernels.Combine(reflected, 2, z, -1, it.v[lo:hi])
	}
	kernels.Multiply(linear, it.penalty[lo:hi], reflected)
	kernels.Axpy(1, it.cost[lo:hi], linear)
	if len(it.v) > it.both {
		copy(it.image[lo:hi], it.v[it.both+lo:])
	}
}

// smoothStep sets image to Ex.
func (it *iteration) smoothStep() {
	it.inner.Solve(it.image[:it.N], it.image[it.N:], it.linear, it.reflected[it.N:], it.reduction)
}

func (it *iteration) relaxChunk(lo, hi int) {
	next := it.next[lo:hi]
	kernels.Combine(next, it.gamma, it.image[lo:hi], -it.gamma, it.z[lo:hi])
	kernels.Axpy(1, it.v[lo:hi], next)
	hi = min(hi, it.N)
	if len(it.v) > it.both && lo < hi {
		kernels.Combine(it.next[it.both+lo:it.both+hi], it.gamma, it.image[lo:hi], 1-it.gamma, it.v[it.both+lo:it.both+hi])
	}
}

// export sets p to the point of the last apply. Where the
// smooth block's value is allowed and newer, it is preferred.
func (it *iteration) export(p *form.Point) {
	for j := range it.N {
		p.X[j], p.W[j] = it.z[j], it.penalty[j]*(it.z[j]-it.reflected[j])
		if p.W[j] == 0 && !it.Theta.HasTerm(j) {
			p.X[j] = form.Clip(it.image[j], it.Theta.LB[j], it.Theta.UB[j])
		}
	}
	for i := range p.Lambda {
		c, value := it.N+i, it.z[it.N+i]
		if it.Lo[i] == it.Hi[i] {
			value = it.image[c]
		}
		p.Lambda[i] = it.penalty[c] * (it.reflected[c] - value)
	}
}

// load sets v to the state whose point is p.
func (it *iteration) load(p *form.Point) {
	copy(it.image, p.X)
	if it.M.Rows > 0 {
		it.M.Mul(it.image[it.N:], p.X)
	}
	for j, x := range p.X {
		it.v[j] = x + p.W[j]/it.penalty[j]
	}
	for i, lambda := range p.Lambda {
		c := it.N + i
		it.v[c] = form.Clip(it.image[c], it.Lo[i], it.Hi[i]) - lambda/it.penalty[c]
	}
	copy(it.v[it.both:], p.X)
}
