package newton

// This file holds the line search, which needs only slopes and so does not suffer from the rounding
// of a large objective.

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// search returns a length along step at which the slope has nearly vanished, or 1 if it is still
// negative there. The slope is increasing and piecewise linear, so false position serves.
func (d *dual) search(ctx context.Context) (length float64, trials int) {
	const flatEnough, maxTrials = 0.3, 30
	first := vec.Dot(d.Pool, d.step, d.gradient)
	short, long := 0.0, 1.0
	shortSlope, longSlope := first, d.slope(long)
	if longSlope <= -flatEnough*first {
		return long, 1
	}
	for trials = 2; trials < maxTrials && ctx.Err() == nil; trials++ {
		width := long - short
		length = short + width*form.Clip(shortSlope/(shortSlope-longSlope), 0.05, 0.9)
		if trials%2 == 1 { // every other trial shortens the bracket by a fixed share
			length = math.Max(length, short+width/4)
		}
		switch slope := d.slope(length); {
		case math.Abs(slope) <= -flatEnough*first:
			return length, trials
		case slope < 0:
			short, shortSlope = length, slope
		default:
			long, longSlope = length, slope
		}
	}
	return short, trials
}
