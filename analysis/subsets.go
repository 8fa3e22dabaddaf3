package analysis

// This file averages a composition of affine steps over all n! orders in n·2ⁿ⁻¹ steps. If v(T) is the
// mean over the orders of the subset T, then v(T) is the mean over k in T of stepₖ(v(T∖k)). Only the
// subsets of two sizes are stored at a time.

import (
	"context"
	"math/bits"

	"github.com/blockqp/blockqp/kernels"
)

// pollValues is the number of values moved between two looks at the context.
const pollValues = 1 << 16

// An averager is the workspace for vectors of one size.
type averager struct {
	blocks, size int
	layers       [][]uint32 // the subsets of each size
	rank         []int32    // of each subset in its layer
	last, next   []float64
}

// widestLayer returns the largest number of subsets of one size.
func widestLayer(blocks int) int {
	count := 1
	for k := range blocks / 2 {
		count = count * (blocks - k) / (k + 1)
	}
	return count
}

func newAverager(blocks, size int) *averager {
	a := &averager{blocks: blocks, size: size, layers: make([][]uint32, blocks+1), rank: make([]int32, 1<<blocks),
		last: make([]float64, widestLayer(blocks)*size), next: make([]float64, widestLayer(blocks)*size)}
	for subset := range uint32(1 << blocks) {
		layer := &a.layers[bits.OnesCount32(subset)]
		a.rank[subset], *layer = int32(len(*layer)), append(*layer, subset)
	}
	return a
}

// average replaces v by its mean over all orders. step applies one block's step to v itself.
func (a *averager) average(ctx context.Context, v []float64, step func(block int)) error {
	copy(a.last, v)
	moved := 0
	for members, layer := range a.layers[1:] {
		clear(a.next[:len(layer)*a.size])
		for at, subset := range layer {
			for rest := subset; rest != 0; rest &= rest - 1 {
				block := bits.TrailingZeros32(rest)
				copy(v, a.last[int(a.rank[subset&^(1<<block)])*a.size:])
				step(block)
				kernels.Axpy(1/float64(members+1), v, a.next[at*a.size:][:a.size])
			}
			moved += a.size
			if moved >= pollValues {
				moved = 0
				if ctx.Err() != nil {
					return ctx.Err()
				}
			}
		}
		a.last, a.next = a.next, a.last
	}
	copy(v, a.last)
	return ctx.Err()
}
