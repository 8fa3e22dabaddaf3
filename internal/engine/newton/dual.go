package newton

// This file holds the function that the Newton steps minimize: minus the dual of the proximal
// subproblem. With B the matrix M above F, and λ the multipliers of its rows, its gradient is
//
//	B·x(λ) − r(λ),
//
// where x(λ) minimizes the Lagrangian, one variable at a time, and r(λ) is what each row is asked
// to equal: its bound, a slack with a proximal term of its own, or y − λ for a row of F.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

type dual struct {
	*form.Problem
	// proximal is the least curvature of a variable or a slack, which a proximal term makes up.
	proximal float64

	// For each variable.
	hessian, compliance []float64 // H's diagonal, and 1 over that or over proximal
	center, x           []float64
	force, forceStep    []float64 // Bᵀλ − g with the proximal term's pull at zero, and Bᵀstep
	give                []float64 // dx/dforce

	// For each row of B.
	lambda, step, gradient []float64
	rowCenter, rowGive     []float64 // of the slacks, and −dr/dλ

	length, nextProximal     float64 // of the pass in progress
	slopePass, settlePass    func(lo, hi int) par.Tally
	exported                 *form.Point
	recenterPass, exportPass func(lo, hi int)
}

func newDual(p *form.Problem) *dual {
	n, m := p.N, p.M.Rows+p.F.Rows
	all := form.NewArena(6*n + 5*m)
	d := &dual{Problem: p, compliance: all.Take(n), center: all.Take(n), x: all.Take(n),
		force: all.Take(n), forceStep: all.Take(n), give: all.Take(n),
		lambda: all.Take(m), step: all.Take(m), gradient: all.Take(m), rowCenter: all.Take(m), rowGive: all.Take(m)}
	d.hessian, _ = p.H.Diagonal()
	d.slopePass, d.settlePass, d.recenterPass = d.slopeChunk, d.settleChunk, d.recenterChunk
	d.exportPass = d.exportChunk
	return d
}

// setColumns sets dst to Bᵀv.
func (d *dual) setColumns(dst, v []float64) {
	if d.M.Rows > 0 {
		d.M.MulT(dst, v[:d.M.Rows])
	} else {
		clear(dst)
	}
	d.F.AddMulT(dst, 1, v[d.M.Rows:])
}

// addRows adds Bx to dst.
func (d *dual) addRows(dst, x []float64) {
	d.M.AddMul(dst[:d.M.Rows], 1, x)
	d.F.AddMul(dst[d.M.Rows:], 1, x)
}

// respond sets x to the variables from lo on under force + length·forceStep, and free to what they
// would be without θ.
func (d *dual) respond(x, free []float64, lo int, length float64) {
	hi := lo + len(x)
	kernels.Combine(free, 1, d.force[lo:hi], length, d.forceStep[lo:hi])
	kernels.Multiply(free, free, d.compliance[lo:hi])
	if d.Theta.OnlyBounds() {
		var unused [par.Chunk]float64
		kernels.Reflect(x, unused[:len(x)], free, d.Theta.LB[lo:hi], d.Theta.UB[lo:hi])
		return
	}
	for k, v := range free {
		x[k] = d.Theta.ProxAt(lo+k, v, d.compliance[lo+k])
	}
}

// row returns rᵢ under the given multiplier, and its give.
func (d *dual) row(i int, lambda float64) (r, give float64) {
	if i >= d.M.Rows {
		return d.Y[i-d.M.Rows] - lambda, 1
	}
	if r = d.rowCenter[i] - lambda/d.proximal; d.Lo[i] < r && r < d.Hi[i] {
		return r, 1 / d.proximal
	}
	return form.Clip(r, d.Lo[i], d.Hi[i]), 0
}

// slope returns the derivative along step, at the given length.
func (d *dual) slope(length float64) float64 {
	d.length = length
	return d.Pool.Reduce(d.N+len(d.lambda), d.slopePass).Sum[0]
}

func (d *dual) slopeChunk(lo, hi int) (t par.Tally) {
	sum := 0.0
	if end := min(hi, d.N); lo < end {
		var room [2][par.Chunk]float64
		x := room[0][:end-lo]
		d.respond(x, room[1][:end-lo], lo, d.length)
		kernels.Axpy(-1, d.x[lo:end], x)
		sum = kernels.Dot(x, d.forceStep[lo:end])
	}
	for i := max(lo-d.N, 0); i < hi-d.N; i++ {
		before, _ := d.row(i, d.lambda[i])
		after, _ := d.row(i, d.lambda[i]+d.length*d.step[i])
		sum += d.step[i] * (d.gradient[i] + before - after)
	}
	t.Sum[0] = sum
	return t
}

// A standing sums up the point.
type standing struct {
	residual, size float64 // the largest entries of the gradient and of x
	pull, force    float64 // those of the proximal terms' forces, and of Bᵀλ − g
	moved          float64 // the largest distance from a centre, where there is a proximal term
}

// advance moves along step by the given length, and computes the point's gradient.
func (d *dual) advance(length float64) standing {
	d.length = length
	t := d.Pool.Reduce(d.N+len(d.lambda), d.settlePass)
	d.addRows(d.gradient, d.x)
	return standing{kernels.MaxAbs(d.gradient), t.Max[0], t.Max[1], t.Max[2], t.Max[3]}
}

func (d *dual) settleChunk(lo, hi int) (t par.Tally) {
	var size, pull, force, moved form.Largest
	if end := min(hi, d.N); lo < end {
		d.settleVariables(lo, end)
		size.See(kernels.MaxAbs(d.x[lo:end]))
		force.See(kernels.MaxAbs(d.force[lo:end]))
	}
	for j := lo; j < min(hi, d.N); j++ {
		if added := d.proximal - d.hessian[j]; added > 0 {
			pull.See(added * (d.x[j] - d.center[j]))
			moved.See(d.x[j] - d.center[j])
		}
	}
	for i := max(lo-d.N, 0); i < hi-d.N; i++ {
		d.lambda[i] += d.length * d.step[i]
		r, give := d.row(i, d.lambda[i])
		d.gradient[i], d.rowGive[i] = -r, give
		if i < d.M.Rows {
			pull.See(d.proximal * (r - d.rowCenter[i]))
			moved.See(r - d.rowCenter[i])
		}
	}
	t.Max = [6]float64{size.Value(), pull.Value(), force.Value(), moved.Value()}
	return t
}

func (d *dual) settleVariables(lo, hi int) {
	x, give, compliance := d.x[lo:hi], d.give[lo:hi], d.compliance[lo:hi]
	kernels.Axpy(d.length, d.forceStep[lo:hi], d.force[lo:hi])
	d.respond(x, give, lo, 0)
	if !d.Theta.OnlyBounds() {
		for k, v := range x {
			give[k] = compliance[k] / (1 + compliance[k]*d.Theta.Curvature(lo+k, v))
		}
		return
	}
	for k, v := range x { // on the bits, which takes no branch
		bits := math.Float64bits(compliance[k])
		if math.Float64bits(v) != math.Float64bits(give[k]) {
			bits = 0
		}
		give[k] = math.Float64frombits(bits)
	}
}

// recenter moves the proximal terms' centres to the point, and gives them a new curvature.
func (d *dual) recenter(proximal float64) {
	for i := range d.M.Rows {
		d.rowCenter[i], _ = d.row(i, d.lambda[i])
	}
	d.nextProximal = proximal
	d.Pool.Range(d.N, d.recenterPass)
	d.proximal = proximal
}

func (d *dual) recenterChunk(lo, hi int) {
	for j := lo; j < hi; j++ {
		d.force[j] += d.added(j, d.nextProximal)*d.x[j] - d.added(j, d.proximal)*d.center[j]
		d.center[j], d.compliance[j] = d.x[j], 1/(d.hessian[j]+d.added(j, d.nextProximal))
	}
}

// added returns the curvature of variable j's proximal term.
func (d *dual) added(j int, proximal float64) float64 {
	if d.hessian[j] < proximal {
		return proximal - d.hessian[j]
	}
	return 0
}

// load starts from z, or from zero if it is nil.
func (d *dual) load(z *form.Point, proximal float64) {
	clear(d.lambda)
	clear(d.step)
	clear(d.forceStep)
	clear(d.rowCenter)
	clear(d.center)
	clear(d.x)
	if z != nil {
		copy(d.x, z.X)
		copy(d.lambda, z.Lambda)
		d.addRows(d.rowCenter, z.X)
		kernels.Combine(d.lambda[d.M.Rows:], 1, d.Y, -1, d.rowCenter[d.M.Rows:])
	}
	for i := range d.M.Rows {
		d.rowCenter[i] = form.Clip(d.rowCenter[i], d.Lo[i], d.Hi[i])
	}
	d.setColumns(d.force, d.lambda)
	kernels.Axpy(-1, d.G, d.force)
	d.proximal, d.nextProximal = proximal, proximal
	d.Pool.Range(d.N, d.recenterPass)
}

// export sets z to the point, with the multipliers that suit x and r best.
func (d *dual) export(z *form.Point) {
	d.exported = z
	d.Pool.Range(d.N, d.exportPass)
	for i := range z.Lambda {
		if z.Lambda[i] = d.lambda[i]; d.rowGive[i] > 0 {
			z.Lambda[i] = 0
		}
	}
}

func (d *dual) exportChunk(lo, hi int) {
	for j := lo; j < hi; j++ {
		x := d.x[j]
		least, most := d.Theta.Subgradients(j, x)
		d.exported.X[j] = x
		d.exported.W[j] = form.Clip(d.force[j]-d.added(j, d.proximal)*d.center[j]-d.hessian[j]*x, least, most)
	}
}
