package prox_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/prox"
)

var inf = math.Inf(1)

type builtIn interface {
	prox.Checked
	prox.Receding
}

func normals(random *rand.Rand, n int, scale float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = scale * random.NormFloat64()
		if random.IntN(4) == 0 {
			v[i] = math.Round(v[i]) // for ties and zeros
		}
	}
	return v
}

func randomBounds(random *rand.Rand, n int) (lb, ub []float64) {
	ends := []float64{-inf, -inf, -1, 0, 0, 0.2, 1, inf, inf}
	if random.IntN(3) == 0 {
		ends = []float64{-inf, 0, 0, inf}
	}
	for range n {
		lo := random.IntN(len(ends) * 2 / 3)
		first := max(lo, 2)
		lb, ub = append(lb, ends[lo]), append(ub, ends[first+random.IntN(len(ends)-first)])
	}
	return lb, ub
}

// A sample is a term, perhaps within bounds, which are kept so as to judge it independently.
type sample struct {
	prox.Term
	plain  prox.Term
	lb, ub []float64
}

func (s sample) String() string { return fmt.Sprintf("%#v within %v and %v", s.plain, s.lb, s.ub) }

func (s sample) value(x []float64) float64 {
	for i := range s.lb {
		if x[i] < s.lb[i] || x[i] > s.ub[i] {
			return inf
		}
	}
	return s.plain.Value(x)
}

func (s sample) at(v []float64, step float64) []float64 {
	x := slices.Repeat([]float64{math.NaN()}, len(v))
	s.Prox(x, v, step)
	return x
}

// sizeFor returns the size nearest to n that the term allows.
func sizeFor(term prox.Term, n int) int {
	switch term.(type) {
	case prox.ExpCone, prox.PowerCone:
		return 3
	case prox.RotatedCone:
		return max(n, 2)
	case prox.PSDCone:
		return n * (n + 1) / 2
	}
	return n
}

func eachSample(t *testing.T, rounds int, test func(s sample, n int, random *rand.Rand)) {
	random := rand.New(rand.NewPCG(1, 1))
	for range rounds {
		n, w := 1+random.IntN(6), 0.1+2*random.Float64()
		weights := make([]float64, n)
		for i := range weights {
			weights[i] = float64(random.IntN(4)) / 2
		}
		for _, term := range []builtIn{prox.Zero{}, prox.L1{Weight: w}, prox.L1{Weights: weights}, prox.ElasticNet{L1: w, L2: 0.5},
			prox.ElasticNet{L1: 1, L2: w, Weights: weights}, prox.Hinge{Weight: w}, prox.Huber{Delta: w, Weights: weights},
			prox.GroupL2{Weight: w}, prox.GroupL2{}, prox.Simplex{Total: w}, prox.Simplex{}, prox.Ball{Radius: w}, prox.Ball{}, prox.Cone{},
			prox.Logistic{Weight: w}, prox.Logistic{Weights: weights}, prox.Quantile{Level: w / 2.2, Weights: weights},
			prox.RotatedCone{}, prox.ExpCone{}, prox.PowerCone{Alpha: w / 2.2}, prox.PSDCone{}} {
			n := sizeFor(term, n)
			if err := term.Check(n); err != nil {
				t.Fatal(err)
			}
			test(sample{Term: term, plain: term}, n, random)
			if bounded, ok := term.(prox.Bounded); ok {
				lb, ub := randomBounds(random, n)
				if within, err := bounded.Within(lb, ub); err == nil {
					test(sample{within, term, lb, ub}, n, random)
				}
			}
		}
	}
}

// x is the proximal map of v exactly if θ(z) ≥ θ(x) + (v − x)ᵀ(z − x)/step for every z.
func TestVariationalInequality(t *testing.T) {
	eachSample(t, 150, func(s sample, n int, random *rand.Rand) {
		v, step := normals(random, n, 2), math.Exp(random.NormFloat64())
		original := slices.Clone(v)
		x := s.at(v, step)
		if math.IsInf(s.value(x), 0) || s.Value(x) != s.value(x) || !slices.Equal(v, original) {
			t.Fatalf("%v takes %v to %v, of the value %g", s, original, x, s.Value(x))
		}
		slope := floats.SubTo(make([]float64, n), v, x)
		for try := range 24 {
			z := normals(random, n, math.Pow(0.1, float64(try%4)-1))
			floats.Add(z, x)
			if math.IsInf(s.value(z), 0) {
				z = s.at(z, 1e-3)
			}
			if excess := s.value(x) + (floats.Dot(slope, z)-floats.Dot(slope, x))/step - s.value(z); !(excess < 1e-7) {
				t.Fatalf("%v takes %v to %v at the step %g, but %v is better by %g", s, v, x, step, z, excess)
			}
		}
	})
}

func TestNoPointOfAGridIsBetter(t *testing.T) {
	eachSample(t, 60, func(s sample, n int, random *rand.Rand) {
		if n != 2 {
			return
		}
		v := normals(random, 2, 2)
		cost := func(z []float64) float64 { return s.value(z) + math.Pow(floats.Distance(z, v, 2), 2)/2 }
		best := cost(s.at(v, 1))
		for k := range 41 * 41 {
			if z := []float64{float64(k/41-20) / 5, float64(k%41-20) / 5}; cost(z) < best-1e-9 {
				t.Fatalf("%v at %v: %v is better than %v", s, v, z, s.at(v, 1))
			}
		}
	})
}

func TestSetsHoldTheirProjectionsAtAnyScale(t *testing.T) {
	eachSample(t, 400, func(s sample, n int, random *rand.Rand) {
		_, isSet := s.Term.(prox.Set)
		if _, plainIsSet := s.plain.(prox.Set); isSet != plainIsSet {
			t.Fatalf("%v: the bounds change whether it is a set", s)
		}
		for _, scale := range []float64{1e-200, 1e-9, 0x1p40, 1e200} {
			if v := normals(random, n, scale); isSet && s.value(s.at(v, 1)) != 0 {
				t.Fatalf("%v takes %v to %v, which is outside", s, v, s.at(v, 1))
			}
		}
	})
}

func TestRecessionIsTheLimit(t *testing.T) {
	const far = 1e8
	eachSample(t, 40, func(s sample, n int, random *rand.Rand) {
		x, d := s.at(normals(random, n, 1), 1), normals(random, n, 1)
		nearest := s.at(floats.ScaleTo(make([]float64, n), far, d), 1e-9)
		rate := s.Term.(prox.Receding).Recede(d)
		if slope := s.value(floats.AddScaledTo(make([]float64, n), x, far, d)) / far; !(math.Abs(slope-rate) < 1e-6) {
			t.Fatalf("%v grows along %v at %g, not %g", s, d, slope, rate)
		}
		if _, quadratic := s.plain.(prox.ElasticNet); !quadratic && floats.Distance(floats.ScaleTo(x, 1/far, nearest), d, 2) > 1e-6 {
			t.Fatalf("%v recedes along %v, not the nearest direction %v", s, d, x)
		}
	})
}

func TestProxNeitherAllocatesNorHangs(t *testing.T) {
	info, ok := debug.ReadBuildInfo()
	racing := ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	eachSample(t, 5, func(s sample, n int, random *rand.Rand) {
		if _, borrows := s.plain.(prox.PSDCone); borrows && racing {
			return // The race detector makes a sync.Pool drop what it is given.
		}
		v, dst := normals(random, n, 2), make([]float64, n)
		for _, first := range []float64{1, math.NaN(), inf} {
			v[0] = first
			if testing.AllocsPerRun(2, func() { s.Prox(dst, v, 1); s.Value(dst) }) > 0 {
				t.Fatalf("%v allocates", s)
			}
		}
	})
}

func TestValues(t *testing.T) {
	x := []float64{3, -4, 0.5}
	for _, c := range []struct {
		term prox.Term
		want float64
	}{
		{prox.Zero{}, 0}, {prox.L1{Weights: []float64{1, 2, 4}}, 13}, {prox.ElasticNet{L1: 2, L2: 8}, 116},
		{prox.Hinge{Weight: 2}, 11}, {prox.Huber{Weight: 2, Delta: 1}, 12.25}, {prox.GroupL2{Weight: 2}, math.Sqrt(101)},
		{prox.Ball{Radius: 6}, 0}, {prox.Ball{Radius: 5}, inf}, {prox.Simplex{Total: 3.5}, inf}, {prox.Cone{}, inf},
		{prox.Quantile{Level: 0.25, Weight: 8}, 31}, {prox.RotatedCone{}, inf}, {prox.ExpCone{}, inf}, {prox.PowerCone{Alpha: 0.5}, inf},
	} {
		if got := c.term.Value(x); got != c.want {
			t.Errorf("%#v is %g, want %g", c.term, got, c.want)
		}
	}
}

func TestRefusalsNameTheField(t *testing.T) {
	within := func(term prox.Bounded, lo, hi float64) error {
		_, err := term.Within([]float64{lo, lo, lo}, []float64{hi, hi, hi})
		return err
	}
	for want, err := range map[string]error{
		"Weight is -1":           prox.L1{Weight: -1}.Check(1),
		"both set":               prox.Hinge{Weight: 1, Weights: []float64{1}}.Check(1),
		"1 entry for 2":          prox.L1{Weights: []float64{1}}.Check(2),
		"Weights[1] is NaN":      prox.ElasticNet{Weights: []float64{1, math.NaN()}}.Check(2),
		"L2 is +Inf":             prox.ElasticNet{L2: inf}.Check(2),
		"Delta is 0":             prox.Huber{Weight: 1}.Check(1),
		"overflows":              prox.Huber{Weight: 1e200, Delta: 1e200}.Check(1),
		"Radius is -2":           prox.Ball{Radius: -2}.Check(1),
		"Total is -1":            prox.Simplex{Total: -1}.Check(1),
		"at least one":           prox.Cone{}.Check(0),
		"between 0 and 0.75":     within(prox.Simplex{Total: 1}, -1, 0.25),
		"negative upper bound":   within(prox.Simplex{Total: 1}, -2, -1),
		"Level is 1":             prox.Quantile{Level: 1, Weight: 1}.Check(1),
		"Alpha is 0":             prox.PowerCone{}.Check(3),
		"three variables, not 4": prox.ExpCone{}.Check(4),
		"such as 3 or 6":         prox.PSDCone{}.Check(5),
		"order of at most 10000": prox.PSDCone{}.Check(math.MaxInt),
		"at least two":           prox.RotatedCone{}.Check(1),
		"variable 1 cut":         within(prox.ExpCone{}, 0, inf),
		"variable 3 cut":         within(prox.RotatedCone{}, 0, inf),
		"Radius 1":               within(prox.Ball{Radius: 1}, 1, 2),
		"cone's first":           within(prox.Cone{}, 1, 1.2),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
}

func ExampleSimplex_Within() {
	capped, err := prox.Simplex{Total: 1}.Within([]float64{0, 0, 0}, []float64{0.5, 0.5, 0.5})
	if err != nil {
		panic(err)
	}
	x := make([]float64, 3)
	capped.Prox(x, []float64{3, 0.4, 0.2}, 1)
	fmt.Printf("%.2f\n", x)
	// Output: [0.50 0.35 0.15]
}
