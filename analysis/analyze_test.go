package analysis_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/analysis"
	"github.com/blockqp/blockqp/internal/testkit/sweeptest"
	"github.com/blockqp/blockqp/solve"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 11)) }

func analyze(t *testing.T, p *solve.Problem, o solve.Options) *analysis.Report {
	t.Helper()
	report, err := analysis.Analyze(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// randomInstance has a singular H and dependent rows, and often a singular S. It meets Assumption 2.
func randomInstance(seed int) (*sweeptest.Instance, sweeptest.Method) {
	random := seeded(seed)
	blocks := make([]int, 2+random.IntN(3))
	for k := range blocks {
		blocks[k] = 1 + random.IntN(2)
	}
	blocks[0] = 2
	rows := random.IntN(3)
	return sweeptest.Random(random, blocks, 2-min(rows, random.IntN(2)), rows), sweeptest.Method{Beta: 0.2 + 2*random.Float64(), Gamma: 1}
}

func eigenvalues(t *testing.T, m mat.Matrix) []complex128 {
	t.Helper()
	var eigen mat.Eigen
	if !eigen.Factorize(m, mat.EigenNone) {
		t.Fatal("no eigenvalues")
	}
	return eigen.Values(nil)
}

// meanOver returns the mean of a matrix over all orders.
func meanOver(in *sweeptest.Instance, of func(order []int) *mat.Dense) *mat.Dense {
	orders := in.Orders()
	sum := of(orders[0])
	for _, order := range orders[1:] {
		sum.Add(sum, of(order))
	}
	sum.Scale(1/float64(len(orders)), sum)
	return sum
}

// split returns the largest modulus of the eigenvalues other than 1, and the number of those that are 1.
func split(values []complex128) (radius float64, ones int) {
	for _, value := range values {
		if cmplx.Abs(value-1) < 1e-9 {
			ones++
		} else {
			radius = max(radius, cmplx.Abs(value))
		}
	}
	return radius, ones
}

func wantExact(t *testing.T, seed int, name string, got analysis.Quantity, want float64) {
	t.Helper()
	if got.Estimated || !(math.Abs(got.Value-want) < 1e-6) {
		t.Errorf("seed %d: %s is %+v, want %g", seed, name, got, want)
	}
}

func TestLemma2EigenvaluesOfQS(t *testing.T) {
	for seed := range 60 {
		in, method := randomInstance(seed)
		qs := meanOver(in, func(order []int) *mat.Dense {
			var product mat.Dense
			if err := product.Solve(in.Lower(method, order), in.Hessian(method.Beta)); err != nil {
				t.Fatal(err)
			}
			return &product
		})
		largest := 0.0
		for _, value := range eigenvalues(t, qs) {
			largest = max(largest, real(value))
			if math.Abs(imag(value)) > 1e-7 || real(value) < -1e-7 || real(value) >= 4.0/3 {
				t.Errorf("seed %d: QS has the eigenvalue %v", seed, value)
			}
		}
		wantExact(t, seed, "QSMax", analyze(t, in.Problem(), solve.Options{Beta: method.Beta}).QSMax, largest)
	}
}

func TestLemmas5And6EigenvaluesOfM(t *testing.T) {
	for seed := range 60 {
		in, method := randomInstance(seed)
		m := meanOver(in, func(order []int) *mat.Dense { return in.Matrix(method, order) })
		radius, ones := split(eigenvalues(t, m))
		size, _ := m.Dims()
		for k := range size {
			m.Set(k, k, m.At(k, k)-1)
		}
		var svd mat.SVD
		if !svd.Factorize(m, mat.SVDNone) || radius >= 1 || size-svd.Rank(1e-10) != ones {
			t.Errorf("seed %d: radius %g; 1 is an eigenvalue %d times, with %d eigenvectors", seed, radius, ones, size-svd.Rank(1e-10))
		}
		report := analyze(t, in.Problem(), solve.Options{Beta: method.Beta})
		wantExact(t, seed, "ExpectedRate", report.ExpectedRate, radius)
		wantExact(t, seed, "UnitEigenvalues", report.UnitEigenvalues, float64(ones))
	}
}

func TestProposition2PermutingTwoBlocksIsNoFaster(t *testing.T) {
	for seed := range 40 {
		in := sweeptest.Random(seeded(seed), []int{2, 3}, 4+seed%3, 0)
		forward := analyze(t, in.Problem(), solve.Options{})
		backward := analyze(t, in.Problem(), solve.Options{Sweep: solve.Sweep{Partition: []int{1, 1, 0, 0, 0}}})
		wantExact(t, seed, "the reversed order's rate", backward.CyclicRate, forward.CyclicRate.Value)
		if forward.CyclicRate.Value > forward.ExpectedRate.Value+1e-12 || forward.Recommended != solve.BCD {
			t.Errorf("seed %d: %+v", seed, forward)
		}
	}
}

func TestRatesAgreeWithAllOrders(t *testing.T) {
	for seed := range 12 {
		in := sweeptest.Random(seeded(seed), []int{2, 1, 2}, 6, 0)
		if seed%2 == 0 { // independent rows, so that nothing is fixed
			in = sweeptest.Random(seeded(seed), []int{2, 1, 2}, 4, 2)
			in.A, in.Mu = mat.DenseCopyOf(in.A.Slice(0, 2, 0, 5)), in.Mu[:2]
			in.Plant()
		}
		method := sweeptest.Method{Beta: 0.7, Gamma: 1.2, Proximal: float64(seed % 3)}
		report := analyze(t, in.Problem(), solve.Options{Beta: method.Beta, Gamma: method.Gamma, Sweep: solve.Sweep{Proximal: method.Proximal}})
		cyclic, _ := split(eigenvalues(t, in.Matrix(method, in.Orders()[0])))
		square, _ := split(eigenvalues(t, meanOver(in, func(order []int) *mat.Dense {
			var product mat.Dense
			product.Kronecker(in.Matrix(method, order), in.Matrix(method, order))
			return &product
		})))
		wantExact(t, seed, "CyclicRate", report.CyclicRate, cyclic)
		wantExact(t, seed, "MeanSquareRate", report.MeanSquareRate, math.Sqrt(square))
	}
}

// Copies of a small problem have its rates, and make one too large for dense matrices.
func TestEstimatesAreNearTheExactRates(t *testing.T) {
	const copies = 70
	small := sweeptest.ThreeBlocks()
	a, labels := mat.NewDense(3*copies, 3*copies, nil), slices.Repeat([]int{0, 1, 2}, copies)
	for k := range copies {
		a.Slice(3*k, 3*k+3, 3*k, 3*k+3).(*mat.Dense).Copy(small.A)
	}
	want := analyze(t, small.Problem(), solve.Options{})
	got := analyze(t, &solve.Problem{A: a}, solve.Options{Sweep: solve.Sweep{Partition: labels}})
	for k, pair := range [][2]analysis.Quantity{{got.CyclicRate, want.CyclicRate}, {got.ExpectedRate, want.ExpectedRate},
		{got.MeanSquareRate, want.MeanSquareRate}, {got.QSMax, want.QSMax}} {
		if !pair[0].Estimated || !(math.Abs(pair[0].Value-pair[1].Value) < 0.02) {
			t.Errorf("value %d is %+v, want about %g", k, pair[0], pair[1].Value)
		}
	}
	if got.UnitEigenvalues.Known() || got.UnitEigenvalues.Reason == "" || got.Recommended != solve.RPADMM || want.Recommended != solve.RPADMM {
		t.Errorf("got %+v", got)
	}
}

func TestWhatHasNoRatesSaysWhy(t *testing.T) {
	singular := sweeptest.Random(seeded(3), []int{2, 4}, 1, 2).Problem()
	bounded := sweeptest.Random(seeded(3), []int{2, 2}, 4, 1).Problem()
	bounded.LB = make([]float64, 4)
	if r := analyze(t, singular, solve.Options{}); r.SingularBlock != 1 || !strings.Contains(r.ExpectedRate.Reason, "singular") || r.CyclicRate.Known() {
		t.Errorf("singular: %+v", r)
	}
	if r := analyze(t, singular, solve.Options{Sweep: solve.Sweep{Proximal: 1}}); r.SingularBlock != 1 || !(r.CyclicRate.Value < 1) {
		t.Errorf("singular with a proximal term: %+v", r)
	}
	if r := analyze(t, bounded, solve.Options{}); r.SingularBlock != -1 || !strings.Contains(r.QSMax.Reason, "bounds") || r.Recommended != solve.ADMM {
		t.Errorf("bounded: %+v", r)
	}
}
