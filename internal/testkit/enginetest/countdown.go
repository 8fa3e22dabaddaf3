package enginetest

import (
	"context"
	"testing"
)

// ExpireAfter returns a context for one goroutine, whose deadline passes after so many calls of Err.
func ExpireAfter(t *testing.T, looks int) context.Context { return &countdown{t.Context(), looks} }

type countdown struct {
	context.Context
	looks int
}

func (c *countdown) Err() error {
	if c.looks--; c.looks < 0 {
		return context.DeadlineExceeded
	}
	return nil
}
