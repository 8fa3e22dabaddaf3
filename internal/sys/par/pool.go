// Package par spreads loops over a pool of goroutines that lives as long as a solve.
//
// Work is cut by its size alone, never by the number of threads, and partial results are
// combined in index order, so the bits of a result do not depend on the threads.
//
// No call allocates, provided its function argument already exists: bind a method value once, at
// set-up, and pass the loop's arguments through the receiver's fields.
package par

import (
	"fmt"
	"math/bits"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// spin is how long an idle goroutine of a pool of two polls before it sleeps: a few times the price of
// sleeping and waking. Threads wake each other, so that price, and the polling with it, grows with
// each doubling of the pool.
const spin = 500 * time.Microsecond

// yieldAfter is the wait from which a polling thread offers its core to others. On a busy machine the
// thread that it waits for may be queued for that very core.
const yieldAfter = 5 * time.Microsecond

// cacheLine covers the pair of lines that a core fetches together.
const cacheLine = 128

// A Pool runs the tasks of one caller at a time. Its goroutines start with the first parallel
// call and end at Stop. A nil *Pool runs everything on the calling goroutine, with the same bits;
// code that runs inside a task must use a nil Pool.
type Pool struct {
	threads int
	spin    time.Duration
	meter   *Meter

	// What a call writes lies on a cache line of its own, and so does what its end is seen by.
	_         [cacheLine]byte
	task      func(index, worker int)
	count     int64
	unclaimed atomic.Int64
	_         [cacheLine]byte
	finished  atomic.Int64 // the tasks that the other threads have done, over all calls
	_         [cacheLine]byte
	issued    int64 // and those that they have claimed
	_         [cacheLine]byte

	failure  atomic.Pointer[Panic]
	started  bool
	stopping atomic.Bool
	sleepers atomic.Int32
	mutex    sync.Mutex
	changed  sync.Cond
	workers  sync.WaitGroup

	loop   loop
	spread spread
}

// A Panic carries a task's panic to the caller of Run, whose own stack does not show the fault.
type Panic struct {
	Value any
	Stack []byte // of the goroutine that ran the task
}

func (p *Panic) Error() string { return fmt.Sprintf("%v\n\n%s", p.Value, p.Stack) }

// Unwrap returns the value if it is an error.
func (p *Panic) Unwrap() error {
	err, _ := p.Value.(error)
	return err
}

// New returns a pool of the given number of threads, the caller's among them. Zero means
// GOMAXPROCS, which respects affinity and cgroup limits.
func New(threads int) *Pool {
	cores := runtime.GOMAXPROCS(0)
	if threads <= 0 {
		threads = cores
	}
	p := &Pool{threads: threads}
	if threads <= min(cores, runtime.NumCPU()) {
		p.spin = reaching(threads-1, spin)
	}
	p.changed.L = &p.mutex
	p.loop.bind()
	return p
}

// reaching returns a delay between two workers as it is between worker 0 and the given one, if each
// that has the news passes it on.
func reaching(worker int, delay time.Duration) time.Duration {
	return delay * time.Duration(bits.Len(uint(worker)))
}

// Threads returns the number of workers that a task can see.
func (p *Pool) Threads() int {
	if p == nil {
		return 1
	}
	return p.threads
}

// Cores returns the number of tasks that can run at once, or that a Meter imagines to. It is for
// cuts of work that leave every sum as it is.
func (p *Pool) Cores() int {
	if p.metered() {
		return p.meter.Cores
	}
	return p.Threads()
}

// Run calls task(i, worker) for each i in [0, count), starting them in that order, and returns
// when all are done. No two running tasks share a worker, which is below Threads and can index
// scratch space. If the tasks were shared out, a panic in one is raised again on the calling
// goroutine as a *Panic.
func (p *Pool) Run(count int, task func(index, worker int)) {
	switch {
	case p.metered() && count > 1:
		p.meter.run(count, task)
	case p.Threads() == 1 || count <= 1:
		for i := range count {
			task(i, 0)
		}
	default:
		p.share(count, task)
	}
}

func (p *Pool) share(count int, task func(index, worker int)) {
	if !p.started {
		p.start()
	}
	p.task, p.count = task, int64(count)
	p.unclaimed.Store(int64(count))
	p.wake()
	p.issued += int64(count) - p.drain(0)
	p.await(func() bool { return p.finished.Load() == p.issued })
	if p.failure.Load() != nil {
		panic(p.failure.Swap(nil))
	}
}

// Stop ends the pool's goroutines and waits for them. A later call starts them again.
func (p *Pool) Stop() {
	if p == nil || !p.started {
		return
	}
	p.stopping.Store(true)
	p.wake()
	p.workers.Wait()
	p.stopping.Store(false)
	p.started = false
}

func (p *Pool) start() {
	p.started = true
	for worker := 1; worker < p.threads; worker++ {
		p.workers.Go(func() {
			for !p.stopping.Load() {
				if done := p.drain(worker); done > 0 {
					p.finished.Add(done)
					p.wake()
				}
				p.await(func() bool { return p.unclaimed.Load() > 0 || p.stopping.Load() })
			}
		})
	}
}

// drain runs tasks until none is left to claim, and counts them. A claim keeps the call from ending, so the task
// and count read after it belong to that call.
func (p *Pool) drain(worker int) (done int64) {
	for left := p.unclaimed.Load(); left > 0; left = p.unclaimed.Load() {
		if p.unclaimed.CompareAndSwap(left, left-1) {
			p.perform(int(p.count-left), worker)
			done++
		}
	}
	return done
}

func (p *Pool) perform(index, worker int) {
	defer func() {
		if value := recover(); value != nil {
			p.failure.CompareAndSwap(nil, &Panic{value, debug.Stack()})
		}
	}()
	p.task(index, worker)
}

// poll reports whether ready holds before it is time to sleep. Reading the clock leaves most of a
// core to a thread that shares it, where a bare loop would not.
func (p *Pool) poll(ready func() bool) bool {
	if ready() {
		return true
	}
	for start, waited := time.Now(), time.Duration(0); waited < p.spin; waited = time.Since(start) {
		if ready() {
			return true
		}
		if waited > yieldAfter {
			yield()
		}
	}
	return false
}

func (p *Pool) await(ready func() bool) {
	if p.poll(ready) {
		return
	}
	p.mutex.Lock()
	p.sleepers.Add(1)
	for !ready() {
		p.changed.Wait()
	}
	p.sleepers.Add(-1)
	p.mutex.Unlock()
}

func (p *Pool) wake() {
	if p.sleepers.Load() > 0 {
		p.mutex.Lock()
		p.changed.Broadcast()
		p.mutex.Unlock()
	}
}
