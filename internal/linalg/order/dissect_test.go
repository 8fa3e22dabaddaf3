package order

import (
	"math"
	"reflect"
	"testing"

	"github.com/blockqp/blockqp/internal/sys/par"
)

func dissected(t *testing.T, g Graph, factorizations int) *Ordering {
	t.Helper()
	c := chooser{ctx: t.Context(), whole: g, core: withoutDenseRows(t.Context(), g), budget: Budget{Factorizations: factorizations}}
	o, err := c.dissect(Budget{})
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func byMinimumDegree(t *testing.T, g Graph) *Ordering {
	t.Helper()
	c := chooser{ctx: t.Context(), whole: g, core: withoutDenseRows(t.Context(), g)}
	o, err := c.greedy(leastDegree, Budget{})
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestDissectionOrdersAnyGraph(t *testing.T) {
	for seed := range 200 {
		g := assorted(seed)
		verify(t, g, dissected(t, g, 1))
		verify(t, g, dissected(t, g, 1e6))
	}
}

func TestDissectionOfAPathLongerThanItsKeys(t *testing.T) {
	g := gridEdges(50_000, 2, 1, 1).graph()
	o := dissected(t, g, 1)
	verify(t, g, o)
	if o.Entries > int64(7*g.size()) {
		t.Errorf("%d entries, but no column can have more than 7", o.Entries)
	}
}

// George (1973) gives 31/4 k² log₂ k entries and 829/42 k³ flops for a k×k mesh.
func TestGridBeatsTheClassicalDissection(t *testing.T) {
	const k = 256
	o := choose(t, gridEdges(k, k, 1, 1).graph(), Budget{})
	if float64(o.Entries) > 31.0/4*k*k*math.Log2(k)/2 || o.Flops > 829.0/42*k*k*k/2 {
		t.Errorf("%d entries and %g flops", o.Entries, o.Flops)
	}
}

func TestChooseAgainstMinimumDegree(t *testing.T) {
	spider := make(edgeList, 200*200)
	for v := 1; v < len(spider); v++ {
		spider.join(v, max(v-200, 0))
		spider.join(v, max(v-400, 0))
	}
	for _, c := range []struct {
		name           string
		edges          edgeList
		factorizations int
		most           float64 // of minimum degree's flops
	}{
		{"cube", gridEdges(24, 24, 24, 1), 1, 0.5},
		{"wide stencil", gridEdges(16, 16, 16, 2), 1, 0.6},
		{"two cubes and dense rows", gridEdges(20, 20, 20, 1).beside(gridEdges(20, 20, 15, 1)).withHubs(seeded(1), 2, 9000), 1, 0.6},
		{"cube with shortcuts", gridEdges(20, 20, 20, 1).withHubs(seeded(1), 40, 6), 20, 0.7},
		{"irregular", scatteredEdges(seeded(1), 130), 1000, 1},
		{"long band", gridEdges(3000, 1, 1, 60), 100, 1},
		{"spider", spider, 1, 1},
	} {
		g := c.edges.graph()
		got, base := choose(t, g, Budget{Factorizations: c.factorizations}), byMinimumDegree(t, g)
		if got.Flops > c.most*base.Flops {
			t.Errorf("%s: %g flops against %g", c.name, got.Flops, base.Flops)
		}
	}
}

func TestMeanFillBeatsMinimumDegreeOnACube(t *testing.T) {
	byMeanFill := func(g Graph) *Ordering {
		c := chooser{ctx: t.Context(), whole: g, core: withoutDenseRows(t.Context(), g)}
		o, err := c.greedy(leastMeanFill, Budget{})
		if err != nil {
			t.Fatal(err)
		}
		verify(t, g, o)
		return o
	}
	for seed := range 100 {
		byMeanFill(assorted(seed))
	}
	byMeanFill(treeEdges(seeded(1), 5000).withHubs(seeded(1), 12, 650).graph())
	cube := gridEdges(14, 14, 14, 1).graph()
	if got, base := byMeanFill(cube).Flops, byMinimumDegree(t, cube).Flops; got >= base {
		t.Errorf("%g flops against %g", got, base)
	}
}

func TestOnlyMeshesFillLikeMeshes(t *testing.T) {
	const side = 150
	rng, network := seeded(1), make(edgeList, side*side) // a comb with a few loops
	for v := 1; v < len(network); v++ {
		if v%side > 0 {
			network.join(v, v-1)
		}
		if v >= side && (v%side == side/2 || rng.IntN(30) == 0) {
			network.join(v, v-side)
		}
	}
	for name, c := range map[string]struct {
		edges edgeList
		mesh  bool
	}{
		"square":  {gridEdges(side, side, 1, 1), true},
		"cube":    {gridEdges(30, 30, 30, 1), true},
		"network": {network, false},
	} {
		g := c.edges.graph()
		d := newDissection(t.Context(), g, Budget{}, g.size())
		parts := d.components(nil, part{hi: g.size()}, nil)
		width, _ := d.inspect(nil, parts)
		if d.fillsLikeMesh(parts, meshWork*cube(width)) != c.mesh {
			t.Errorf("the %s was mistaken", name)
		}
	}
}

func TestThreadsDoNotChangeTheOrder(t *testing.T) {
	pool := par.New(64)
	defer pool.Stop()
	g := gridEdges(150, 150, 1, 1).beside(scatteredEdges(seeded(1), 170)).withHubs(seeded(1), 5, 4).graph()
	b := Budget{Factorizations: 200}
	o, err := Choose(t.Context(), pool, g, b)
	if err != nil || !reflect.DeepEqual(o, choose(t, g, b)) {
		t.Fatalf("the orders differ (%v)", err)
	}
	verify(t, g, o)
}

func TestThreadsDoNotChangeASearch(t *testing.T) {
	pool, g := par.New(5), gridEdges(30, 30, 30, 1).withHubs(seeded(1), 3, 40).graph()
	defer pool.Stop()
	var keys [2][]key
	var queues [2][]int32
	for i, pool := range []*par.Pool{nil, pool} {
		d := newDissection(t.Context(), g, Budget{}, g.size())
		keys[i] = d.forget(nil, part{hi: g.size()}, 0)
		queues[i] = d.search(pool, 0, keys[i], d.perm)
	}
	if len(queues[0]) != g.size() || !reflect.DeepEqual(keys[0], keys[1]) || !reflect.DeepEqual(queues[0], queues[1]) {
		t.Error("the searches differ")
	}
}

func TestCountsOfALargeMinimumDegreeOrder(t *testing.T) {
	g := gridEdges(160, 160, 1, 1).beside(treeEdges(seeded(1), 9000)).withHubs(seeded(1), 2, 5000).graph()
	verify(t, g, byMinimumDegree(t, g))
}

func BenchmarkChoose(b *testing.B) {
	for _, c := range []struct {
		name  string
		edges func() edgeList
	}{
		{"tiny", func() edgeList { return gridEdges(4, 3, 1, 1) }},
		{"square", func() edgeList { return gridEdges(1000, 1000, 1, 1) }},
		{"cube", func() edgeList { return gridEdges(60, 60, 60, 1) }},
		{"irregular", func() edgeList { return scatteredEdges(seeded(1), 500) }},
		{"hubs", func() edgeList { return make(edgeList, 200_000).withHubs(seeded(1), 500, 4000) }},
		{"over budget", func() edgeList { return randomEdges(seeded(1), 100_000, 1_000_000) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			g, pool := c.edges().graph(), par.New(0)
			defer pool.Stop()
			for b.Loop() {
				if o, err := Choose(b.Context(), pool, g, Budget{Flops: 1e12}); err == nil {
					b.ReportMetric(o.Flops, "flops")
				}
			}
		})
	}
}
