package problemjson

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

func parse(t *testing.T, text string) (*solve.Problem, error) {
	t.Helper()
	var spec Spec
	if err := json.Unmarshal([]byte(text), &spec); err != nil {
		t.Fatal(err)
	}
	return spec.Problem()
}

// requireForm checks both ways between a problem and its text.
func requireForm(t *testing.T, p *solve.Problem, text string) {
	t.Helper()
	if got, err := parse(t, text); err != nil || !reflect.DeepEqual(got, p) {
		t.Errorf("%s gave %+v (%v)", text, got, err)
	}
	spec, err := Of(p)
	if got, _ := json.Marshal(spec); err != nil || string(got) != text {
		t.Errorf("%s was written as %s (%v)", text, got, err)
	}
}

func TestEachTermHasItsForm(t *testing.T) {
	two := []float64{1, 2}
	forms := map[string]prox.Term{
		`"zero"`: prox.Zero{}, `"l1","weight":0`: prox.L1{}, `"elastic_net","weights":[1,2],"l1":3,"l2":4`: prox.ElasticNet{L1: 3, L2: 4, Weights: two},
		`"hinge","weights":[1,2]`: prox.Hinge{Weights: two}, `"huber","weight":2,"delta":3`: prox.Huber{Weight: 2, Delta: 3},
		`"logistic","weight":2`: prox.Logistic{Weight: 2}, `"quantile","weight":2,"level":0.1`: prox.Quantile{Weight: 2, Level: 0.1},
		`"group_l2","weight":2`: prox.GroupL2{Weight: 2}, `"simplex","total":2`: prox.Simplex{Total: 2}, `"ball","radius":2`: prox.Ball{Radius: 2},
		`"cone"`: prox.Cone{}, `"rotated_cone"`: prox.RotatedCone{}, `"exp_cone"`: prox.ExpCone{},
		`"power_cone","alpha":0.3`: prox.PowerCone{Alpha: 0.3}, `"psd_cone"`: prox.PSDCone{},
	}
	for keys, term := range forms {
		requireForm(t, &solve.Problem{Terms: []solve.Term{{Func: term}}}, `{"terms":[{"type":`+keys+`}]}`)
	}
	if listed := len(strings.Split(termTypes, ",")); listed != len(forms) {
		t.Errorf("the message lists %d types of %d", listed, len(forms))
	}
}

func TestTheRestOfAProblemHasItsForm(t *testing.T) {
	requireForm(t, &solve.Problem{Constant: 2, Maximize: true, Blocks: []int{1, 2}, Names: solve.Names{Variables: []string{"x"}, K: []string{"k"}},
		RowTerms: []solve.Term{{Func: prox.Cone{}, Offset: 1, Size: 2, Count: 3}}},
		`{"constant":2,"maximize":true,"row_terms":[{"type":"cone","offset":1,"size":2,"count":3}],"blocks":[1,2],"names":{"variables":["x"],"K":["k"]}}`)
}

func TestFaultsNameTheTerm(t *testing.T) {
	for keys, want := range map[string]string{
		`"L1"`: "is not one of zero, l1", `"huber","weight":1`: `needs the key "delta"`, `"cone","radius":1`: `has no key "radius"`,
		`"l1","weight":1,"weights":[1]`: "not both", `"l1","weights":[]`: "is empty", `"cone","size":0`: "the size is 0", `"cone","count":-1`: "the count is -1",
	} {
		_, err := parse(t, `{"row_terms":[{"type":"zero"},{"type":`+keys+`}]}`)
		if err == nil || !strings.HasPrefix(err.Error(), "row_terms: term 2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", keys, err, want)
		}
	}
	type own struct{ prox.Zero }
	if _, err := Of(&solve.Problem{Terms: []solve.Term{{Func: own{}}}}); err == nil || !strings.Contains(err.Error(), "has no form") {
		t.Errorf("a term of the user's own gave %v", err)
	}
}
