// Classifier fits a logistic regression whose ℓ1 penalty picks the few features that matter.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

const samples, features, perSample = 2000, 100, 10

// generate returns sparse samples whose classes, −1 or 1, follow from three features and noise.
func generate() (*sparse.CSR, []float64) {
	random, truth := rand.New(rand.NewPCG(1, 2)), map[int]float64{7: 3, 42: -3, 77: 2}
	entries, classes := sparse.NewBuilder(samples, features), make([]float64, samples)
	for i := range classes {
		score := 0.3 * random.NormFloat64()
		for range perSample {
			j, value := random.IntN(features), random.NormFloat64()
			entries.Add(i, j, value)
			score += truth[j] * value
		}
		classes[i] = math.Copysign(1, score)
	}
	x, err := entries.CSR()
	if err != nil {
		log.Fatal(err)
	}
	return x, classes
}

func main() {
	x, classes := generate()

	m := opt.New()
	strength := m.Param("strength", 0)
	weights, intercept := m.Var("weights", features), m.Scalar("intercept")
	margins := opt.Times(classes, opt.Mul(x, weights).Plus(intercept))
	m.Minimize(opt.Term(prox.Logistic{Weight: 1.0 / samples}, margins), opt.Norm1(weights).Times(strength))
	solver := m.Solver(solve.Options{})

	for _, alpha := range []float64{0.1, 0.015} {
		strength.Set(alpha)
		s, err := solver.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("strength %g: objective %.4f\n", alpha, s.Objective)
		for j, weight := range s.Value(weights) {
			if weight != 0 {
				fmt.Printf("feature %d has the weight %.2f\n", j, weight)
			}
		}
	}
}
