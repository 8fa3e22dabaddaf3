package ldl

// This file decides which columns are thin, and numbers them first, in O(n) time. Any order that
// keeps children before their parents has the same fill.

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// thinColumn is the most entries of a column that is faster by itself than in a panel.
	thinColumn = 28
	// panelFlops is the flops for each entry of L below which panels would not repay their layout.
	panelFlops = 16
)

// everyColumn is a length that no column exceeds.
const everyColumn = math.MaxInt32

// longestThin returns the length up to which columns are to be thin.
func longestThin(o *order.Ordering) int32 {
	if o.Entries <= csr.MaxSize && o.Flops <= panelFlops*float64(o.Entries) {
		return everyColumn
	}
	return min(thinColumn, int32(csr.MaxSize/max(len(o.Perm), 1)))
}

// thinFirst returns o with the subtrees that have no column above a length moved to the front, and
// the number of their columns. Both parts stay in postorder.
func thinFirst(pool *par.Pool, o *order.Ordering, longest int32) (*order.Ordering, int) {
	n := len(o.Perm)
	if longest == everyColumn {
		return o, n
	}
	// A column's rank in its own part, complemented if it is not thin. Its children tell it so.
	ranks := memory.Make[int32](n)
	thin := int32(0)
	for j, parent := range o.Parent {
		if ranks[j] == 0 && o.Counts[j] <= longest {
			ranks[j] = thin
			thin++
			continue
		}
		ranks[j] = ^(int32(j) - thin)
		if parent != absent {
			ranks[parent] = absent
		}
	}
	place := func(j int32) int32 {
		if ranks[j] < 0 {
			return thin + ^ranks[j]
		}
		return ranks[j]
	}
	slab := largeArray[int32](3 * int64(n))
	moved := &order.Ordering{Perm: slab[:n], Parent: slab[n : 2*n], Counts: slab[2*n:], Entries: o.Entries, Flops: o.Flops}
	pool.Range(n, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			k, parent := place(int32(j)), o.Parent[j]
			if parent != absent {
				parent = place(parent)
			}
			moved.Perm[k], moved.Parent[k], moved.Counts[k] = o.Perm[j], parent, o.Counts[j]
		}
	})
	return moved, int(thin)
}

// thinPrices returns for each later column the price of the updates from the thin subtrees below
// it, as if they all went to its own supernode.
func thinPrices(o *order.Ordering, thin int) []float32 {
	prices := make([]float32, len(o.Perm)-thin)
	if len(prices) == 0 {
		return nil
	}
	price := 0.0
	for j, parent := range o.Parent[:thin] {
		price += thinPrice(o.Counts[j] - 1)
		if int(parent) >= thin {
			prices[int(parent)-thin] += float32(price)
		}
		if int(parent) >= thin || parent == absent {
			price = 0
		}
	}
	return prices
}

// thinPrice estimates the cycles that a thin column costs, with its updates of others.
func thinPrice(below int32) float64 {
	b := float64(below)
	return thinColumnPrice + b*(rowPrice+scalarPrice*b/2)
}
