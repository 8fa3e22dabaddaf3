package solve_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

func packedAt(order, i, j int) int { return min(i, j)*order - min(i, j)*(min(i, j)+1)/2 + max(i, j) }

// cycleCut returns the relaxation of the largest cut of an odd cycle with the given weight on each edge,
// and its objective. On variables it minimizes Σ weight·X[i, i+1] over X ⪰ 0 with a unit diagonal, which
// spreads the vertices evenly over a circle. On rows it is the dual of that.
func cycleCut(order int, weight float64, onRows bool) (*solve.Problem, float64) {
	size, least := order*(order+1)/2, -weight*float64(order)*math.Cos(math.Pi/float64(order))
	var diagonal testkit.Triplets
	edges, ones, cone := make([]float64, size), slices.Repeat([]float64{1}, order), []solve.Term{{Func: prox.PSDCone{}}}
	for i := range order {
		diagonal.Add(i, packedAt(order, i, i), 1)
		edges[packedAt(order, i, (i+1)%order)] = weight / math.Sqrt2
	}
	if onRows {
		return &solve.Problem{G: ones, K: diagonal.Matrix(order, size).T(), E: edges, RowTerms: cone}, -least
	}
	return &solve.Problem{G: edges, A: diagonal.Matrix(order, size), B: ones, Terms: cone}, least
}

func TestSemidefiniteProgramsReachTheirClosedForm(t *testing.T) {
	for _, order := range []int{3, 11, 151} {
		for _, weight := range []float64{1e-4, 1, 1e5} {
			for _, onRows := range []bool{false, true} {
				p, want := cycleCut(order, weight, onRows)
				res := minimize(t, p, solve.Options{})
				if res.Status != solve.Solved || !slices.Equal(res.Methods, []solve.Method{solve.Interior}) || !(math.Abs(res.Objective/want-1) < 1e-5) {
					t.Errorf("order %d, weight %g, on rows %v: %v by %v at %g, want %g", order, weight, onRows, res.Status, res.Methods, res.Objective, want)
				}
			}
		}
	}
}

func TestSemidefiniteProgramsGiveTheirRays(t *testing.T) {
	for _, order := range []int{5, 101} {
		negativeDiagonal, _ := cycleCut(order, 1, false)
		negativeDiagonal.B[order/2] = -0.1
		freeScale, _ := cycleCut(order, 1, false) // Only one diagonal entry is held.
		var first testkit.Triplets
		first.Add(0, 0, 1)
		freeScale.A, freeScale.B = first.Matrix(1, len(freeScale.G)), []float64{1}
		capped, _ := cycleCut(order, 1, true)
		capped.UB = slices.Repeat([]float64{0.5}, order)
		rewarded, _ := cycleCut(order, 1, true)
		rewarded.G[order/2] = -0.1
		for k, p := range []*solve.Problem{negativeDiagonal, freeScale, capped, rewarded} {
			want, what := []solve.Status{solve.PrimalInfeasible, solve.DualInfeasible}[k%2], fmt.Sprintf("order %d, problem %d", order, k)
			res := minimize(t, p, solve.Options{Method: solve.Interior})
			if res.Status != want {
				t.Errorf("%s: %v, want %v", what, res.Status, want)
			} else if status, _ := solve.VerifyRay(p, res.Ray); status != want {
				t.Errorf("%s: the ray does not verify", what)
			}
		}
	}
}

// The nearest correlation matrix to one with −1 off its diagonal has −1/(order − 1) there. Its Schur
// complement has a row for every entry.
func TestALargeSchurComplementLeavesTheProblemToSplit(t *testing.T) {
	const order = 140
	p, _ := cycleCut(order, 0, false)
	want := slices.Repeat([]float64{-math.Sqrt2 / (order - 1)}, len(p.G))
	p.H, p.G = sparse.Diagonal(slices.Repeat([]float64{1}, len(p.G))), slices.Repeat([]float64{math.Sqrt2}, len(p.G))
	for i := range order {
		want[packedAt(order, i, i)] = 1
	}
	var first []float64
	for _, threads := range []int{1, 3} {
		res := minimize(t, p, solve.Options{MaxMemory: 200 << 20, Threads: threads})
		if res.Status != solve.Solved || slices.Contains(res.Methods, solve.Interior) {
			t.Fatalf("%v by %v", res.Status, res.Methods)
		}
		requireNear(t, "x", res.X, want, 1e-5)
		if first != nil && !slices.Equal(res.X, first) {
			t.Error("the threads change the answer")
		}
		first = res.X
	}
}
