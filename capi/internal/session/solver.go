package session

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/blockqp/blockqp/solve"
)

// smallSize is the most variables and rows for a solve in place. Even a dense factorization of that
// order takes milliseconds, so the solver's own checks come often enough for the monitor.
const smallSize = 500

var (
	errBusy   = errors.New("the solver is in use by another call; give each thread its own")
	errClosed = errors.New("solver: is not open")
)

// A Handle stands for a solver. None is used twice, so that a stale one is an error.
type Handle uint64

var (
	solvers    sync.Map // from Handle to *solver
	lastHandle atomic.Uint64
)

type solver struct {
	relay
	core                      *solve.Solver
	triangle, progress, small bool

	busy   sync.Mutex
	polled time.Time
}

// New makes a solver.
func New(problem, options Data) (Handle, error) {
	s := new(solver)
	o, err := decodeSettings(options, newFlags(), &s.relay)
	if err != nil {
		return 0, err
	}
	p, err := decodeProblem(problem, o.triangle)
	if err != nil {
		return 0, err
	}
	s.triangle, s.progress, s.small = o.triangle, o.progress, sizeOf(p) <= smallSize && o.Logger == nil
	if s.progress || s.small {
		o.Callback = s.check
	}
	if s.core, err = solve.New(p, o.Options); err != nil {
		return 0, err
	}
	h := Handle(lastHandle.Add(1))
	solvers.Store(h, s)
	return h, nil
}

// sizeOf counts the variables, and the rows other than those of H.
func sizeOf(p *solve.Problem) int {
	variables, allRows := max(len(p.G), len(p.LB), len(p.UB)), 0
	for _, m := range matricesOf(p) {
		if *m == nil {
			continue
		}
		rows, cols := (*m).Dims()
		variables = cols
		if m != &p.H {
			allRows += rows
		}
	}
	return variables + allRows
}

// check is the solver's callback.
func (s *solver) check(p solve.Progress) (proceed bool) {
	switch {
	case s.deliver == nil:
		return true
	case s.progress:
		return !s.deliver(progressEvent(p))
	case time.Since(s.polled) < pollEvery:
		return true
	}
	s.polled = time.Now()
	return !s.deliver(nil)
}

// acquire claims the solver for one call, which must then unlock it.
func (h Handle) acquire() (*solver, error) {
	found, open := solvers.Load(h)
	if !open {
		return nil, errClosed
	}
	s := found.(*solver)
	if !s.busy.TryLock() {
		return nil, errBusy
	}
	return s, nil
}

// Update changes the data or the start. If it fails, the data are as they were.
func (h Handle) Update(change Data) error {
	s, err := h.acquire()
	if err != nil {
		return err
	}
	defer s.busy.Unlock()
	u, err := decodeUpdate(change, s.triangle)
	if err != nil {
		return err
	}
	if u.start != nil || u.cold {
		if err := s.core.SetStart(u.start); err != nil {
			return err
		}
	}
	return s.core.Update(u.Change)
}

// Solve solves from the last point.
func (h Handle) Solve(monitor Monitor) (Reply, error) {
	s, err := h.acquire()
	if err != nil {
		return Reply{}, err
	}
	defer s.busy.Unlock()
	if s.small {
		s.polled = time.Now()
		return s.inPlace(monitor, s.solve)
	}
	return s.beside(monitor, s.solve)
}

func (s *solver) solve(ctx context.Context) (Reply, error) {
	res, err := s.core.Solve(ctx)
	if err != nil {
		return Reply{}, err
	}
	return resultReply(res)
}

// Close forgets the solver.
func (h Handle) Close() { solvers.Delete(h) }
