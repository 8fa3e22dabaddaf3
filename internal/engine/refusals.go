package engine

// This file holds the reasons for refusing a problem that several engines share.

import (
	"fmt"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/presolve"
)

// An InputError is a fault in the problem or the options that only an engine can find. Field is
// named as in package solve.
type InputError struct {
	Field  string
	Reason string
}

func (e *InputError) Error() string { return e.Field + ": " + e.Reason }

// RefuseADMMOptions refuses the options of ADMM, for an engine whose only inner solve is own.
func RefuseADMMOptions(p *form.Problem, s *Settings, own Inner) error {
	const reason = "is a choice only for split and the sweep methods"
	switch {
	case s.Inner != AutoInner && s.Inner != own:
		return &InputError{"Inner", reason}
	case p.M.Rows > 0 && s.Beta > 0:
		return &InputError{"Beta", reason}
	case p.M.Rows > 0 && s.Gamma > 0:
		return &InputError{"Gamma", reason}
	}
	return nil
}

// RefuseGroups refuses the terms that are not piecewise linear-quadratic.
func RefuseGroups(p *form.Problem) error {
	if len(p.Theta.Groups) == 0 {
		return nil
	}
	g := p.Theta.Groups[0]
	return &InputError{"Method", fmt.Sprintf("takes only piecewise linear-quadratic terms, which the one on variables %d to %d is not; use split", g.Lo+1, g.Hi)}
}

// RefuseRowTerms refuses the terms on rows that presolve cannot move to slack variables.
func RefuseRowTerms(p *form.Problem) error {
	switch {
	case len(p.Phi.Groups) > 0:
		g := p.Phi.Groups[0]
		return &InputError{"Method", fmt.Sprintf("takes only piecewise linear-quadratic terms, which the one on rows %d to %d of K is not; use split", g.Lo+1, g.Hi)}
	case p.HasRowTerms() && !presolve.TakesSlacks(p):
		return &InputError{"Method", "takes no terms on rows together with an operator; use split"}
	}
	return nil
}

// RefuseOperators refuses a problem that cannot be factored.
func RefuseOperators(p *form.Problem, s *Settings) error {
	if p.Matrices().HasEntries() {
		return nil
	}
	return &InputError{s.FactorOption(), "needs a factorization, which an operator does not allow"}
}

// FactorOption names the option to blame if a factorization is called for and cannot be had.
func (s *Settings) FactorOption() string {
	if s.Method == Interior {
		return "Method"
	}
	return "Inner"
}
