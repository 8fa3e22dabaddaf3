package order

import (
	"math/rand/v2"
	"slices"
)

// An edgeList builds a test graph. Loops and repeats are dropped.
type edgeList [][]int32

func (l edgeList) join(u, v int) {
	if u != v {
		l[u], l[v] = append(l[u], int32(v)), append(l[v], int32(u))
	}
}

func (l edgeList) graph() Graph {
	g := Graph{Ptr: make([]int32, 1, len(l)+1)}
	for _, list := range l {
		slices.Sort(list)
		g.Idx = append(g.Idx, slices.Compact(list)...)
		g.Ptr = append(g.Ptr, int32(len(g.Idx)))
	}
	return g
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

func randomEdges(rng *rand.Rand, n, edges int) edgeList {
	l := make(edgeList, n)
	for range edges {
		l.join(rng.IntN(n), rng.IntN(n))
	}
	return l
}

// gridEdges joins the points of a box that are at most reach steps apart.
func gridEdges(nx, ny, nz, reach int) edgeList {
	l := make(edgeList, nx*ny*nz)
	for v := range l {
		x, y, z := v%nx, v/nx%ny, v/nx/ny
		for k := z; k <= min(z+reach, nz-1); k++ {
			for j := max(y-reach, 0); j <= min(y+reach, ny-1); j++ {
				left := reach - (k - z) - max(j-y, y-j)
				for i := max(x-left, 0); i <= min(x+left, nx-1); i++ {
					if u := (k*ny+j)*nx + i; u > v {
						l.join(u, v)
					}
				}
			}
		}
	}
	return l
}

// scatteredEdges is an irregular planar-like mesh: jittered points joined to those nearby.
func scatteredEdges(rng *rand.Rand, side int) edgeList {
	l := make(edgeList, side*side)
	points := make([]complex128, len(l))
	for v := range points {
		points[v] = complex(float64(v%side)+rng.Float64(), float64(v/side)+rng.Float64())
	}
	for v := range l {
		for u := v + 1; u < min(v+2*side+3, len(l)); u++ {
			if d := points[u] - points[v]; real(d)*real(d)+imag(d)*imag(d) < 2.4 {
				l.join(u, v)
			}
		}
	}
	return l
}

// withHubs adds vertices that are each joined to some random old ones.
func (l edgeList) withHubs(rng *rand.Rand, hubs, degree int) edgeList {
	n := len(l)
	l = append(l, make(edgeList, hubs)...)
	for h := range hubs * degree {
		l.join(n+h/degree, rng.IntN(n))
	}
	return l
}

// beside returns the disjoint union.
func (l edgeList) beside(other edgeList) edgeList {
	n := int32(len(l))
	for _, list := range other {
		for i := range list {
			list[i] += n
		}
	}
	return append(l, other...)
}

func treeEdges(rng *rand.Rand, n int) edgeList {
	l := make(edgeList, n)
	for v := 1; v < n; v++ {
		l.join(v, rng.IntN(v))
	}
	return l
}
