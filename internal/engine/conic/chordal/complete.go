package chordal

// This file completes a matrix from its cliques, to the semidefinite one of the largest determinant
// (Grone, Johnson, Sá and Wolkowicz, 1984). From the root down, a clique's own rows are extended through
// its separator: Z[own, known] = Z[own, separator]·Z[separator, separator]⁻¹·Z[separator, known].

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// margin is the share of the largest entry that is added to the diagonal, which keeps the completion
// definite in spite of rounding.
const margin = 1e-12

// A Completer is the workspace for one tree.
type Completer struct {
	eigen          *dense.Eigen
	place          []int   // of each vertex in z, where a clique's own vertices follow those of its parent
	first          []int   // of each clique's own vertices
	all, separator [][]int // the places of each clique's vertices
	z, block, rows dense.Matrix
}

// NewCompleter returns a workspace that shares its products over the pool.
func NewCompleter(t *Tree, pool *par.Pool) *Completer {
	n, count := len(t.home), len(t.Cliques)
	c := &Completer{place: make([]int, n), first: make([]int, count), all: make([][]int, count), separator: make([][]int, count)}
	placed, largest := 0, 0
	for k, clique := range slices.Backward(t.Cliques) {
		c.first[k], largest = placed, max(largest, clique.Order())
		for _, v := range clique.Own {
			c.place[v] = placed
			placed++
		}
		for _, v := range clique.Vertices() {
			c.all[k] = append(c.all[k], c.place[v])
		}
		for _, v := range clique.Separator {
			c.separator[k] = append(c.separator[k], c.place[v])
		}
	}
	c.eigen, c.z, c.block, c.rows = dense.NewEigen(dense.NewWork(pool), largest), dense.New(n, n), dense.New(largest, largest), dense.New(largest, n)
	return c
}

// Complete sets dst to a semidefinite matrix, given one for each clique, all in packed form. Each entry
// of the pattern is that of its owner, with the diagonal raised as far as the others' differences need.
func (c *Completer) Complete(dst []float64, cliques [][]float64) {
	c.raiseDiagonal(c.load(cliques))
	for k := len(cliques) - 2; k >= 0; k-- {
		c.extend(k)
	}
	for i, from := range c.place {
		row, out := c.z.Row(from), dst[:len(c.place)-i]
		for j, at := range c.place[i:] {
			out[j] = math.Sqrt2 * row[at]
		}
		out[0], dst = row[from], dst[len(out):]
	}
}

// load writes the entries of the cliques, and returns the largest on the diagonal.
func (c *Completer) load(cliques [][]float64) (largest float64) {
	for k, places := range c.all {
		block := c.block.Reshaped(len(places), len(places))
		block.Unpack(cliques[k])
		for i, at := range places {
			row := c.z.Row(at)
			for j, v := range block.Row(i) {
				row[places[j]] = v
			}
			largest = max(largest, row[at])
		}
	}
	return largest
}

// gather returns the principal submatrix at some places.
func (c *Completer) gather(places []int) dense.Matrix {
	block := c.block.Reshaped(len(places), len(places))
	for i, at := range places {
		row, out := c.z.Row(at), block.Row(i)
		for j := i; j < len(places); j++ {
			out[j] = row[places[j]]
		}
	}
	return block
}

func (c *Completer) raiseDiagonal(largest float64) {
	shortfall := 0.0
	for _, places := range c.all {
		if definite := c.eigen.Cholesky(c.gather(places)); !definite {
			shortfall = max(shortfall, -c.eigen.Least(c.gather(places)))
		}
	}
	for i := range c.place {
		c.z.Row(i)[i] += shortfall + margin*largest
	}
}

// extend fills in the entries between a clique's own vertices and all that were placed before them.
func (c *Completer) extend(k int) {
	separator, lo := c.separator[k], c.first[k]
	hi := lo + len(c.all[k]) - len(separator)
	factor, rows := c.gather(separator), c.rows.Reshaped(len(separator), hi)
	for i, at := range separator {
		copy(rows.Row(i), c.z.Row(at))
	}
	c.eigen.Cholesky(factor)
	c.eigen.SolveLower(factor.T(), rows)
	extension := c.z.Slice(lo, hi, 0, lo)
	c.eigen.Mul(extension, rows.Slice(0, rows.Rows, lo, hi).T(), rows.Slice(0, rows.Rows, 0, lo), dense.Full)
	c.z.Slice(0, lo, lo, hi).Copy(extension.T())
}
