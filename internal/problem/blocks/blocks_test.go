package blocks

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
)

type row = map[int32]float64

func matrix(cols int, rows []row) *csr.Matrix {
	ptr, idx, val := []int32{0}, []int32{}, []float64{}
	for _, r := range rows {
		for _, j := range slices.Sorted(maps.Keys(r)) {
			idx, val = append(idx, j), append(val, r[j])
		}
		ptr = append(ptr, int32(len(idx)))
	}
	return csr.New(len(rows), cols, ptr, idx, val)
}

func randomRows(rng *rand.Rand, n, count, longest int) *csr.Matrix {
	rows := make([]row, count)
	for i := range rows {
		rows[i] = row{}
		for range rng.IntN(longest + 1) {
			rows[i][rng.Int32N(int32(n))] = rng.NormFloat64()
		}
	}
	return matrix(n, rows)
}

// grid couples the neighbours in a square by one row each.
func grid(side int32) Coupling {
	var rows []row
	for v := range side * side {
		if v%side > 0 {
			rows = append(rows, row{v: 1, v - 1: -1})
		}
		if v >= side {
			rows = append(rows, row{v: 1, v - side: -1})
		}
	}
	n := int(side * side)
	return Coupling{N: n, Rows: []*csr.Matrix{matrix(n, rows)}}
}

func multilevel(t testing.TB, pool *par.Pool, c Coupling, count int) []int32 {
	t.Helper()
	labels, err := Multilevel(t.Context(), pool, c, count)
	if err != nil {
		t.Fatal(err)
	}
	return labels
}

func TestLabelsAreOrderedCompleteAndKeepGroups(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		n := 1 + rng.IntN(150)
		c := Coupling{N: n, Rows: []*csr.Matrix{nil, randomRows(rng, n, rng.IntN(n), 1+rng.IntN(12))}}
		tied := map[int]bool{}
		for range rng.IntN(4) {
			lo := rng.IntN(n + 1)
			hi := lo + rng.IntN(n-lo+1)
			c.Groups = append(c.Groups, [2]int{lo, hi})
			for j := lo + 1; j < hi; j++ {
				tied[j] = true
			}
		}
		count := 1 + rng.IntN(n+2)
		contiguous := Contiguous(c, count)
		if !slices.IsSorted(contiguous) {
			t.Fatalf("trial %d: %v is not contiguous", trial, contiguous)
		}
		for _, labels := range [][]int32{contiguous, multilevel(t, nil, c, count)} {
			blocks := int32(0)
			for j, label := range labels {
				if label < 0 || label > blocks || tied[j] && label != labels[j-1] {
					t.Fatalf("trial %d: label %d of %v, with groups %v", trial, j, labels, c.Groups)
				}
				blocks = max(blocks, label+1)
			}
			if want := min(count, n-len(tied)); len(labels) != n || int(blocks) != want {
				t.Fatalf("trial %d: %d blocks, want %d", trial, blocks, want)
			}
		}
	}
}

func TestContiguousBalancesEntries(t *testing.T) {
	c := Coupling{N: 6, Rows: []*csr.Matrix{matrix(6, []row{{0: 1, 1: 1}})}}
	if got, want := Contiguous(c, 2), []int32{0, 0, 1, 1, 1, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMultilevelFindsPlantedClusters(t *testing.T) {
	for _, shape := range [][2]int{{2, 4}, {5, 30}, {16, 400}} {
		for _, unit := range []float64{1e-200, 1, 1e200} {
			count, n := shape[0], shape[0]*shape[1]
			rng := rand.New(rand.NewPCG(2, 2))
			rows := make([]row, n)
			for i := range rows {
				rows[i] = row{}
			}
			// Variables are tied strongly within their residue class, and weakly at random.
			for i := range n {
				for k := range 6 {
					j, value := rng.IntN(n), 1e-3*unit
					if k >= 3 {
						j, value = (i+count*(1+(k-3)*j))%n, -unit
					}
					rows[i][int32(j)] += value
					rows[j][int32(i)] += value
				}
			}
			misplaced := 0
			labels := multilevel(t, nil, Coupling{N: n, H: matrix(n, rows)}, count)
			for j, label := range labels {
				if int(label) != j%count {
					misplaced++
				}
			}
			if misplaced > 0 {
				t.Errorf("%v at scale %g: %d variables are misplaced", shape, unit, misplaced)
			}
		}
	}
}

func TestLongRowKeepsItsStrongPair(t *testing.T) {
	for _, n := range []int{20, 2000} {
		long := row{}
		for j := range int32(n) {
			long[j] = 1
		}
		long[3], long[int32(n/2+3)] = 100, -100
		labels := multilevel(t, nil, Coupling{N: n, Rows: []*csr.Matrix{matrix(n, []row{long})}}, 4)
		if labels[3] != labels[n/2+3] {
			t.Errorf("the strong pair among %d variables was split", n)
		}
	}
}

func TestGridIsCutIntoCompactEqualBlocksOnAnyThreads(t *testing.T) {
	const side = 120
	c := grid(side)
	pool := par.New(7)
	defer pool.Stop()
	for _, across := range []int{2, 5, 15} {
		count := across * across
		labels := multilevel(t, nil, c, count)
		if !slices.Equal(labels, multilevel(t, pool, c, count)) {
			t.Errorf("%d blocks depend on the threads", count)
		}
		sizes, cut := make([]int, count), 0
		for _, label := range labels {
			sizes[label]++
		}
		for i := range c.Rows[0].Rows {
			if ends, _ := c.Rows[0].Row(i); labels[ends[0]] != labels[ends[1]] {
				cut++
			}
		}
		squares, mean := 2*side*(across-1), c.N/count
		if 2*cut > 3*squares || 4*slices.Max(sizes) > 5*mean {
			t.Errorf("%d blocks cut %d rows (squares cut %d), and the largest has %d variables (mean %d)",
				count, cut, squares, slices.Max(sizes), mean)
		}
	}
}

// A countdown is a context that ends after a number of looks.
type countdown struct {
	context.Context
	looks int
}

func (c *countdown) Err() error {
	c.looks--
	if c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestMultilevelStopsAtAnyPoint(t *testing.T) {
	c := grid(70)
	for looks := 0; ; looks += 97 {
		ctx := &countdown{t.Context(), looks}
		_, err := Multilevel(ctx, nil, c, 6)
		if ctx.looks >= 0 {
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("after %d looks: %v", looks, err)
		}
	}
}

func BenchmarkMultilevel(b *testing.B) {
	const n = 1_000_000
	random := Coupling{N: n, Rows: []*csr.Matrix{randomRows(rand.New(rand.NewPCG(3, 3)), n, n/4, 16)}}
	for name, c := range map[string]Coupling{"grid": grid(1000), "random": random} {
		for _, count := range []int{10, 10_000} {
			b.Run(fmt.Sprint(name, "/", count), func(b *testing.B) {
				for b.Loop() {
					multilevel(b, nil, c, count)
				}
			})
		}
	}
}
