package dense

// This file finds all the eigenvectors of a tridiagonal matrix by divide and conquer (Cuppen, 1981;
// Gu and Eisenstat, "A divide-and-conquer algorithm for the symmetric tridiagonal eigenproblem",
// 1995). Two halves differ from the whole by a matrix of rank one. It costs up to 4n³/3 flops.

import (
	"cmp"
	"math"
	"slices"

	"github.com/blockqp/blockqp/kernels"
)

const (
	// leafOrder is the largest order at which rotations beat a division.
	leafOrder = 16
	// rootsPerTask roots of a secular equation make a task, and each term of it takes as long as
	// termWork multiplications of a product.
	rootsPerTask, termWork = 16, 256
)

// A support says in which halves of the columns an eigenvector is not zero.
type support uint8

const (
	firstHalf support = 1 + iota
	secondHalf
	bothHalves
)

// A divider holds the workspace of the merges.
type divider struct {
	work            *Work
	copied, mixing  Matrix
	z               []float64
	supports        []support
	sorted          []int
	kept, deflated  []int
	place           []int // of each kept eigenvector among the copied ones
	equation        secular
	exact           []float64 // the z for which the computed roots are exact
	roots           []root
	rootTask, zTask func(index, worker int)
	vectorTask      func(index, worker int)
}

func newDivider(work *Work, order int) *divider {
	if order <= leafOrder {
		order = 0
	}
	floats, ints := func() []float64 { return make([]float64, order) }, func() []int { return make([]int, order) }
	v := &divider{
		work: work, copied: New(order, order), mixing: New(order, order), z: floats(), exact: floats(),
		supports: make([]support, order), sorted: ints(), kept: ints(), deflated: ints(), place: ints(),
		equation: secular{poles: floats(), weights: floats()}, roots: make([]root, order),
	}
	v.rootTask, v.zTask, v.vectorTask = v.findRoots, v.findExactZ, v.findVectors
	return v
}

// solve replaces d by the eigenvalues, in no order, and the identity q by the eigenvectors as rows.
func (v *divider) solve(d, e []float64, q Matrix) {
	n := len(d)
	if n <= leafOrder {
		rotateToDiagonal(d, e, &q)
		return
	}
	half := n / 2
	coupling := e[half-1]
	d[half-1] -= math.Abs(coupling)
	d[half] -= math.Abs(coupling)
	v.solve(d[:half], e[:half], q.Slice(0, half, 0, half))
	v.solve(d[half:], e[half:], q.Slice(half, n, half, n))
	for i := range n {
		if i < half {
			v.z[i], v.supports[i] = q.At(i, half-1)/math.Sqrt2, firstHalf
		} else {
			v.z[i], v.supports[i] = q.At(i, half)/math.Copysign(math.Sqrt2, coupling), secondHalf
		}
	}
	v.deflate(d, 2*math.Abs(coupling), &q)
	v.merge(d, 2*math.Abs(coupling), q)
}

// deflate sets aside the eigenvectors that diag(d) + rho·zzᵀ leaves as they are: those with a tiny z,
// and after a rotation one of any two with nearly equal d. The kept ones are in increasing order.
func (v *divider) deflate(d []float64, rho float64, q *Matrix) {
	sorted, z := v.sorted[:len(d)], v.z
	for i := range sorted {
		sorted[i] = i
	}
	slices.SortFunc(sorted, func(i, j int) int { return cmp.Compare(d[i], d[j]) })
	tolerance := 8 * epsilon * max(kernels.MaxAbs(d), rho, epsilon)
	v.kept, v.deflated = v.kept[:0], v.deflated[:0]
	for _, i := range sorted {
		if !(rho*math.Abs(z[i]) > tolerance) {
			v.deflated = append(v.deflated, i)
			continue
		}
		if last := len(v.kept) - 1; last >= 0 {
			p := v.kept[last]
			if squared := z[p]*z[p] + z[i]*z[i]; math.Abs((d[i]-d[p])*z[p]*z[i]) <= tolerance*squared {
				length := math.Sqrt(squared)
				cosine, sine := z[i]/length, z[p]/length
				rotate(q.Row(p), q.Row(i), cosine, sine)
				moved := (d[i] - d[p]) * sine * sine
				d[p], d[i], z[i] = d[p]+moved, d[i]-moved, length
				v.supports[i] |= v.supports[p]
				v.kept, v.deflated = v.kept[:last], append(v.deflated, p)
			}
		}
		v.kept = append(v.kept, i)
	}
}

// merge mixes the kept eigenvectors. Grouping them by their support halves the product.
func (v *divider) merge(d []float64, rho float64, q Matrix) {
	n, k, half := len(d), len(v.kept), len(d)/2
	if k == 0 {
		return
	}
	copied, next := v.copied.Reshaped(k, n), 0
	var ends [3]int
	for group, s := range [...]support{firstHalf, bothHalves, secondHalf} {
		for at, i := range v.kept {
			if v.supports[i] == s {
				copy(copied.Row(next), q.Row(i))
				v.place[at] = next
				next++
			}
		}
		ends[group] = next
	}
	v.equation.poles, v.equation.weights = v.equation.poles[:k], v.equation.weights[:k]
	for at, i := range v.kept {
		v.equation.poles[at], v.equation.weights[at] = d[i], rho*v.z[i]*v.z[i]
	}
	v.vacateFirstRows(d, &q)

	v.mixing = v.mixing.Reshaped(k, k)
	pool, tasks := v.work.poolFor(k*k*termWork), pieces(k, rootsPerTask)
	pool.Run(tasks, v.rootTask)
	pool.Run(tasks, v.zTask)
	pool.Run(tasks, v.vectorTask)
	for j, r := range v.roots[:k] {
		d[j] = r.pole + r.offset
	}
	v.work.Mul(q.Slice(0, k, 0, half), v.mixing.Slice(0, k, 0, ends[1]), copied.Slice(0, ends[1], 0, half), Full)
	v.work.Mul(q.Slice(0, k, half, n), v.mixing.Slice(0, k, ends[0], k), copied.Slice(ends[0], k, half, n), Full)
}

// vacateFirstRows moves deflated eigenvectors out of the rows that the mixed ones will fill.
func (v *divider) vacateFirstRows(d []float64, q *Matrix) {
	free := v.kept
	for _, i := range v.deflated {
		if i >= len(v.kept) {
			continue
		}
		for free[0] < len(v.kept) {
			free = free[1:]
		}
		copy(q.Row(free[0]), q.Row(i))
		d[free[0]], free = d[i], free[1:]
	}
}

func (v *divider) taskRange(index int) (lo, hi int) {
	return index * rootsPerTask, min(len(v.kept), (index+1)*rootsPerTask)
}

func (v *divider) findRoots(index, _ int) {
	for j, hi := v.taskRange(index); j < hi; j++ {
		v.roots[j] = v.equation.root(j)
	}
}

// findExactZ applies Löwner's formula, which makes the eigenvectors orthogonal whatever the roots'
// errors. A factor common to all of z is left out.
func (v *divider) findExactZ(index, _ int) {
	poles := v.equation.poles
	for i, hi := v.taskRange(index); i < hi; i++ {
		pole, product := poles[i], 1.0
		for j, r := range v.roots[:len(poles)] {
			if j == i {
				product *= r.below(pole)
			} else {
				product *= r.below(pole) / (pole - poles[j])
			}
		}
		v.exact[i] = math.Copysign(math.Sqrt(math.Abs(product)), v.z[v.kept[i]])
	}
}

func (v *divider) findVectors(index, _ int) {
	for j, hi := v.taskRange(index); j < hi; j++ {
		row, r := v.mixing.Row(j), v.roots[j]
		for i, pole := range v.equation.poles {
			row[v.place[i]] = v.exact[i] / r.below(pole)
		}
		kernels.Combine(row, 1/math.Sqrt(kernels.Dot(row, row)), row, 0, row)
	}
}
