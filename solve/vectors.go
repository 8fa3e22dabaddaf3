package solve

// This file checks and copies the vectors of a Problem or a Change.

import (
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/kernels"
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

func (v *vector) check() error {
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

func (c *Change) checkVectors(d *form.Data, variables length) error {
	for _, v := range [...]vector{
		{"G", c.G, variables, finite}, {"Y", c.Y, rowsOf("F", d.F), finite}, {"B", c.B, rowsOf("A", d.A), finite},
		{"L", c.L, rowsOf("C", d.C), lowerBound}, {"U", c.U, rowsOf("C", d.C), upperBound},
		{"LB", c.LB, variables, lowerBound}, {"UB", c.UB, variables, upperBound}, {"E", c.E, rowsOf("K", d.K), finite},
	} {
		if err := v.check(); err != nil {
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
		kernels.Combine(d.G, sign, c.G, 0, c.G)
	}
	if c.Constant != nil {
		d.Constant = sign * *c.Constant
	}
	copy(d.Y, c.Y)
	copy(d.E, c.E)
	copy(d.Lo, c.B)
	copy(d.Hi, c.B)
	copyBounds(d.Lo[d.A.Rows:], c.L)
	copyBounds(d.Hi[d.A.Rows:], c.U)
	copyBounds(d.Theta.LB, c.LB)
	copyBounds(d.Theta.UB, c.UB)
}

func copyBounds(dst, bounds []float64) {
	for i, v := range bounds {
		if math.Abs(v) >= infinity {
			v = math.Copysign(math.Inf(1), v)
		}
		dst[i] = v
	}
}
