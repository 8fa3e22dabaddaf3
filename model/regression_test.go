package model_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/blockqp/blockqp/model"
	"github.com/blockqp/blockqp/solve"
)

var (
	defaults solve.Options
	tight    = solve.Options{Tolerance: &solve.Tolerance{Abs: 1e-9, Rel: 1e-9}}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func requireNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func interceptFirst(fit *model.Fit) []float64 {
	return append([]float64{fit.Intercept}, fit.Coefficients...)
}

// reference returns the data on which scikit-learn and glmnet 4.1.6 gave the values in these tests.
func reference() (x *mat.Dense, y, weights []float64) {
	x = mat.NewDense(30, 5, nil)
	for i := range 30 {
		for j := range 5 {
			x.Set(i, j, float64(max(0, (i+1)*(i+3*j+2)*(j+2)%17-6)*(j+1))/4)
		}
		y = append(y, floats.Dot(x.RawRowView(i), []float64{2, 0, -1, 0, 0.25})+float64(i*i%7-1))
		weights = append(weights, float64(1+i%3))
	}
	return x, y, weights
}

func TestAgreesWithScikitLearnAndGlmnet(t *testing.T) {
	for name, c := range map[string]struct {
		model.Regression
		alpha float64
		want  []float64
	}{
		"Lasso": {model.Regression{Penalty: model.Lasso{}, Intercept: true}, 1.5,
			[]float64{3.2139790414, 0.1432058246, 0, -0.9392565425, 0, 0.0682420958}},
		"ElasticNet": {model.Regression{Penalty: model.ElasticNet{L1Ratio: 0.3}, Intercept: true}, 1.5,
			[]float64{2.4900782785, 0.7025023178, 0, -0.9740676674, 0, 0.1411062712}},
		"positive Lasso": {model.Regression{Penalty: model.Lasso{}, NonNegative: true}, 0.5,
			[]float64{0, 2.3124278571, 0.035140081, 0, 0.0182643178, 0}},
		"glmnet": {model.Regression{Penalty: model.Lasso{}, Intercept: true, Standardize: true}, 0.5,
			[]float64{1.657243681601, 1.754200928294, 0, -0.834863661645, 0, 0.091457084871}},
		"glmnet without an intercept": {model.Regression{Penalty: model.Lasso{}, Standardize: true}, 0.5,
			[]float64{0, 2.42705216508, 0.12814239508, -0.74451720459, 0, 0.14907533019}},
	} {
		c.X, c.Y, c.Weights = reference()
		requireNear(t, name, interceptFirst(must(c.Fit(t.Context(), c.alpha, defaults))), c.want, 1e-6)
	}
}

func TestGlmnetsElasticNetCarriesOver(t *testing.T) {
	const lambda, a = 0.5, 0.3
	for intercept, want := range map[bool][]float64{
		true:  {1.155991192384, 2.076898495936, 0, -0.977668209752, 0, 0.195884895844},
		false: {0, 2.4464828620314, 0.134410134258, -0.9394416103153, 0.0374258759906, 0.228228802494},
	} {
		m := model.Regression{Intercept: intercept, Standardize: true}
		m.X, m.Y, m.Weights = reference()
		mean, variance := stat.PopMeanVariance(m.Y, m.Weights)
		if !intercept {
			variance += mean * mean
		}
		both := a + (1-a)/math.Sqrt(variance)
		m.Penalty = model.ElasticNet{L1Ratio: a / both}
		requireNear(t, "the fit", interceptFirst(must(m.Fit(t.Context(), lambda*both, defaults))), want, 1e-6)
	}
}

func TestCrossValidationAgreesWithGlmnet(t *testing.T) {
	m := model.Regression{Penalty: model.Lasso{}, Intercept: true, Standardize: true}
	m.X, m.Y, m.Weights = reference()
	requireNear(t, "largest strength", must(m.Alphas(t.Context(), 1, 1, defaults)), []float64{2.7920769365}, 1e-9)
	folds := make([]int, 30)
	for i := range folds {
		folds[i] = i % 4
	}
	alphas := []float64{2, 0.5, 0.25, 0.1}
	v := must(m.CrossValidate(t.Context(), alphas, folds, solve.Options{Threads: 1}))
	requireNear(t, "cvm", v.MeanError, []float64{11.1167632597, 4.5108985130, 3.5661655502, 3.1377682763}, 1e-6)
	requireNear(t, "cvsd", v.StandardError, []float64{3.28355233434, 1.60146921603, 0.93540534705, 0.36222240456}, 1e-6)
	if v.Best != 3 || v.Simplest != 3 || len(v.Path) != 4 {
		t.Errorf("best %d and simplest %d of %d", v.Best, v.Simplest, len(v.Path))
	}
	if other := must(m.CrossValidate(t.Context(), alphas, folds, solve.Options{Threads: 16})); !slices.Equal(v.MeanError, other.MeanError) {
		t.Error("the errors depend on the threads")
	}
}

// awkwardData has columns that are sparse, far from zero, constant, empty, repeated and of any scale.
func awkwardData(random *rand.Rand, rows, cols int, intercept bool) (x *mat.Dense, y, weights []float64) {
	x, y = mat.NewDense(rows, cols, nil), make([]float64, rows)
	for j := range cols {
		kind, scale := random.IntN(12), math.Pow(10, float64(random.IntN(3)-1))
		for i := range rows {
			switch {
			case kind == 0 && intercept:
				x.Set(i, j, 1e5+random.NormFloat64())
			case kind == 1:
				x.Set(i, j, 3)
			case kind == 2 && j > 0:
				x.Set(i, j, x.At(i, j-1))
			case kind > 3 && random.IntN(3) == 0:
				x.Set(i, j, scale*(1+random.NormFloat64()))
			}
		}
	}
	for i := range y {
		y[i] = 5 + random.NormFloat64()
		weights = append(weights, float64(random.IntN(4)))
	}
	weights[0], weights[1] = 1, 2
	return x, y, weights
}

func randomRegression(random *rand.Rand) model.Regression {
	cols := 1 + random.IntN(60)
	m := model.Regression{Intercept: random.IntN(3) > 0, Standardize: random.IntN(2) == 0, NonNegative: random.IntN(4) == 0}
	m.X, m.Y, m.Weights = awkwardData(random, 20+random.IntN(200), cols, m.Intercept)
	if random.IntN(3) == 0 {
		m.Weights = slices.Repeat([]float64{2}, len(m.Y))
	}
	factors, groups := make([]float64, cols), make([]int, cols)
	for j := range cols {
		factors[j], groups[j] = float64(random.IntN(8))/4, random.IntN(1+cols/3)
	}
	m.Penalty = []model.Penalty{model.Lasso{Factors: factors}, model.ElasticNet{L1Ratio: 0.4, Factors: factors},
		model.GroupLasso{Groups: groups, Factors: factors[:slices.Max(groups)+1]}}[random.IntN(3)]
	return m
}

// describe states any of the penalties as a grouped elastic net.
func describe(p model.Penalty) (groups map[int][]int, factors []float64, l1Ratio float64) {
	groups, l1Ratio = map[int][]int{}, 1
	switch p := p.(type) {
	case model.GroupLasso:
		for j, k := range p.Groups {
			groups[k] = append(groups[k], j)
		}
		return groups, p.Factors, 1
	case model.Lasso:
		factors = p.Factors
	case model.ElasticNet:
		factors, l1Ratio = p.Factors, p.L1Ratio
	}
	for j := range factors {
		groups[j] = []int{j}
	}
	return groups, factors, l1Ratio
}

func halfSquare(y, prediction float64) (value, slope float64) {
	return (y - prediction) * (y - prediction) / 2, prediction - y
}

// audit returns a fit's objective and the largest error in its optimality conditions.
func audit(m model.Regression, loss func(y, prediction float64) (value, slope float64), alpha float64, fit *model.Fit) (objective, worst float64) {
	total, weighted := floats.Sum(m.Weights), make([]float64, len(m.Y))
	for i := range m.Y {
		if m.Weights[i] > 0 {
			value, slope := loss(m.Y[i], fit.Intercept+floats.Dot(mat.Row(nil, i, m.X), fit.Coefficients))
			weighted[i] = -m.Weights[i] * slope / total
			objective += m.Weights[i] * value / total
		}
	}
	if m.Intercept {
		worst = math.Abs(floats.Sum(weighted))
	}
	groups, factors, ratio := describe(m.Penalty)
	for k, members := range groups {
		var z, moved []float64
		for _, j := range members {
			column := mat.Col(nil, j, m.X)
			mean, scale := stat.PopMeanStdDev(column, m.Weights)
			if !m.Standardize || scale < 1e-12 {
				scale = 1
			}
			if m.Intercept {
				floats.AddConst(-mean, column)
			}
			value := fit.Coefficients[j] * scale
			next := value + floats.Dot(column, weighted)/scale - alpha*factors[k]*(1-ratio)*value
			if m.NonNegative {
				next = max(next, 0)
			}
			z, moved = append(z, value), append(moved, next)
		}
		floats.Scale(max(0, 1-alpha*factors[k]*ratio/(floats.Norm(moved, 2)+1e-300)), moved)
		worst = max(worst, floats.Distance(z, moved, 2))
		objective += alpha * factors[k] * (ratio*floats.Norm(z, 2) + (1-ratio)*floats.Dot(z, z)/2)
	}
	return objective, worst
}

func TestPathsAreOptimal(t *testing.T) {
	for seed := range 100 {
		m := randomRegression(rand.New(rand.NewPCG(uint64(seed), 0)))
		alphas := must(m.Alphas(t.Context(), 5, 1e-2, defaults))
		path, err := m.Path(t.Context(), alphas, defaults)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		for k, fit := range path {
			if objective, worst := audit(m, halfSquare, alphas[k], fit); !(worst < 1e-5 && math.Abs(objective-fit.Objective) < 1e-7) {
				t.Errorf("seed %d, point %d: error %g, and the objective %g for %g", seed, k, worst, fit.Objective, objective)
			}
		}
	}
}

func TestLargestAlphaIsWhereThePathStarts(t *testing.T) {
	for _, penalty := range []model.Penalty{model.Lasso{}, model.ElasticNet{L1Ratio: 0.2},
		model.GroupLasso{Groups: []int{1, 0, 1, 0, 4}}, model.Lasso{Factors: []float64{1, 3, 2, 1, 0}}} {
		for variant := range 8 {
			m := model.Regression{Penalty: penalty, Intercept: variant&1 > 0, Standardize: variant&2 > 0, NonNegative: variant&4 > 0}
			m.X, m.Y, m.Weights = reference()
			path := must(m.Path(t.Context(), must(m.Alphas(t.Context(), 2, 0.999, defaults)), defaults))
			if floats.Norm(path[0].Coefficients[:4], 1) > 1e-7 || slices.Equal(path[0].Coefficients, path[1].Coefficients) {
				t.Errorf("%+v, variant %d: the path starts with %v and %v", penalty, variant, path[0], path[1])
			}
		}
	}
}

func TestUnitsOfTheResponseDoNotMatter(t *testing.T) {
	m := model.Regression{Penalty: model.Lasso{}, Intercept: true}
	m.X, m.Y, m.Weights = reference()
	want, y := interceptFirst(must(m.Fit(t.Context(), 0.2, defaults))), slices.Clone(m.Y)
	for _, unit := range []float64{1e-12, 1e12} {
		floats.ScaleTo(m.Y, unit, y)
		got := interceptFirst(must(m.Fit(t.Context(), 0.2*unit, defaults)))
		floats.Scale(1/unit, got)
		requireNear(t, "rescaled", got, want, 1e-6)
	}
}

func TestConstantResponse(t *testing.T) {
	m := model.Regression{Penalty: model.Lasso{}, Intercept: true, Y: slices.Repeat([]float64{0.1}, 30)}
	m.X, _, m.Weights = reference()
	for _, fit := range must(m.Path(t.Context(), must(m.Alphas(t.Context(), 3, 0.1, defaults)), defaults)) {
		requireNear(t, "fit", interceptFirst(fit), []float64{0.1, 0, 0, 0, 0, 0}, 1e-14)
	}
}

func TestLimitsAreErrors(t *testing.T) {
	m := model.Regression{Penalty: model.Lasso{}}
	m.X, m.Y, _ = reference()
	fit, err := m.Fit(t.Context(), 0.01, solve.Options{MaxIterations: 1})
	if unsolved, ok := errors.AsType[*model.UnsolvedError](err); !ok || unsolved.Status != solve.IterationLimit || fit == nil {
		t.Errorf("got %v with the error %v", fit, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.CrossValidate(ctx, []float64{1}, model.Folds(30, 3, 1), defaults); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
