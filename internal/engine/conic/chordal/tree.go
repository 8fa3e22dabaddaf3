// Package chordal covers the pattern of a sparse symmetric matrix with a tree of cliques. A matrix of
// that pattern is semidefinite exactly if it is a sum of semidefinite matrices on the cliques, and one
// that is known on the cliques has a semidefinite completion exactly if each of them is semidefinite
// (Vandenberghe and Andersen, "Chordal graphs and semidefinite optimization", 2015).
package chordal

import (
	"cmp"
	"context"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/order"
)

// NoParent is the parent of the root.
const NoParent = -1

// A Clique holds vertices of its own, and a separator that it shares with its parent.
type Clique struct {
	Own, Separator []int32
	Parent         int
}

// Order returns the number of vertices.
func (c *Clique) Order() int { return len(c.Own) + len(c.Separator) }

// Vertices returns them in increasing order.
func (c *Clique) Vertices() []int32 {
	all := slices.Concat(c.Own, c.Separator)
	slices.Sort(all)
	return all
}

// A Tree lists every clique before its parent.
type Tree struct {
	Cliques []Clique
	home    []int // of each vertex, the clique that owns it
}

// Owner returns the clique nearest to the root that holds an entry of the pattern.
func (t *Tree) Owner(i, j int) int { return min(t.home[i], t.home[j]) }

// NewTree returns the maximal cliques of the Cholesky factor of a graph, in O(entries of the factor).
// It returns order.ErrTooDense if those are more than the given number.
func NewTree(ctx context.Context, g order.Graph, mostEntries int64) (*Tree, error) {
	o, err := order.Choose(ctx, nil, g, order.Budget{Entries: mostEntries, Factorizations: 1000})
	if err != nil {
		return nil, err
	}
	n := len(o.Perm)
	t := &Tree{home: make([]int, n)}
	below, seen := make([][]int32, n), make([]int, n) // the separators of each column's children, and marks
	for first, last := 0, 0; first < n; first = last + 1 {
		for last = first; int(o.Parent[last]) == last+1 && o.Counts[last] == o.Counts[last+1]+1; {
			last++
		}
		c, mark := Clique{Own: o.Perm[first : last+1 : last+1]}, len(t.Cliques)+1
		for _, v := range c.Own {
			t.home[v], seen[v] = len(t.Cliques), n+1
		}
		v := o.Perm[first] // Its column holds those of the rest.
		for _, u := range slices.Concat(g.Idx[g.Ptr[v]:g.Ptr[v+1]], below[first]) {
			if seen[u] < mark {
				seen[u], c.Separator = mark, append(c.Separator, u)
			}
		}
		c.Parent = int(o.Parent[last])
		if c.Parent != NoParent {
			below[c.Parent] = append(below[c.Parent], c.Separator...)
		}
		t.Cliques = append(t.Cliques, c)
	}
	root := NoParent // The parts of a graph that is not connected make a chain.
	for k := range slices.Backward(t.Cliques) {
		if c := &t.Cliques[k]; c.Parent == NoParent {
			c.Parent, root = root, k
		} else {
			c.Parent = t.home[o.Perm[c.Parent]]
		}
	}
	return t, nil
}

// A Load is what the work on a clique depends on.
type Load struct {
	Order     int
	Separator float64 // the entries that it shares with its parent
	Others    float64 // the entries that its children share with it, and its own variables
}

// Loads returns those of the cliques, given the number of variables in each.
func (t *Tree) Loads(variables []float64) []Load {
	loads := make([]Load, len(t.Cliques))
	for k, c := range t.Cliques {
		shared := float64(len(c.Separator) * (len(c.Separator) + 1) / 2)
		loads[k] = Load{c.Order(), shared, loads[k].Others + variables[k]}
		if c.Parent != NoParent {
			loads[c.Parent].Others += shared
		}
	}
	return loads
}

// Merge joins cliques to their parents while that lessens the sum of their work. Each round goes from
// the largest gain down, and passes over a gain that earlier merges have halved.
func (t *Tree) Merge(loads []Load, work func(Load) float64) {
	into := make([]int, len(t.Cliques)) // a clique that it has become part of, or itself
	for k := range into {
		into[k] = k
	}
	find := func(k int) int {
		for ; into[k] != k; k = into[k] {
			into[k] = into[into[k]]
		}
		return k
	}
	joined := func(k int) (parent int, both Load, gain float64) {
		parent = find(t.Cliques[k].Parent)
		child, p := loads[k], loads[parent]
		both = Load{p.Order + child.Order - len(t.Cliques[k].Separator), p.Separator, p.Others - child.Separator + child.Others}
		return parent, both, work(child) + work(p) - work(both)
	}
	gains, worthwhile := make([]float64, len(into)), make([]int, 0, len(into))
	for again := true; again; again = len(worthwhile) > 0 {
		worthwhile = worthwhile[:0]
		for k := range len(into) - 1 {
			if into[k] != k {
				continue
			}
			_, _, gains[k] = joined(k)
			if gains[k] > 0 {
				worthwhile = append(worthwhile, k)
			}
		}
		slices.SortStableFunc(worthwhile, func(a, b int) int { return cmp.Compare(gains[b], gains[a]) })
		for _, k := range worthwhile {
			if parent, both, gain := joined(k); gain > gains[k]/2 {
				into[k], loads[parent] = parent, both
			}
		}
	}
	t.contract(find)
}

// contract keeps the cliques that are their own representatives.
func (t *Tree) contract(representative func(int) int) {
	var kept []Clique
	place := make([]int, len(t.Cliques))
	for k, c := range t.Cliques {
		if representative(k) == k {
			place[k], kept = len(kept), append(kept, Clique{Separator: c.Separator, Parent: c.Parent})
		}
	}
	for k := range kept[:len(kept)-1] {
		kept[k].Parent = place[representative(kept[k].Parent)]
	}
	for v, k := range t.home {
		t.home[v] = place[representative(k)]
		kept[t.home[v]].Own = append(kept[t.home[v]].Own, int32(v))
	}
	t.Cliques = kept
}
