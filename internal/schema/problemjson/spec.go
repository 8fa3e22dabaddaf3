// Package problemjson is the JSON form of all of a problem but its matrices and vectors.
package problemjson

import (
	"fmt"

	"github.com/blockqp/blockqp/solve"
)

// A Spec is the content of problem.json.
type Spec struct {
	Constant float64           `json:"constant,omitempty"`
	Maximize bool              `json:"maximize,omitempty"`
	Files    map[string]string `json:"files,omitempty"`
	Terms    []termSpec        `json:"terms,omitempty"`
	RowTerms []termSpec        `json:"row_terms,omitempty"`
	Blocks   []int             `json:"blocks,omitempty"`
	Names    nameLists         `json:"names,omitzero"`
}

type nameLists struct {
	Variables []string `json:"variables,omitempty"`
	A         []string `json:"A,omitempty"`
	C         []string `json:"C,omitempty"`
	K         []string `json:"K,omitempty"`
}

// Of returns the JSON form of p, which a term of the user's own does not have.
func Of(p *solve.Problem) (m Spec, err error) {
	m = Spec{Constant: p.Constant, Maximize: p.Maximize, Blocks: p.Blocks, Names: nameLists(p.Names)}
	m.Terms, err = specsOf(p.Terms)
	if err != nil {
		return m, err
	}
	m.RowTerms, err = specsOf(p.RowTerms)
	if err != nil {
		return m, fmt.Errorf("row_terms: %w", err)
	}
	return m, nil
}

// Problem returns a problem that lacks only its matrices and vectors.
func (m *Spec) Problem() (*solve.Problem, error) {
	p := &solve.Problem{Constant: m.Constant, Maximize: m.Maximize, Blocks: m.Blocks, Names: solve.Names(m.Names)}
	var err error
	p.Terms, err = termsOf(m.Terms)
	if err != nil {
		return nil, err
	}
	p.RowTerms, err = termsOf(m.RowTerms)
	if err != nil {
		return nil, fmt.Errorf("row_terms: %w", err)
	}
	return p, nil
}

func termsOf(specs []termSpec) (terms []solve.Term, err error) {
	for k, spec := range specs {
		term, err := spec.term()
		if err != nil {
			return nil, fmt.Errorf("term %d: %w", k+1, err)
		}
		terms = append(terms, term)
	}
	return terms, nil
}

func specsOf(terms []solve.Term) (specs []termSpec, err error) {
	for k, term := range terms {
		spec, err := specOf(term)
		if err != nil {
			return nil, fmt.Errorf("term %d: %w", k+1, err)
		}
		specs = append(specs, spec)
	}
	return specs, nil
}
