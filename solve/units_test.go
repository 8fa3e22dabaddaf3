package solve_test

// This file states one problem in many units, and expects one answer.

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/solve"
)

// unique returns a planted problem with one solution: strictly convex, or a linear program with a
// nondegenerate corner.
func (s source) unique() *dense {
	n, linear := 2+s.IntN(15), s.IntN(2) == 0
	d := &dense{x: s.vector(n), g: make([]float64, n), l1: make([]float64, n), h: make([][]float64, n), lb: make([]float64, n), ub: make([]float64, n)}
	free := 0
	for j, x := range d.x {
		d.h[j], d.lb[j], d.ub[j] = make([]float64, n), x-1, inf
		if !linear {
			d.h[j][j] = 0.5 + s.Float64()
		}
		d.g[j] = -d.h[j][j] * x
		if j > 0 && s.IntN(2) == 0 {
			d.lb[j], d.g[j] = x, d.g[j]+0.5+s.Float64()
		} else {
			free++
		}
	}
	if !linear {
		free = s.IntN(free + 1)
	}
	for i := range free + 3 {
		row, multiplier := s.vector(n), 0.5+s.Float64()
		activity := floats.Dot(row, d.x)
		switch {
		case i >= free:
			d.c, d.l, d.u, multiplier = append(d.c, row), append(d.l, -inf), append(d.u, activity+1), 0
		case i%2 == 0:
			d.c, d.l, d.u = append(d.c, row), append(d.l, activity), append(d.u, inf)
		default:
			d.a, d.b = append(d.a, row), append(d.b, activity)
		}
		floats.AddScaled(d.g, multiplier, row)
	}
	return d
}

func (d *dense) scaleObjective(factor float64) {
	for _, v := range append([][]float64{d.g, d.l1}, d.h...) {
		floats.Scale(factor, v)
	}
}

// scaleVariables takes all variables to the same new unit.
func (d *dense) scaleVariables(unit float64) {
	for _, v := range [][]float64{d.x, d.lb, d.ub, d.b, d.l, d.u} {
		floats.Scale(1/unit, v)
	}
	floats.Scale(unit, d.g)
	for _, row := range d.h {
		floats.Scale(unit*unit, row)
	}
}

// addIdlePenalty lets the first row of C be broken at a price far above its multiplier.
func (d *dense) addIdlePenalty(price float64) {
	for _, m := range []*[][]float64{&d.h, &d.a, &d.c} {
		for i := range *m {
			(*m)[i] = append((*m)[i], 0)
		}
	}
	n := len(d.x)
	d.h, d.c[0][n] = append(d.h, make([]float64, n+1)), 1
	d.x, d.g, d.l1, d.lb, d.ub = append(d.x, 0), append(d.g, price), append(d.l1, 0), append(d.lb, 0), append(d.ub, inf)
}

func TestUnitsDoNotChangeTheAnswer(t *testing.T) {
	power := func(s source) float64 { return math.Pow(10, 16*s.Float64()-8) }
	for name, change := range map[string]func(source, *dense){
		"columns and rows":      func(s source, d *dense) { s.degrade(d, 8) },
		"objective":             func(s source, d *dense) { d.scaleObjective(power(s)) },
		"all variables":         func(s source, d *dense) { d.scaleVariables(power(s)) },
		"idle penalty":          func(s source, d *dense) { d.addIdlePenalty(1e8) },
		"penalty and objective": func(s source, d *dense) { d.addIdlePenalty(1e8); d.scaleObjective(1e-8) },
		"everything": func(s source, d *dense) {
			s.degrade(d, 4)
			d.scaleVariables(math.Sqrt(power(s)))
			d.scaleObjective(power(s))
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range *seeds {
				s := seeded(seed)
				d := s.unique()
				good := slices.Clone(d.x)
				change(s, d)
				res := minimize(t, d.problem(), solve.Options{})
				if res.Status != solve.Solved {
					t.Errorf("seed %d: %v at %.2g times the tolerance", seed, res.Status, res.Distance)
					continue
				}
				for j, want := range good {
					if got := res.X[j] / d.x[j] * want; math.Abs(got-want) > 1e-6 || d.x[j] == d.lb[j] && res.X[j] != d.lb[j] {
						t.Errorf("seed %d: in good units, variable %d is %.12g, want %.12g; finished is %v", seed, j+1, got, want, res.Finished)
						break
					}
				}
			}
		})
	}
}

func TestShiftingARegressorChangesOnlyTheIntercept(t *testing.T) {
	for seed := range *seeds / 3 {
		s := seeded(seed)
		rows, shift := []int{3, 30, 300, 30_000}[seed%4], math.Pow(10, float64(1+s.IntN(8)))
		if rows > 300 && seed > 40 {
			continue
		}
		centred, shifted, y := mat.NewDense(rows, 2, nil), mat.NewDense(rows, 2, nil), s.vector(rows)
		for i := range rows {
			time := float64(i%100 - min(rows, 100)/2)
			centred.SetRow(i, []float64{time, 1})
			shifted.SetRow(i, []float64{time + shift, 1})
			y[i] += 0.1*time + 1e4*float64(seed%3)
		}
		var want mat.VecDense
		if err := want.SolveVec(centred, mat.NewVecDense(rows, y)); err != nil {
			t.Fatal(err)
		}
		res := minimize(t, &solve.Problem{F: shifted, Y: y}, solve.Options{})
		if res.Status != solve.Solved || math.Abs(res.X[0]-want.AtVec(0)) > 1e-6 || math.Abs(res.X[1]+shift*res.X[0]-want.AtVec(1)) > 1e-5 {
			t.Errorf("seed %d, %d rows shifted by %g: %v by %v at %v, but the slope is %g", seed, rows, shift, res.Status, res.Methods, res.X, want.AtVec(0))
		}
	}
}

// The least (x₁ − 3)² + x₂² on x ≥ 0 has x₂ on its bound, with a multiplier of zero.
func TestAWeaklyActiveBoundIsMetExactly(t *testing.T) {
	for _, o := range append([]solve.Options{{}, {Method: solve.RPADMM}}, engineOptions...) {
		res := minimize(t, &solve.Problem{H: square(2, 0, 0, 2), G: []float64{-6, 0}, LB: []float64{0, 0}}, o)
		if !res.Finished || math.Abs(res.X[0]-3) > 1e-14 || res.X[1] != 0 {
			t.Errorf("%v with %v: x is %v, and finished %v", o.Method, o.Inner, res.X, res.Finished)
		}
	}
}
