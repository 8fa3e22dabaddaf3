package model_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/model"
	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/solve"
)

func TestOpenFitsAgreeWithTheirBuilders(t *testing.T) {
	x, y, weights := reference()
	classes := slices.Clone(y)
	for i := range classes {
		classes[i] = math.Copysign(1, y[i]-2.01)
	}
	compare := func(name string, open *model.FitModel, want *model.Fit) {
		t.Helper()
		got := open.Fit(must(open.Solve(t.Context(), tight)))
		requireNear(t, name, interceptFirst(got), interceptFirst(want), 1e-3)
		requireNear(t, name, []float64{got.Objective}, []float64{want.Objective}, 1e-6)
	}
	for _, penalty := range []model.Penalty{model.Lasso{}, model.ElasticNet{L1Ratio: 0.3, Factors: []float64{1, 0, 2, 1, 1}}, model.GroupLasso{Groups: []int{0, 0, 1, 2, 1}}} {
		for _, standardize := range []bool{false, true} {
			name := fmt.Sprintf("%T, %v", penalty, standardize)
			r := model.Regression{X: x, Y: y, Weights: weights, Penalty: penalty, Intercept: true, Standardize: standardize}
			compare(name, must(r.Model(0.05)), must(r.Fit(t.Context(), 0.05, tight)))
			l := model.LogisticRegression(r)
			l.Y, l.NonNegative = classes, standardize
			compare("logistic "+name, must(l.Model(0.05)), must(l.Fit(t.Context(), 0.05, tight)))
		}
	}
	quantile := model.QuantileRegression{Level: 0.7, X: x, Y: y, Weights: weights, Penalty: model.ElasticNet{L1Ratio: 0.5}}
	compare("quantile", must(quantile.Model(0.05)), must(quantile.Fit(t.Context(), 0.05, tight)))
	squares := model.LeastSquares{X: x, Y: y, Weights: weights, Intercept: true, NonNegative: true}
	compare("least squares", must(squares.Model()), must(squares.Fit(t.Context(), tight)))
	huber := model.HuberRegression{X: x, Y: y, Weights: weights, Intercept: true, Delta: 0.3}
	compare("Huber", must(huber.Model()), must(huber.Fit(t.Context(), tight)))
	svm := model.SVM{X: x, Y: classes, Weights: weights, Intercept: true, C: 0.05}
	compare("SVM", must(svm.Model()), must(svm.Fit(t.Context(), tight)))
}

func TestOpenSignalsTakeConstraints(t *testing.T) {
	steps := must(model.TotalVariation{Y: []float64{0, 0, 4, 4}, Weight: 1}.Model())
	steps.Require("ceiling", opt.Le(steps.Values, 3))
	requireNear(t, "steps", must(steps.Solve(t.Context(), tight)).Value(steps.Values), []float64{0.5, 0.5, 3, 3}, 1e-6)
	for noise, want := range map[float64]float64{0: 2, 1: 1} { // x₀ + 2x₁ = 4 ± noise, with x₁ ≤ 1
		pursuit := must(model.BasisPursuit{A: mat.NewDense(1, 2, []float64{1, 2}), B: []float64{4}, Noise: noise}.Model())
		pursuit.Require("ceiling", opt.Le(pursuit.Values.At(1), 1))
		requireNear(t, "pursuit", must(pursuit.Solve(t.Context(), tight)).Value(pursuit.Values), []float64{want, 1}, 1e-6)
	}
}

// twoAssets has the variance 0.04w² for the weight w of the first, and so at the risk aversion γ the
// best w is 1.5/γ. Its returns are in the given unit.
func twoAssets(unit float64) model.Portfolio {
	return model.Portfolio{Returns: []float64{0.08 * unit, 0.02 * unit}, Exposures: mat.NewDense(2, 1, []float64{1, 0}), RiskAversion: 1 / unit,
		FactorCovariance: mat.NewDense(1, 1, []float64{0.03 * unit * unit}), SpecificVariance: []float64{0.01 * unit * unit, 0}, Holdings: []float64{0.5, 0.5}}
}

func TestPortfolioLimitsHaveTheirClosedForms(t *testing.T) {
	for _, unit := range []float64{1, 1e-3} {
		for name, c := range map[string]struct {
			edit func(*model.Portfolio)
			want float64
		}{
			"none":     {func(*model.Portfolio) {}, 1.5},
			"costs":    {func(m *model.Portfolio) { m.TradingCosts = []float64{0.015 * unit, 0.005 * unit} }, 1},
			"no trade": {func(m *model.Portfolio) { m.TradingCosts = []float64{0.05 * unit, 0} }, 0.5},
			"turnover": {func(m *model.Portfolio) { m.MaxTurnover = 0.4 }, 0.7},
			"leverage": {func(m *model.Portfolio) { m.MaxLeverage = 1.6 }, 1.3},
			"group": {func(m *model.Portfolio) {
				m.Groups = []model.AssetGroup{{Assets: []int{1}, Lower: 0.2, Upper: math.Inf(1)}}
			}, 0.8},
			"risk":       {func(m *model.Portfolio) { m.MaxRisk = 0.12 * unit }, 0.6},
			"risk alone": {func(m *model.Portfolio) { m.MaxRisk, m.RiskAversion = 0.4*unit, 0 }, 2},
		} {
			m := twoAssets(unit)
			c.edit(&m)
			a, w := must(m.Solve(t.Context(), defaults)), c.want
			cost := floats.Sum(m.TradingCosts) * (w - 0.5) / unit
			requireNear(t, fmt.Sprint(name, " in units of ", unit), append(a.Weights, a.Risk/unit, a.Turnover, a.TradingCost/unit, a.Objective/unit),
				[]float64{w, 1 - w, 0.2 * w, 2*w - 1, cost, 0.02 + 0.06*w - 0.02*m.RiskAversion*unit*w*w - cost}, 1e-4)
		}
	}
}

func TestFrontierAndPricesOfAPortfolio(t *testing.T) {
	m, aversions := twoAssets(1), []float64{0.5, 3, 100}
	for k, a := range must(m.Frontier(t.Context(), aversions, defaults)) {
		requireNear(t, "frontier", a.Weights[:1], []float64{1.5 / aversions[k]}, 1e-6)
	}
	m.MaxTurnover = 0.4
	open := must(m.Model())
	s := must(open.Solve(t.Context(), defaults))
	requireNear(t, "price of turnover", s.Price(open.MaxTurnover), []float64{(0.06 - 0.04*0.7) / 2}, 1e-6)
	open.Require("reserve", opt.Ge(open.Weights.At(1), 0.4))
	a := open.Allocation(must(open.Solve(t.Context(), defaults)))
	requireNear(t, "with a reserve", append(a.Weights, a.Objective), []float64{0.6, 0.4, 0.056 - 0.0072}, 1e-6)
}

// integrator is x₊ = x + u, whose inputs cost nothing.
func integrator() model.MPC {
	return model.MPC{A: scalar(1), B: scalar(1), Q: scalar(1), R: scalar(0), Horizon: 3}
}

func scalar(v float64) mat.Matrix { return mat.NewDense(1, 1, []float64{v}) }

func TestControllerFollowsAForecast(t *testing.T) {
	c := must(model.NewController(integrator(), defaults))
	plan := must(c.PlanFor(t.Context(), []float64{1}, model.Forecast{Targets: [][]float64{{2}, {5}, {3}}, Disturbances: [][]float64{{0.5}},
		A: []mat.Matrix{scalar(3), scalar(0), scalar(2)}, B: []mat.Matrix{scalar(1), scalar(2), scalar(-1)}}))
	requireNear(t, "inputs", append(slices.Concat(plan.Inputs...), plan.Objective), []float64{-1.5, 2.25, 7.5, 0}, 1e-6)
	requireNear(t, "without it", slices.Concat(must(c.Plan(t.Context(), []float64{1}, nil)).Inputs...), []float64{-1, 0, 0}, 1e-6)

	open := c.Model()
	open.Require("detour", opt.Eq(open.States[1], 4))
	requireNear(t, "detour", slices.Concat(must(c.Plan(t.Context(), []float64{1}, nil)).Inputs...), []float64{-1, 4, -4}, 1e-6)
}

func TestControllerLimitsRatesFromItsLastInput(t *testing.T) {
	m := integrator()
	m.RateLower, m.RateUpper = []float64{-1}, []float64{1}
	c, origin, far := must(model.NewController(m, defaults)), []float64{0}, []float64{100}
	requireNear(t, "first", slices.Concat(must(c.Plan(t.Context(), origin, far)).Inputs...), []float64{1, 2, 3}, 1e-6)
	requireNear(t, "second", slices.Concat(must(c.Plan(t.Context(), origin, far)).Inputs...), []float64{2, 3, 4}, 1e-6)
	requireNear(t, "given", slices.Concat(must(c.PlanFor(t.Context(), far, model.Forecast{LastInput: []float64{5}})).Inputs...), []float64{4, 3, 2}, 1e-6)
}

func TestControllerPassesSoftLimitsAtTheirCost(t *testing.T) {
	m := integrator()
	m.SoftLower, m.SoftUpper, m.SoftCost = []float64{-3}, []float64{2}, []float64{4}
	plan := must(must(model.NewController(m, defaults)).PlanFor(t.Context(), []float64{0}, model.Forecast{Targets: [][]float64{{10}, {3}, {-10}}}))
	requireNear(t, "states", append(slices.Concat(plan.States...), plan.Objective), []float64{8, 2, -8, 28 + 1 + 24}, 1e-6)
}

func TestBadLimitsAndForecastsNameTheirFields(t *testing.T) {
	portfolio := func(edit func(*model.Portfolio)) error {
		m := twoAssets(1)
		edit(&m)
		return errorOf(m.Model())
	}
	soft, c := integrator(), must(model.NewController(integrator(), defaults))
	soft.SoftUpper = []float64{1}
	forecast := func(f model.Forecast) error { return errorOf(c.PlanFor(t.Context(), []float64{0}, f)) }
	for field, err := range map[string]error{
		"Holdings":        portfolio(func(m *model.Portfolio) { m.Holdings = []float64{1} }),
		"TradingCosts":    portfolio(func(m *model.Portfolio) { m.TradingCosts = []float64{1, -1} }),
		"MaxRisk":         portfolio(func(m *model.Portfolio) { m.MaxRisk = -1 }),
		"Groups":          portfolio(func(m *model.Portfolio) { m.Groups = []model.AssetGroup{{Assets: []int{2}}} }),
		"aversions":       errorOf(twoAssets(1).Frontier(t.Context(), []float64{1, 0}, defaults)),
		"SoftCost":        errorOf(model.NewController(soft, defaults)),
		"Targets":         forecast(model.Forecast{Targets: [][]float64{{1}, {2}}}),
		"Disturbances[1]": forecast(model.Forecast{Disturbances: [][]float64{{1}, {math.NaN()}, {1}}}),
		"A[0]":            forecast(model.Forecast{A: []mat.Matrix{cart().A}}),
		"state":           errorOf(c.Plan(t.Context(), []float64{1e200}, nil)),
	} {
		if input, ok := errors.AsType[*solve.InputError](err); !ok || input.Field != field {
			t.Errorf("got %v for a fault in %s", err, field)
		}
	}
	must(c.Plan(t.Context(), []float64{1}, nil)) // no fault lasts
}
