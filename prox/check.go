package prox

// This file holds the checks that the terms' parameters share.

import (
	"errors"
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/sys/plural"
)

func isAmount(v float64) bool { return 0 <= v && v <= math.MaxFloat64 }

func checkAmount(field string, v float64) error {
	if !isAmount(v) {
		return fmt.Errorf("field %s is %g, and must be finite and not negative", field, v)
	}
	return nil
}

func checkWeights(weight float64, weights []float64, size int) error {
	switch {
	case weights == nil:
		return checkAmount("Weight", weight)
	case weight != 0:
		return errors.New("fields Weight and Weights are both set; give only one")
	case len(weights) != size:
		return fmt.Errorf("field Weights has %s for %s", plural.Of(len(weights), "entry"), plural.Of(size, "variable"))
	}
	for i, w := range weights {
		if !isAmount(w) {
			return checkAmount(fmt.Sprintf("Weights[%d]", i), w)
		}
	}
	return nil
}

// checkProduct refuses a factor whose product with a weight is not finite.
func checkProduct(field string, factor, weight float64, weights []float64) error {
	for _, w := range weights {
		weight = max(weight, w)
	}
	if !isAmount(factor * weight) {
		return fmt.Errorf("field %s is %g, which overflows when multiplied by the weight %g", field, factor, weight)
	}
	return nil
}

func checkFraction(field string, v float64) error {
	if !(0 < v && v < 1) {
		return fmt.Errorf("field %s is %g, and must lie strictly between 0 and 1", field, v)
	}
	return nil
}

func checkThree(cone string, size int) error {
	if size != 3 {
		return fmt.Errorf("%s has three variables, not %d", cone, size)
	}
	return nil
}

// withinImplied returns a cone whose points all satisfy the bounds, and refuses any other bounds.
// The cone keeps some variables from being negative, and bounds no other.
func withinImplied(cone Checked, lb, ub []float64, notNegative func(i int) bool) (Term, error) {
	if err := cone.Check(len(lb)); err != nil {
		return nil, err
	}
	for i := range lb {
		least := math.Inf(-1)
		if notNegative(i) {
			least = 0
		}
		if lb[i] > least || !math.IsInf(ub[i], 1) {
			return nil, fmt.Errorf("the bounds [%g, %g] on the cone's variable %d cut into it; state them as rows of C, or put the cone on rows of K", lb[i], ub[i], i+1)
		}
	}
	return cone, nil
}
