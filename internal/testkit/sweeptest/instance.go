// Package sweeptest holds, for tests, random instances of the paper's model and its sweep written
// out in dense algebra.
package sweeptest

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/solve"
)

// An Instance is min ½xᵀHx + gᵀx subject to Ax = b, with a KKT point (X, Mu).
type Instance struct {
	H, A   *mat.Dense // A is nil if there are no rows
	G, B   []float64
	X, Mu  []float64
	Blocks []int
}

// Normal returns a vector of standard normal entries.
func Normal(random *rand.Rand, size int) []float64 {
	v := make([]float64, size)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// Random returns an instance whose H has the given rank, and whose A has the given number of
// independent rows and, if there are any, one more that depends on them.
func Random(random *rand.Rand, blocks []int, rank, rows int) *Instance {
	n := 0
	for _, size := range blocks {
		n += size
	}
	in := &Instance{H: mat.NewDense(n, n, nil), Blocks: blocks, X: Normal(random, n)}
	if rank > 0 {
		root := mat.NewDense(rank, n, Normal(random, rank*n))
		in.H.Mul(root.T(), root)
	}
	if rows > 0 {
		entries := Normal(random, rows*n)
		in.A = mat.NewDense(rows+1, n, append(entries, floats.AddTo(make([]float64, n), entries[:n], entries[len(entries)-n:])...))
		in.Mu = Normal(random, rows+1)
	}
	in.Plant()
	return in
}

// Plant sets g and b so that (X, Mu) is a KKT point.
func (in *Instance) Plant() {
	in.G = Times(in.H, in.X)
	floats.Scale(-1, in.G)
	if in.A != nil {
		in.B = Times(in.A, in.X)
		floats.Add(in.G, Times(in.A.T(), in.Mu))
	}
}

// ThreeBlocks returns the example of Chen, He, Ye and Yuan, on which cyclic ADMM diverges.
func ThreeBlocks() *Instance {
	in := &Instance{H: mat.NewDense(3, 3, nil), A: mat.NewDense(3, 3, []float64{1, 1, 1, 1, 1, 2, 1, 2, 2}),
		X: []float64{1, 2, 3}, Mu: make([]float64, 3), Blocks: []int{1, 1, 1}}
	in.Plant()
	return in
}

// Times returns mx.
func Times(m mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

// Problem returns the instance as the solver takes it.
func (in *Instance) Problem() *solve.Problem {
	p := &solve.Problem{H: in.H, G: in.G, Blocks: in.Blocks}
	if in.A != nil {
		p.A, p.B = in.A, in.B
	}
	return p
}

// Residuals returns Hx + g − Aᵀμ and Ax − b.
func (in *Instance) Residuals(x, mu []float64) (gradient, violation []float64) {
	gradient = Times(in.H, x)
	floats.Add(gradient, in.G)
	if in.A != nil {
		floats.Sub(gradient, Times(in.A.T(), mu))
		violation = Times(in.A, x)
		floats.Sub(violation, in.B)
	}
	return gradient, violation
}

// Hessian returns S = H + βAᵀA.
func (in *Instance) Hessian(beta float64) *mat.Dense {
	if in.A == nil {
		return mat.DenseCopyOf(in.H)
	}
	var s mat.Dense
	s.Mul(in.A.T(), in.A)
	s.Scale(beta, &s)
	s.Add(&s, in.H)
	return &s
}

// Orders returns all orders of the blocks, the cyclic one first.
func (in *Instance) Orders() [][]int {
	orders := [][]int{nil}
	for block := range in.Blocks {
		var longer [][]int
		for _, order := range orders {
			for at := len(order); at >= 0; at-- {
				longer = append(longer, slices.Insert(slices.Clone(order), at, block))
			}
		}
		orders = longer
	}
	return orders
}

// A Method holds the parameters of the iteration. A Curvature above zero linearizes every block.
type Method struct{ Beta, Gamma, Proximal, Curvature float64 }

// Lower returns the paper's L_σ: the part of S that meets new values, plus the proximal terms.
func (in *Instance) Lower(m Method, order []int) *mat.Dense {
	var turn []int
	for block, size := range in.Blocks {
		turn = append(turn, slices.Repeat([]int{slices.Index(order, block)}, size)...)
	}
	lower := in.Hessian(m.Beta)
	lower.Apply(func(i, j int, s float64) float64 {
		if turn[i] < turn[j] || turn[i] == turn[j] && m.Curvature > 0 {
			s = 0
		}
		if i == j {
			s += m.Proximal + m.Curvature
		}
		return s
	}, lower)
	return lower
}

// Sweep returns (x, μ) after one sweep from z = (x, μ).
func (in *Instance) Sweep(m Method, order []int, z []float64) []float64 {
	z = slices.Clone(z)
	x, mu := z[:len(in.G)], z[len(in.G):]
	gradient, violation := in.Residuals(x, mu)
	if in.A != nil {
		floats.AddScaled(gradient, m.Beta, Times(in.A.T(), violation))
	}
	var step mat.VecDense
	if err := step.SolveVec(in.Lower(m, order), mat.NewVecDense(len(x), gradient)); err != nil {
		panic(err)
	}
	floats.Sub(x, step.RawVector().Data)
	_, violation = in.Residuals(x, mu)
	floats.AddScaled(mu, -m.Gamma*m.Beta, violation)
	return z
}

// Matrix returns the paper's M_σ, the linear part of Sweep.
func (in *Instance) Matrix(m Method, order []int) *mat.Dense {
	linear := *in
	linear.G, linear.B = make([]float64, len(in.G)), make([]float64, len(in.B))
	size := len(in.G) + len(in.B)
	matrix := mat.NewDense(size, size, nil)
	for j := range size {
		unit := make([]float64, size)
		unit[j] = 1
		matrix.SetCol(j, linear.Sweep(m, order, unit))
	}
	return matrix
}
