// Package psd holds the arithmetic of semidefinite cones in an interior-point method: their scaling,
// their steps and their share of the Schur complement. Vectors hold matrices in packed form.
//
// The scaling is H⁻¹V = sym(Z·V·S⁻¹), of Helmberg, Rendl, Vanderbei and Wolkowicz (SIAM J. Optim. 6,
// 1996), Kojima, Shindoh and Hara, and Monteiro. Unlike that of Nesterov and Todd it needs no
// eigenvalues, only Cholesky factors and products, each O(n³) for a cone of order n.
package psd

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// Cones is the product of some cones of one order, for one caller at a time.
type Cones struct {
	order, size, count int
	pool               *par.Pool

	s, z               []float64      // the pair that was scaled
	dual, slackInverse []dense.Matrix // Z and S⁻¹ of each cone
	offset             []float64      // see Correct
	// remainder is the last right side less its part along s, and image is H⁻¹ times that.
	remainder, image []float64
	remembers        bool
	corrected        bool

	work    *dense.Work
	a, b, c dense.Matrix
	packed  []float64
}

// New returns count cones that share their work over the pool, which may be nil. They take up their
// memory when first scaled.
func New(order, count int, pool *par.Pool) *Cones {
	return &Cones{order: order, size: dense.PackedSize(order), count: count, pool: pool}
}

// Bytes returns the memory of count cones.
func Bytes(order, count int) int64 {
	const header = 56 // of a matrix
	return int64(8*dense.Room(order, order)+header)*int64(2*count+3) + 8*int64(dense.PackedSize(order))*int64(3*count+1)
}

// Work returns that of one cone in an iteration, apart from the Schur complement.
func Work(order int) float64 {
	const flops, moves, calls = 36, 120, 30 // for each n³, for each n², and as many as of a product
	n := float64(order)
	return flops*flopWork*n*n*n + moves*denseWork*n*n + calls*productWork
}

func (k *Cones) allocate() {
	n := k.order
	all := dense.NewMany(2*k.count+3, n, n)
	k.a, k.b, k.c, k.dual, k.slackInverse = all[0], all[1], all[2], all[3:][:k.count], all[3+k.count:]
	rows := k.count * k.size
	vectors := make([]float64, 3*rows+k.size)
	k.work, k.offset, k.remainder, k.image, k.packed = dense.NewWork(k.pool), vectors[:rows], vectors[rows:2*rows], vectors[2*rows:3*rows], vectors[3*rows:]
}

// of returns a cone's part of v.
func (k *Cones) of(v []float64, cone int) []float64 { return v[cone*k.size:][:k.size] }

// Degree returns that of the barrier −Σ log det Z.
func (k *Cones) Degree() int { return k.order * k.count }

// Centre sets v to identity matrices.
func (k *Cones) Centre(v []float64) {
	clear(v)
	for cone := range k.count {
		for i := range k.order {
			k.of(v, cone)[dense.PackedIndex(k.order, i, i)] = 1
		}
	}
}

// Scale computes the scaling at a pair, and reports whether S is definite. Z is taken to be, since
// MaxStep tested a point beyond it. The pair must not change while the scaling is in use.
func (k *Cones) Scale(s, z []float64) bool {
	if k.work == nil {
		k.allocate()
	}
	k.s, k.z, k.corrected, k.remembers = s, z, false, false
	for cone, inverse := range k.slackInverse {
		k.a.UnpackUpper(k.of(s, cone))
		if definite := k.work.Cholesky(k.a); !definite {
			return false
		}
		k.work.InvertLower(k.b, k.a.T())
		k.work.Mul(inverse, k.b.T(), k.b, dense.UpperOnly|dense.LeftUpper|dense.RightLower)
		inverse.Mirror()
		k.dual[cone].Unpack(k.of(z, cone))
	}
	return true
}

// Divide sets dst to H⁻¹v. dst may be v.
func (k *Cones) Divide(dst, v []float64) {
	for cone := range k.count {
		k.sandwich(k.of(dst, cone), &k.dual[cone], k.of(v, cone), cone)
	}
}

// sandwich sets dst to sym(left·V·S⁻¹). left may be k.c.
func (k *Cones) sandwich(dst []float64, left *dense.Matrix, v []float64, cone int) {
	k.a.Unpack(v)
	k.work.Mul(k.b, k.a, k.slackInverse[cone], dense.Full)
	k.work.Mul(k.a, *left, k.b, dense.Full)
	k.a.PackSymmetricPart(dst, &k.b)
}

// Correct aims later directions at dz + H⁻¹ds = −z + target·S⁻¹ − sym(dZ·dS·S⁻¹), for the given step.
// Since H itself is dear, it leaves that equation as dz + H⁻¹(ds + c) = −offset, where c is a multiple
// of s and the offset is orthogonal to s. The offset stays with the cones until the next Scale.
func (k *Cones) Correct(c, ds, dz []float64, target float64) {
	for cone := range k.count {
		offset := k.of(k.offset, cone)
		k.c.Unpack(k.of(dz, cone))
		k.sandwich(offset, &k.c, k.of(ds, cone), cone)
		k.slackInverse[cone].Pack(k.packed)
		kernels.Axpy(-target, k.packed, offset)
	}
	along := (kernels.Dot(ds, dz) - target*float64(k.Degree())) / kernels.Dot(k.s, k.z)
	kernels.Axpy(-along, k.z, k.offset)
	kernels.Combine(c, 1+along, k.s, 0, k.s)
	k.corrected = true
}

// DivideRight sets dst to H⁻¹·right, plus the offset. The right sides of an iteration are combinations
// of s, which is taken to z exactly, and of one residual, whose image is remembered.
func (k *Cones) DivideRight(dst, right []float64) {
	const rounding = 1e-13
	along, share := kernels.Dot(right, k.s)/kernels.Dot(k.s, k.s), 0.0
	kernels.Combine(dst, 1, right, -along, k.s)
	if k.remembers {
		share = kernels.Dot(dst, k.remainder) / kernels.Dot(k.remainder, k.remainder)
		kernels.Axpy(-share, k.remainder, dst)
	}
	if !k.remembers || !(kernels.MaxAbs(dst) <= rounding*kernels.MaxAbs(right)) {
		kernels.Combine(k.remainder, 1, right, -along, k.s)
		k.Divide(k.image, k.remainder)
		k.remembers, share = true, 1
	}
	kernels.Combine(dst, share, k.image, along, k.z)
	if k.corrected {
		kernels.Axpy(1, k.offset, dst)
	}
}

const (
	// A step is known well enough once it is bracketed within stepPrecision of itself, and within
	// remainderPrecision of what it leaves of a full step.
	stepPrecision, remainderPrecision = 0.1, 0.25
	// leastRemainder stands in for a smaller remainder, and leastStep counts as no step.
	leastRemainder, leastStep = 0.02, 1e-9
)

// MaxStep returns a step of at most the limit at which v + step·dv is definite, near the longest such.
func (k *Cones) MaxStep(v, dv []float64, limit float64) float64 {
	for cone := range k.count {
		limit = k.boundary(k.of(v, cone), k.of(dv, cone), limit)
	}
	return limit
}

// boundary returns a lower bound on the step at which one matrix stops being definite. It bisects by
// Cholesky factorizations, a dozen of which cost as much as a least eigenvalue.
func (k *Cones) boundary(v, dv []float64, limit float64) float64 {
	lo, hi := 0.0, limit
	for trial := limit; hi > leastStep; {
		if definite := k.isDefinite(v, dv, trial); definite {
			lo = trial
		} else {
			hi = trial
		}
		if hi-lo <= stepPrecision*lo && (lo > 2 || hi-lo <= remainderPrecision*max(1-lo, leastRemainder)) {
			break
		}
		// The boundary is most often just short of the limit, so the trials move away from it.
		trial = max((lo+hi)/2, hi-max(2*(limit-hi), stepPrecision*limit))
		if hi > 4*max(lo, 1) {
			trial = math.Sqrt(hi * max(lo, 1))
		}
	}
	return lo
}

func (k *Cones) isDefinite(v, dv []float64, step float64) bool {
	kernels.Combine(k.packed, 1, v, step, dv)
	k.a.UnpackUpper(k.packed)
	return k.work.Cholesky(k.a)
}
