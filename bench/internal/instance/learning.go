package instance

// Problems that fit a model to data.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// survey returns answers to questions of a few choices each, with a 0-1 column for every choice.
// Each question's columns sum to one, so the matrix lacks full rank, and a hidden trait of each
// respondent correlates the answers.
func (s source) survey(respondents, questions, choices int) *sparse.CSR {
	var e testkit.Triplets
	for i := range respondents {
		trait := s.Float64()
		for q := range questions {
			leaning := 0.3*trait + 0.7*s.Float64()
			e.Add(i, q*choices+int(leaning*leaning*float64(choices)), 1)
		}
	}
	return e.Matrix(respondents, questions*choices)
}

// response returns Fx plus normal noise, whose deviation is the given share of that of Fx.
func (s source) response(f *sparse.CSR, x []float64, noise float64) []float64 {
	y := times(f, x)
	n := float64(len(y))
	floats.AddConst(-floats.Sum(y)/n, y)
	floats.AddScaled(y, noise*floats.Norm(y, 2)/math.Sqrt(n), s.normal(len(y)))
	return y
}

// svm is the dual of a linear support vector machine with an intercept, on classes that overlap.
func svm(s source) *solve.Problem {
	const questions, choices = 14, 9
	n := s.count(32_000)
	samples := s.survey(n, questions, choices)
	labels := s.response(samples, s.normal(questions*choices), 0.6)
	for i, score := range labels {
		labels[i] = math.Copysign(1, score)
	}
	var signed testkit.Triplets
	samples.DoNonZero(func(i, j int, v float64) { signed.Add(j, i, labels[i]*v) })
	return &solve.Problem{
		F: signed.Matrix(questions*choices, n), G: constant(n, -1),
		A: rowOf(labels), LB: constant(n, 0), UB: constant(n, 1),
	}
}

// lasso sets the penalty to a share of the least one that makes the solution zero.
func lasso(f *sparse.CSR, y []float64, share float64) *solve.Problem {
	_, cols := f.Dims()
	slope := make([]float64, cols)
	f.MulVecT(slope, y)
	penalty := prox.L1{Weight: share * floats.Norm(slope, math.Inf(1))}
	return &solve.Problem{F: f, Y: y, Terms: []solve.Term{{Func: penalty}}}
}

// tallLasso has few columns, and its scale multiplies the rows.
func tallLasso(s source) *solve.Problem {
	f, y := s.tallSamples()
	return lasso(f, y, 1e-3)
}

func (s source) tallSamples() (*sparse.CSR, []float64) {
	const questions, choices = 25, 12
	f := s.survey(s.count(100_000), questions, choices)
	return f, s.response(f, s.mostlyZero(questions*choices, 0.4), 0.5)
}

// wideLasso regresses on word counts. Word k has a frequency near 1/k and a weight that grows with
// its rarity, and only some of the commoner words matter.
func wideLasso(s source) *solve.Problem {
	f, y := s.wideSamples()
	return lasso(f, y, 3e-3)
}

func (s source) wideSamples() (*sparse.CSR, []float64) {
	const length = 80
	documents, words := s.count(100_000), s.count(1_000_000)
	var e testkit.Triplets
	for i := range documents {
		rarity := s.uniform(length, 0, math.Log(float64(words)))
		norm := floats.Norm(rarity, 2)
		for _, r := range rarity {
			e.Add(i, int(math.Exp(r))-1, r/norm)
		}
	}
	f, truth := e.Matrix(documents, words), make([]float64, words)
	copy(truth, s.mostlyZero(max(smallest, words/20), 0.1))
	return f, s.response(f, truth, 0.2)
}

// TallSamples returns the features and responses of the instance lasso-tall.
func TallSamples(seed uint64, scale float64) (*sparse.CSR, []float64) {
	return newSource(seed, scale).tallSamples()
}

// WideSamples returns those of lasso-wide.
func WideSamples(seed uint64, scale float64) (*sparse.CSR, []float64) {
	return newSource(seed, scale).wideSamples()
}
