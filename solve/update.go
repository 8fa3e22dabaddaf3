package solve

import (
	"slices"
	"time"

	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/prox"
)

// A Change holds new values for fields of a [Problem]. A nil field stays as it is. Sizes cannot
// change, but a matrix may have its entries in new places, and bounds may become finite or infinite.
type Change struct {
	H, F, A, C, K            Matrix
	G, Y, B, L, U, E, LB, UB []float64
	Terms                    []Term // replaces all terms; an empty list that is not nil removes them
	RowTerms                 []Term // replaces all terms on rows
	Constant                 *float64
}

// Update checks and copies a change. If it returns an error, the solver is as it was.
//
// The next solve keeps its factors if only vectors changed, and its ordering if the new matrices
// have their entries in the old places. Only the first update may lose both, if presolve had
// removed more than a change of the data leaves valid.
func (s *Solver) Update(c Change) error {
	driver, err := s.acquire()
	if err != nil {
		return err
	}
	defer s.release()
	began, d := time.Now(), driver.Data
	defer d.Pool.Stop()

	if err := c.checkViews(); err != nil {
		return err
	}
	m, err := c.loadMatrices(d, variablesOf(d))
	if err != nil {
		return err
	}
	if err := m.checkRows(d); err != nil {
		return err
	}
	if err := c.checkVectors(d, variablesOf(d)); err != nil {
		return err
	}
	theta, groupTerms, err := c.nextTheta(d.Theta, driver.GroupTerms)
	if err != nil {
		return err
	}
	phi := d.Phi
	if c.RowTerms != nil {
		phi = form.Theta{LB: phi.LB, UB: phi.UB}
		if err := placeRowTerms(&phi, c.RowTerms); err != nil {
			return err
		}
	}

	m.install(d)
	d.Theta, d.Phi, driver.GroupTerms = theta, phi, groupTerms
	c.installVectors(d)
	driver.Changed()
	driver.Spent += time.Since(began)
	return nil
}

func (m *matrices) checkRows(d *form.Data) error {
	for _, pair := range [...]struct {
		field     string
		next, old *linop.Matrix
	}{{"F", m.f, d.F}, {"A", m.a, d.A}, {"C", m.c, d.C}, {"K", m.k, d.K}} {
		if pair.next != nil && pair.next.Rows != pair.old.Rows {
			return faultf(pair.field, "has %s, but the solver was made for %d", plural.Of(pair.next.Rows, "row"), pair.old.Rows)
		}
	}
	return nil
}

// nextTheta returns θ after the change, without touching the old one's storage.
func (c *Change) nextTheta(old form.Theta, groupTerms []prox.Term) (form.Theta, []prox.Term, error) {
	newBounds := c.LB != nil || c.UB != nil
	if c.Terms == nil && (!newBounds || len(old.Groups) == 0) {
		return old, groupTerms, nil
	}
	next := old
	if newBounds {
		next.LB, next.UB = slices.Clone(old.LB), slices.Clone(old.UB)
		copyBounds(nil, next.LB, c.LB)
		copyBounds(nil, next.UB, c.UB)
	}
	if c.Terms == nil {
		next.Groups = slices.Clone(old.Groups)
		return next, groupTerms, joinBounds(&next, groupTerms)
	}
	next = form.Theta{LB: next.LB, UB: next.UB}
	groupTerms, err := placeTerms(&next, c.Terms)
	return next, groupTerms, err
}
