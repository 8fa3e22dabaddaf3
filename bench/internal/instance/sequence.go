package instance

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// Sequence returns successive steps of a predictive controller, in which a mass with bounded force
// and speed follows a moving target. The variables are the position, speed and force at each stage
// of the horizon. The steps share their matrices, and differ in G and B.
func Sequence(seed uint64) []*solve.Problem {
	const steps, horizon, period, maxSpeed, maxForce = 30, 30, 0.1, 0.8, 1.0
	var dynamics testkit.Triplets
	for k := range horizon {
		position, speed, force := 3*k, 3*k+1, 3*k+2
		dynamics.Add(2*k, position, 1)
		dynamics.Add(2*k, speed, -period)
		dynamics.Add(2*k+1, speed, 1)
		dynamics.Add(2*k+1, force, -period)
		if k > 0 {
			dynamics.Add(2*k, position-3, -1)
			dynamics.Add(2*k+1, speed-3, -1)
		}
	}
	shared := solve.Problem{
		H:  sparse.Diagonal(slices.Repeat([]float64{1, 0.05, 0.01}, horizon)),
		A:  dynamics.Matrix(2*horizon, 3*horizon),
		LB: slices.Repeat([]float64{math.Inf(-1), -maxSpeed, -maxForce}, horizon),
		UB: slices.Repeat([]float64{math.Inf(1), maxSpeed, maxForce}, horizon),
	}
	s := newSource(seed, 1)
	problems := make([]*solve.Problem, steps)
	for step := range problems {
		p, now := shared, period*float64(step)
		p.G, p.B = make([]float64, 3*horizon), make([]float64, 2*horizon)
		for k := range horizon {
			p.G[3*k] = -math.Sin(now + period*float64(k+1))
		}
		// The measured state lags the target, and is disturbed.
		p.B[0], p.B[1] = 0.7*math.Sin(now-0.3)+0.005*s.NormFloat64(), 0.7*math.Cos(now-0.3)
		problems[step] = &p
	}
	return problems
}

// ReadSequence reads the folders in dir, in the order of their names. They must hold two or more
// problems that differ only in their vectors.
func ReadSequence(dir string) (names []string, problems []*solve.Problem, err error) {
	listing, err := os.ReadDir(dir)
	if err != nil {
		return nil, nil, err
	}
	for _, entry := range listing {
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			continue
		}
		p, err := format.ReadProblem(path)
		if err != nil {
			return nil, nil, err
		}
		if len(problems) > 0 && !sameButForVectors(problems[0], p) {
			return nil, nil, fmt.Errorf("%s differs from %s in more than the values of its vectors", path, names[0])
		}
		names, problems = append(names, entry.Name()), append(problems, p)
	}
	if len(problems) < 2 {
		return nil, nil, fmt.Errorf("%s: a sequence needs two or more problem folders", dir)
	}
	return names, problems, nil
}

func vectorsOf(p *solve.Problem) [7][]float64 {
	return [...][]float64{p.G, p.Y, p.B, p.L, p.U, p.LB, p.UB}
}

func sameButForVectors(p, q *solve.Problem) bool {
	for k, v := range vectorsOf(p) {
		if len(v) != len(vectorsOf(q)[k]) {
			return false
		}
	}
	return reflect.DeepEqual([]solve.Matrix{p.H, p.F, p.A, p.C}, []solve.Matrix{q.H, q.F, q.A, q.C}) &&
		reflect.DeepEqual(p.Terms, q.Terms) && p.Maximize == q.Maximize
}

// Changes returns what turns each problem of a sequence into the next.
func Changes(problems []*solve.Problem) []solve.Change {
	changes := make([]solve.Change, len(problems)-1)
	for k := range changes {
		old, next := vectorsOf(problems[k]), vectorsOf(problems[k+1])
		for i := range next {
			if slices.Equal(old[i], next[i]) {
				next[i] = nil
			}
		}
		changes[k] = solve.Change{G: next[0], Y: next[1], B: next[2], L: next[3], U: next[4], LB: next[5], UB: next[6]}
		if constant := &problems[k+1].Constant; *constant != problems[k].Constant {
			changes[k].Constant = constant
		}
	}
	return changes
}

// SequenceOptions are those with which a sequence is solved: a controller's tolerance is absolute.
func SequenceOptions() solve.Options {
	return solve.Options{Tolerance: &solve.Tolerance{Abs: accurate}}
}
