package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/blockqp/blockqp/model"
	"github.com/blockqp/blockqp/solve"
)

func logLoss(y, prediction float64) (value, slope float64) {
	return math.Log1p(math.Exp(-y * prediction)), -y / (1 + math.Exp(y*prediction))
}

// classes returns the reference data, with two classes that overlap.
func classes() model.LogisticRegression {
	m := model.LogisticRegression{Penalty: model.Lasso{}, Intercept: true}
	m.X, m.Y, m.Weights = reference()
	for i, y := range m.Y {
		m.Y[i] = math.Copysign(1, y+float64(i%5*8-16))
	}
	return m
}

func TestRidgeLogisticAgreesWithDenseNewton(t *testing.T) {
	for _, alpha := range []float64{0, 0.3} {
		m := classes()
		m.Penalty = model.ElasticNet{}
		total, want := floats.Sum(m.Weights), mat.NewVecDense(6, nil)
		for range 20 {
			hessian, gradient := mat.NewSymDense(6, nil), mat.NewVecDense(6, nil)
			for j := 1; j < 6; j++ {
				hessian.SetSym(j, j, alpha)
				gradient.SetVec(j, alpha*want.AtVec(j))
			}
			for i, y := range m.Y {
				row := mat.NewVecDense(6, append([]float64{1}, mat.Row(nil, i, m.X)...))
				_, slope := logLoss(y, mat.Dot(row, want))
				gradient.AddScaledVec(gradient, m.Weights[i]/total*slope, row)
				hessian.SymRankOne(hessian, m.Weights[i]/total*math.Abs(slope)*(1-math.Abs(slope)), row)
			}
			var step mat.VecDense
			if err := step.SolveVec(hessian, gradient); err != nil {
				t.Fatal(err)
			}
			want.SubVec(want, &step)
		}
		requireNear(t, "fit", interceptFirst(must(m.Fit(t.Context(), alpha, defaults))), want.RawVector().Data, 1e-7)
	}
}

func TestLogisticPathsAreOptimal(t *testing.T) {
	for seed := range 60 {
		m := model.LogisticRegression(randomRegression(rand.New(rand.NewPCG(uint64(seed), 0))))
		for i, y := range m.Y {
			m.Y[i] = math.Copysign(1, y-5.3)
		}
		m.Y[0], m.Y[1] = 1, -1
		alphas := must(m.Alphas(t.Context(), 4, 3e-2, defaults))
		path, err := m.Path(t.Context(), alphas, defaults)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		for k, fit := range path {
			if objective, worst := audit(model.Regression(m), logLoss, alphas[k], fit); !(worst < 1e-5 && math.Abs(objective-fit.Objective) < 1e-7) {
				t.Errorf("seed %d, point %d: error %g, and the objective %g for %g", seed, k, worst, fit.Objective, objective)
			}
		}
	}
}

func quantileData(level float64) model.QuantileRegression {
	m := model.QuantileRegression{Level: level, Penalty: model.Lasso{}, Intercept: true}
	m.X, m.Y, m.Weights = reference()
	for i := range m.Y {
		m.Y[i] += math.Sin(float64(i)) // no ties, and so one minimizer
	}
	return m
}

// quantileBySimplex splits the intercept, each coefficient and each error into two signs.
func quantileBySimplex(t *testing.T, m model.QuantileRegression, alpha float64) (objective float64, fit []float64) {
	const rows, half = 30, 36
	a, cost := mat.NewDense(rows, 2*half, nil), make([]float64, 2*half)
	for i, w := range m.Weights {
		row := make([]float64, half)
		row[0], row[6+i] = 1, 1
		mat.Row(row[1:6], i, m.X)
		a.SetRow(i, append(row, floats.ScaleTo(make([]float64, half), -1, row)...))
		share := w / floats.Sum(m.Weights)
		cost[6+i], cost[half+6+i] = m.Level*share, (1-m.Level)*share
	}
	for j := 1; j < 6; j++ {
		cost[j], cost[half+j] = alpha, alpha
	}
	objective, x, err := lp.Simplex(cost, a, m.Y, 1e-12, nil)
	if err != nil {
		t.Fatal(err)
	}
	return objective, floats.SubTo(make([]float64, 6), x[:6], x[half:half+6])
}

func TestQuantilePathsAgreeWithTheSimplexMethod(t *testing.T) {
	for _, level := range []float64{0.13, 0.51, 0.87} {
		alphas := []float64{0.31, 0.047, 0}
		for _, unit := range []float64{1e-7, 1, 1e7} {
			m := quantileData(level)
			floats.Scale(unit, m.Y)
			for k, fit := range must(m.Path(t.Context(), alphas, defaults)) {
				objective, want := quantileBySimplex(t, quantileData(level), alphas[k])
				got := append(interceptFirst(fit), fit.Objective)
				floats.Scale(1/unit, got)
				requireNear(t, "fit and objective", got, append(want, objective), 1e-4)
			}
		}
	}
}

func TestOtherLossesStartTheirPathsAtZero(t *testing.T) {
	for _, penalty := range []model.Penalty{model.Lasso{}, model.ElasticNet{L1Ratio: 0.2},
		model.GroupLasso{Groups: []int{1, 0, 1, 0, 4}}, model.Lasso{Factors: []float64{1, 3, 2, 1, 0}}} {
		for variant := range 4 {
			l, q := classes(), quantileData(0.31)
			l.Penalty, l.Intercept, l.Standardize = penalty, variant&1 > 0, variant&2 > 0
			q.Penalty, q.Intercept, q.Standardize = penalty, l.Intercept, l.Standardize
			for k, path := range [][]*model.Fit{
				must(l.Path(t.Context(), must(l.Alphas(t.Context(), 2, 0.99, defaults)), defaults)),
				must(q.Path(t.Context(), must(q.Alphas(t.Context(), 2, 0.99, defaults)), defaults)),
			} {
				speck := []float64{0, 1e-5}[k] // an interior point leaves one so near the threshold
				if floats.Norm(path[0].Coefficients[:4], 1) > speck || floats.EqualApprox(path[0].Coefficients, path[1].Coefficients, 1e-4) {
					t.Errorf("loss %d, %+v, variant %d: the path starts with %v and %v", k, penalty, variant, path[0], path[1])
				}
			}
		}
	}
}

func TestCrossValidationCountsEachLoss(t *testing.T) {
	const alpha = 0.043
	folds, l, q := model.Folds(30, 3, 1), classes(), quantileData(0.71)
	want := make([]float64, 2)
	for fold := range 3 {
		trainL, trainQ := l, q
		trainL.Weights = slices.Clone(l.Weights)
		trainQ.Weights = trainL.Weights
		for i := range folds {
			if folds[i] == fold {
				trainL.Weights[i] = 0
			}
		}
		odds := must(must(trainL.Fit(t.Context(), alpha, defaults)).Predict(l.X))
		quantiles := must(must(trainQ.Fit(t.Context(), alpha, defaults)).Predict(q.X))
		for i, w := range l.Weights {
			share, r := (w-trainL.Weights[i])/floats.Sum(l.Weights), q.Y[i]-quantiles[i]
			loss, _ := logLoss(l.Y[i], odds[i])
			floats.AddScaled(want, share, []float64{2 * loss, max(0.71*r, -0.29*r)})
		}
	}
	requireNear(t, "errors", []float64{
		must(l.CrossValidate(t.Context(), []float64{alpha}, folds, defaults)).MeanError[0],
		must(q.CrossValidate(t.Context(), []float64{alpha}, folds, defaults)).MeanError[0],
	}, want, 1e-9)
}

func TestOtherLossesRefuseBadInput(t *testing.T) {
	zeroOne, byClass := classes(), make([]int, 30)
	for i, y := range zeroOne.Y {
		zeroOne.Y[i], byClass[i] = max(y, 0), int(y)
	}
	_, labels := zeroOne.Fit(t.Context(), 1, defaults)
	_, oneClass := classes().CrossValidate(t.Context(), []float64{1}, byClass, defaults)
	_, level := quantileData(0).Fit(t.Context(), 1, defaults)
	for err, field := range map[error]string{labels: "Y", oneClass: "Y", level: "Level"} {
		if input, ok := errors.AsType[*solve.InputError](err); !ok || input.Field != field {
			t.Errorf("got %v, want an error in %s", err, field)
		}
	}
}
