package problemjson

import (
	"errors"
	"fmt"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

const termTypes = "zero, l1, elastic_net, hinge, huber, logistic, quantile, group_l2, simplex, ball, cone, rotated_cone, exp_cone, power_cone, psd_cone"

// A termSpec is one of the terms in problem.json. A key that is absent is nil.
type termSpec struct {
	Type    string    `json:"type"`
	Offset  int       `json:"offset,omitempty"`
	Size    *int      `json:"size,omitempty"`
	Count   *int      `json:"count,omitempty"`
	Weight  *float64  `json:"weight,omitempty"`
	Weights []float64 `json:"weights,omitempty"`
	L1      *float64  `json:"l1,omitempty"`
	L2      *float64  `json:"l2,omitempty"`
	Delta   *float64  `json:"delta,omitempty"`
	Total   *float64  `json:"total,omitempty"`
	Radius  *float64  `json:"radius,omitempty"`
	Level   *float64  `json:"level,omitempty"`
	Alpha   *float64  `json:"alpha,omitempty"`
}

func (s termSpec) term() (solve.Term, error) {
	term := solve.Term{Offset: s.Offset}
	if s.Size != nil {
		term.Size = *s.Size
		if term.Size < 1 {
			return term, fmt.Errorf("the size is %d: give a positive one, or none for all that remain", term.Size)
		}
	}
	if s.Count != nil {
		term.Count = *s.Count
		if term.Count < 1 {
			return term, fmt.Errorf("the count is %d: give a positive one, or none for a single term", term.Count)
		}
	}
	k := keys{termSpec: s}
	switch s.Type {
	case "zero":
		term.Func = prox.Zero{}
	case "l1":
		term.Func = prox.L1{Weight: k.weight(), Weights: k.weights()}
	case "elastic_net":
		term.Func = prox.ElasticNet{L1: k.take(&k.L1, "l1"), L2: k.take(&k.L2, "l2"), Weights: k.weights()}
	case "hinge":
		term.Func = prox.Hinge{Weight: k.weight(), Weights: k.weights()}
	case "huber":
		term.Func = prox.Huber{Weight: k.weight(), Weights: k.weights(), Delta: k.take(&k.Delta, "delta")}
	case "logistic":
		term.Func = prox.Logistic{Weight: k.weight(), Weights: k.weights()}
	case "quantile":
		term.Func = prox.Quantile{Weight: k.weight(), Weights: k.weights(), Level: k.take(&k.Level, "level")}
	case "group_l2":
		term.Func = prox.GroupL2{Weight: k.take(&k.Weight, "weight")}
	case "simplex":
		term.Func = prox.Simplex{Total: k.take(&k.Total, "total")}
	case "ball":
		term.Func = prox.Ball{Radius: k.take(&k.Radius, "radius")}
	case "cone":
		term.Func = prox.Cone{}
	case "rotated_cone":
		term.Func = prox.RotatedCone{}
	case "exp_cone":
		term.Func = prox.ExpCone{}
	case "power_cone":
		term.Func = prox.PowerCone{Alpha: k.take(&k.Alpha, "alpha")}
	case "psd_cone":
		term.Func = prox.PSDCone{}
	default:
		return term, fmt.Errorf("the type %q is not one of %s", s.Type, termTypes)
	}
	return term, k.finish()
}

// keys hands out a term's parameters, each once, to find those that are missing or left over.
type keys struct {
	termSpec
	err error
}

func (k *keys) take(key **float64, name string) float64 {
	value := *key
	*key = nil
	if value == nil {
		k.err = fmt.Errorf("a term of type %s needs the key %q", k.Type, name)
		return 0
	}
	return *value
}

// weight takes "weight", unless "weights" stands in its place.
func (k *keys) weight() float64 {
	if k.Weights == nil {
		return k.take(&k.Weight, "weight")
	}
	if k.Weight != nil {
		k.err = errors.New(`give "weight" or "weights", not both`)
	}
	return 0
}

func (k *keys) weights() []float64 {
	weights := k.Weights
	k.Weights = nil
	if weights != nil && len(weights) == 0 {
		k.err = errors.New(`"weights" is empty`)
	}
	return weights
}

func (k *keys) finish() error {
	names := []string{"weight", "weights", "l1", "l2", "delta", "total", "radius", "level", "alpha"}
	for i, left := range []bool{k.Weight != nil, k.Weights != nil, k.L1 != nil, k.L2 != nil, k.Delta != nil, k.Total != nil, k.Radius != nil,
		k.Level != nil, k.Alpha != nil} {
		if left && k.err == nil {
			return fmt.Errorf("a term of type %s has no key %q", k.Type, names[i])
		}
	}
	return k.err
}

func specOf(term solve.Term) (termSpec, error) {
	var s termSpec
	switch f := term.Func.(type) {
	case prox.Zero:
		s = termSpec{Type: "zero"}
	case prox.L1:
		s = weighted("l1", f.Weight, f.Weights)
	case prox.ElasticNet:
		s = termSpec{Type: "elastic_net", L1: &f.L1, L2: &f.L2, Weights: f.Weights}
	case prox.Hinge:
		s = weighted("hinge", f.Weight, f.Weights)
	case prox.Huber:
		s = weighted("huber", f.Weight, f.Weights)
		s.Delta = &f.Delta
	case prox.Logistic:
		s = weighted("logistic", f.Weight, f.Weights)
	case prox.Quantile:
		s = weighted("quantile", f.Weight, f.Weights)
		s.Level = &f.Level
	case prox.GroupL2:
		s = weighted("group_l2", f.Weight, nil)
	case prox.Simplex:
		s = termSpec{Type: "simplex", Total: &f.Total}
	case prox.Ball:
		s = termSpec{Type: "ball", Radius: &f.Radius}
	case prox.Cone:
		s = termSpec{Type: "cone"}
	case prox.RotatedCone:
		s = termSpec{Type: "rotated_cone"}
	case prox.ExpCone:
		s = termSpec{Type: "exp_cone"}
	case prox.PowerCone:
		s = termSpec{Type: "power_cone", Alpha: &f.Alpha}
	case prox.PSDCone:
		s = termSpec{Type: "psd_cone"}
	default:
		return s, fmt.Errorf("a %T has no form in problem.json", f)
	}
	s.Offset = term.Offset
	if term.Size != 0 {
		s.Size = &term.Size
	}
	if term.Count != 0 {
		s.Count = &term.Count
	}
	return s, nil
}

func weighted(kind string, weight float64, weights []float64) termSpec {
	if len(weights) > 0 {
		return termSpec{Type: kind, Weights: weights}
	}
	return termSpec{Type: kind, Weight: &weight}
}
