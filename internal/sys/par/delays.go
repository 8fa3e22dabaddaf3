package par

// This file times a real pool of two threads, for a Meter to charge.

import (
	"runtime"
	"slices"
	"sync/atomic"
	"time"
)

// Delays are what it costs to share work with a second core.
type Delays struct {
	Barrier time.Duration // of a call that the other thread must join, while it polls
	Wake    time.Duration // the same, once it sleeps
}

const (
	// samples is the number of calls in a median.
	samples = 31
	// settling is long enough for Go to put the thread of a sleeping goroutine to sleep too.
	settling = 300 * time.Microsecond
	// patience bounds the wait for a second core on a busy machine.
	patience = time.Second
)

// MeasureDelays returns the medians of the delays on this machine. While other programs keep both
// threads on one core, which shows as a barrier about as long as the polling, it tries again. It
// reports whether it had two cores in the end.
func MeasureDelays() (d Delays, concurrent bool) {
	for began := time.Now(); !concurrent && time.Since(began) < patience; {
		d, concurrent = sampleDelays()
	}
	return d, concurrent
}

func sampleDelays() (d Delays, concurrent bool) {
	p := New(2)
	defer p.Stop()
	var arrived atomic.Int32
	meet := func(int, int) {
		arrived.Add(1)
		for arrived.Load() < 2 {
			if p.spin == 0 {
				runtime.Gosched()
			}
		}
	}
	call := func() {
		arrived.Store(0)
		p.Run(2, meet)
	}
	d.Barrier = medianTime(call, call)
	d.Wake = medianTime(func() { keepBusy(spin + settling) }, call)
	return d, max(d.Barrier, medianTime(call, call)) < spin/2
}

func medianTime(prepare, timed func()) time.Duration {
	var times [samples]time.Duration
	for i := range times {
		prepare()
		start := time.Now()
		timed()
		times[i] = time.Since(start)
	}
	slices.Sort(times[:])
	return times[samples/2]
}

func keepBusy(span time.Duration) {
	for start := time.Now(); time.Since(start) < span; {
	}
}
