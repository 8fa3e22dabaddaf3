package blocks

// This file builds the graph of a coupling, with edges in proportion to the entries. The strength
// between two variables stands for their entry of |H| + |R|ᵀ|R|, where R stacks the rows. A long
// row gives only a ring through its variables in order of magnitude, which keeps its strongest pair.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/graph"
)

// longestClique is the longest row that links all its pairs.
const longestClique = 5

// graph returns the graph on the atoms, or nil if it has no edges or too many to index.
func (c Coupling) graph(ctx context.Context, atom []int32, weight []int) (*graph.Graph, error) {
	n := len(weight)
	// Counts are stored two places up, so that filling the lists leaves their starts behind.
	ptr, edges := make([]int32, n+2), 0
	c.eachLink(ctx, atom, func(a, b int32, _ float64) {
		ptr[a+2]++
		ptr[b+2]++
		edges += 2
	})
	if edges == 0 || edges > csr.MaxSize || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	itself := make([]int32, n)
	for a := range itself {
		itself[a] = int32(a)
		ptr[a+2] += ptr[a+1]
	}
	g := &graph.Graph{Ptr: ptr[:n+1], Idx: make([]int32, edges), Strength: make([]float32, edges), Weight: weight}
	c.eachLink(ctx, atom, func(a, b int32, strength float64) {
		g.Idx[ptr[a+1]], g.Strength[ptr[a+1]] = b, float32(strength)
		g.Idx[ptr[b+1]], g.Strength[ptr[b+1]] = a, float32(strength)
		ptr[a+1]++
		ptr[b+1]++
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	g = graph.Contract(ctx, g, itself, n)
	return g, ctx.Err()
}

// A member is an entry of a row.
type member struct {
	atom int32
	size float64
}

// eachLink calls link for the coupled pairs of distinct atoms, with strengths of at most 1.
func (c Coupling) eachLink(ctx context.Context, atom []int32, link func(a, b int32, strength float64)) {
	scale := c.scale()
	for i := 0; c.H != nil && i < c.N && !graph.Interrupted(ctx, i); i++ {
		columns, values := c.H.Row(i)
		for k, j := range columns {
			if atom[j] < atom[i] && values[k] != 0 {
				link(atom[i], atom[j], math.Abs(values[k])/scale/scale)
			}
		}
	}
	var row []member
	for _, m := range c.Rows {
		for i := 0; m != nil && i < m.Rows && ctx.Err() == nil; i++ {
			columns, values := m.Row(i)
			row = row[:0]
			for k, j := range columns {
				if values[k] != 0 {
					row = append(row, member{atom[j], math.Abs(values[k]) / scale})
				}
			}
			linkRow(ctx, row, link)
		}
	}
}

func linkRow(ctx context.Context, row []member, link func(a, b int32, strength float64)) {
	pair := func(x, y member) {
		if x.atom != y.atom {
			link(x.atom, y.atom, x.size*y.size)
		}
	}
	if len(row) <= longestClique {
		for k, x := range row {
			for _, y := range row[:k] {
				pair(x, y)
			}
		}
		return
	}
	sortByMagnitude(row)
	for k := 0; k < len(row) && !graph.Interrupted(ctx, k); k++ {
		pair(row[k], row[(k+1)%len(row)])
	}
}

// sortByMagnitude orders a row by the binary exponents of its entries, and otherwise keeps its order.
func sortByMagnitude(row []member) {
	const exponents = 1 << 11
	exponent := func(x member) uint64 { return math.Float64bits(x.size) >> 52 }
	if len(row) < exponents/8 {
		slices.SortStableFunc(row, func(x, y member) int { return cmp.Compare(exponent(x), exponent(y)) })
		return
	}
	var next [exponents + 1]int32
	for _, x := range row {
		next[exponent(x)+1]++
	}
	for e := range exponents {
		next[e+1] += next[e]
	}
	for _, x := range slices.Clone(row) {
		row[next[exponent(x)]] = x
		next[exponent(x)]++
	}
}

// scale returns the greatest entry of the rows, or the root of H's if that is greater.
func (c Coupling) scale() float64 {
	largest := func(m *csr.Matrix) (most float64) {
		if m != nil {
			for _, value := range m.Val {
				most = max(most, math.Abs(value))
			}
		}
		return most
	}
	scale := math.Sqrt(largest(c.H))
	for _, m := range c.Rows {
		scale = max(scale, largest(m))
	}
	return scale
}
