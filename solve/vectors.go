package solve

// This file checks and copies the vectors of a Problem or a Change.

import (
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/internal/sys/plural"
)

const (
	// infinity is the magnitude from which a bound counts as absent.
	infinity = 1e20
	// maxMagnitude bounds all other data, so that their products do not overflow.
	maxMagnitude = 1e100
)

// unfit describes a value that is not finite, or too large.
func unfit(value float64) string {
	if finiteAndNotNegative(math.Abs(value)) {
		return fmt.Sprintf("%g, beyond the limit of %g", value, maxMagnitude)
	}
	return fmt.Sprint(value)
}

// A domain is the set of values that a vector may hold.
type domain int

const (
	finite domain = iota
	lowerBound
	upperBound
)

type vector struct {
	field  string
	values []float64
	want   length
	domain domain
}

func (v *vector) check(pool *par.Pool) error {
	switch {
	case v.values == nil:
		return nil
	case len(v.values) != v.want.count && v.want.count == 0:
		return faultf(v.field, "is given without its matrix %s", v.want.owner)
	case len(v.values) != v.want.count:
		return faultf(v.field, "has %s, but %v", plural.Of(len(v.values), "entry"), v.want)
	}
	least, most := -maxMagnitude, maxMagnitude
	switch v.domain {
	case lowerBound:
		least, most = math.Inf(-1), math.Nextafter(infinity, 0)
	case upperBound:
		least, most = -math.Nextafter(infinity, 0), math.Inf(1)
	}
	if pool.Shares(len(v.values)) && pool.Zip(par.Operands{X: v.values, A: least, B: most}, countOutside).Sum[0] == 0 {
		return nil
	}
	for i, value := range v.values {
		switch {
		case least <= value && value <= most:
		case v.domain == finite || math.IsNaN(value):
			return faultf(v.field, "entry %d is %s", i+1, unfit(value))
		default:
			return faultf(v.field, "entry %d is %g, which counts as infinite on the side that no value can meet", i+1, value)
		}
	}
	return nil
}

func countOutside(o par.Operands) (t par.Tally) {
	for _, value := range o.X {
		if !(o.A <= value && value <= o.B) {
			t.Sum[0]++
		}
	}
	return t
}

func (c *Change) checkVectors(d *form.Data, variables length) error {
	for _, v := range [...]vector{
		{"G", c.G, variables, finite}, {"Y", c.Y, rowsOf("F", d.F), finite}, {"B", c.B, rowsOf("A", d.A), finite},
		{"L", c.L, rowsOf("C", d.C), lowerBound}, {"U", c.U, rowsOf("C", d.C), upperBound},
		{"LB", c.LB, variables, lowerBound}, {"UB", c.UB, variables, upperBound}, {"E", c.E, rowsOf("K", d.K), finite},
	} {
		if err := v.check(d.Pool); err != nil {
			return err
		}
	}
	if c.Constant != nil && !finiteAndNotNegative(math.Abs(*c.Constant)) {
		return faultf("Constant", "is %g", *c.Constant)
	}
	return nil
}

// installVectors copies the vectors that c has, which are checked.
func (c *Change) installVectors(d *form.Data) {
	sign := 1.0
	if d.Maximize {
		sign = -1
	}
	if c.G != nil {
		vec.Scale(d.Pool, d.G, sign, c.G)
	}
	if c.Constant != nil {
		d.Constant = sign * *c.Constant
	}
	copy(d.Y, c.Y)
	copy(d.E, c.E)
	copy(d.Lo, c.B)
	copy(d.Hi, c.B)
	copyBounds(d.Pool, d.Lo[d.A.Rows:], c.L)
	copyBounds(d.Pool, d.Hi[d.A.Rows:], c.U)
	copyBounds(d.Pool, d.Theta.LB, c.LB)
	copyBounds(d.Pool, d.Theta.UB, c.UB)
}

func copyBounds(pool *par.Pool, dst, bounds []float64) {
	pool.Zip(par.Operands{X: bounds, Y: dst}, func(o par.Operands) (_ par.Tally) {
		for i, v := range o.X {
			if math.Abs(v) >= infinity {
				v = math.Copysign(math.Inf(1), v)
			}
			o.Y[i] = v
		}
		return
	})
}
