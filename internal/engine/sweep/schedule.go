package sweep

// This file says when the iterate is tested, and when the skipped variables are chosen.

import "math"

const (
	// maxCheckGap bounds the sweeps between two tests. Below it the gap is the root of the sweeps so
	// far, which balances the cost of the tests against that of noticing late.
	maxCheckGap = 32
	// classSpeed is about how many sweeps over colour classes take as long as two tests.
	classSpeed = 8
	// longestWait bounds the sweeps by which a test is put off, so that a long run has many to be judged by.
	longestWait = 256
)

// chooseVisits chooses the skipped variables, and the sweep at which that and a test are next due.
func (e *Engine) chooseVisits() {
	s := e.state
	e.nextCheck = s.sweeps + 1
	if e.shrinker == nil || !e.shrinker.choose() {
		e.nextCheck = s.sweeps + int(math.Sqrt(float64(min(s.sweeps, maxCheckGap*maxCheckGap)*s.testCost())))
	}
}

// testCost returns how many times dearer a test is, in sweeps, than where all variables are singleton blocks.
func (s *State) testCost() int {
	if s.coloured() {
		return classSpeed
	}
	return s.thinning()
}

// testCanWait reports whether variables are being skipped, which makes a test dear beside a sweep, and
// neither the end of the run nor a change of the penalties is near.
func (e *Engine) testCanWait() bool {
	s := e.state
	return len(s.active) < len(s.visits) && s.sweeps < e.checked+e.monitor.wait(e.checked) && (e.tuner == nil || s.sweeps < e.tuner.review)
}

// wait returns half of the sweeps that remain after the last test, if the distance goes on falling at its
// mean rate. That is at most as many as came before the test, and at most longestWait.
func (w *monitor) wait(tested int) int {
	share := math.Log(w.last) / math.Log(w.worst/w.last) / 2
	if !(share < 1) {
		share = 1
	}
	return min(int(share*float64(tested)), longestWait)
}
