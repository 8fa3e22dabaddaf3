package auxiliary

// This file states the search for a certificate of infeasibility as a linear program. Its corners
// are the irreducible conflicts (Gleeson and Ryan, ORSA J. Comput. 2, 1990).

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// boundWeight is that of a bound's multiplier beside a row's. A person reads rows, and takes most
// bounds for granted.
const boundWeight = 0.01

// An Alternative maximizes the value of a ray on some rows of a problem, for a weighted 1-norm of at
// most 1. It has a variable for each finite side of those rows and of their variables' bounds, an
// equality for each of those variables, and a last row for the norm.
type Alternative struct {
	*form.Data
	sides []side // one for each of the first variables
}

// A side is a row's multiplier, as a multiple of a variable of the alternative.
type side struct {
	row    int32
	factor float64
}

// NewAlternative builds the program on the equilibrated rows of d that are listed.
func NewAlternative(d *form.Data, s *form.Scaling, rows []int32) *Alternative {
	a, m := new(Alternative), d.M.ByRows()
	var variables []int32
	place := map[int32]int32{}
	for _, i := range rows {
		cols, _ := m.Row(int(i))
		for _, j := range cols {
			if _, seen := place[j]; !seen {
				place[j], variables = int32(len(variables)), append(variables, j)
			}
		}
	}

	var entries csr.Triplets
	var costs []float64
	norm := int32(len(variables))
	add := func(row int32, value float64) { entries.Add(int(row), len(costs), value) }
	for _, i := range rows {
		cols, values := m.Row(int(i))
		eachFiniteSide(d.Lo[i], d.Hi[i], func(sign, bound float64) {
			for k, j := range cols {
				add(place[j], sign*values[k]*s.Row[i]*s.Column[j])
			}
			add(norm, 1)
			a.sides, costs = append(a.sides, side{i, sign * s.Row[i]}), append(costs, -sign*bound*s.Row[i])
		})
	}
	for at, j := range variables {
		eachFiniteSide(d.Theta.LB[j], d.Theta.UB[j], func(sign, bound float64) {
			add(int32(at), sign)
			add(norm, boundWeight)
			costs = append(costs, -sign*bound/s.Column[j])
		})
	}

	n, height := len(costs), len(variables)+1
	matrix, none := linop.FromRows(csr.Assemble(height, n, []csr.Triplets{entries}, 0, nil), d.Pool), linop.Zero(0, n)
	a.Data = &form.Data{A: none, C: matrix, K: none, Problem: form.Problem{N: n, Pool: d.Pool, H: linop.Zero(n, n), F: none, M: matrix, G: costs,
		Lo: make([]float64, height), Hi: make([]float64, height), Theta: form.Theta{LB: make([]float64, n), UB: form.Filled(n, math.Inf(1))}}}
	a.Lo[norm], a.Hi[norm] = math.Inf(-1), 1
	return a
}

// eachFiniteSide calls do with 1 for a finite lower bound, and with −1 for a finite upper one.
func eachFiniteSide(lo, hi float64, do func(sign, bound float64)) {
	if !math.IsInf(lo, 0) {
		do(1, lo)
	}
	if !math.IsInf(hi, 0) {
		do(-1, hi)
	}
}

// Ray sets lambda to the multipliers of the problem's rows that the alternative's point x stands for.
func (a *Alternative) Ray(lambda, x []float64) {
	clear(lambda)
	for k, s := range a.sides {
		lambda[s.row] += s.factor * x[k]
	}
}
