package ldl

// This file looks at a context often enough to stop promptly, and seldom enough to cost nothing.

import "context"

// pollPrice is the work between two looks, in cycles: well under a millisecond.
const pollPrice = 1_000_000

// A watch counts one worker's work since it last looked.
type watch struct {
	spent float64
	over  bool
}

// expired adds work that is about to be done, and reports whether to give up instead.
func (w *watch) expired(ctx context.Context, price float64) bool {
	w.spent += price
	if w.spent >= pollPrice {
		w.spent, w.over = 0, ctx.Err() != nil
	}
	return w.over
}
