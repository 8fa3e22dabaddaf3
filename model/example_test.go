package model_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/model"
	"github.com/blockqp/blockqp/solve"
)

// The response is about 10 + 3·(first feature) − 2·(third feature).
var (
	features = mat.NewDense(8, 4, []float64{
		1, 0, 2, 1,
		0, 1, 1, 0,
		2, 1, 0, 1,
		3, 0, 1, 0,
		1, 2, 3, 1,
		0, 0, 0, 2,
		2, 2, 2, 0,
		3, 1, 3, 2,
	})
	response = []float64{9.3, 7.8, 16.1, 16.7, 6.9, 10.2, 12.3, 12.8}
)

func ExampleLasso() {
	m := model.Regression{X: features, Y: response, Penalty: model.Lasso{}, Intercept: true}
	fit, err := m.Fit(context.Background(), 0.1, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f + %.2f\n", fit.Intercept, fit.Coefficients)
	// Output: 10.13 + [2.83 0.00 -1.90 0.00]
}

func ExampleElasticNet() {
	m := model.Regression{X: features, Y: response, Penalty: model.ElasticNet{L1Ratio: 0.5},
		Intercept: true, Standardize: true, NonNegative: true}
	fit, err := m.Fit(context.Background(), 0.1, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f + %.2f\n", fit.Intercept, fit.Coefficients)
	// Output: 8.24 + [2.18 0.00 0.00 0.00]
}

func ExampleGroupLasso() {
	m := model.Regression{X: features, Y: response, Penalty: model.GroupLasso{Groups: []int{0, 1, 0, 1}}, Intercept: true}
	fit, err := m.Fit(context.Background(), 0.5, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", fit.Coefficients)
	// Output: [2.32 0.00 -1.52 0.00]
}

func ExampleLogisticRegression() {
	classes := []float64{-1, -1, 1, 1, -1, 1, -1, 1}
	m := model.LogisticRegression{X: features, Y: classes, Penalty: model.Lasso{}, Intercept: true}
	fit, err := m.Fit(context.Background(), 0.2, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	logOdds, err := fit.Predict(mat.NewDense(1, 4, []float64{3, 0, 0, 1}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, and a probability of %.2f\n", fit.Coefficients, 1/(1+math.Exp(-logOdds[0])))
	// Output: [0.23 0.00 -0.23 0.00], and a probability of 0.67
}

func ExampleQuantileRegression() {
	// Four of the five points lie on a line, and the median ignores the other.
	m := model.QuantileRegression{Level: 0.5, Penalty: model.Lasso{}, Intercept: true,
		X: mat.NewDense(5, 1, []float64{0, 1, 2, 3, 4}), Y: []float64{1, 3, 500, 7, 9}}
	fit, err := m.Fit(context.Background(), 0, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f + %.2f\n", fit.Intercept, fit.Coefficients)
	// Output: 1.00 + [2.00]
}

func ExampleRegression_Path() {
	m := model.Regression{X: features, Y: response, Penalty: model.Lasso{}, Intercept: true}
	path, err := m.Path(context.Background(), []float64{4, 2, 0.5}, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, fit := range path {
		fmt.Printf("%.2f\n", fit.Coefficients)
	}
	// Output:
	// [0.00 0.00 0.00 0.00]
	// [0.74 0.00 0.00 0.00]
	// [2.37 0.00 -1.45 0.00]
}

func ExampleRegression_CrossValidate() {
	ctx := context.Background()
	m := model.Regression{X: features, Y: response, Penalty: model.Lasso{}, Intercept: true}
	alphas, err := m.Alphas(ctx, 20, 1e-3, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	v, err := m.CrossValidate(ctx, alphas, model.Folds(len(response), 4, 1), solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("alpha %.3f gives %.1f\n", alphas[v.Simplest], v.Path[v.Simplest].Coefficients)
	// Output: alpha 0.054 gives [2.9 0.0 -2.0 0.0]
}

func ExampleLeastSquares() {
	// How much of two spectra is in a mixture?
	spectra := mat.NewDense(3, 2, []float64{1, 0, 1, 1, 0, 1})
	fit, err := model.LeastSquares{X: spectra, Y: []float64{2, 1, -1}, NonNegative: true}.Fit(context.Background(), solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", fit.Coefficients)
	// Output: [1.50 0.00]
}

func ExampleHuberRegression() {
	m := model.HuberRegression{X: mat.NewDense(5, 1, []float64{0, 1, 2, 3, 4}), Y: []float64{1, 3, 500, 7, 9}, Intercept: true, Delta: 0.4}
	fit, err := m.Fit(context.Background(), solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f + %.1f\n", fit.Intercept, fit.Coefficients)
	// Output: 1.1 + [2.0]
}

func ExampleSVM() {
	m := model.SVM{X: mat.NewDense(4, 1, []float64{0, 1, 3, 5}), Y: []float64{-1, -1, 1, 1}, Intercept: true, C: 10}
	fit, err := m.Fit(context.Background(), solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	scores, err := fit.Predict(mat.NewDense(2, 1, []float64{1.5, 4}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", scores)
	// Output: [-0.5 2.0]
}

func ExampleBasisPursuit() {
	m := model.BasisPursuit{A: mat.NewDense(2, 3, []float64{1, 0, 1, 0, 1, 1}), B: []float64{2, 3}}
	signal, err := m.Solve(context.Background(), solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", signal.Values)
	// Output: [0.00 1.00 2.00]
}

func ExampleTotalVariation() {
	m := model.TotalVariation{Y: []float64{1.1, 0.8, 1.1, 5.2, 4.9, 4.9}, Weight: 0.6}
	signal, err := m.Solve(context.Background(), solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", signal.Values)
	// Output: [1.2 1.2 1.2 4.8 4.8 4.8]
}

func ExamplePortfolio() {
	m := model.Portfolio{
		Returns:          []float64{0.10, 0.06, 0.01},
		Exposures:        mat.NewDense(3, 1, []float64{1.2, 0.6, 0.9}),
		FactorCovariance: mat.NewDense(1, 1, []float64{0.02}),
		SpecificVariance: []float64{0.03, 0.01, 0.02},
		RiskAversion:     3,
		LongOnly:         true,
	}
	a, err := m.Solve(context.Background(), solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f returns %.3f at the risk %.3f\n", a.Weights, a.Return, a.Risk)
	// Output: [0.34 0.66 0.00] returns 0.074 at the risk 0.144
}

func ExampleMPC() {
	// A cart has a position and a speed, and a limited force.
	controller, err := model.NewController(model.MPC{
		A: mat.NewDense(2, 2, []float64{1, 1, 0, 1}), B: mat.NewDense(2, 1, []float64{0.5, 1}),
		Q: mat.NewDiagDense(2, []float64{1, 1}), R: mat.NewDiagDense(1, []float64{0.1}),
		Horizon: 10, InputLower: []float64{-1}, InputUpper: []float64{1},
	}, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	state, target := []float64{0, 0}, []float64{6, 0}
	for range 4 {
		plan, err := controller.Plan(context.Background(), state, target)
		if err != nil {
			log.Fatal(err)
		}
		state = plan.States[0]
		fmt.Printf("push %.1f to reach %.1f\n", plan.Inputs[0], state)
	}
	// Output:
	// push [1.0] to reach [0.5 1.0]
	// push [1.0] to reach [2.0 2.0]
	// push [-0.2] to reach [3.9 1.8]
	// push [-1.0] to reach [5.3 0.8]
}
