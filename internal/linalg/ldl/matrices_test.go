package ldl

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A system is the lower triangle of a quasi-definite matrix.
type system struct {
	*csr.Matrix
	positive int
}

type edge struct{ row, col int32 }

// newSystem puts random values on the edges, and a diagonal that dominates them.
func newSystem(n, positive int, edges []edge) system {
	for i := range int32(n) {
		edges = append(edges, edge{i, i})
	}
	for k, e := range edges {
		edges[k] = edge{max(e.row, e.col), min(e.row, e.col)}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.col, b.col)) })
	edges = slices.Compact(edges)
	random, weight := rand.New(rand.NewPCG(1, uint64(len(edges)))), make([]float64, n)
	ptr, idx, val := make([]int32, n+1), make([]int32, len(edges)), make([]float64, len(edges))
	for k, e := range edges {
		ptr[e.row+1], idx[k], val[k] = int32(k+1), e.col, 0.5+random.Float64()
		weight[e.row] += val[k]
		weight[e.col] += val[k]
		val[k] *= float64(2*random.IntN(2) - 1)
	}
	for i, w := range weight {
		val[ptr[i+1]-1] = math.Copysign(w, float64(positive-i)-0.5)
	}
	return system{csr.New(n, n, ptr, idx, val), positive}
}

func grid(sides ...int) system {
	n := 1
	for _, side := range sides {
		n *= side
	}
	var edges []edge
	for i := range n {
		stride := 1
		for _, side := range sides {
			if i/stride%side > 0 {
				edges = append(edges, edge{int32(i), int32(i - stride)})
			}
			stride *= side
		}
	}
	return newSystem(n, n, edges)
}

func band(n, reach int) system {
	var edges []edge
	for i := range n {
		for j := max(0, i-reach); j < i; j++ {
			edges = append(edges, edge{int32(i), int32(j)})
		}
	}
	return newSystem(n, n/2, edges)
}

func dense(n int) system { return band(n, n) }

// saddle joins each of its variables to some of its rows at random.
func saddle(variables, rows, perVariable int) system {
	random := rand.New(rand.NewPCG(2, uint64(variables)))
	var edges []edge
	for j := range variables {
		for range perVariable {
			edges = append(edges, edge{int32(variables + random.IntN(rows)), int32(j)})
		}
	}
	return newSystem(variables+rows, variables, edges)
}

func randomVector(n int) []float64 {
	random, x := rand.New(rand.NewPCG(3, uint64(n))), make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// backwardError returns the largest entry of (A + diag(shift))x − b, relative to its terms.
func backwardError(a *csr.Matrix, shift, x, b []float64) float64 {
	residual, size := make([]float64, len(b)), make([]float64, len(b))
	add := func(i int, term float64) { residual[i], size[i] = residual[i]+term, size[i]+math.Abs(term) }
	for i := range b {
		add(i, -b[i])
		if shift != nil {
			add(i, shift[i]*x[i])
		}
		cols, values := a.Row(i)
		for k, j := range cols {
			if int(j) <= i {
				add(i, values[k]*x[j])
			}
			if int(j) < i {
				add(int(j), values[k]*x[i])
			}
		}
	}
	worst := 0.0
	for i, r := range residual {
		worst = max(worst, math.Abs(r)/size[i])
	}
	return worst
}

var layouts = map[string]int32{"simplicial": everyColumn, "mixed": 5, "supernodal": 0}

// analyzeAs is Analyze with the length of thin columns given.
func analyzeAs(t testing.TB, pool *par.Pool, a *csr.Matrix, longest int32) *Symbolic {
	t.Helper()
	g, err := newGraph(t.Context(), pool, a)
	if err != nil {
		t.Fatal(err)
	}
	o, err := order.Choose(t.Context(), pool, g.Graph, Budget{})
	if err != nil {
		t.Fatal(err)
	}
	s, err := layOut(t.Context(), pool, g, o, len(a.Idx), longest)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (a system) factorize(t testing.TB, f *Factor) {
	t.Helper()
	outcome, err := f.Factorize(t.Context(), a.Val, nil, Pivots{Positive: a.positive})
	if err != nil || outcome != (Outcome{First: -1}) {
		t.Fatal(outcome, err)
	}
}

func solved(f *Factor, b []float64) []float64 {
	x := slices.Clone(b)
	f.Solve(x)
	return x
}
