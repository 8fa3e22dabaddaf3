package fingerprint

import (
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// eachField calls visit with one field of v at a time set to something other than zero.
func eachField(v reflect.Value, visit func(name string)) {
	for field, value := range v.Fields() {
		switch kind := value.Kind(); {
		case kind == reflect.Struct:
			eachField(value, visit)
			continue
		case kind == reflect.Interface:
			value.Set(reflect.ValueOf(sparse.Diagonal([]float64{1})))
		case kind == reflect.Pointer:
			value.Set(reflect.New(field.Type.Elem()))
		case kind == reflect.Slice:
			value.Set(reflect.MakeSlice(field.Type, 1, 1))
		case kind == reflect.Bool:
			value.SetBool(true)
		case kind != reflect.Func:
			value.Set(reflect.ValueOf(1).Convert(field.Type))
		}
		visit(field.Name)
		value.SetZero()
	}
}

// A field that is added to either type fails here until it is digested, or listed as having no say.
func TestEveryFieldThatBearsOnTheAnswerCounts(t *testing.T) {
	var p solve.Problem
	var o solve.Options
	emptyProblem, defaults := Problem(&p), Options(&o)
	eachField(reflect.ValueOf(&p).Elem(), func(name string) {
		if Problem(&p) == emptyProblem {
			t.Errorf("Problem.%s leaves no trace", name)
		}
	})
	noSay := []string{"MaxIterations", "TimeLimit", "Threads", "MaxMemory", "Callback", "Trace", "Logger"}
	eachField(reflect.ValueOf(&o).Elem(), func(name string) {
		if (Options(&o) == defaults) != slices.Contains(noSay, name) {
			t.Errorf("Options.%s is digested and has no say, or the reverse", name)
		}
	})
}

type ownTerm struct {
	prox.Zero
	weight *float64
	table  map[string]int
	self   *ownTerm
}

type scaling struct{ factor float64 }

func (s scaling) Dims() (int, int)         { return 1, 1 }
func (s scaling) MulVec(dst, x []float64)  { dst[0] = s.factor * x[0] }
func (s scaling) MulVecT(dst, x []float64) { s.MulVec(dst, x) }

func TestContentCountsAndAddressesDoNot(t *testing.T) {
	of := func(weight, factor, entry float64) Sum {
		term := &ownTerm{weight: &weight, table: map[string]int{"a": 1, "b": 2, "c": 3}}
		term.self = term
		return Problem(&solve.Problem{H: scaling{factor}, A: mat.NewDense(1, 1, []float64{entry}), Terms: []solve.Term{{Func: term}}})
	}
	if first := of(1, 1, 1); first != of(1, 1, 1) || first == of(2, 1, 1) || first == of(1, 2, 1) || first == of(1, 1, 2) {
		t.Error("a fingerprint must follow the content, and nothing else")
	}
}

// Stored results are kept by these sums, so a change makes every batch start over.
func TestSumsAreStable(t *testing.T) {
	p := &solve.Problem{H: sparse.Diagonal([]float64{1, 2}), G: []float64{3, 4}, Terms: []solve.Term{{Func: prox.L1{Weight: 5}}}}
	if got := Problem(p).String() + " " + Options(&solve.Options{}).String(); got != "ded51bedd175890ae4b8b19cf34a1d3e 6b0cae4ff7209a4e7d7856264a159b63" {
		t.Errorf("got %s", got)
	}
}
