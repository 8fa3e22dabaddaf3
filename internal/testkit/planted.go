package testkit

import "math"

// A Planted problem has a diagonal, positive H, and so the one solution X.
type Planted struct {
	Dense
	X []float64
}

// Planted returns a problem with n bounded variables, a third of them on a bound, and the given
// numbers of equalities and of inequalities, half of which are active.
func (r Random) Planted(n, equalities, inequalities int) Planted {
	p := Planted{X: r.Vector(n)}
	p.A, p.C, p.G = r.Rows(equalities, n, 0.5), r.Rows(inequalities, n, 0.5), make([]float64, n)
	for j, x := range p.X {
		p.H = append(p.H, make([]float64, n))
		p.H[j][j] = 0.5 + r.Float64()
		p.G[j] = -p.H[j][j] * x
		p.LB, p.UB = append(p.LB, x-1), append(p.UB, x+1)
		if j%3 == 0 {
			p.LB[j] = x
			p.G[j] += 0.5 + r.Float64()
		}
	}
	for _, row := range p.A {
		p.B = append(p.B, p.addMultiplier(row, r.NormFloat64()))
	}
	for i, row := range p.C {
		active := float64(i % 2)
		p.Lo, p.Hi = append(p.Lo, p.addMultiplier(row, active*(0.5+r.Float64()))-1+active), append(p.Hi, math.Inf(1))
	}
	return p
}

// addMultiplier makes the costs such that the row has this multiplier, and returns its activity.
func (p *Planted) addMultiplier(row []float64, multiplier float64) (activity float64) {
	for j, a := range row {
		p.G[j] += multiplier * a
		activity += a * p.X[j]
	}
	return activity
}

// Error returns the largest difference between x and the solution.
func (p *Planted) Error(x []float64) (largest float64) {
	for j, want := range p.X {
		largest = math.Max(largest, math.Abs(x[j]-want))
	}
	return largest
}

// Linear makes the problem a linear program, for which X is still a solution.
func (p Planted) Linear() Planted {
	for j, x := range p.X {
		p.G[j] += p.H[j][j] * x
	}
	p.H = nil
	return p
}
