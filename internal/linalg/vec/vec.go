// Package vec runs the loops of package kernels over long vectors on all cores. A short vector goes
// straight to its kernel. The bits do not depend on the pool, which may be nil, and no loop allocates.
package vec

import (
	"slices"

	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// A Want asks for vectors of one length.
type Want struct {
	Length  int
	Vectors []*[]float64
}

// Of returns a Want.
func Of(length int, vectors ...*[]float64) Want { return Want{length, vectors} }

// Make sets the wanted vectors to new ones. Short ones share an allocation. Long ones are made side by side,
// since clearing used memory takes as long as a pass over it.
func Make(pool *par.Pool, wants ...Want) {
	total, count := 0, 0
	for _, w := range wants {
		total, count = total+w.Length*len(w.Vectors), count+len(w.Vectors)
	}
	if pool.Shares(total / max(count, 1)) {
		makeApart(pool, wants)
		return
	}
	all := memory.Make[float64](total)
	for _, w := range wants {
		for _, v := range w.Vectors {
			*v, all = all[:w.Length:w.Length], all[w.Length:]
		}
	}
}

func makeApart(pool *par.Pool, wants []Want) {
	var lengths []int
	for _, w := range wants {
		lengths = append(lengths, slices.Repeat([]int{w.Length}, len(w.Vectors))...)
	}
	made := make([][]float64, len(lengths))
	pool.Run(len(made), func(k, _ int) { made[k] = memory.Make[float64](lengths[k]) })
	next := made
	for _, w := range wants {
		for _, v := range w.Vectors {
			*v, next = next[0], next[1:]
		}
	}
}

// Copy is the built-in copy.
func Copy(pool *par.Pool, dst, src []float64) {
	n := min(len(dst), len(src))
	if !pool.Shares(n) {
		copy(dst, src)
		return
	}
	pool.Zip(par.Operands{X: dst[:n], Y: src}, func(o par.Operands) (_ par.Tally) {
		copy(o.X, o.Y)
		return
	})
}

// Clear sets dst to zero.
func Clear(pool *par.Pool, dst []float64) {
	if !pool.Shares(len(dst)) {
		clear(dst)
		return
	}
	Fill(pool, dst, 0)
}

// Fill sets every entry of dst to value.
func Fill(pool *par.Pool, dst []float64, value float64) {
	if !pool.Shares(len(dst)) {
		fill(dst, value)
		return
	}
	pool.Zip(par.Operands{X: dst, A: value}, func(o par.Operands) (_ par.Tally) {
		fill(o.X, o.A)
		return
	})
}

func fill(dst []float64, value float64) {
	for i := range dst {
		dst[i] = value
	}
}

// Multiply sets dst to x∘y.
func Multiply(pool *par.Pool, dst, x, y []float64) {
	if !pool.Shares(len(dst)) {
		kernels.Multiply(dst, x, y)
		return
	}
	pool.Zip(par.Operands{X: dst, Y: x, Z: y}, func(o par.Operands) (_ par.Tally) {
		kernels.Multiply(o.X, o.Y, o.Z)
		return
	})
}

// Divide sets dst to a·x over y, entry by entry.
func Divide(pool *par.Pool, dst []float64, a float64, x, y []float64) {
	if !pool.Shares(len(dst)) {
		divide(dst, a, x, y)
		return
	}
	pool.Zip(par.Operands{X: dst, Y: x, Z: y, A: a}, func(o par.Operands) (_ par.Tally) {
		divide(o.X, o.A, o.Y, o.Z)
		return
	})
}

func divide(dst []float64, a float64, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = a * x[i] / y[i]
	}
}

// Combine sets dst to a·x + b·y.
func Combine(pool *par.Pool, dst []float64, a float64, x []float64, b float64, y []float64) {
	if !pool.Shares(len(dst)) {
		kernels.Combine(dst, a, x, b, y)
		return
	}
	pool.Zip(par.Operands{X: dst, Y: x, Z: y, A: a, B: b}, func(o par.Operands) (_ par.Tally) {
		kernels.Combine(o.X, o.A, o.Y, o.B, o.Z)
		return
	})
}

// Scale sets dst to a·x, for a finite x.
func Scale(pool *par.Pool, dst []float64, a float64, x []float64) { Combine(pool, dst, a, x, 0, x) }

// Axpy adds a·x to y.
func Axpy(pool *par.Pool, a float64, x, y []float64) {
	if !pool.Shares(len(x)) {
		kernels.Axpy(a, x, y)
		return
	}
	pool.Zip(par.Operands{X: x, Y: y, A: a}, func(o par.Operands) (_ par.Tally) {
		kernels.Axpy(o.A, o.X, o.Y)
		return
	})
}

// Dot returns xᵀy.
func Dot(pool *par.Pool, x, y []float64) float64 {
	if len(x) < par.ShortLoop {
		return kernels.Dot(x, y)
	}
	return pool.Zip(par.Operands{X: x, Y: y}, func(o par.Operands) (t par.Tally) {
		t.Sum[0] = kernels.Dot(o.X, o.Y)
		return t
	}).Sum[0]
}

// MaxAbs returns the largest magnitude in x, or NaN if it holds one.
func MaxAbs(pool *par.Pool, x []float64) float64 {
	if !pool.Shares(len(x)) {
		return kernels.MaxAbs(x)
	}
	return pool.Zip(par.Operands{X: x}, func(o par.Operands) (t par.Tally) {
		t.Max[0] = kernels.MaxAbs(o.X)
		return t
	}).Max[0]
}
