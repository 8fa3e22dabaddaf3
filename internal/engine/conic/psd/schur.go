package psd

// This file forms the Schur complement AᵀH⁻¹A. Column a of A is a matrix Fₐ in each cone, and the entry
// (a, b) is the sum over the cones of tr(Fₐ·Z·F_b·S⁻¹). As in SDPA (Fujisawa, Kojima and Nakata,
// Math. Program. 79, 1997), the variables are ranked from the densest down, and each takes the
// cheapest formula for its entries with those after it.

import (
	"cmp"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/kernels"
)

// Work is counted in sparse entries read.
const (
	pairWork    = 2.5      // of two entries of two matrices
	flopWork    = 1.0 / 60 // of a flop in a product
	denseWork   = 0.25     // of moving an entry of a dense matrix
	productWork = 200      // of the calls around a product
)

// An entry is in one triangle or the other of a variable's matrix. Its value is halved on the diagonal,
// so that the matrix is the sum of its entries and their transposes.
type entry struct {
	i, j   int32
	member int32 // the rank of its variable
	value  float64
}

// A block is one cone's rows of A, by variables.
type block struct {
	cones   *Cones
	cone    int
	members []int32 // the ranks of its variables, in increasing order
	starts  []int32 // of each member's entries
	entries []entry

	// places and weights lay the entries over a dense matrix, if any member takes the product.
	places  kernels.Pattern
	weights []float64
}

// A share is a variable's part in one block.
type share struct {
	block, member int32
	formula       formula
	rows          []int32 // the support or the cover of its matrix
}

// A Schur forms the complement a row at a time. Rows and columns are in the order of rank.
type Schur struct {
	Rank    []int32 // of each variable
	Work    float64 // to form all the rows
	Squares float64 // the sum over the cones of their number of variables squared
	Widest  int     // the most variables in one cone

	blocks  []block
	shares  [][]share // of each rank
	largest int       // order of a cone in which a member takes the product
	workers []scratch
}

// NewSchur takes the rows of A that belong to the runs of cones, and the number of variables, which
// may be more than A's columns.
func NewSchur(a *csr.Matrix, runs []*Cones, variables, threads int) *Schur {
	s := &Schur{Rank: rankByEntries(a, variables), shares: make([][]share, variables), workers: make([]scratch, threads)}
	entries, row, next := make([]entry, len(a.Idx)), 0, make([]int32, variables)
	for _, k := range runs {
		for cone := range k.count {
			b := block{cones: k, cone: cone, entries: entries[a.Ptr[row]:a.Ptr[row+k.size]]}
			b.gather(a, row, s.Rank, next)
			s.add(b)
			row += k.size
		}
	}
	return s
}

func rankByEntries(a *csr.Matrix, variables int) []int32 {
	counts, ranked := make([]int32, variables), make([]int32, variables)
	for _, j := range a.Idx {
		counts[j]++
	}
	for j := range ranked {
		ranked[j] = int32(j)
	}
	slices.SortStableFunc(ranked, func(i, j int32) int { return cmp.Compare(counts[j], counts[i]) })
	for rank, j := range ranked {
		counts[j] = int32(rank)
	}
	return counts
}

// gather sorts the entries of the cone that begins at a row by their variables. next is zero before
// and after.
func (b *block) gather(a *csr.Matrix, row int, rank, next []int32) {
	n := int32(b.cones.order)
	for _, j := range a.Idx[a.Ptr[row]:a.Ptr[row+b.cones.size]] {
		if next[rank[j]] == 0 {
			b.members = append(b.members, rank[j])
		}
		next[rank[j]]++
	}
	slices.Sort(b.members)
	b.starts = make([]int32, len(b.members)+1)
	for m, member := range b.members {
		b.starts[m+1], next[member] = b.starts[m]+next[member], b.starts[m]
	}
	for i := range n {
		for j, weight := i, 0.5; j < n; j, weight, row = j+1, math.Sqrt2/2, row+1 {
			columns, values := a.Row(row)
			for at, column := range columns {
				member := rank[column]
				b.entries[next[member]] = entry{i, j, member, weight * values[at]}
				next[member]++
			}
		}
	}
	for _, member := range b.members {
		next[member] = 0
	}
}

// add gives each of a block's members its formula.
func (s *Schur) add(b block) {
	anyProduct := false
	for m, member := range b.members {
		own := b.entries[b.starts[m]:b.starts[m+1]]
		sh, work := choose(own, len(b.entries)-int(b.starts[m]), b.cones.order)
		sh.block, sh.member, anyProduct = int32(len(s.blocks)), int32(m), anyProduct || sh.formula != byPairs
		s.shares[member], s.Work = append(s.shares[member], sh), s.Work+work
	}
	if anyProduct {
		b.layOver()
		s.largest = max(s.largest, b.cones.order)
	}
	s.blocks = append(s.blocks, b)
	s.Squares, s.Widest = s.Squares+float64(len(b.members))*float64(len(b.members)), max(s.Widest, len(b.members))
}

func (b *block) layOver() {
	n := b.cones.order
	places, stride := make([]int32, len(b.entries)), int32(dense.Room(1, n))
	b.weights = make([]float64, len(b.entries))
	for at, e := range b.entries {
		places[at], b.weights[at] = min(e.i, e.j)*stride+max(e.i, e.j), e.value
	}
	var err error
	b.places, err = kernels.NewPattern(dense.Room(n, n), b.starts, places)
	if err != nil {
		panic(err)
	}
}

// Bytes returns the memory that forming the complement takes.
func (s *Schur) Bytes() (bytes int64) {
	const entryBytes, memberBytes = 36, 64
	for i := range s.blocks {
		bytes += entryBytes*int64(len(s.blocks[i].entries)) + memberBytes*int64(len(s.blocks[i].members))
	}
	return bytes + 8*7*int64(dense.Room(s.largest, s.largest))*int64(len(s.workers))
}

// EachClique visits lists of ranks that together hold the columns of a row, from its diagonal on.
func (s *Schur) EachClique(rank int, visit func(ranks []int32)) {
	for _, sh := range s.shares[rank] {
		visit(s.blocks[sh.block].members[sh.member:])
	}
}

// AddRow adds a row of the complement, from its diagonal on. Workers may do so at the same time.
func (s *Schur) AddRow(row []float64, rank, worker int) {
	for _, sh := range s.shares[rank] {
		b := &s.blocks[sh.block]
		if sh.formula == byPairs {
			b.addPairs(row, int(sh.member))
			continue
		}
		w := &s.workers[worker]
		if w.work == nil {
			w.allocate(s.largest, s.Widest)
		}
		b.addProduct(row, sh, w)
	}
}
