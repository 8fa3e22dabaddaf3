// Package judge decides what may be claimed of a point or a ray, on the user's own data. It is the
// only place that does.
//
// A test costs one product with each matrix and its transpose, in plain sums that owe nothing to
// the vector kernels. It allocates nothing.
package judge

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// tiniestTolerance stands in for zero, so that errors can still be ranked.
	tiniestTolerance = 1e-200
	// roundingRoom is how far past its tolerance an error may reach once rounding is allowed for:
	// when the products are redone in twice the precision, and the noise of the gap's sum is added.
	// Beyond it, a point that passes in plain arithmetic does so by luck, and is refused.
	roundingRoom = 1.4
	unitRoundoff = 0x1p-53
	// sumRounding is the error of a plain sum as a share of its terms, with room to spare.
	sumRounding = 16 * unitRoundoff
)

// Tolerance bounds each error by Abs + Rel·scale.
type Tolerance struct{ Abs, Rel float64 }

// At returns the largest error allowed at the given scale.
func (t Tolerance) At(scale float64) float64 { return max(t.Abs+t.Rel*scale, tiniestTolerance) }

// Errors holds one number for each part of the test.
type Errors struct{ Primal, Dual, Gap float64 }

// A Report is the outcome of a test.
type Report struct {
	Objective float64 // of the minimization, without the constant
	Errors    Errors
	Ratios    Errors  // the errors in units of their tolerances
	Distance  float64 // the largest ratio, and infinite for a NaN
}

// Passed reports whether the point is a solution.
func (r *Report) Passed() bool { return r.Distance <= 1 }

// A Judge tests points of one problem.
type Judge struct {
	data      *form.Data
	tolerance Tolerance

	linear, curvature, rowGradient, scratch []float64 // g − Fᵀy, (H + FᵀF)x and Mᵀλ
	activity, magnitude, fit                []float64 // Mx, |M||x| and Fx

	z           *form.Point // under test
	deriveW     bool
	primalScale float64
	settleError Errors // what rounding in settleGroups may hide
	cleanPass   func(lo, hi int)
	columnPass  func(lo, hi int) par.Tally
	rowPass     func(lo, hi int) par.Tally

	rays rays
}

// New returns a judge of d. Call Refresh whenever d has changed.
func New(d *form.Data, t Tolerance) *Judge {
	j := &Judge{data: d, tolerance: t}
	j.cleanPass, j.columnPass, j.rowPass = j.clean, j.measureColumns, j.measureRows
	n, m := d.N, d.M.Rows
	all := memory.Make[float64](3*n + 2*m + d.F.Rows)
	j.curvature, j.rowGradient, j.scratch = all[:n], all[n:2*n], all[2*n:3*n]
	j.activity, j.magnitude, j.fit = all[3*n:3*n+m], all[3*n+m:3*n+2*m], all[3*n+2*m:]
	if d.F.Rows > 0 {
		j.linear = memory.Make[float64](n)
	}
	j.Refresh()
	return j
}

// Refresh takes note of changed data.
func (j *Judge) Refresh() {
	if j.rays.groups+len(j.data.Theta.Groups) > 0 {
		j.rays = rays{} // groups have a say in the equilibration
	}
	j.setLinear()
}

func (j *Judge) setLinear() {
	d := j.data
	if d.F.Rows == 0 {
		j.linear = d.G
		return
	}
	d.F.PlainMulT(j.linear, d.Y)
	kernels.Combine(j.linear, 1, d.G, -1, j.linear)
}

// Test makes z presentable and measures it. Afterwards z is within its bounds, has a penalty's
// zeros exactly, and has no multiplier that pushes on an infinite side. If deriveW is set, z.W is
// not read, and becomes the subgradient of θ that suits the rest best.
func (j *Judge) Test(z *form.Point, deriveW bool) Report {
	d := j.data
	j.z, j.deriveW = z, deriveW
	d.Pool.Range(d.N, j.cleanPass)
	j.dropUnusable(z.Lambda)
	j.multiplyDual(z.Lambda)
	groupValue := j.settleGroups()
	j.multiplyPrimal(z.X)
	r, dualTolerance := j.measure(groupValue)
	if !r.Passed() {
		return r
	}
	hidden := j.hiddenError(&r, dualTolerance)
	if hidden < 1 {
		return r
	}
	j.deriveW = false
	j.multiplyPrecisely()
	precise, _ := j.measure(groupValue)
	j.setLinear()
	precise.Distance += hidden * unitRoundoff
	if !(precise.Distance <= roundingRoom) {
		return precise
	}
	return r
}

// measure sums up the point whose products are in place.
func (j *Judge) measure(groupValue float64) (r Report, dualTolerance float64) {
	d := j.data
	columns := d.Pool.Reduce(d.N, j.columnPass)
	j.primalScale = max(columns.Max[boundedMax], kernels.MaxAbs(j.activity), kernels.MaxAbs(d.Lo[:d.A.Rows]))
	rows := d.Pool.Reduce(d.M.Rows, j.rowPass)

	r.Objective = columns.Sum[objectiveSum] + groupValue + j.misfit()
	r.Errors = Errors{rows.Max[errorMax], columns.Max[errorMax], math.Abs(columns.Sum[gapSum] + rows.Sum[gapSum])}
	noise, dualTolerance := gapNoise(&columns, &rows, d.N+d.M.Rows)+j.settleError.Gap, j.tolerance.At(columns.Max[scaleMax])
	r.Ratios = Errors{
		Primal: rows.Max[ratioMax],
		Dual:   max(r.Errors.Dual, (r.Errors.Dual+j.settleError.Dual)/roundingRoom) / dualTolerance,
		Gap:    max(r.Errors.Gap, (r.Errors.Gap+noise)/roundingRoom) / j.tolerance.At(math.Abs(r.Objective)),
	}
	r.Distance = max(r.Ratios.Primal, r.Ratios.Dual, r.Ratios.Gap)
	if math.IsNaN(r.Distance) || math.IsInf(r.Objective, 0) {
		r.Distance = math.Inf(1)
	}
	return r, dualTolerance
}

// hiddenError bounds the error, in units of the tolerances, that cancellation in plain products
// could hide. It is large for a point far out along a null direction.
func (j *Judge) hiddenError(r *Report, dualTolerance float64) float64 {
	d, x := j.data, length(j.z.X)
	gradient := d.H.Norm()*x + d.F.Norm()*(d.F.Norm()*x+length(d.Y))
	dual := (gradient + d.M.Norm()*length(j.z.Lambda)) / dualTolerance
	gap := gradient * x / j.tolerance.At(math.Abs(r.Objective))
	primal := kernels.MaxAbs(j.magnitude) / j.tolerance.At(j.primalScale)
	return sumRounding * max(dual, gap, primal)
}

func length(v []float64) float64 { return math.Sqrt(kernels.Dot(v, v)) }

// multiplyPrecisely does all products again in twice the precision. It overwrites linear.
func (j *Judge) multiplyPrecisely() {
	d, z := j.data, j.z
	d.H.PreciseMul(j.curvature, z.X)
	if d.F.Rows > 0 {
		d.F.PreciseMulT(j.linear, d.Y)
		kernels.Combine(j.linear, 1, d.G, -1, j.linear)
		d.F.PreciseMul(j.fit, z.X)
		d.F.PreciseMulT(j.scratch, j.fit)
		kernels.Axpy(1, j.scratch, j.curvature)
	}
	if d.M.Rows > 0 {
		d.M.PreciseMul(j.activity, z.X)
		d.M.PreciseMulT(j.rowGradient, z.Lambda)
	}
}

// dropUnusable removes the multipliers that push on an infinite side of a row.
func (j *Judge) dropUnusable(lambda []float64) {
	d := j.data
	for i := d.A.Rows; i < len(lambda); i++ {
		if lambda[i] > 0 && math.IsInf(d.Lo[i], -1) || lambda[i] < 0 && math.IsInf(d.Hi[i], 1) {
			lambda[i] = 0
		}
	}
}

// multiplyDual sets rowGradient to Aᵀμ + Cᵀν.
func (j *Judge) multiplyDual(lambda []float64) {
	d := j.data
	if d.A.Rows > 0 && d.C.Rows > 0 {
		d.A.PlainMulT(j.rowGradient, lambda[:d.A.Rows])
		d.C.PlainMulT(j.scratch, lambda[d.A.Rows:])
		kernels.Axpy(1, j.scratch, j.rowGradient)
	} else if d.M.Rows > 0 {
		d.M.PlainMulT(j.rowGradient, lambda)
	}
}

// multiplyPrimal sets curvature, fit, activity and magnitude.
func (j *Judge) multiplyPrimal(x []float64) {
	d := j.data
	if d.H.IsZero() {
		clear(j.curvature)
	} else {
		d.H.PlainMul(j.curvature, nil, x)
	}
	if d.F.Rows > 0 {
		d.F.PlainMul(j.fit, nil, x)
		d.F.PlainMulT(j.scratch, j.fit)
		kernels.Axpy(1, j.scratch, j.curvature)
	}
	if d.M.Rows > 0 {
		d.M.PlainMul(j.activity, j.magnitude, x)
	}
}

// misfit returns ½‖Fx − y‖², and leaves the residual in fit.
func (j *Judge) misfit() float64 {
	kernels.Axpy(-1, j.data.Y, j.fit)
	return 0.5 * kernels.Dot(j.fit, j.fit)
}
