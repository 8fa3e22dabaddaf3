package coordinate

// This file takes Newton steps on the current face: the box around x in which no variable meets a
// bound or a break of its piece, so that the objective is one quadratic. A step is kept only if it
// lowers the objective.

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/cg"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// ridge is the share of its diagonal that makes a singular face definite. A step then runs far
	// along a direction without curvature, to the face's edge or as a ray.
	ridge = 1e-11
	// A run of conjugate gradients reduces the error at most by deepestReduction, as the face may
	// be the wrong one. It has at least leastSteps, and twice as many after a step that met no edge.
	deepestReduction = 1e-3
	leastSteps       = 10
	// A projected step is shortened by backtrack up to maxBacktracks times.
	backtrack     = 0.25
	maxBacktracks = 12
	// alwaysFactor is the order up to which a factorization is cheaper than finding out.
	alwaysFactor = 256
)

type face struct {
	set  *workingSet
	work *workCounter
	free []int32

	// By place, and zero where a variable is pinned: the whole objective's slope, θ's curvature,
	// and the ends of the face.
	slope, bend, lo, hi []float64

	direction, target, change, image []float64
	solver                           *cg.Solver
	steps                            int

	dst, v                []float64 // of the product in progress
	length                float64   // of the projection in progress
	bendPass, projectPass func(lo, hi int)
}

func (f *face) reset(set *workingSet, work *workCounter) {
	*f = face{set: set, work: work}
	f.bendPass, f.projectPass = f.addBends, f.projectChunk
}

func (f *face) pool() *par.Pool { return f.set.state.p.Pool }

// step tries to reduce the error by the given factor, within the limit on work.
func (f *face) step(ctx context.Context, reduction, limit float64) {
	f.survey()
	if len(f.free) == 0 {
		return
	}
	q, dense := f.set.form.(*denseForm)
	if dense && (len(f.free) <= alwaysFactor || factorCost(len(f.free))-factorCost(len(q.factor.places)) <= f.work.spent) {
		f.walk(ctx, q)
		if f.accept() {
			return
		}
	}
	f.iterate(ctx, reduction, limit)
}

func (f *face) survey() {
	w, theta := f.set, &f.set.state.p.Theta
	for _, v := range [...]*[]float64{&f.slope, &f.bend, &f.lo, &f.hi, &f.direction, &f.target, &f.change, &f.image} {
		*v = sized(*v, len(w.x))
		vec.Clear(f.pool(), *v)
	}
	f.free = f.free[:0]
	for k, x := range w.x {
		j := int(w.index[k])
		if bend := theta.Curvature(j, x); !math.IsInf(bend, 1) {
			slope, _ := theta.Subgradients(j, x)
			f.free = append(f.free, int32(k))
			f.slope[k], f.bend[k] = w.form.slope(k)+slope, bend
			f.lo[k], f.hi[k] = smoothAround(theta, j, x)
		}
	}
}

// smoothAround returns the interval around x on which θⱼ is one quadratic.
func smoothAround(theta *form.Theta, j int, x float64) (lo, hi float64) {
	lo, hi = theta.LB[j], theta.UB[j]
	p := theta.Piece(j)
	if p.Left == p.Right {
		return lo, hi
	}
	left, right := p.Kink+p.Smoothing*p.Left, p.Kink+p.Smoothing*p.Right
	switch {
	case x < left:
		return lo, min(hi, left)
	case x > right:
		return max(lo, right), hi
	}
	return max(lo, left), min(hi, right)
}

// iterate finds the direction by conjugate gradients, and searches along its projection.
func (f *face) iterate(ctx context.Context, reduction, limit float64) {
	w := f.set
	if f.solver == nil || len(f.solver.Inverse) != len(w.x) {
		f.solver = cg.New(w.state.p.Pool, len(w.x), f.multiply)
	}
	vec.Clear(f.pool(), f.direction)
	vec.Clear(f.pool(), f.solver.Inverse)
	vec.Combine(f.pool(), f.solver.Residual, -1, f.slope, 0, f.slope)
	for _, k := range f.free {
		f.solver.Inverse[k] = 1 / (w.diagonal[k] + f.bend[k])
	}
	f.steps = max(f.steps, leastSteps)
	converged := f.solver.Solve(ctx, f.direction, max(reduction/2, deepestReduction), f.work.affordable(f.steps, limit))
	for try, length := 0, 1.0; try <= maxBacktracks && ctx.Err() == nil; try, length = try+1, length*backtrack {
		f.project(length)
		if f.accept() {
			if try > 0 {
				f.steps /= 2
			} else if !converged {
				f.steps *= 2
			}
			return
		}
	}
	f.steps = leastSteps
}

// multiply applies the face's Hessian, with its ridge.
func (f *face) multiply(dst, v []float64) {
	vec.Clear(f.pool(), dst)
	f.set.form.multiply(dst, v, f.free)
	f.dst, f.v = dst, v
	f.pool().Range(len(f.free), f.bendPass)
}

func (f *face) addBends(lo, hi int) {
	for _, k := range f.free[lo:hi] {
		f.dst[k] += (f.bend[k] + ridge*f.set.diagonal[k]) * f.v[k]
	}
}

func (f *face) project(length float64) {
	vec.Copy(f.pool(), f.target, f.set.x)
	f.length = length
	f.pool().Range(len(f.free), f.projectPass)
}

func (f *face) projectChunk(lo, hi int) {
	for _, k := range f.free[lo:hi] {
		f.target[k] = form.Clip(f.target[k]+f.length*f.direction[k], f.lo[k], f.hi[k])
	}
}

// accept moves to the target, which lies in the face, if the objective is lower there.
func (f *face) accept() bool {
	vec.Combine(f.pool(), f.change, 1, f.target, -1, f.set.x)
	descent := vec.Dot(f.pool(), f.slope, f.change)
	if !(descent < 0) {
		return false
	}
	f.multiply(f.image, f.change)
	if !(descent+0.5*vec.Dot(f.pool(), f.image, f.change) < 0) {
		return false
	}
	f.set.moveTo(0, f.target)
	return true
}

// walk sets the target to the minimizer over a face of the face: it follows Newton's direction to
// the first edge, pins that variable, and goes on until a whole step fits.
func (f *face) walk(ctx context.Context, q *denseForm) {
	copy(f.target, f.set.x)
	factor := &q.factor
	if !factor.fit(ctx, q, f) {
		return
	}
	for remaining := 1.0; len(factor.places) > 0 && ctx.Err() == nil; {
		direction := f.direction[:len(factor.places)]
		for at, k := range factor.places {
			direction[at] = -remaining * f.slope[k]
		}
		factor.solve(direction)
		f.work.spent += factor.solveCost()
		length, blocker, edge := f.firstEdge(factor.places, direction)
		for at, k := range factor.places {
			f.target[k] = form.Clip(f.target[k]+length*direction[at], f.lo[k], f.hi[k])
		}
		if blocker < 0 {
			return
		}
		f.target[factor.places[blocker]] = edge
		factor.remove(blocker)
		remaining *= 1 - length // Newton's direction shrinks every slope alike
	}
}

// firstEdge returns how far, up to 1, the target can go, and which entry stops it where.
func (f *face) firstEdge(places []int32, direction []float64) (length float64, blocker int, edge float64) {
	length, blocker = 1, -1
	for at, k := range places {
		end := f.hi[k]
		if direction[at] < 0 {
			end = f.lo[k]
		}
		if room := (end - f.target[k]) / direction[at]; direction[at] != 0 && room < length {
			length, blocker, edge = max(room, 0), at, end
		}
	}
	return length, blocker, edge
}
