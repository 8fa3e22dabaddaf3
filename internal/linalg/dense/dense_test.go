package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/sys/par"
)

var orders = []int{1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 18, 31, 33, 50, 64, 97, 130, 201}

func randomMatrix(random *rand.Rand, rows, cols int) Matrix {
	m := New(rows, cols)
	for i := range rows {
		for j := range cols {
			m.Set(i, j, random.NormFloat64())
		}
	}
	return m
}

func toGonum(m Matrix) *mat.Dense {
	g := mat.NewDense(m.Rows, m.Cols, nil)
	g.Apply(func(i, j int, _ float64) float64 { return m.At(i, j) }, g)
	return g
}

func clone(m Matrix) Matrix {
	c := New(m.Rows, m.Cols)
	c.Copy(m)
	return c
}

func times(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

func definite(random *rand.Rand, n int) Matrix {
	root, a := randomMatrix(random, n, 2*n+2), New(n, n)
	NewWork(nil).MulAdd(a, 1/float64(n), root, root.T(), 0, Full)
	return a
}

// factorOf returns a random factor, perhaps stored as its transpose, with the zeros of its shape.
func factorOf(random *rand.Rand, rows, cols int, lower, upper bool) Matrix {
	m := randomMatrix(random, rows, cols)
	if random.IntN(2) == 0 {
		m = randomMatrix(random, cols, rows).T()
	}
	for i := range rows {
		for j := range cols {
			if lower && j > i || upper && j < i {
				m.Set(i, j, 0)
			}
		}
	}
	return m
}

func TestProductsMatchGonumAndStayInTheirTarget(t *testing.T) {
	random, w := rand.New(rand.NewPCG(1, 1)), NewWork(nil)
	pick := func() int { return orders[random.IntN(len(orders))] + random.IntN(3) }
	for range 400 {
		rows, cols, depth, beta := pick(), pick(), pick(), float64(random.IntN(3))
		shape := []Shape{Full, UpperOnly}[random.IntN(2)] | []Shape{Full, LeftLower, LeftUpper}[random.IntN(3)] | []Shape{Full, RightLower, RightUpper}[random.IntN(3)]
		a := factorOf(random, rows, depth, shape&LeftLower != 0, shape&LeftUpper != 0)
		b := factorOf(random, depth, cols, shape&RightLower != 0, shape&RightUpper != 0)
		frame := randomMatrix(random, rows+2, cols+2)
		before, c, want := clone(frame), frame.Slice(1, rows+1, 1, cols+1), times(toGonum(a), toGonum(b))
		if beta == 0 {
			c.Scale(math.NaN())
		}
		w.MulAdd(c, -0.5, a, b, beta, shape)
		for i := range frame.Rows {
			for j := range frame.Cols {
				expected, inside := before.At(i, j), 0 < i && i <= rows && 0 < j && j <= cols
				if inside {
					expected = beta*expected - want.At(i-1, j-1)/2
				}
				if skipped := inside && shape&UpperOnly != 0 && j < i; !skipped && !(math.Abs(frame.At(i, j)-expected) < 1e-12) {
					t.Fatalf("%d×%d×%d of shape %b: entry %d, %d is %g, want %g", rows, depth, cols, shape, i-1, j-1, frame.At(i, j), expected)
				}
			}
		}
	}
}

func TestCholeskyAndItsSolves(t *testing.T) {
	random, w := rand.New(rand.NewPCG(2, 2)), NewWork(nil)
	for _, n := range orders {
		a := definite(random, n)
		u, inverse, b := clone(a), randomMatrix(random, n, n), randomMatrix(random, n, 37)
		if !w.Cholesky(u) {
			t.Fatalf("order %d: refused", n)
		}
		x, vector, back := clone(b), slices.Clone(a.Row(0)), make([]float64, n)
		w.SolveLower(u.T(), x)
		w.InvertLower(inverse, u.T())
		u.SolveTransposed(vector)
		u.Solve(vector)
		u.ClearLower()
		u.T().MulVec(back, toGonum(u.T()).RawRowView(0))
		g, identity := toGonum(u), New(n, n)
		identity.SetIdentity()
		for name, ok := range map[string]bool{
			"factor":  mat.EqualApprox(times(g.T(), g), toGonum(a), 1e-12),
			"solve":   mat.EqualApprox(times(g.T(), toGonum(x)), toGonum(b), 1e-12),
			"inverse": mat.EqualApprox(times(g.T(), toGonum(inverse)), toGonum(identity), 1e-12),
			"vector":  floats.EqualApprox(vector, identity.Row(0), 1e-12),
			"product": floats.EqualApprox(back, a.Row(0), 1e-12),
		} {
			if !ok {
				t.Errorf("order %d: the %s is wrong", n, name)
			}
		}
		a.Set(n/2, n/2, -1)
		if w.Cholesky(clone(a)) || w.CholeskyAbove(a, make([]float64, n)) != 1 {
			t.Errorf("order %d: a negative pivot was missed", n)
		}
	}
}

// spectra returns symmetric matrices with clusters, grading, zeros and low rank.
func spectra(random *rand.Rand, n int) map[string]Matrix {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(toGonum(randomMatrix(random, n, n)))
	qr.QTo(&q)
	filled := func(entry func(i, j int) float64) Matrix {
		m := New(n, n)
		for i := range n {
			for j := i; j < n; j++ {
				m.Set(i, j, entry(i, j))
			}
		}
		m.Mirror()
		return m
	}
	rotated := func(value func(k int) float64) Matrix {
		var scaled mat.Dense
		scaled.Apply(func(_, k int, v float64) float64 { return v * value(k) }, &q)
		return filled(times(&scaled, q.T()).At)
	}
	banded := func(diagonal, beside func(i int) float64) Matrix {
		return filled(func(i, j int) float64 { return []float64{diagonal(i), beside(i), 0}[min(j-i, 2)] })
	}
	return map[string]Matrix{
		"random":    filled(func(_, _ int) float64 { return random.NormFloat64() }),
		"zero":      New(n, n),
		"ones":      filled(func(_, _ int) float64 { return 1 }),
		"graded":    filled(func(i, j int) float64 { return random.NormFloat64() * math.Pow(0.1, float64(i+j)) }),
		"clusters":  rotated(func(k int) float64 { return float64(k%3-1) + 1e-14*float64(k) }),
		"geometric": rotated(func(k int) float64 { return math.Pow(-0.6, float64(k)) }),
		"one below": rotated(func(k int) float64 { return float64(k) - 0.5 }),
		"laplacian": banded(func(int) float64 { return 2 }, func(int) float64 { return -1 }),
		"wilkinson": banded(func(i int) float64 { return math.Abs(float64(i%21 - 10)) }, func(i int) float64 { return []float64{1e-9, 1}[min(1, (i+1)%21)] }),
	}
}

func TestEigenvaluesMatchGonum(t *testing.T) {
	random, e := rand.New(rand.NewPCG(3, 3)), NewEigen(NewWork(nil), slices.Max(orders))
	for _, n := range orders {
		for name, a := range spectra(random, n) {
			var oracle mat.EigenSym
			oracle.Factorize(mat.NewSymDense(n, toGonum(a).RawMatrix().Data), false)
			want := oracle.Values(nil)
			tolerance := 1e-15 * float64(n+8) * max(-want[0], want[n-1])
			unit := []float64{1, 0x1p-900, 0x1p900}[random.IntN(3)]
			scaled, vectors, identity := clone(a), New(n, n), New(n, n)
			scaled.Scale(unit)
			least := e.Least(clone(scaled)) / unit
			values := floats.ScaleTo(make([]float64, n), 1/unit, e.Values(scaled))
			e.Vectors(vectors, 0)
			identity.SetIdentity()
			v := toGonum(vectors)
			residual := times(toGonum(a), v)
			residual.Sub(residual, times(v, mat.NewDiagDense(n, values)))
			if worst := floats.Norm(append(residual.RawMatrix().Data, floats.Distance(values, want, math.Inf(1)), least-want[0]), math.Inf(1)); !(worst <= tolerance) {
				t.Errorf("%s of order %d: an error of %g, above %g", name, n, worst, tolerance)
			}
			if !mat.EqualApprox(times(v.T(), v), toGonum(identity), 1e-15*float64(n+8)) {
				t.Errorf("%s of order %d: the vectors are not orthonormal", name, n)
			}
		}
	}
}

func TestProjectionSatisfiesMoreausIdentity(t *testing.T) {
	random, p := rand.New(rand.NewPCG(4, 4)), NewProjector(nil, 64)
	for _, n := range orders[:slices.Index(orders, 64)] {
		for name, a := range spectra(random, n) {
			size := PackedSize(n)
			v, plus, minus := make([]float64, size), make([]float64, size), make([]float64, size)
			a.Pack(v)
			p.Project(plus, v)
			p.Project(minus, floats.ScaleTo(minus, -1, v))
			norm := floats.Norm(v, 2) + 1e-300
			errors := []float64{p.Shortfall(plus), p.Shortfall(minus), floats.Dot(plus, minus) / norm, floats.Distance(floats.SubTo(make([]float64, size), plus, minus), v, 2)}
			if !(floats.Norm(errors, 1) <= 1e-13*norm) {
				t.Errorf("%s of order %d: errors %v", name, n, errors)
			}
			v[size/2] = math.Inf(1)
			p.Project(plus, v)
			if !math.IsNaN(plus[0]) || !math.IsNaN(p.Shortfall(v)) {
				t.Errorf("%s of order %d: an infinity gave %g and %g", name, n, plus[0], p.Shortfall(v))
			}
		}
	}
}

func TestSameBitsOnAnyThreadsWithoutAllocating(t *testing.T) {
	const n = sharedOrder + 37
	random := rand.New(rand.NewPCG(5, 5))
	v, a := make([]float64, PackedSize(n)), definite(random, n)
	noise := randomMatrix(random, n, n)
	noise.Pack(v)
	var first []float64
	for _, threads := range []int{1, 3} {
		pool := par.New(threads)
		p, u, inverse, got := NewProjector(pool, n), New(n, n), New(n, n), make([]float64, len(v))
		run := func() {
			p.Project(got, v)
			u.Copy(a)
			p.eigen.Cholesky(u)
			p.eigen.InvertLower(inverse, u.T())
		}
		run()
		if threads == 1 && testing.AllocsPerRun(1, run) > 0 {
			t.Error("it allocates")
		}
		pool.Stop()
		got = append(got, inverse.data...)
		if first == nil {
			first = got
		} else if !slices.Equal(got, first) {
			t.Errorf("%d threads give other bits", threads)
		}
	}
}

func BenchmarkDense(b *testing.B) {
	pool := par.New(0)
	defer pool.Stop()
	for _, n := range []int{3, 10, 30, 100, 250, 800} {
		random := rand.New(rand.NewPCG(6, 6))
		p, a, c, v, dst := NewProjector(pool, n), definite(random, n), New(n, n), make([]float64, PackedSize(n)), make([]float64, PackedSize(n))
		noise := randomMatrix(random, n, n)
		noise.Pack(v)
		for _, job := range []struct {
			name string
			run  func()
		}{
			{"product", func() { p.eigen.Mul(c, a, a, Full) }},
			{"transposed", func() { p.eigen.Mul(c, a.T(), a, Full) }},
			{"cholesky", func() { c.Copy(a); p.eigen.Cholesky(c) }},
			{"least", func() { p.Least(v) }},
			{"project", func() { p.Project(dst, v) }},
		} {
			b.Run(fmt.Sprintf("%s/%d", job.name, n), func(b *testing.B) {
				for b.Loop() {
					job.run()
				}
			})
		}
	}
}
