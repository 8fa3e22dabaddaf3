package ldl

// This file lays out a matrix whose lower triangle is full. It needs no graph and no ordering,
// which would cost several factorizations, and it lists the entries in the order of memory.

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// leastFull is the order from which a full triangle is faster as panels.
const leastFull = 20

func isFull(a *csr.Matrix) bool {
	for i := 1; i < a.Rows; i++ {
		if columns, _ := a.Row(i); len(columns) < i || int(columns[i-1]) != i-1 {
			return false
		}
	}
	return true
}

func layOutFull(ctx context.Context, pool *par.Pool, a *csr.Matrix, budget Budget) (*Symbolic, error) {
	n := int64(a.Rows)
	s := &Symbolic{Entries: n * (n + 1) / 2, Flops: float64(n * (n + 1) * (2*n + 1) / 6), values: len(a.Idx)}
	if budget.Entries > 0 && s.Entries > budget.Entries || budget.Flops > 0 && s.Flops > budget.Flops {
		return nil, order.ErrTooDense
	}
	s.perm, s.diagonal = make([]int32, n), make([]int32, n)
	for i := range int32(n) {
		s.perm[i], s.diagonal[i] = i, absent
		if place := a.Ptr[i] + i; place < a.Ptr[i+1] && a.Idx[place] == i {
			s.diagonal[i] = place
		}
	}
	b := &builder{supernodal: &supernodal{}, perm: s.perm, nodes: []supernode{{width: int32(n), parent: absent}}}
	c := b.cutWork(nil)
	copy(b.rows, s.perm)
	if len(c.top) == 0 {
		b.setHeights(0, int32(n))
	} else {
		b.setHeights(0, noRun)
	}
	b.listFullInputs(pool, a)
	if err := b.complete(ctx, pool, c); err != nil {
		return nil, err
	}
	s.panels = b.supernodal
	s.complete(pool, s.perm)
	return s, nil
}

func (b *builder) listFullInputs(pool *par.Pool, a *csr.Matrix) {
	b.inputPtr = make([]int32, len(b.panels)+1)
	for i, p := range b.panels {
		b.inputPtr[i+1] = b.inputPtr[i] + p.width*p.height - p.width*(p.width+1)/2
	}
	b.inputs = largeArray[input](b.inputPtr[len(b.panels)])
	poolIf(pool, len(b.top) > 0).Run(len(b.panels), func(i, _ int) {
		p, inputs := b.panels[i], b.inputs[b.inputPtr[i]:]
		for row := range p.height {
			source, length := a.Ptr[p.first+row]+p.first, min(row, p.width)
			for column := range length {
				inputs[column] = input{source + column, row*p.width + column}
			}
			inputs = inputs[length:]
		}
	})
}
