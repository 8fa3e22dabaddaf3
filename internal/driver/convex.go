package driver

import (
	"context"
	"errors"
	"fmt"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/convex"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// convexity is what is known of one H.
type convexity struct {
	of       *linop.Matrix
	factor   *dense.Matrix // if the check made a dense one
	layout   *ldl.Symbolic // if it made a small sparse one
	warnings []string
	watch    func(x []float64) error // if the check left a doubt
}

// CheckConvex returns a *engine.InputError if H is not positive semidefinite, or ctx's error.
func (d *Driver) CheckConvex(ctx context.Context) error {
	h := d.Data.H
	if d.convexity.of == h {
		return nil
	}
	finding, err := convex.Check(ctx, d.Data.Pool, h, d.Settings.MemoryFor)
	if err != nil {
		return d.blameH(err)
	}
	d.convexity = convexity{of: h, factor: finding.Factor, layout: finding.Layout}
	if finding.Rounded {
		d.convexity.warnings = []string{fmt.Sprintf("H is slightly indefinite, by less than %g of its diagonal; it counts as convex, as rounded data do", convex.Allowance)}
	}
	if !finding.Proved {
		d.convexity.watch = convex.Watch(d.Data.Pool, h)
	}
	return nil
}

// CheckConvex is the driver's check, for a problem that is not going to be solved.
func CheckConvex(data *form.Data) (warnings []string, err error) {
	d := &Driver{Data: data, Settings: &engine.Settings{}}
	err = d.CheckConvex(context.Background())
	return d.convexity.warnings, err
}

func (d *Driver) blameH(err error) error {
	fault, ok := errors.AsType[*convex.Error](err)
	switch {
	case !ok:
		return err
	case d.Data.Maximize:
		return &engine.InputError{Field: "H", Reason: "negated for maximizing, it " + fault.Error()}
	}
	return &engine.InputError{Field: "H", Reason: fault.Error()}
}
