// Package blocks divides a problem's variables into blocks for the sweep. A result has one label
// per variable; blocks are numbered from 0 in the order of their first variables, and none is empty.
package blocks

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/graph"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A Coupling describes which of N variables interact. Its matrices have finite entries.
type Coupling struct {
	N      int
	H      *csr.Matrix   // N×N with both triangles, or nil
	Rows   []*csr.Matrix // each with N columns, or nil; a row couples all its variables
	Groups [][2]int      // runs [lo, hi) that must not be split, in any order
}

// atoms numbers the runs of variables that cannot be split. It returns each variable's atom and
// each atom's weight, which is its variables plus their entries.
func (c Coupling) atoms() (atom []int32, weight []int) {
	reach, entries := make([]int32, c.N+1), make([]int, c.N)
	for _, group := range c.Groups {
		reach[group[0]] = max(reach[group[0]], int32(group[1]))
	}
	for _, m := range append([]*csr.Matrix{c.H}, c.Rows...) {
		if m != nil {
			for _, j := range m.Idx {
				entries[j]++
			}
		}
	}
	atom, weight = make([]int32, c.N), make([]int, 0, c.N)
	end := int32(0)
	for j := range int32(c.N) {
		if j >= end {
			weight = append(weight, 0)
		}
		end = max(end, reach[j])
		atom[j] = int32(len(weight) - 1)
		weight[atom[j]] += 1 + entries[j]
	}
	return atom, weight
}

// Contiguous cuts the variables into count runs with about equal entries, or into fewer if the
// groups leave too few places to cut.
func Contiguous(c Coupling, count int) []int32 {
	atom, weight := c.atoms()
	count = min(max(count, 1), len(weight))
	remaining := 0
	for _, w := range weight {
		remaining += w
	}
	labels := make([]int32, len(weight))
	block, load := 0, 0
	for a, w := range weight {
		// A block ends where it is nearest to an equal share of what the earlier blocks left.
		open := count - block
		full := float64(load)+float64(w)/2 > float64(remaining)/float64(open)
		if load > 0 && open > 1 && (full || len(weight)-a < open) {
			block, load, remaining = block+1, 0, remaining-load
		}
		labels[a] = int32(block)
		load += w
	}
	return spread(labels, atom, count)
}

// Multilevel is like Contiguous, but keeps strongly coupled variables together wherever they are.
// Its only error is the context's.
func Multilevel(ctx context.Context, pool *par.Pool, c Coupling, count int) ([]int32, error) {
	atom, weight := c.atoms()
	if count <= 1 || count >= len(weight) {
		return Contiguous(c, count), ctx.Err()
	}
	g, err := c.graph(ctx, atom, weight)
	if err != nil {
		return nil, err
	}
	if g == nil {
		return Contiguous(c, count), nil
	}
	labels, err := graph.Parts(ctx, pool, g, count)
	if err != nil {
		return nil, err
	}
	return spread(labels, atom, count), nil
}

// spread overwrites each variable's atom with that atom's block, numbered by first appearance.
func spread(labels, atom []int32, count int) []int32 {
	number, seen := make([]int32, count), int32(0)
	for j, a := range atom {
		if number[labels[a]] == 0 {
			seen++
			number[labels[a]] = seen
		}
		atom[j] = number[labels[a]] - 1
	}
	return atom
}
