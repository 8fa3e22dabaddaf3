package driver

import "sync/atomic"

// A Handle is a Driver that only this module can open. The public solver is defined on it.
type Handle struct {
	driver Driver
	busy   atomic.Bool
}

// Acquire claims h for one call, and reports whether no other had it.
func Acquire(h *Handle) bool { return h.busy.CompareAndSwap(false, true) }

// Release gives h back.
func Release(h *Handle) { h.busy.Store(false) }

// Open returns the driver in h.
func Open(h *Handle) *Driver { return &h.driver }
