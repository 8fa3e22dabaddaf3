package model

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/plural"
)

// A Fit is a linear model, which predicts x·Coefficients + Intercept for the features x.
type Fit struct {
	Coefficients []float64 // in the units of the data, also after standardization
	Intercept    float64
	Objective    float64 // the minimum of the model's formula
}

// Predict returns the prediction for each row of x. For an [SVM], its sign is the class, and for a
// [LogisticRegression] it is the log-odds of the class 1.
func (f *Fit) Predict(x mat.Matrix) ([]float64, error) {
	columns, err := loadColumns("X", x)
	if err != nil {
		return nil, err
	}
	if columns.Rows != len(f.Coefficients) {
		return nil, faultf("X", "has %s for %s", plural.Of(columns.Rows, "column"), plural.Of(len(f.Coefficients), "coefficient"))
	}
	return f.predict(columns), nil
}

func (f *Fit) predict(columns *csr.Matrix) []float64 {
	predictions := form.Filled(columns.Cols, f.Intercept)
	for j, coefficient := range f.Coefficients {
		if coefficient != 0 {
			columns.Pattern.RowAxpy(j, coefficient, columns.Val, predictions)
		}
	}
	return predictions
}

// samples is checked data with a weight for every row.
type samples struct {
	columns    *csr.Matrix
	y, weights []float64
}

func (s *samples) rows() count     { return count{s.columns.Cols, "sample"} }
func (s *samples) features() count { return count{s.columns.Rows, "feature"} }

func loadSamples(x mat.Matrix, y, weights []float64) (*samples, error) {
	columns, err := loadColumns("X", x)
	if err != nil {
		return nil, err
	}
	s := &samples{columns, y, weights}
	if err := cmp.Or(checkVector("Y", y, s.rows()), checkAmounts("Weights", weights, s.rows())); err != nil {
		return nil, err
	}
	if weights == nil {
		s.weights = form.Filled(len(y), 1)
	}
	if total := floats.Sum(s.weights); total == 0 || !finite(total) {
		return nil, faultf("Weights", "add up to %g", total)
	}
	return s, checkSize("X", 2*float64(len(columns.Idx))+2*float64(len(y)))
}

// checkClasses refuses responses that are not two classes, −1 and 1.
func (s *samples) checkClasses() error {
	var positive, negative bool
	for i, y := range s.y {
		if y != 1 && y != -1 {
			return faultf("Y", "entry %d is %g, and must be -1 or 1", i+1, y)
		}
		positive, negative = positive || y*s.weights[i] > 0, negative || y*s.weights[i] < 0
	}
	if !positive || !negative {
		return faultf("Y", "has only one class among the samples of positive weight")
	}
	return nil
}
