package order

// This file recognises graphs that no order can help, in some tens of passes over the edges, where
// minimum degree would take seconds to find out.
//
// Repeated averaging over neighbours flattens random values only as fast as they can flow through
// the graph's narrowest wide cut. So if they flatten by a factor e^−r in each pass, a separator
// holds a share of the edge ends that is proportional to r (the easy half of Cheeger's inequality),
// and its vertices end as a clique of the factor. This is an estimate, not a bound: it takes a share
// somewhat below what minimum degree reaches on random graphs.

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// sharePerRate is the clique's share of the edge ends for each unit of r.
	sharePerRate = 0.75
	// escapeFactor times a greedy independent set is more than minimum degree keeps out of the clique.
	escapeFactor = 2.5
	// bipartiteShare is reached even where an independent set has half of the edge ends.
	bipartiteShare = 0.4
	// leastRate bounds the passes. Graphs that mix more slowly are left to the orderings.
	leastRate = 0.15
	// flatness over √n is a spread that two halves of a graph would rarely reach by chance alone.
	flatness = 0.1
	// spreadSamples is enough to know the quartiles to some per cent.
	spreadSamples = 1024
	// ratePasses is how many passes a rate is averaged over.
	ratePasses = 3
	// A pass has phases, within which the vertices do not see each other's new values. That is nearly as
	// fast as taking them one by one. A task has taskVertices.
	phases, taskVertices = 32, 128
)

// exceedsBudget reports whether g's factor is all but sure to exceed the budget.
func exceedsBudget(ctx context.Context, pool *par.Pool, g Graph, b Budget) bool {
	affordable := sort.Search(g.size(), func(k int) bool { return !b.allows(clique(k + 1)) })
	// A few hubs make any graph mix, and the budget could take them all as a separator.
	_, degree := busiest(g, affordable+1)
	if _, most := busiest(g, 1); most > 2*degree {
		g, _ = withDegreeAtMost(ctx, g, 2*degree)
	}
	ends, _ := busiest(g, affordable)
	edges := float64(g.Ptr[g.size()])
	if edges == 0 || ctx.Err() != nil || float64(ends) >= mostShare(g)*edges {
		return false
	}
	return mixes(ctx, pool, g, max(float64(ends)/edges/sharePerRate, leastRate))
}

// mostShare caps the estimate. The clique can miss an independent set, and what can be eliminated
// cheaply after that.
func mostShare(g Graph) float64 {
	covered, independent := make([]bool, g.size()), 0.0
	for v := range int32(g.size()) {
		if !covered[v] {
			independent += float64(g.degree(v))
			for _, u := range g.neighbours(v) {
				covered[u] = true
			}
		}
	}
	return max(1-escapeFactor*independent/float64(g.Ptr[g.size()]), bipartiteShare)
}

// busiest returns the sum and the least of the degrees of the count vertices of highest degree.
func busiest(g Graph, count int) (sum int, least int32) {
	var tally []int
	for v := range int32(g.size()) {
		degree := int(g.degree(v))
		if degree >= len(tally) {
			tally = append(tally, make([]int, degree+1-len(tally))...)
		}
		tally[degree]++
	}
	for degree := len(tally) - 1; degree >= 0 && count > 0; degree-- {
		taken := min(tally[degree], count)
		sum, least, count = sum+taken*degree, int32(degree), count-taken
	}
	return sum, least
}

// mixes reports whether averaging flattens random values at the given rate or faster, to the end.
func mixes(ctx context.Context, pool *par.Pool, g Graph, rate float64) bool {
	rng := rand.New(rand.NewPCG(0, 0))
	values, samples := make([]float32, g.size()), make([]int32, spreadSamples)
	for v := range values {
		values[v] = 2*rng.Float32() - 1
	}
	for i := range samples {
		samples[i] = g.Idx[rng.Int32N(g.Ptr[g.size()])]
	}
	spreads := []float64{spread(values, samples)}
	for pass := 1; ; pass++ {
		average(ctx, pool, g, values)
		if ctx.Err() != nil {
			return false
		}
		now := spread(values, samples)
		spreads = append(spreads, now)
		if pass < ratePasses {
			continue
		}
		if now >= spreads[pass-ratePasses]*math.Exp(-rate*ratePasses) {
			return false
		}
		if now < flatness/math.Sqrt(float64(g.size())) {
			return true
		}
	}
}

// average replaces each value with the mean of its neighbours'.
func average(ctx context.Context, pool *par.Pool, g Graph, values []float32) {
	means := make([]float32, (len(values)+phases-1)/phases)
	for first := 0; first < len(values) && ctx.Err() == nil; first += len(means) {
		count := copy(means, values[first:])
		pool.Run((count+taskVertices-1)/taskVertices, func(task, _ int) {
			for at := task * taskVertices; at < min(count, (task+1)*taskVertices); at++ {
				if neighbours := g.neighbours(int32(first + at)); len(neighbours) > 0 {
					sum := float32(0)
					for _, u := range neighbours {
						sum += values[u]
					}
					means[at] = sum / float32(len(neighbours))
				}
			}
		})
		copy(values[first:], means[:count])
	}
}

// spread returns the interquartile range of the samples, which ignores small loose pieces of the graph.
func spread(values []float32, samples []int32) float64 {
	var sorted [spreadSamples]float32
	for i, v := range samples {
		sorted[i] = values[v]
	}
	slices.Sort(sorted[:])
	return float64(sorted[3*spreadSamples/4] - sorted[spreadSamples/4])
}
