package format

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

func TestAnswersByNameStayText(t *testing.T) {
	dir, inf := t.TempDir(), math.Inf(1)
	p := &solve.Problem{
		A: mat.NewDense(1, 6, []float64{1, 0, 0, 0, 0, 0}), C: mat.NewDense(1, 6, []float64{1, 1, 0, 0, 0, 0}), U: []float64{4},
		LB: []float64{0, -inf, -1e20, 0, 0, 0}, Maximize: true,
		Names: solve.Names{Variables: []string{"=A1", "a,b", "007", "MAR1", "True", "market1"}, C: []string{"1E5"}},
	}
	z := solve.Point{X: []float64{0, -2, 1, 0, 0, 0}, Mu: []float64{0}, Nu: []float64{-3}, W: []float64{-1, 0, 0, 0, 0, 0}}
	check(t, WriteResult(dir, Report{Result: &solve.Result{Status: solve.Solved, Point: z}, Problem: p}))
	for name, want := range map[string]string{
		"solution_variables.csv": "name,value,lower,upper,reduced_cost\n'=A1,0,0,,-1\n\"a,b\",-2,,,0\n'007,1,,,0\n'MAR1,0,0,,0\n'True,0,0,,0\nmarket1,0,0,,0\n",
		"solution_rows.csv":      "name,value,lower,upper,price\nA1,0,0,0,0\n'1E5,-2,,4,3\n",
	} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != want {
			t.Errorf("%s is\n%s(%v)", name, got, err)
		}
	}
}

func TestAPriceIsTheRateOfTheReportedObjective(t *testing.T) {
	const step = 1e-3
	for _, sense := range []float64{1, -1} {
		p := &solve.Problem{
			H: mat.NewDiagDense(4, []float64{sense, sense, sense, sense}), Maximize: sense < 0,
			LB: []float64{2, -9, -9, -9}, A: mat.NewDense(1, 4, []float64{0, 1, 0, 0}), B: []float64{3},
			C: mat.NewDense(1, 4, []float64{0, 0, 1, 0}), U: []float64{-4},
			K: mat.NewDense(1, 4, []float64{0, 0, 0, 1}), E: []float64{7}, RowTerms: []solve.Term{{Func: prox.L1{Weight: 5}}},
			Names: solve.Names{Variables: []string{"a", "b", "c", "d"}},
		}
		minimize := func() *solve.Result {
			result, err := solve.Minimize(t.Context(), p, solve.Options{Tolerance: &solve.Tolerance{Abs: 1e-9}})
			check(t, err)
			return result
		}
		dir := t.TempDir()
		check(t, WriteResult(dir, Report{Result: minimize(), Problem: p}))
		for _, c := range []struct {
			file  string
			line  int
			value float64
			datum *float64
		}{{"variables", 1, 2, &p.LB[0]}, {"rows", 1, 3, &p.B[0]}, {"rows", 2, -4, &p.U[0]}, {"rows", 3, 2, &p.E[0]}} {
			file, err := os.Open(filepath.Join(dir, "solution_"+c.file+".csv"))
			check(t, err)
			defer file.Close()
			table, err := csv.NewReader(file).ReadAll()
			check(t, err)
			value, _ := strconv.ParseFloat(table[c.line][1], 64)
			price, _ := strconv.ParseFloat(table[c.line][4], 64)
			*c.datum += step
			above := minimize().Objective
			*c.datum -= 2 * step
			rate := (above - minimize().Objective) / (2 * step)
			*c.datum += step
			if math.Abs(price-rate) > 1e-4 || math.Abs(rate) < 1 || math.Abs(value-c.value) > 1e-6 {
				t.Errorf("in the sense %g, got %q, and the objective changes at the rate %g", sense, table[c.line], rate)
			}
		}
	}
}
