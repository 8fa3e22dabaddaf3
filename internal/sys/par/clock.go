package par

// This file is the clock of a Meter. It stands still while other programs have the core, since one
// interrupted task would otherwise outlast all the rest of its call.

import "time"

// longGap is shorter than a turn on a core, and long enough to pay for a system call.
const longGap = 100 * time.Microsecond

// A clock tells how long its thread has run.
type clock struct {
	origin     time.Time
	wall, lost time.Duration
}

func (c *clock) read() time.Duration {
	if c.origin.IsZero() {
		c.origin, c.wall = time.Now(), -2*longGap
	}
	previous := c.wall
	c.wall = time.Since(c.origin)
	if c.wall-previous <= longGap {
		return c.wall - c.lost
	}
	if running, known := threadTime(); known {
		c.wall = time.Since(c.origin)
		c.lost = c.wall - running
	}
	return c.wall - c.lost
}
