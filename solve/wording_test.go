package solve_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

func TestMessagesCountOneInTheSingular(t *testing.T) {
	one, two := []float64{1}, []float64{1, 2}
	for want, p := range map[string]*solve.Problem{
		"has 2 entries, but A has 1 row": {A: mat.NewDense(1, 2, two), B: two},
		"has 1 entry, but A has 2 rows":  {A: mat.NewDense(2, 1, two), B: one},
		"but there is 1 variable":        {G: one, Terms: []solve.Term{{Func: prox.Zero{}, Size: 2}}},
		"has 2 entries for 1 variable":   {G: one, Terms: []solve.Term{{Func: prox.L1{Weights: two}}}},
	} {
		if err := solve.Validate(p); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
