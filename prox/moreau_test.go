package prox_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/prox"
)

// A cone of three variables, with what Moreau's identity needs of it.
type cone struct {
	prox.Term
	// fromPolar maps the polar cone onto the cone.
	fromPolar func(d []float64) []float64
	// pair returns points on the surfaces of the cone and its polar, at right angles.
	pair func(t float64) (p, d []float64)
}

func cones() []cone {
	list := []cone{
		{prox.RotatedCone{}, func(d []float64) []float64 { return []float64{-d[0], -d[1], d[2]} },
			func(t float64) (p, d []float64) {
				return []float64{math.Exp(t), math.Exp(-t), math.Sqrt2}, []float64{-math.Exp(-t), -math.Exp(t), math.Sqrt2}
			}},
		{prox.PSDCone{}, func(d []float64) []float64 { return []float64{-d[0], -d[1], -d[2]} },
			func(t float64) (p, d []float64) {
				return []float64{math.Exp(t), math.Sqrt2, math.Exp(-t)}, []float64{-math.Exp(-t), math.Sqrt2, -math.Exp(t)}
			}},
		{prox.ExpCone{}, func(d []float64) []float64 { return []float64{d[1] - d[0], d[0], -d[2]} },
			func(t float64) (p, d []float64) {
				return []float64{t, 1, math.Exp(t)}, []float64{1, 1 - t, -math.Exp(-t)}
			}},
	}
	for _, a := range []float64{1e-3, 0.1, 0.5, 2.0 / 3, 0.999} {
		list = append(list, cone{prox.PowerCone{Alpha: a}, func(d []float64) []float64 { return []float64{-d[0] / a, -d[1] / (1 - a), d[2]} },
			func(t float64) (p, d []float64) {
				x, y := math.Exp(t*(1-a)), math.Exp(-t*a)
				return []float64{x, y, -1}, []float64{-a / x, -(1 - a) / y, -1}
			}})
	}
	return list
}

func magnitude(random *rand.Rand) float64 {
	return math.Pow(10, -random.Float64()*[]float64{0, 1, 4, 20, 300}[random.IntN(5)])
}

func TestConesRecoverPlantedProjections(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, c := range cones() {
		for range 20000 {
			p, d := c.pair((2*random.Float64() - 1) * []float64{1e-8, 1, 5, 40, 300}[random.IntN(5)])
			size := []float64{1e-290, 1, 1e300}[random.IntN(3)]
			shares := []float64{1, magnitude(random)}
			first := random.IntN(2)
			floats.Scale(1/floats.Norm(p, inf), p)
			floats.Scale(1/floats.Norm(d, inf), d)
			floats.Scale(size*shares[first], p)
			floats.Scale(size*shares[1-first], d)
			v, got := floats.AddTo(make([]float64, 3), p, d), make([]float64, 3)
			c.Prox(got, v, 1)
			if !(floats.Distance(got, p, inf) <= 1e-13*size) {
				t.Fatalf("%#v takes %v to %v, want %v", c.Term, v, got, p)
			}
		}
	}
}

// v is the sum of a point of the cone and one of its polar at right angles only if the first is its
// projection.
func TestConesSatisfyMoreausIdentity(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, c := range cones() {
		for range 20000 {
			v, p := make([]float64, 3), make([]float64, 3)
			for i := range v {
				v[i] = []float64{-1, -1, 0, 1, 1}[random.IntN(5)] * magnitude(random) * []float64{1, 1, 1, 1e300}[random.IntN(4)]
			}
			c.Prox(p, v, 1)
			size, d := max(floats.Norm(v, inf), 1e-300), make([]float64, 3)
			inside := c.Value(p) == 0
			for i := range v {
				p[i] /= size
				d[i] = v[i]/size - p[i]
			}
			image, nearest := c.fromPolar(d), make([]float64, 3)
			c.Prox(nearest, image, 1)
			if !(inside && c.Value(nearest) == 0 && floats.Distance(image, nearest, inf) < 1e-11 && math.Abs(floats.Dot(p, d)) < 1e-13) {
				t.Fatalf("%#v splits %v into %g times %v and %v", c.Term, v, size, p, d)
			}
		}
	}
}

func TestConesTakeTheBoundsThatTheyImply(t *testing.T) {
	for term, lb := range map[prox.Bounded][]float64{
		prox.RotatedCone{}: {0, -1, -inf}, prox.ExpCone{}: {-inf, 0, 0}, prox.PowerCone{Alpha: 0.3}: {0, 0, -inf}, prox.PSDCone{}: {0, -inf, 0},
	} {
		if got, err := term.Within(lb, []float64{inf, inf, inf}); got != prox.Term(term) || err != nil {
			t.Errorf("%#v above %v gives %v, %v", term, lb, got, err)
		}
	}
}

// With x the proximal map, Moreau's identity says that (v − x)/step is the slope at x.
func TestLogisticSatisfiesMoreausIdentity(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	anySize := func() float64 { return math.Pow(magnitude(random), float64(2*random.IntN(2)-1)) }
	for range 50000 {
		loss := prox.Logistic{Weight: 0.1 + random.Float64()}
		v, step := anySize()*float64(random.IntN(3)-1), anySize()
		if random.IntN(4) == 0 {
			v = -step * loss.Weight * random.Float64()
		}
		x := loss.ProxAt(0, v, step)
		first, second := loss.Derivatives(0, x)
		if off := (x - v + step*first) / (1 + step*second); !(math.Abs(off) <= 1e-14*(math.Abs(x)+(math.Abs(v)-step*first)/(1+step*second))) {
			t.Fatalf("%+v takes %g to %g at the step %g, which is off by %g", loss, v, x, step, off)
		}
	}
}

func TestLogisticDerivativesAndConjugate(t *testing.T) {
	var loss prox.Smooth = prox.Logistic{Weights: []float64{0, 3}}
	const h = 1e-5
	for _, x := range []float64{-1e300, -800, -30, -2, 0, 0.5, 30, 800, 1e300} {
		for i := range 2 {
			first, second := loss.Derivatives(i, x)
			above, _ := loss.Derivatives(i, x+h)
			below, _ := loss.Derivatives(i, x-h)
			slope := (loss.ValueAt(i, x+h) - loss.ValueAt(i, x-h)) / (2 * h)
			if math.Abs(x) < 1e3 && !(math.Abs(slope-first) < 1e-7 && math.Abs((above-below)/(2*h)-second) < 1e-7) {
				t.Errorf("term %d at %g has the derivatives %g and %g", i, x, first, second)
			}
			if gap := loss.ValueAt(i, x) + loss.ConjugateAt(i, first) - first*x; !(math.Abs(gap) <= 1e-14*loss.ValueAt(i, x)*(1+math.Abs(x))) {
				t.Errorf("term %d at %g misses Fenchel's equality by %g", i, x, gap)
			}
		}
	}
	if left, right := loss.Slopes(1); left != -3 || right != 0 || loss.ValueAt(1, 0) != 3*math.Ln2 || loss.ConjugateAt(1, 0.1) != inf {
		t.Errorf("the slopes are %g and %g, and the value at zero %g", left, right, loss.ValueAt(1, 0))
	}
}
