package chordal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/linalg/order"
)

// eachTree visits the trees of random graphs, some of them not connected, after more or less merging.
func eachTree(t *testing.T, visit func(r *rand.Rand, g *csr.Matrix, tree *Tree)) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 1))
		n := 2 + r.IntN(60)
		var edges csr.Triplets
		for range r.IntN(2 * n) {
			i := r.IntN(n)
			edges.Add(i, (i+1+r.IntN(n-1))%n, 1)
		}
		g := csr.Assemble(n, n, []csr.Triplets{edges}, 1, nil)
		tree, err := NewTree(t.Context(), order.Graph{Ptr: g.Ptr, Idx: g.Idx}, 0)
		if err != nil {
			t.Fatal(err)
		}
		work := func(l Load) float64 { return math.Pow(float64(l.Order), 3) + 300*float64(seed%3)*(1+l.Separator) }
		total := func() (sum float64) {
			for _, l := range tree.Loads(make([]float64, n)) {
				sum += work(l)
			}
			return sum
		}
		before := total()
		tree.Merge(tree.Loads(make([]float64, n)), work)
		if after := total(); after > before || seed%3 > 0 && n > 10 && after == before {
			t.Errorf("seed %d: merging took the work from %g to %g", seed, before, after)
		}
		visit(r, g, tree)
	}
}

func TestCliquesCoverTheGraphAndHoldTheirChildrensSeparators(t *testing.T) {
	eachTree(t, func(_ *rand.Rand, g *csr.Matrix, tree *Tree) {
		holds := func(k int, vertices ...int32) bool {
			return !slices.ContainsFunc(vertices, func(v int32) bool { return !slices.Contains(tree.Cliques[k].Vertices(), v) })
		}
		for k, c := range tree.Cliques[:len(tree.Cliques)-1] {
			if c.Parent <= k || !holds(c.Parent, c.Separator...) || len(slices.Compact(c.Vertices())) != c.Order() {
				t.Fatalf("clique %d of %+v does not fit its parent", k, tree.Cliques)
			}
		}
		edges := g.Triplets()
		for at, i := range edges.Row {
			if j := edges.Col[at]; !holds(tree.Owner(int(i), int(j)), i, j) {
				t.Fatalf("the edge %d, %d is not in its owner among %+v", i, j, tree.Cliques)
			}
		}
	})
}

// The cliques come from a matrix of rank two, so that every larger separator is singular, plus noise.
func TestCompletionIsSemidefiniteAndKeepsThePattern(t *testing.T) {
	eachTree(t, func(r *rand.Rand, g *csr.Matrix, tree *Tree) {
		n, noise, angles := g.Rows, []float64{0, 1e-9}[r.IntN(2)], make([]float64, g.Rows)
		for i := range angles {
			angles[i] = 7 * r.Float64()
		}
		cliques, packed, z := make([][]float64, len(tree.Cliques)), make([]float64, dense.PackedSize(n)), dense.New(n, n)
		for k, c := range tree.Cliques {
			vertices := c.Vertices()
			for at, i := range vertices {
				cliques[k] = append(cliques[k], 1)
				for _, j := range vertices[at+1:] {
					cliques[k] = append(cliques[k], math.Sqrt2*math.Cos(angles[i]-angles[j])+noise*r.NormFloat64())
				}
			}
		}
		NewCompleter(tree, nil).Complete(packed, cliques)
		z.Unpack(packed)
		whole, worst := mat.NewSymDense(n, nil), 0.0
		for i := range n {
			for j := range n {
				whole.SetSym(i, j, z.At(i, j))
				if i == j || g.At(i, j) != 0 {
					worst = max(worst, math.Abs(z.At(i, j)-math.Cos(angles[i]-angles[j])))
				}
			}
		}
		var eigen mat.EigenSym
		eigen.Factorize(whole, false)
		if least := eigen.Values(nil)[0]; !(least > -1e-12 && worst < 1e-11+20*noise) {
			t.Errorf("with noise %g, the least eigenvalue is %g and an entry is off by %g", noise, least, worst)
		}
	})
}
