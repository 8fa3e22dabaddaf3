package sweep

// This file scales and adapts the penalties. Row k gets
//
//	βₖ = β / Σⱼ Mₖⱼ²/dⱼ,
//
// with d the diagonal of H + FᵀF, and the sum over the variables that θ does not pin. The sum is how
// far the row gives way to a unit change of its multiplier, so β has no units. The exact updates
// need no other scaling, since they are the same in any units of the variables. The rows of a term
// that is not separable share the least of their penalties.

import (
	"cmp"
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/judge"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// fewBlocks is two, and the slacks.
	fewBlocks = 3
	// betaRange bounds how far β may move from its start, either way.
	betaRange = 1e6
	// betaStep bounds one change, since the errors answer it only after some sweeps.
	betaStep = 4.0
	// firstReview is the sweep of the first change, and reviewGrowth the ratio between later ones.
	firstReview  = 8
	reviewGrowth = 1.4
	// maxChanges makes the changes finitely many, after which the iteration is the paper's.
	maxChanges = 50
	// A change must move the penalties by this factor on average, or more if it costs a factorization.
	worthSteps, worthFactors = 1.3, 2.5
	// leastCurvature is the share of the typical curvature that any variable is credited with.
	leastCurvature = 0.1
)

// A penaltyRule is the first β, and the ratio of the primal and dual errors, either way, that leaves it alone.
type penaltyRule struct{ first, tolerated float64 }

// With many blocks a high penalty shortens every block's step, and the dual error lags whatever β
// is, so that balancing the errors exactly does harm. With few blocks neither holds, and a dozen colour
// classes lie between.
var many, classes, few = penaltyRule{6, 8}, penaltyRule{12, 3}, penaltyRule{32, 1.5}

// A tuner chooses the penalties of one plan.
type tuner struct {
	penaltyRule
	inverseDiagonal []float64 // 1/dⱼ, negated while the variable is pinned, so that a row reads one vector
	proposal        []float64
	review          int // the sweep from which the next change may come
	changes         int
	// imbalance sums log(primal/dual) over the samples since the last review.
	imbalance float64
	samples   int
}

// newTuner gives the plan its first penalties. It works on p, the problem in the user's order.
func newTuner(pl *Plan, p *form.Problem) *tuner {
	t := &tuner{penaltyRule: many, inverseDiagonal: inverseDiagonal(p), proposal: make([]float64, p.M.Rows)}
	if pl.Blocks() <= fewBlocks {
		t.penaltyRule = few
	} else if pl.coloured() {
		t.penaltyRule = classes
	}
	pl.beta = cmp.Or(pl.settings.Beta, t.first)
	t.propose(p, pl.beta, nil)
	copy(pl.weight, t.proposal)
	return t
}

// inverseDiagonal returns 1/dⱼ. A variable with little curvature of its own is credited with some of what
// is typical in the equilibrated problem.
func inverseDiagonal(p *form.Problem) []float64 {
	d, _ := p.H.Diagonal()
	p.F.AddColumnSquares(d, nil)
	scale := form.Equilibrate(context.Background(), p).Column
	typical := p.Pool.Reduce(p.N, func(lo, hi int) (t par.Tally) {
		for j := lo; j < hi; j++ {
			d[j] += p.Theta.Piece(j).Quadratic
			t.Sum[0] += d[j] * scale[j] * scale[j]
		}
		return t
	}).Sum[0] / float64(p.N)
	p.Pool.Range(p.N, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			d[j] = 1 / max(d[j], leastCurvature*orOne(typical)/(scale[j]*scale[j]))
		}
	})
	return d
}

// propose computes the penalties for beta at the point x, or with every variable free if x is nil.
func (t *tuner) propose(p *form.Problem, beta float64, x []float64) {
	if p.M.HasEntries() {
		if x != nil {
			p.Pool.Range(p.N, func(lo, hi int) { t.markPinned(&p.Theta, x, lo, hi) })
		}
		linop.EachBand(p.Pool, p.M.ByRows(), func(lo, hi int) { t.sumRows(p, lo, hi) })
	} else { // the sums are estimates, too rough to follow the pinned variables
		clear(t.proposal)
		p.M.AddRowSquares(t.proposal, t.inverseDiagonal)
	}
	p.Phi.ShareLargest(t.proposal[p.FirstTermRow():])
	p.Pool.Range(len(t.proposal), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			t.proposal[k] = beta / orOne(t.proposal[k])
		}
	})
}

func (t *tuner) markPinned(theta *form.Theta, x []float64, lo, hi int) {
	for j := lo; j < hi; j++ {
		t.inverseDiagonal[j] = math.Abs(t.inverseDiagonal[j])
		if math.IsInf(theta.Curvature(j, x[j]), 1) {
			t.inverseDiagonal[j] = -t.inverseDiagonal[j]
		}
	}
}

// sumRows sets the proposals to Σⱼ Mₖⱼ²/dⱼ over the variables that are not pinned, or to the mean term if that is more.
func (t *tuner) sumRows(p *form.Problem, lo, hi int) {
	rows := p.M.ByRows()
	for k := lo; k < hi; k++ {
		columns, values := rows.Row(k)
		all, free := 0.0, 0.0
		for at, j := range columns {
			square := values[at] * values[at]
			all += square * math.Abs(t.inverseDiagonal[j])
			free += square * max(t.inverseDiagonal[j], 0)
		}
		t.proposal[k] = max(free, all/float64(max(1, len(columns))))
	}
}

// restart begins the schedule of changes anew, for another solve.
func (t *tuner) restart() { t.review, t.changes, t.imbalance, t.samples = firstReview, 0, 0, 0 }

// observe takes note of the test of x, and reports whether it has set new penalties in the plan.
func (t *tuner) observe(s *State, p *form.Problem, x []float64, report *judge.Report) bool {
	if ratio := math.Log(s.primalOverDual(report)); !math.IsNaN(ratio) {
		limit := math.Log(t.tolerated * betaStep * betaStep)
		t.imbalance += form.Clip(ratio, -limit, limit)
		t.samples++
	}
	if s.sweeps < t.review || t.changes >= maxChanges || t.samples == 0 {
		return false
	}
	imbalance := t.imbalance / float64(t.samples)
	factor := math.Exp((imbalance - form.Clip(imbalance, -math.Log(t.tolerated), math.Log(t.tolerated))) / 2)
	t.review, t.imbalance, t.samples = int(reviewGrowth*float64(s.sweeps))+firstReview, 0, 0
	beta := form.Clip(s.beta*factor, t.first/betaRange, t.first*betaRange)
	t.propose(p, beta, x)
	if !t.worthwhile(s.Plan) {
		return false
	}
	s.beta = beta
	vec.Copy(p.Pool, s.weight, t.proposal)
	t.changes++
	return true
}

// primalOverDual returns the ratio of the two errors, in units of their tolerances. The gap is the
// sum of a part λᵀ(Mx − s) and a part from the dual error, and each counts towards its own.
func (s *State) primalOverDual(report *judge.Report) float64 {
	ratios, gap := report.Ratios, report.Errors.Gap
	if !(gap > 0) {
		return ratios.Primal / ratios.Dual
	}
	primalPart := math.Abs(s.pool.Reduce(len(s.dual), s.rowPasses.gap).Sum[0])
	return max(ratios.Primal, ratios.Gap*primalPart/gap) / max(ratios.Dual, ratios.Gap*math.Abs(gap-primalPart)/gap)
}

// sumPrimalGap sums λₖ(Mx − s)ₖ.
func (s *State) sumPrimalGap(lo, hi int) (t par.Tally) {
	dual := s.dual[lo:hi]
	t.Sum[0] = kernels.Dot(dual, s.multiplierEstimate[lo:hi]) + kernels.Dot(dual, dual)
	return t
}

func (t *tuner) worthwhile(pl *Plan) bool {
	worth := worthSteps
	if pl.anyBlock(func(b block) bool { return b.solver != nil }) {
		worth = worthFactors
	}
	moved := pl.problem.Pool.Reduce(len(t.proposal), func(lo, hi int) (sum par.Tally) {
		for k := lo; k < hi; k++ {
			change := math.Log(t.proposal[k] / pl.weight[k])
			sum.Sum[0] += change * change
		}
		return sum
	}).Sum[0]
	return math.Sqrt(moved/float64(len(t.proposal))) > math.Log(worth)
}
